"""The first rows of a file of villages, and what each column is taken for, even if it cannot be read yet."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.formats.cells import tidy
from outrider.formats.spreadsheet import Rows, sheet_names
from outrider.inputs.layers import Choices, format_of, read_layer
from outrider.inputs.tables.columns import POSITION_ROLES, ROLES, find_columns, is_hxl
from outrider.inputs.tables.features import from_header
from outrider.inputs.villages.reader import VILLAGES

_ROWS, _COLUMNS, _LETTERS = 4, 200, 60


class Preview(NamedTuple):
    """`roles` are those that can be assigned, each with its heading, or none."""

    headings: list[str]
    rows: list[list[str]]
    roles: dict[str, str]
    sheets: list[str]


def preview(path: Path, choices: Choices) -> Preview:
    """Faults are left for the reader to name."""
    format_, sheets = format_of(path), list[str]()
    rows: Rows = []
    with suppress(InputError):
        if format_ == "table":
            sheets = sheet_names(path)
            rows = from_header(path, choices.columns, choices.encoding, choices.layer)[: _ROWS + 1]
        elif format_ != "osm":
            rows = _attributes(path, choices)
    headings, *below = [list(row[:_COLUMNS]) for row in rows] or [[]]
    tags = next((row for row in (headings, *below[:2]) if is_hxl(row)), [])
    assignable = [role for role in ROLES if format_ == "table" or role not in POSITION_ROLES]
    chosen = {role: own for role, own in choices.columns.items() if not own or own in headings}
    clear, columns = list[str](), dict[str, int]()
    for role in assignable:
        with suppress(InputError):  # several columns could hold it
            columns = find_columns(headings, tags, chosen, [*clear, role])
            clear.append(role)
    named = dict(enumerate(headings))
    roles = {role: named.get(columns.get(role, -1), "") for role in assignable if any(headings)}
    return Preview(headings, [[cell[:_LETTERS] for cell in row] for row in below], roles, sheets)


def _attributes(path: Path, choices: Choices) -> Rows:
    features = read_layer(path, VILLAGES, choices).features
    headings = list(dict.fromkeys(key for own in features for key in own.properties))
    return [
        headings,
        *([tidy(own.properties.get(key)) for key in headings] for own in features[:_ROWS]),
    ]
