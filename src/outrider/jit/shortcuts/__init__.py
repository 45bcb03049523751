"""Compiles with shortcuts that lean on Numba's internals. It offers the same names as `stock`.

Importing this package fails if the installed Numba lacks something that the shortcuts use.
"""

from collections.abc import Callable
from typing import Any

import numba

from outrider.jit import stock
from outrider.jit.shortcuts.cache import KernelCache
from outrider.jit.shortcuts.pipeline import KernelCompiler, SubroutineCompiler
from outrider.jit.shortcuts.references import pass_by_reference

__all__ = ["INLINE", "SUBROUTINE", "kernel", "pass_by_reference"]

# Without reference counts, handing arrays to a function is free, but nothing can be allocated.
_COMMON = stock.SUBROUTINE | {"no_cfunc_wrapper": True, "_nrt": False}
SUBROUTINE = _COMMON | {"no_cpython_wrapper": True, "pipeline_class": SubroutineCompiler}
INLINE = SUBROUTINE | {"forceinline": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Return the function as a kernel, which our own cache keeps on disk once it is compiled."""
    compiled = numba.njit(**_COMMON, pipeline_class=KernelCompiler)(function)
    compiled._cache = KernelCache(function)
    return compiled
