"""Previews a file of villages: its first rows, and what each column is taken for.

This works even for a file that cannot be read as villages yet.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.formats.cells import tidy
from outrider.formats.spreadsheet import Rows, sheet_names
from outrider.inputs.layers import Choices, format_of, read_layer
from outrider.inputs.tables.columns import POSITION_ROLES, ROLES, find_columns, is_hxl
from outrider.inputs.tables.features import rows_from_header
from outrider.inputs.villages.reader import VILLAGES

_ROWS, _COLUMNS, _LETTERS = 4, 200, 60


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
    rows: Rows = []
    with suppress(InputError):
        if format_ == "table":
            sheets = sheet_names(path)
            rows = rows_from_header(path, choices.columns, choices.encoding, choices.layer)[
                : _ROWS + 1
            ]
        elif format_ != "osm":
            rows = _attributes(path, choices)
    headings, *below = [list(row[:_COLUMNS]) for row in rows] or [[]]
    tags = next((row for row in (headings, *below[:2]) if is_hxl(row)), [])
    assignable = [role for role in ROLES if format_ == "table" or role not in POSITION_ROLES]
    chosen = {
        role: heading
        for role, heading in choices.columns.items()
        if not heading or heading in headings
    }
    unambiguous: list[str] = []
    columns: dict[str, int] = {}
    for role in assignable:
        with suppress(InputError):  # several columns could hold it
            columns = find_columns(headings, tags, chosen, [*unambiguous, role])
            unambiguous.append(role)
    named = dict(enumerate(headings))
    roles = {role: named.get(columns.get(role, -1), "") for role in assignable if any(headings)}
    return Preview(headings, [[cell[:_LETTERS] for cell in row] for row in below], roles, sheets)


def _attributes(path: Path, choices: Choices) -> Rows:
    features = read_layer(path, VILLAGES, choices).features
    headings = list(dict.fromkeys(key for feature in features for key in feature.properties))
    return [
        headings,
        *([tidy(feature.properties.get(key)) for key in headings] for feature in features[:_ROWS]),
    ]
