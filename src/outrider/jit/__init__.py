"""The decorators of compiled code, and the one place where Numba is configured.

They come in two versions with the same results. `shortcuts` leans on Numba's internals to compile
and run sooner. `stock` uses only what Numba documents, and takes over where the shortcuts do not
fit the installed Numba, or where the environment sets OUTRIDER_STOCK_NUMBA=1.
"""

import os
from collections.abc import Callable
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from outrider.jit import stock
from outrider.jit.clock import compiling, work_clock

__all__ = [
    "boolean",
    "by_reference",
    "compiling",
    "inline",
    "integer",
    "jitable",
    "jitable_subroutine",
    "kernel",
    "subroutine",
    "work_clock",
]

P = ParamSpec("P")
R = TypeVar("R")
Class = TypeVar("Class", bound=type)

# The first and the last release of Numba that the shortcuts were tested with.
_OLDEST_NUMBA, _NEWEST_NUMBA = (0, 61), (0, 68)


def _choose_compiler() -> ModuleType:
    tested = _OLDEST_NUMBA <= numba.version_info.short <= _NEWEST_NUMBA
    if not tested or os.environ.get("OUTRIDER_STOCK_NUMBA", "0") not in ("", "0"):
        return stock
    try:
        from outrider.jit import shortcuts
    except (ImportError, AttributeError):
        return stock
    return shortcuts


_compiler = _choose_compiler()

# Numba compiles a function anew for each literal and integer width that it is called with.
integer = cast(Callable[[Any], int], np.int64)
boolean = cast(Callable[[Any], bool], np.bool_)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, and keep it on disk. It cannot allocate arrays."""
    return cast(Callable[P, R], _compiler.kernel(function))


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only compiled code calls."""
    return cast(Callable[P, R], numba.njit(**_compiler.SUBROUTINE)(function))


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a `subroutine` into its callers, where a call would cost more than the work."""
    return cast(Callable[P, R], numba.njit(**_compiler.INLINE)(function))


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """Let compiled code call a function as an `inline` one. Python still runs it as it is written."""
    overload(function, jit_options=_compiler.INLINE, strict=False)(lambda *_: function)
    return function


def jitable_subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Do as `jitable` does, but compile the function once, and not into each of its callers."""
    overload(function, jit_options=_compiler.SUBROUTINE, strict=False)(lambda *_: function)
    return function


def by_reference(named_tuple: Class) -> Class:
    """Mark a named tuple of arrays, so that compiled code can be handed it as one pointer.

    Compiled code can read the fields of such a tuple by name, but cannot make or return one.
    """
    _compiler.pass_by_reference(named_tuple)
    return named_tuple
