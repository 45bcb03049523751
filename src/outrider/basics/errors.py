"""The errors that Outrider raises on purpose, and its warning."""

from outrider.basics.messages import Message


class OutriderError(Exception):
    """The base of every error whose message is meant for the user."""

    @property
    def message(self) -> Message:
        """What `str(error)` gives, with the field that it is about and the console's wording."""
        given = self.args[0] if self.args else None
        return given if isinstance(given, Message) else Message(str(self))


class InputError(OutriderError, ValueError):
    """A file, option or argument is wrong. The message names the place and the mend."""

    file: str | None = None  # the file at fault, once the message names it


class TooLargeError(InputError):
    """The input is past a stated limit, or would not fit in memory."""


class PolicyError(OutriderError):
    """A policy gave orders that cannot be followed, or stopped with work left."""


class InputWarning(UserWarning):
    """The input was usable, but something in it was skipped or assumed."""
