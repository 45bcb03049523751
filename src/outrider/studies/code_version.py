"""Identifies the code that gives a study's results, by digests of its source files.

The number of a release is not enough, since a checkout changes between releases.
"""

import ast
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import TypedDict

from outrider.basics.errors import InputError
from outrider.policies.catalogue import BY_PATH, is_built_in, make_policy, name_of

_PACKAGE = Path(__file__).parents[1]
_first_read: dict[Path, str] = {}


class Versions(TypedDict):
    """The version of Outrider, and a digest of the source of each of the user's policies."""

    outrider: str
    policies: dict[str, str]  # by the policy's name


def versions_of(policies: Iterable[str]) -> Versions:
    """Return the versions of Outrider and of those of the policies that are not built in."""
    files = {name_of(make_policy(policy)): source_file(policy) for policy in policies}
    digests = {
        name: _digest(_as_loaded(_with_imports(file))) for name, file in files.items() if file
    }
    return Versions(outrider=_OUTRIDER, policies=digests)


def source_file(policy: str) -> Path | None:
    """Return the file that defines a user's policy, or None if it is built in or has no file."""
    made = make_policy(policy)
    source = None if is_built_in(made) else inspect.getsourcefile(type(made))
    return Path(source) if source and Path(source).is_file() else None


def _as_loaded(files: list[Path]) -> list[Path]:
    """Return `files`, or raise `InputError` if one that is imported has changed since.

    Python keeps a module as it first read it, so the digest of a later text would be untrue.
    """
    modules = [module for name, module in list(sys.modules.items()) if not name.startswith(BY_PATH)]
    imported = {
        vars(module).get("__file__") for module in modules if isinstance(module, ModuleType)
    }
    for file in files:
        if str(file) in imported and _first_read.setdefault(file, now := _digest([file])) != now:
            raise InputError(
                f"{file} has changed since Python loaded it. Restart Python, and any workers."
            )
    return files


def _digest(files: Iterable[Path]) -> str:
    """Return a hash of the files' contents that ignores their paths and their line ends."""
    texts = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:12]


# The release's number is in the top layer, which nothing may import.
_OUTRIDER = f"{sys.modules[_PACKAGE.name].__version__}+{_digest(_PACKAGE.rglob('*.py'))}"


def _with_imports(source: Path) -> list[Path]:
    """Return the file, and all that it imports from its folder or package, directly or not."""
    files = [source]
    for file in files:  # the list grows as it is read
        files += [path for path in dict.fromkeys(_imported(file)) if path not in files]
    return files


def _imported(file: Path) -> Iterator[Path]:
    try:
        nodes = ast.walk(ast.parse(file.read_bytes()))
    except (SyntaxError, ValueError):  # it cannot be imported, so neither is what it names
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _modules(file, alias.name, 0)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield from _modules(file, f"{node.module or ''}.{alias.name}", node.level)


def _modules(file: Path, dotted: str, level: int) -> Iterator[Path]:
    parts = dotted.strip(".").split(".")
    roots = list(file.parents[level - 1 : level] if level else [file.parent])
    if not level:
        roots += [folder.parent for folder in file.parents if folder.name == parts[0]]
    for root in roots if parts[0] != _PACKAGE.name else ():
        for end in range(1, len(parts) + 1):
            module = root.joinpath(*parts[:end])
            yield from filter(Path.is_file, (module.with_suffix(".py"), module / "__init__.py"))
