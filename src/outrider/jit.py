"""The one place where Numba is configured."""

import hashlib
import inspect
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.core import event

P = ParamSpec("P")
R = TypeVar("R")

# Without reference counts, handing arrays to a function is free, but nothing can be allocated.
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

# Numba compiles a function anew for each literal and integer width that it is called with.
integer = cast(Callable[[Any], int], np.int64)
boolean = cast(Callable[[Any], bool], np.bool_)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, and keep it on disk. It cannot allocate arrays."""
    users_folder = numba.config.CACHE_DIR
    source = Path(inspect.getfile(function)).parent
    numba.config.CACHE_DIR = str(Path(users_folder or source / "__pycache__") / _stamp(source))
    try:
        return _compiled(function, cache=True)
    except RuntimeError:  # nowhere to write: compile on every run
        return _compiled(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only compiled code in the same folder calls."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """A `subroutine` for the innermost loops, where a call would cost more than the work."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


class _Compiling:
    """Numba compiles one function at a time, and those that it calls within that."""

    depth, since, seconds = 0, 0.0, 0.0
    announce: Callable[[], None] | None = None

    def start(self, _: object) -> None:
        if not self.depth:
            self.since = time.monotonic()
        self.depth += 1
        if self.announce is not None:
            self.announce()
            self.announce = None

    def end(self, _: object) -> None:
        if self.depth == 1:
            self.seconds += time.monotonic() - self.since
        self.depth -= 1


compiling = _Compiling()
_methods = {"on_start": compiling.start, "on_end": compiling.end}
event.register("numba:compile", type("Listener", (event.Listener,), _methods)())


def work_clock() -> float:
    """Seconds that stand still during compilation, so that a first run keeps its time limit."""
    return (compiling.since if compiling.depth else time.monotonic()) - compiling.seconds


def _compiled(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    return cast(Callable[P, R], numba.njit(**_COMMON, **options)(function))


@cache
def _stamp(folder: Path) -> str:
    """Numba misses changes to a callee in another file, so the cache is named after them all."""
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    compiled = b"".join(text for text in sources if b"outrider.jit" in text)
    return "kernels-" + hashlib.sha256(compiled).hexdigest()[:12]
