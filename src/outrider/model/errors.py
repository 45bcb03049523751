"""The errors that Outrider raises on purpose, and its warning."""

from collections.abc import Iterable
from difflib import get_close_matches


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


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A ' Did you mean …?' sentence, or nothing where no name is close."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(typed.casefold(), by_folded, n=3)
    return f" Did you mean {' or '.join(repr(by_folded[c]) for c in close)}?" if close else ""


def some_of(names: Iterable[object], most: int = 8) -> str:
    """A list short enough for a message."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
