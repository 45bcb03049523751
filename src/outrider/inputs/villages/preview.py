"""Previews a file of villages: its first rows, and what each column is taken for.

This works even for a file that cannot be read as villages yet.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.formats.cells import tidy
from outrider.formats.spreadsheet import HEADER_WITHIN, Rows, sheet_names
from outrider.inputs.layers import Choices, format_of, read_layer
from outrider.inputs.tables import geonames
from outrider.inputs.tables.features import PLACED_ROWS, placed_rows
from outrider.inputs.tables.header import Header, header_at
from outrider.inputs.tables.table import Schema
from outrider.inputs.villages.columns import ROLES, VILLAGE_COLUMNS
from outrider.inputs.villages.reader import VILLAGES

_ROWS, _COLUMNS, _LETTERS = 4, 200, 60
_NOTHING: tuple[Header, Rows] = Header((), (), 0), ()


class Preview(NamedTuple):
    """The headings and first rows of a file, and the names of its sheets.

    `roles` holds each role that can be assigned, with its heading, or "" if it has none.
    """

    headings: list[str]
    rows: list[list[str]]
    roles: dict[str, str]
    sheets: list[str]


def preview(path: Path, choices: Choices) -> Preview:
    """Return as much of the file's preview as can be read.

    Faults are left for the reader to name.
    """
    format_ = format_of(path)
    sheets: list[str] = []
    header, rows = _NOTHING
    with suppress(InputError):
        if format_ == "table":
            sheets = sheet_names(path)
            header, rows = _first_rows(path, choices)
        elif format_ != "osm":
            header, rows = _attributes(path, choices)
    headings = list(header.headings[:_COLUMNS])
    schema = Schema(ROLES) if format_ == "table" else VILLAGE_COLUMNS
    chosen = {
        role: heading
        for role, heading in choices.columns.items()
        if not heading or heading in headings
    }
    columns = schema.assignment(header, chosen, rows).columns
    named = dict(enumerate(headings))
    roles = {role: named.get(columns.get(role, -1), "") for role in schema.columns if any(headings)}
    shown = [[cell[:_LETTERS] for cell in row[:_COLUMNS]] for row in rows[:_ROWS]]
    return Preview(headings, shown, roles, sheets)


def _first_rows(path: Path, choices: Choices) -> tuple[Header, Rows]:
    """Return a table's header and the rows below it. A GeoNames dump has no header to show.

    If no row names coordinates, the header is the first row that is nearly as full as the fullest.
    """
    rows, _ = placed_rows(path, choices.columns, choices.encoding, choices.layer, "")
    if not rows or geonames.is_dump(rows):
        return _NOTHING
    filled = [sum(map(bool, row)) for row in rows[:HEADER_WITHIN]]
    nearly_full = next(number for number, count in enumerate(filled) if count >= 0.75 * max(filled))
    header = PLACED_ROWS.header_in(rows, choices.columns) or header_at(rows, nearly_full)
    return header, rows[header.size :]


def _attributes(path: Path, choices: Choices) -> tuple[Header, Rows]:
    features = read_layer(path, VILLAGES, choices).features
    headings = list(dict.fromkeys(key for feature in features for key in feature.properties))
    rows = [[tidy(feature.properties.get(key)) for key in headings] for feature in features[:_ROWS]]
    return Header(headings, (), 0), rows
