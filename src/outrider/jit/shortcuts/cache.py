"""Keeps compiled kernels on disk, a file for each.

Numba's own cache misses changes in other files, fails for good on a damaged file, and has paths that
are too long for Windows.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from outrider.jit.shortcuts.fingerprint import describe_kernel, field_names
from outrider.jit.stock import cache_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Looked up at import, so that a Numba without them gets the stock compiler.
_rebuild, _reduce = CompileResult._rebuild, CompileResult._reduce
# Read at import, so that an upgrade meanwhile cannot give old code a new name.
_SHORTCUTS_SOURCE = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]


def cache_folders() -> list[Path]:
    """Return the folders in the order in which they are tried, since an install may be read-only."""
    return [cache_folder(), Path(user_cache_dir("outrider", False))]


class KernelCache:
    """Stands in for Numba's cache. Whatever fails here, the kernel is just compiled again."""

    cache_path = None

    def __init__(self, function: Callable[..., Any]):
        self.function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the stored code for these types of argument, or None if it must be compiled."""
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders():
            with suppress(Exception):
                content = (folder / name).read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    rtsys.initialize(context)
                    return _rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store newly compiled code in the first folder that can be written to."""
        if result.library.has_dynamic_globals:  # addresses that hold in this process alone
            return
        name, code = self._file_name(signature, result.codegen), dumps(_reduce(result))
        for folder in cache_folders():
            draft = folder / f"{name[:8]}.{os.getpid()}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(folder / name)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        compiler = sys.implementation.cache_tag, numba.__version__, codegen.magic_tuple()
        settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        arguments = signature, [field_names(argument) for argument in signature]
        key = describe_kernel(self.function), arguments, compiler, settings, _SHORTCUTS_SOURCE
        return hashlib.sha256(repr(key).encode()).hexdigest()[:20] + ".jit"
