"""Keeps compiled kernels on disk, a file for each.

Numba's own cache misses changes in other files, fails for good on a damaged file, and has paths that
are too long for Windows.
"""

import hashlib
import inspect
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^from outrider((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folders() -> list[Path]:
    """In the order in which they are tried: an install may be read-only."""
    first = numba.config.CACHE_DIR or _PACKAGE / "__pycache__"
    return [Path(first), Path(user_cache_dir("outrider", False))]


class KernelCache:
    """What a dispatcher asks of its cache. Whatever fails here, the kernel is just compiled again."""

    cache_path = None

    def __init__(self, function: Callable[..., Any]):
        self.function_name = f"{function.__module__}.{function.__qualname__}"
        # Read at import, so that an upgrade meanwhile cannot give old code a new name.
        self._sources = _digest_of_sources(Path(inspect.getfile(function)))

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders():
            with suppress(Exception):
                content = (folder / name).read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses that hold in this process alone
            return
        name, code = self._file_name(signature, result.codegen), dumps(result._reduce())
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
        key = self.function_name, self._sources, signature, compiler, settings
        return hashlib.sha256(repr(key).encode()).hexdigest()[:20] + ".jit"


@cache
def _digest_of_sources(source: Path) -> str:
    """Of a file, and all that it imports from this package, directly or not."""
    files = [source]
    for file in files:  # the list grows as it is read
        files += [imported for imported in _read(file)[1] if imported not in files]
    return hashlib.sha256(b"".join(_read(file)[0] for file in files)).hexdigest()


@cache
def _read(source: Path) -> tuple[bytes, list[Path]]:
    """A file's text, and the files of this package that it imports, or imports from."""
    text, files = source.read_bytes(), list[Path]()
    for dotted, names in _IMPORT.findall(text):
        module = _PACKAGE.joinpath(*dotted.decode().split("."))
        if module.is_dir() and module != _PACKAGE:
            files.append(module / "__init__.py")
        if module.is_dir():
            files += [module / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        else:
            files.append(module.with_suffix(".py"))
    return text, [file for file in dict.fromkeys(files) if file.is_file()]
