"""Gives warnings and notes about the input, and collects them for one thread."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from outrider.basics.errors import InputWarning

NOTES = logging.getLogger("outrider")

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def caution(message: str) -> None:
    """Give an `InputWarning`, or add the message to the list of `collecting_warnings`."""
    if (collected := _collected.get()) is None:
        warnings.warn(message, InputWarning, stacklevel=2)
    else:
        collected.append(message)


def inform(message: str) -> None:
    """Log a note on input with which nothing is amiss, or add it to the list of `collecting_warnings`."""
    if (collected := _collected.get()) is None:
        NOTES.info(message)
    else:
        collected.append(Note(message))


class Note(str):
    """A line among the collected warnings that warns of nothing."""


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Yield a list that receives this thread's warnings, in place of their being shown.

    Python's `catch_warnings` loses them whenever another thread uses it too, as Numba does.
    """
    token = _collected.set(collected := list[str]())
    try:
        yield collected
    finally:
        _collected.reset(token)
