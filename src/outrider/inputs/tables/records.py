"""Reads the cells in a table's rows by the role of each column."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.spreadsheet import Row
from outrider.inputs.tables.columns import Column
from outrider.inputs.tables.units import may_measure

T = TypeVar("T")


class Field(NamedTuple):
    """The column that holds a role in one table."""

    column: int
    heading: str  # as the file has it
    declared: Column
    meant: str  # the heading as it tells the unit: uncut, and with any HXL attributes
    mark: str | None = None  # the decimal mark of its numbers, where that is known
    how_to_ignore: str = ""  # a sentence for messages, unless it cannot be ignored


class Record(NamedTuple):
    """One row of a table. `fields` holds the column of each role, and `where` names the row."""

    where: str
    row: Row
    fields: Mapping[str, Field]
    fault: str = ""  # why the row cannot be read at all

    @property
    def label(self) -> str:
        """The row as a message names it: where it is, and its name if any."""
        return f"{self.where} ({self.text('name')!r})" if self.text("name") else self.where

    def cell(self, column: int) -> str:
        """Return the cell in this column, or "" if the row ends before it."""
        return self.row[column] if column < len(self.row) else ""

    def text(self, role: str) -> str:
        """Return the cell for `role` as plain text, or "" if the row has none."""
        return str(self.cell(self.fields[role].column)) if role in self.fields else ""

    def heading(self, role: str) -> str:
        """Return the heading of the role's column, or "" if it has none."""
        return self.fields[role].heading if role in self.fields else ""

    def value(
        self, role: str, parse: Callable[[str], T], *, marks_are_blank: bool = True
    ) -> T | None:
        """Return the cell for `role` as `parse` reads it, or None if it is blank.

        Marks for "unknown", such as "n/a" or "?", count as blank unless that would be unsafe.
        A `ValueError` from `parse` becomes an `InputError` that names the row and the column.
        """
        if self.fault:
            raise InputError(self.fault)
        if not (text := self.text(role)) or (marks_are_blank and cells.is_blank(text)):
            return None
        field = self.fields[role]
        cell = self.cell(field.column)
        try:
            if field.declared.adds_up and isinstance(cell, cells.Cell) and cell.merged:
                raise ValueError("It is merged with the row above. Give each row its own share.")
            return parse(cell)
        except ValueError as error:
            raise InputError(
                f"In {self.label}, {field.heading!r} is {text[:80]!r}. {error}"
                + field.how_to_ignore
            ) from None

    def quantity(
        self, role: str, parse: Callable[[str, str, str | None], T], *, marks_are_blank: bool = True
    ) -> T | None:
        """Return the cell for `role` as one of the parsers in `quantities.py` reads it.

        Its unit may stand in a column of its own.
        """

        def with_its_column(cell: str) -> T:
            field = self.fields[role]
            unit = self.value("unit", str)
            applies = unit and may_measure(unit, field.declared.measure)
            return parse(cell, f"{field.meant} ({unit})" if applies else field.meant, field.mark)

        return self.value(role, with_its_column, marks_are_blank=marks_are_blank)
