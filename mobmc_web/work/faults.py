"""Whose fault an exception is. An InputError or a UsageError is the user's, and any other is mobmc's own."""

import sys
import traceback

OUR_FAULT = "an error in mobmc, not in your input"


class UsageError(ValueError):
    """A mistake in an option or a variable. To raise an InputError, the supervisor would have to load NumPy."""


def is_users_mistake(error: BaseException) -> bool:
    """For processes that need not load the core. Until it is loaded, nothing can have raised its InputError."""
    core = sys.modules.get("mobmc_core")
    return isinstance(error, (UsageError, getattr(core, "InputError", UsageError)))


def describe(error: BaseException) -> str:
    """The error on one line, since its text may quote a visitor, and then its traceback."""
    return f"{error!r:.300}\n{traceback_of(error)}"


def traceback_of(error: BaseException) -> str:
    """With the errors that led to it. It leaves out their texts."""
    parts: dict[int, str] = {}
    each: BaseException | None = error
    while each and id(each) not in parts:
        calls = "".join(traceback.format_tb(each.__traceback__))
        # A process pool hands back a worker's traceback as the text of an error that was never raised.
        story = f"Traceback (most recent call last):\n{calls}{type(each).__name__}"
        parts[id(each)] = str(each).strip('\n"') if type(each).__name__ == "_RemoteTraceback" else story
        each = each.__cause__ or (None if each.__suppress_context__ else each.__context__)
    return "\nwhich led to:\n".join(reversed(parts.values()))
