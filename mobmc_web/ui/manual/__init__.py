"""The manual, served from the Markdown files in docs/. It needs no network and no build step."""

from mobmc_web.ui.manual.routes import add_manual

__all__ = ["add_manual"]
