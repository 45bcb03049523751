"""Compiles with Numba as it comes, using only its documented options and its own cache."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

PACKAGE = Path(__file__).parent.parent

SUBROUTINE: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
INLINE = SUBROUTINE


def cache_folder() -> Path:
    """Return the folder for compiled kernels: NUMBA_CACHE_DIR, or else the package's __pycache__."""
    return Path(numba.config.CACHE_DIR or PACKAGE / "__pycache__")


def kernel(function: Callable[..., Any]) -> Any:
    """Return the function as a kernel, which Numba keeps on disk once it has compiled it."""
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / f"stock-{_version_of_code()}")
    try:
        return numba.njit(**SUBROUTINE, cache=True)(function)
    except RuntimeError:  # Numba found no folder that it can write to
        return numba.njit(**SUBROUTINE)(function)
    finally:
        numba.config.CACHE_DIR = usual_folder


def pass_by_reference(named_tuple: type) -> None:
    """Leave the tuple as it is. Stock Numba copies its fields into each call."""


@cache
def _version_of_code() -> str:
    """Name the package's code and the settings, since Numba's cache looks at one file only."""
    digest = hashlib.sha256(repr((numba.config.BOUNDSCHECK, int(numba.config.OPT))).encode())
    for source in sorted(PACKAGE.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:8]
