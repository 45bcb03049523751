"""Reads the coordinates in a table's row, with minutes, seconds or hemispheres beside them."""

import re
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.inputs.tables.records import Record
from outrider.inputs.tables.table import Table

_OF_ANGLE = r"(lat|lon|lng)[a-z]*[\W_]*"
_MINUTES = re.compile(rf"{_OF_ANGLE}(min|sec)[a-z]*\W*|min|sec")
_HEMISPHERE = re.compile(
    rf"n\W?s|[ew]\W?[ewo]|.*hemis.*|hem|({_OF_ANGLE})(hem|dir|ref|[nsew]\W?[nsew]).*"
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
_HEMISPHERES = {"lat": "NS", "lon": "EW", "end_lat": "NS", "end_lon": "EW"}


class _Beside(NamedTuple):
    """The columns after an angle's degrees that belong to it."""

    minutes_and_seconds: list[int]
    hemisphere: list[int]  # one at most


class Angles:
    """Reads a table's latitudes and longitudes, and marks the columns beside them as used."""

    def __init__(self, table: Table):
        self._table = table
        has_sides = any(map(_has_both_hemispheres, table.records))
        roles = [role for role in _HEMISPHERES if role in table.fields]
        self._beside = {role: self._columns_beside(role, has_sides) for role in roles}

    def _columns_beside(self, role: str, has_sides: bool) -> _Beside:
        table, beside = self._table, _Beside([], [])
        headings, field = table.header.headings, table.fields[role]
        for column in range(field.column + 1, len(headings)):
            title = cells.folded(headings[column])
            is_minutes = _MINUTES.fullmatch(title)
            words = (cells.folded(record.cell(column)) for record in table.records)
            is_side = (
                has_sides
                or _HEMISPHERE.fullmatch(title)
                or (not title and {*words} <= {*_SIDES, "o", ""})
            )
            if column in table.used or beside.hemisphere or not (is_minutes or is_side):
                break
            (beside.minutes_and_seconds if is_minutes else beside.hemisphere).append(column)
            if column in table.unused:
                table.used[column] = [f"rest of the {field.declared.label}"]
        return beside

    def lon_lat(self, record: Record, prefix: str = "") -> tuple[float | None, float | None]:
        """Return the row's longitude and latitude, or with "end_" those of its end. A blank is None."""
        lat = self._angle(record, prefix + "lat")
        return self._angle(record, prefix + "lon"), lat

    def lat_lon(self, record: Record) -> tuple[float, float] | None:
        """Return the row's latitude and longitude, or None if it has neither. One alone is refused."""
        lon, lat = self.lon_lat(record)
        if (lat is None) != (lon is None):
            raise InputError(
                f"In {record.where}, the position needs both lat and lon. Add the other."
            )
        return None if lat is None or lon is None else (lat, lon)

    def _angle(self, record: Record, role: str) -> float | None:
        def parse(text: str) -> float:
            beside, hemispheres = self._beside[role], _HEMISPHERES[role]
            heading = cells.folded(record.heading(role))
            sources = text, *map(record.cell, beside.hemisphere), heading
            text, *others = (_with_o_spelt_out(source, heading) for source in sources)
            rest = (record.cell(column) or "0" for column in beside.minutes_and_seconds)
            angle = cells.degrees(" ".join([text, *rest]), hemispheres)
            for source in (text, *others):
                words = re.findall(r"(?<![a-z'’])[a-z]+", cells.folded(source))
                if len(sides := {_SIDES.get(word) for word in words} & {*hemispheres}) == 1:
                    return -abs(angle) if sides == {hemispheres[1]} else angle
            return angle

        return record.value(role, parse)


def _has_both_hemispheres(record: Record) -> bool:
    """Return whether the cells after the latitude and the longitude both name a hemisphere.

    A lone "South" beside a latitude is a province, but not with a "West" beside the longitude.
    """
    north, east = (
        cells.folded(record.cell(record.fields[role].column + 1)) if role in record.fields else ""
        for role in ("lat", "lon")
    )
    return _SIDES.get(north) in ("N", "S") and (_SIDES.get(east) in ("E", "W") or east == "o")


def _with_o_spelt_out(text: str, heading: str) -> str:
    """Replace a lone O by E or W, according to the language of the heading.

    O is east in German and Dutch, and west in the Romance languages.
    """
    if not (letter := re.search(r"(?<![^\W\d])(?<![e/]/)[oO](?![^\W\d])", text)):
        return text
    if not (language := re.search(r"(lange|lengte)|longitud(ine)?\b", heading)):
        raise ValueError("O may be east or west. Write E or W.")
    return text[: letter.start()] + ("E" if language[1] else "W") + text[letter.end() :]
