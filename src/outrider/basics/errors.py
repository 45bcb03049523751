"""The errors that Outrider raises on purpose, and its warning."""


class OutriderError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(OutriderError, ValueError):
    """A file, option or argument is wrong. The message names the place and the mend."""

    file: str | None = None


class TooLargeError(InputError):
    """The input is past a stated limit, or would not fit in memory."""


class PolicyError(OutriderError):
    """A policy gave orders that cannot be followed, or stopped with work left."""


class InputWarning(UserWarning):
    """The input was usable, but something in it was skipped or assumed."""
