"""The one exception that means "the input is at fault"."""

__all__ = ["InputError"]


class InputError(ValueError):
    """A file, table or argument cannot be used. The message is one line and names the cause."""
