"""The one place where Numba is configured."""

import hashlib
import inspect
import re
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

P = ParamSpec("P")
R = TypeVar("R")

# Without reference counts, handing arrays to a function is free, but nothing can be allocated.
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(rb"^from outrider((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)

# Numba compiles a function anew for each literal and integer width that it is called with.
integer = cast(Callable[[Any], int], np.int64)
boolean = cast(Callable[[Any], bool], np.bool_)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, and keep it on disk. It cannot allocate arrays."""
    users_folder = numba.config.CACHE_DIR
    source = Path(inspect.getfile(function))
    folder = Path(users_folder or source.parent / "__pycache__")
    numba.config.CACHE_DIR = str(folder / _stamp(source))
    try:
        return _compiled(function, cache=True)
    except RuntimeError:  # nowhere to write: compile on every run
        return _compiled(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only compiled code calls."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """A `subroutine` for the innermost loops, where a call would cost more than the work."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """An `inline` function that Python can call too, and then runs as it is written."""
    options = _COMMON | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Callable[P, R], register_jitable(**options)(function))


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
def _stamp(source: Path) -> str:
    """Numba misses changes in other files, so the cache is named after all that a file imports."""
    files = [source]
    for file in files:  # the list grows as it is read
        files += [imported for imported in _read(file)[1] if imported not in files]
    return "kernels-" + hashlib.sha256(b"".join(_read(file)[0] for file in files)).hexdigest()[:12]


@cache
def _read(source: Path) -> tuple[bytes, list[Path]]:
    """A file's text, and the files of this package that it imports, or imports from."""
    text, files = source.read_bytes(), list[Path]()
    for dotted, names in _IMPORT.findall(text):
        module = _PACKAGE.joinpath(*dotted.decode().split("."))
        if module.is_dir():
            files += [module / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        else:
            files.append(module.with_suffix(".py"))
    return text, [file for file in dict.fromkeys(files) if file.is_file()]
