"""Errors whose text is written for the visitor."""


class JobRefused(ValueError):
    """A job was not accepted. The text names the limit or the fault."""


class QueueUnavailable(RuntimeError):
    """The store behind the queue cannot be used just now."""
