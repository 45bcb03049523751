"""Finds a table's header among its first rows, below any title."""

import re
from collections.abc import Callable, Collection
from itertools import zip_longest
from typing import NamedTuple

from outrider.formats.cells import is_blank
from outrider.formats.spreadsheet import HEADER_WITHIN, Row, Rows
from outrider.inputs.tables.columns import is_headed, is_hxl
from outrider.inputs.tables.headings import LAT, LON
from outrider.inputs.tables.units import is_unit, unit_called

_RIVALS = 3  # a line above the table may look like a header, so the next rows are tried too


class Header(NamedTuple):
    """A table's headings and HXL tags. `size` counts the rows down to the header's last."""

    headings: Row
    tags: Row
    size: int


def find_header(
    rows: Rows,
    roles_in: Callable[[Header], Collection[str]],
    suffices: Callable[[Collection[str]], bool],
) -> Header | None:
    """Return the first header whose roles suffice, or one just below it that has more."""
    widest = max((sum(map(bool, row)) for row in rows[:HEADER_WITHIN]), default=0)
    fitting: list[tuple[int, Header]] = []
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        if fitting and number > fitting[0][1].size + _RIVALS:
            break
        is_title = sum(map(bool, row)) < min(2, widest)
        if not is_title and suffices(roles := roles_in(header := header_at(rows, number))):
            fitting.append((len(roles), header))
    return max(fitting, key=lambda found: found[0])[1] if fitting else None


def header_at(rows: Rows, number: int) -> Header:
    """Return the header that begins in this row. HXL tags and a second row of headings may follow."""
    headings, size = rows[number], number + 1
    tags = headings if is_hxl(headings) else ()
    for below, row in enumerate(rows[size : size + 2], start=size + 1):
        if is_hxl(row):
            tags, size = row, below
        elif (has_units := _gives_units(row, rows[below:])) or _gives_coordinates(row):
            pairs = zip_longest(headings, row, fillvalue="")
            only_units = has_units and not _gives_coordinates(row)
            headings, size = [_joined(upper, lower, only_units) for upper, lower in pairs], below
        elif any(row):
            break
    return Header([*headings, *[""] * (len(tags) - len(headings))], tags, size)


def _gives_units(row: Row, below: Rows) -> bool:
    """Return whether the row has no number itself, and a unit above numbers."""
    return not any(re.match(r"-?\d", cell) for cell in row) and any(
        any(re.match(r"\d", "".join(lower[column : column + 1])) for lower in below)
        for column, cell in enumerate(row)
        if is_unit(cell)
    )


def _gives_coordinates(row: Row) -> bool:
    """Return whether the row heads a latitude and a longitude, as it may below "Coordinates"."""
    return all(any(is_headed(cell, column) for cell in row) for column in (LAT, LON))


def _joined(upper: str, lower: str, only_units: bool) -> str:
    """Return the heading that two rows give a column. The lower has its unit, or a closer heading."""
    if is_blank(lower) or lower == upper:
        return upper
    is_its_unit = only_units or (is_unit(lower) and unit_called(lower).measure != "people")
    return f"{upper} ({lower.strip('()[]')})" if upper and is_its_unit else lower
