"""Gives warnings about the input, and collects them for one thread."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from outrider.basics.errors import InputWarning

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def caution(message: str) -> None:
    """Give an `InputWarning`, or add the message to the list of `collecting_warnings`."""
    if (collected := _collected.get()) is None:
        warnings.warn(message, InputWarning, stacklevel=2)
    else:
        collected.append(message)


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
