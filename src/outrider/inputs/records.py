"""The rows of a table, read by the role of each column."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from outrider.formats import cells
from outrider.formats.spreadsheet import Rows
from outrider.inputs.columns import POSITION_ROLES
from outrider.model.errors import InputError

T = TypeVar("T")


class Record(NamedTuple):
    where: str
    row: Sequence[str]
    headings: Sequence[str]
    columns: Mapping[str, int]
    can_ignore: bool = True  # whether --column applies to this table

    def text(self, role: str) -> str:
        column = self.columns.get(role, len(self.row))
        return self.row[column] if column < len(self.row) else ""

    def heading(self, role: str) -> str:
        column = self.columns.get(role, len(self.headings))
        return self.headings[column] if column < len(self.headings) else role

    def angle(self, role: str, hemispheres: str) -> float | None:
        """The hemisphere may stand in the heading, or in a column of its own beside the degrees."""
        angle, column = (
            self.value(role, lambda text: cells.degrees(text, hemispheres)),
            self.columns[role],
        )
        beside = (
            self.row[column + 1 : column + 2] if column + 1 not in self.columns.values() else []
        )
        for text in (self.text(role), *beside, self.heading(role)):
            words = re.findall(r"(?<![a-z])(north|south|east|west|[nsew])(?![a-z])", text.lower())
            if sides := {word[0].upper() for word in words} & set(hemispheres):
                whole = text not in beside or len(text) <= 5
                if whole and angle is not None and len(sides) == 1:
                    return -abs(angle) if sides == {hemispheres[1]} else angle
        return angle

    def value(self, role: str, parse: Callable[[str], T]) -> T | None:
        text = self.text(role)
        try:
            return None if cells.is_blank(text) else parse(text)
        except ValueError as error:
            name = f" ({self.text('name')!r})" if self.text("name") else ""
            heading = self.heading(role)
            optional = self.can_ignore and role not in POSITION_ROLES
            ignore = f" To ignore the column, give --column {role}=" if optional else ""
            raise InputError(
                f"In {self.where}{name}, {heading!r} is {text[:80]!r}. {error}{ignore}"
            ) from None

    def position(self, geographic: bool) -> tuple[float | None, float | None]:
        if not geographic:
            return self.value("x", cells.number), self.value("y", cells.number)
        if "lat" in self.columns and "lon" in self.columns:
            lat = self.angle("lat", "NS")
            return self.angle("lon", "EW"), lat
        lat, lon = self.value("position", cells.lat_lon) or (None, None)
        return lon, lat


def records(
    rows: Rows,
    header: int,
    tags: Sequence[str],
    columns: Mapping[str, int],
    *,
    can_ignore: bool = True,
) -> Iterator[Record]:
    """The rows below the header, but for empty ones and repeats of it."""
    headings = rows[header]
    for number, row in enumerate(rows[header + 1 :], start=header + 2):
        if not any(row) or list(row) in (list(headings), list(tags)):
            continue
        if any(row[max(len(headings), len(tags)) :]):
            raise InputError(
                f"Row {number} has more cells than the header. A name or a number that holds the "
                "separator must be in double quotes."
            )
        yield Record(f"row {number}", row, headings, columns, can_ignore)
