"""Which code gives a study's results. The number of a release does not tell: a checkout changes."""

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
    outrider: str
    policies: dict[str, str]  # the user's own, by name


def versions_of(policies: Iterable[str]) -> Versions:
    files = {name_of(make_policy(policy)): source_file(policy) for policy in policies}
    own = {name: _digest(_as_loaded(_with_imports(file))) for name, file in files.items() if file}
    return Versions(outrider=_OUTRIDER, policies=own)


def source_file(policy: str) -> Path | None:
    """Of a user's policy."""
    made = make_policy(policy)
    source = None if is_built_in(made) else inspect.getsourcefile(type(made))
    return Path(source) if source and Path(source).is_file() else None


def _as_loaded(files: list[Path]) -> list[Path]:
    """Python keeps a module as it first read it, so the digest of a later text would be untrue."""
    modules = [own for name, own in list(sys.modules.items()) if not name.startswith(BY_PATH)]
    imported = {vars(own).get("__file__") for own in modules if isinstance(own, ModuleType)}
    for file in files:
        if str(file) in imported and _first_read.setdefault(file, now := _digest([file])) != now:
            raise InputError(
                f"{file} has changed since Python loaded it. Restart Python, and any workers."
            )
    return files


def _digest(files: Iterable[Path]) -> str:
    """The same wherever the files lie, and whichever line ends they were given."""
    texts = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:12]


# The release's number is in the top layer, which nothing may import.
_OUTRIDER = f"{sys.modules[_PACKAGE.name].__version__}+{_digest(_PACKAGE.rglob('*.py'))}"


def _with_imports(source: Path) -> list[Path]:
    """The file, and what it imports from its folder or its package, directly or not."""
    files = [source]
    for file in files:  # the list grows as it is read
        files += [own for own in dict.fromkeys(_imported(file)) if own not in files]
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
