"""Reads the cells in a table's rows by the role of each column."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.formats import cells
from outrider.formats.spreadsheet import Rows
from outrider.inputs.tables.columns import POSITION_ROLES
from outrider.options.roles import COLUMN_LABELS, no_column_option

T = TypeVar("T")

_OF_ANGLE = r"(lat|lon|lng)[a-z]*[\W_]*"
_MINUTES = re.compile(rf"{_OF_ANGLE}(min|sec)[a-z]*\W*|min|sec")
_HEMISPHERE = re.compile(
    rf"|n\W?s|[ew]\W?[ewo]|.*hemis.*|hem|({_OF_ANGLE})(hem|dir|ref|[nsew]\W?[nsew]).*"
)
_SIDES = {
    word: side
    for side, words in {
        "N": "n north nord norte lu",
        "S": "s south sud sur sul ls",
        "E": "e east est este ost bt",
        "W": "w west ouest oeste ovest bb",
    }.items()
    for word in words.split()
}


class Record(NamedTuple):
    """One row of a table. `columns` holds the column of each role, and `where` names the row."""

    where: str
    row: Sequence[str]
    headings: Sequence[str]
    columns: Mapping[str, int]
    can_ignore: bool = True  # whether --column applies to this table
    fault: str = ""  # why the row cannot be read at all

    def text(self, role: str) -> str:
        """Return the cell for `role`, or "" if the row has none."""
        column = self.columns.get(role, len(self.row))
        return self.row[column] if column < len(self.row) else ""

    def heading(self, role: str) -> str:
        """Return the heading of the role's column, or the role's own name if it has none."""
        column = self.columns.get(role, len(self.headings))
        return self.headings[column] if column < len(self.headings) else role

    def angle(self, role: str, hemispheres: str) -> float | None:
        """Return a latitude or a longitude in degrees, or None if its cell is blank.

        `hemispheres` is "NS" or "EW". Minutes, seconds and the hemisphere may have columns of their
        own, after the degrees.
        """
        heading = cells.folded(self.heading(role))
        minutes_and_seconds = side = ""
        for column in range(self.columns[role] + 1, min(len(self.row), len(self.headings))):
            title = cells.folded(self.headings[column])
            if column in self.columns.values() or side:
                break
            if _MINUTES.fullmatch(title):
                minutes_and_seconds += " " + (self.row[column] or "0")
            elif _HEMISPHERE.fullmatch(title) or self._has_both_hemispheres():
                side = self.row[column] or " "
            else:
                break

        def parse(text: str) -> float:
            text, *others = (_with_o_spelt_out(source, heading) for source in (text, side, heading))
            angle = cells.degrees(text + minutes_and_seconds, hemispheres)
            for source in (text, *others):
                words = re.findall(r"(?<![a-z'’])[a-z]+", cells.folded(source))
                if len(sides := {_SIDES.get(word) for word in words} & {*hemispheres}) == 1:
                    return -abs(angle) if sides == {hemispheres[1]} else angle
            return angle

        return self.value(role, parse)

    def _has_both_hemispheres(self) -> bool:
        """Return whether the cells after the latitude and the longitude both name a hemisphere.

        A lone "South" beside a latitude is a province, but not with a "West" beside the longitude.
        """
        after = [self.columns.get(role, len(self.row)) + 1 for role in ("lat", "lon")]
        words = [
            cells.folded(self.row[column]) if column < len(self.row) else "" for column in after
        ]
        return _SIDES.get(words[0]) in ("N", "S") and (
            _SIDES.get(words[1]) in ("E", "W") or words[1] == "o"
        )

    def value(self, role: str, parse: Callable[[str], T]) -> T | None:
        """Return the cell for `role` as `parse` reads it, or None if it is blank.

        A `ValueError` from `parse` becomes an `InputError` that names the row and the column.
        """
        text = self.text(role)
        try:
            return None if cells.is_blank(text) else parse(text)
        except ValueError as error:
            name = f" ({self.text('name')!r})" if self.text("name") else ""
            heading = self.heading(role)
            optional = self.can_ignore and role not in POSITION_ROLES
            ignore = _how_to_ignore(role) if optional else ""
            raise InputError(
                f"In {self.where}{name}, {heading!r} is {text[:80]!r}. {error}" + ignore
            ) from None

    def position(self, geographic: bool) -> tuple[float | None, float | None]:
        """Return x and y, or if `geographic` the longitude and the latitude. A blank is None."""
        if not geographic:
            return self.value("x", cells.number), self.value("y", cells.number)
        lat = self.angle("lat", "NS")
        return self.angle("lon", "EW"), lat


def _how_to_ignore(role: str) -> str:
    advice = " To ignore the column, give " + no_column_option(role)
    return advice if role in COLUMN_LABELS else Message(advice, on_page="")


def _with_o_spelt_out(text: str, heading: str) -> str:
    """Replace a lone O by E or W, according to the language of the heading.

    O is east in German and Dutch, and west in the Romance languages.
    """
    if not (letter := re.search(r"(?<![^\W\d])(?<![e/]/)[oO](?![^\W\d])", text)):
        return text
    if not (language := re.search(r"(lange|lengte)|longitud(ine)?\b", heading)):
        raise ValueError("O may be east or west. Write E or W.")
    return text[: letter.start()] + ("E" if language[1] else "W") + text[letter.end() :]


def records(
    rows: Rows,
    header: int,
    tags: Sequence[str],
    columns: Mapping[str, int],
    *,
    can_ignore: bool = True,
    top_row: int = 1,
    keeps_bad_rows: bool = False,
) -> Iterator[Record]:
    """Yield the rows below row `header`, except empty ones and repeats of it or of its HXL `tags`.

    `can_ignore` says whether errors may advise --column. They give `rows[0]` the number `top_row`.
    A row with too many cells is an error, or with `keeps_bad_rows` a record with a `fault`.
    """
    headings = rows[header]
    for number, row in enumerate(rows[header + 1 :], start=top_row + header + 1):
        if not any(row) or list(row) in (list(headings), list(tags)):
            continue
        fault = ""
        if any(row[max(len(headings), len(tags)) :]):
            fault = (
                f"Row {number} has more cells than the header. A name or a number that holds the "
                "separator must be in double quotes."
            )
        if fault and not keeps_bad_rows:
            raise InputError(fault)
        yield Record(f"row {number}", row, headings, columns, can_ignore, fault)
