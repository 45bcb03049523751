"""How an option, or a field of a mission's entry, is declared for all interfaces at once.

A declaration is a type that is `Annotated` with a `Command`, and perhaps `Values` and a `Page`.
"""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from outrider.basics.errors import InputError
from outrider.basics.messages import Message

Control = Literal[
    "amount", "village", "vehicle", "truck", "drone", "time", "position", "road", "ends", "change"
]
"""The inputs that know of the running mission. CONTROLS in web/assets/dialogs.js makes them."""


class Command(NamedTuple):
    """How the command line offers a field."""

    help: str  # it may hold {default} and {choices}
    typed: str = ""  # what follows the flag, such as MIN; empty for a switch or an argument
    panel: str | None = None  # the heading in --help
    flag: str | None = None  # only where it is not the field's name with dashes
    argument: str | None = None  # what an argument is called, where that is not the field's name


class Allowed(NamedTuple):
    """A test that a value must pass, and the sentence that says what to give if it does not."""

    test: Callable[[Any], bool]
    mend: str


class Values(NamedTuple):
    """What a field may hold, and what holds when the user does not give it.

    A `default` is filled in before anybody reads the field. With a `usual` value the field stays
    None, since a file may say otherwise, and the code that reads it applies that value last.
    """

    allowed: Allowed | None = None
    default: Any = None
    usual: Any = None
    over_http: bool = True


_ANY_VALUE = Values()


class Page(NamedTuple):
    """How the console shows a field. Its messages name the field by this `label` too."""

    label: str
    section: str | None = None  # of the set-up form; an option with none gets no input there
    hint: str = ""  # shown while the input is empty; it may hold {default}
    prefilled: float | str | None = None
    choices: Mapping[str, str] | None = None  # the words for each value
    control: Control | None = None  # by default, the one that suits the type


@dataclass(frozen=True)
class Field:
    """One declaration, taken apart. `type` is the one that Python's callers see."""

    name: str
    type: Any
    command: Command | None = None
    values: Values = _ANY_VALUE
    page: Page | None = None

    @property
    def flag(self) -> str:
        """The option on the command line, such as --look-time."""
        return (self.command and self.command.flag) or "--" + self.name.replace("_", "-")

    @property
    def label(self) -> str:
        """What the console calls the field, or else its name."""
        return self.page.label if self.page else self.name

    @cached_property
    def plain_type(self) -> Any:
        """The one type that is typed in or sent: `Path` for a file, or else the first allowed."""
        is_union = get_origin(self.type) in (Union, UnionType)
        members = get_args(self.type) if is_union else (self.type,)
        if any(get_origin(member) is os.PathLike for member in members):
            return Path
        return next(member for member in members if member is not NoneType)

    @cached_property
    def choices(self) -> tuple[str, ...]:
        """The words that the field may be, or none if it is free."""
        return get_args(self.plain_type) if get_origin(self.plain_type) is Literal else ()

    @property
    def is_mapping(self) -> bool:
        """Whether it holds pairs, which the command line takes as KEY=VALUE."""
        return get_origin(self.plain_type) is Mapping

    @property
    def is_switch(self) -> bool:
        """Whether it is off unless it is given. A `bool | None` can also be turned off by name."""
        return self.type is bool

    @property
    def if_not_given(self) -> Any:
        """The value that the code reads when the user has given none."""
        if self.is_mapping:
            return {}
        return False if self.is_switch else self.values.default

    @property
    def usual(self) -> Any:
        """The value that holds in the end if nobody gives another, or None if there is none."""
        return self.values.usual if self.values.default is None else self.values.default

    @property
    def description(self) -> str:
        """The field's name, its unit or form, and its help, as one line of a docstring."""
        if self.command is None:
            return f"`{self.name}`"
        typed = f" ({self.command.typed})" if self.command.typed else ""
        return f"`{self.name}`{typed}: {self.filled_in(self.command.help)}"

    def filled_in(self, text: str) -> str:
        """Return a help text or a hint with this field's {default} and {choices} written out."""
        words = [f"{word} (the default)" if word == self.usual else word for word in self.choices]
        choices = " or ".join([", ".join(words[:-1]), *words[-1:]])
        default = f"{self.usual:g}" if isinstance(self.usual, int | float) else self.usual
        return text.format(default=default, choices=choices)

    def mention(self, typed: str = "") -> Message:
        """Name the field in a message: by its flag and what is `typed` after it, or by its label."""
        on_command_line = f"{self.flag} {typed}".strip()
        on_page = f"“{self.page.label}”" if self.page else on_command_line
        return Message(on_command_line, on_page, self.name)

    def check(self, value: Any) -> None:
        """Raise an `InputError` about this field if the value is not allowed."""
        allowed = self.values.allowed
        if value is not None and allowed is not None and not allowed.test(value):
            shown = repr(value) if isinstance(value, str) else f"{value:g}"
            raise InputError(self.mention() + f" is {shown}. {allowed.mend}")


def fields_of(declaration: type) -> dict[str, Field]:
    """Return the fields that a TypedDict or a dataclass declares, by name and in their order."""
    fields = {}
    for name, hint in get_type_hints(declaration, include_extras=True).items():
        if get_origin(hint) is Annotated:
            python_type, *notes = get_args(hint)
            by_kind = {type(note): note for note in notes}
            parts = by_kind.get(Command), by_kind.get(Values, _ANY_VALUE), by_kind.get(Page)
            fields[name] = Field(name, python_type, *parts)
    return fields
