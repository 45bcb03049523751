"""The user's own travel times: a square table with names on both sides, or one row for each leg."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from outrider.formats import cells
from outrider.formats.spreadsheet import read_rows
from outrider.formats.table import Rows
from outrider.model.errors import InputError, some_of, suggestion
from outrider.model.network import Network

_LEG_HEADINGS = (["from", "to"], ["origin", "destination"], ["source", "target"])


def read_matrix(path: Path, ids: Sequence[str], encoding: str | None) -> Network:
    """Rows are origins and columns are destinations. Places that are not in `ids` are ignored."""
    position = {cells.folded(id_): number for number, id_ in enumerate(ids)}
    exact = {id_: number for number, id_ in enumerate(ids)}

    def find(name: str) -> int | None:
        return exact.get(name, position.get(cells.folded(name)))

    def is_header(row: Sequence[str]) -> bool:
        return _lists_legs(row) or sum(find(cell) is not None for cell in row[1:]) > 1

    rows = read_rows(
        path, lambda rows: any(map(is_header, rows[:20])), encoding=encoding, sheet=None
    )
    header = next((number for number, row in enumerate(rows) if is_header(row)), None)
    if header is None:
        raise InputError(
            f"No row names the places, such as {some_of(map(repr, ids), 3)}. Put their names in the "
            "first row and the first column, or head three columns from, to and minutes."
        )
    unit = rows[header][2 if _lists_legs(rows[header]) else 0]
    times = np.full((len(ids), len(ids)), np.nan)
    for number, origin, target, text in _entries(rows, header):
        a, b = find(origin), find(target)
        if a is None or b is None or a == b or cells.is_blank(text):
            continue
        try:
            time = cells.minutes(text, unit)
            if times[a, b] != time and not np.isnan(times[a, b]):
                raise ValueError(f"It was given before as {times[a, b]:g}. Keep one.")
        except ValueError as error:
            raise InputError(
                f"In row {number}, {origin!r} to {target!r} is {text!r}. {error}"
            ) from None
        times[a, b] = time
    np.fill_diagonal(times, 0)
    if len(missing := np.argwhere(np.isnan(times))):
        origin, target = (ids[place] for place in missing[0])
        names = {
            name for _, *ends, _ in _entries(rows, header) for name in ends if find(name) is None
        }
        hints = filter(None, (suggestion(name, names) for name in (origin, target)))
        raise InputError(
            f"The time from {origin!r} to {target!r} is missing ({len(missing):,} in all). "
            "Give every pair in both directions."
            + next(hints, "").replace("Did you mean", "Is it misspelt as")
        )
    return Network.from_matrix(times)


def _lists_legs(row: Sequence[str]) -> bool:
    return len(row) > 2 and [cell.lower() for cell in row[:2]] in _LEG_HEADINGS


def _entries(rows: Rows, header: int) -> list[tuple[int, str, str, str]]:
    body = [(number, row) for number, row in enumerate(rows[header + 1 :], header + 2) if any(row)]
    headings = rows[header]
    for number, row in body:
        if any(row[len(headings) :]):
            raise InputError(f"Row {number} has more cells than the header. Check its separators.")
    if _lists_legs(headings):
        return [(number, row[0], row[1], row[2]) for number, row in body if len(row) > 2]
    return [
        (number, row[0], target, text)
        for number, row in body
        for target, text in zip(headings[1:], row[1:], strict=False)
    ]
