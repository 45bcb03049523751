"""Gives warnings about the input, and collects them for one thread."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from outrider.basics.errors import InputWarning

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def caution(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, InputWarning, stacklevel=2)
    else:
        collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Python's own `catch_warnings` loses them whenever another thread uses it too, as Numba does."""
    token = _collected.set(collected := list[str]())
    try:
        yield collected
    finally:
        _collected.reset(token)
