"""The decorator that declares an entry, and what each interface reads from the declaration."""

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, dataclass_transform

from outrider.options.fields import Field, fields_of

Class = TypeVar("Class", bound=type)

# The panels of `outrider mission --help`, in its order.
PANELS = ORDERS, REPORTED, DECIDED, CLOCK_AND_LOG = (
    "Starting, and giving orders",
    "What is reported",
    "What the coordinator decides",
    "The clock and the log",
)


class Form(NamedTuple):
    """An entry's form on the console: its group in the menu, its title, and a line below that."""

    menu: str
    title: str
    about: str = ""


class Entry(NamedTuple):
    """One kind of entry, as the interfaces see it. `entry` explains the last five fields."""

    method: str
    docstring: str
    fields: dict[str, Field]
    signature: inspect.Signature
    panel: str
    form: Form | None
    words: Sequence[str]
    command: str
    body: str

    def is_required(self, name: str) -> bool:
        """Return whether the field of this name has no default."""
        return self.signature.parameters[name].default is inspect.Parameter.empty


@dataclass_transform()
def entry(
    panel: str,
    form: Form | None = None,
    *,
    words: Sequence[str] = (),
    command: str = "",
    body: str = "",
) -> Callable[[Class], Class]:
    """Make a dataclass of a class, and declare it as an entry. `CloseRoad` is `close_road`.

    `panel` is its heading in `--help`. With a `form`, it is in the console's menu. While it waits
    in the console's queue, it is shown by the first of its `words` whose fields are all given.
    `command` and `body`, the name of its schema over HTTP, are for released names that do not
    follow from the class's.
    """

    def declare(declaration: Any) -> Any:
        # Each generated method would slow the start of every command.
        dataclass(eq=False, repr=False)(declaration)
        method = re.sub(r"\B([A-Z])", r"_\1", declaration.__name__).lower()
        declaration.__entry__ = Entry(
            method,
            inspect.getdoc(declaration) or "",
            fields_of(declaration),
            inspect.signature(declaration),
            panel,
            form,
            words,
            command or method.replace("_", "-"),
            body or f"{declaration.__name__}Body",
        )
        return declaration

    return declare


def entry_of(declaration: Any) -> Entry:
    """Return what `entry` has declared of a class."""
    declared: Entry = declaration.__entry__
    return declared


def entries_among(values: Iterable[object]) -> dict[str, Entry]:
    """Return the entries that are declared among a module's values, by the name of their method."""
    declared = [entry_of(value) for value in values if hasattr(value, "__entry__")]
    return {found.method: found for found in declared}
