"""Running the app for other people: settings, request limits, and the processes."""

from typing import TYPE_CHECKING, Any

from mobmc_web.serving.settings import Settings, load_settings

if TYPE_CHECKING:
    from mobmc_web.serving.protection import protect

__all__ = ["Settings", "load_settings", "protect"]


def __getattr__(name: str) -> Any:
    # On demand, so that the command line and the job workers do not load Flask.
    if name == "protect":
        from mobmc_web.serving.protection import protect

        return protect
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
