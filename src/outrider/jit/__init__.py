"""The one place where Numba is configured: the decorators of compiled code.

Its modules lean on Numba's internals, so its version is bounded above.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from outrider.jit.cache import KernelCache
from outrider.jit.clock import compiling, work_clock
from outrider.jit.pipeline import KernelCompiler, SubroutineCompiler
from outrider.jit.references import by_reference

__all__ = [
    "boolean",
    "by_reference",
    "compiling",
    "inline",
    "integer",
    "jitable",
    "kernel",
    "subroutine",
    "work_clock",
]

P = ParamSpec("P")
R = TypeVar("R")

# Without reference counts, handing arrays to a function is free, but nothing can be allocated.
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_SUBROUTINE = _COMMON | {"no_cpython_wrapper": True, "pipeline_class": SubroutineCompiler}
_INLINE = _SUBROUTINE | {"forceinline": True}

# Numba compiles a function anew for each literal and integer width that it is called with.
integer = cast(Callable[[Any], int], np.int64)
boolean = cast(Callable[[Any], bool], np.bool_)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, and keep it on disk. It cannot allocate arrays."""
    compiled = numba.njit(**_COMMON, pipeline_class=KernelCompiler)(function)
    compiled._cache = KernelCache(function)
    return cast(Callable[P, R], compiled)


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only compiled code calls."""
    return cast(Callable[P, R], numba.njit(**_SUBROUTINE)(function))


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """A `subroutine` for the innermost loops, where a call would cost more than the work."""
    return cast(Callable[P, R], numba.njit(**_INLINE)(function))


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """An `inline` function that Python can call too, and then runs as it is written."""
    overload(function, jit_options=_INLINE, strict=False)(lambda *_: function)
    return function
