"""Reads the user's own travel times: a square table with names on both sides, or a row per leg."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import inform
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of, suggestion
from outrider.formats import cells
from outrider.formats.files import warn
from outrider.formats.spreadsheet import Rows, read_rows
from outrider.inputs.tables import quantities
from outrider.inputs.tables.columns import key_of
from outrider.model.travel.network import Network

_ORIGIN = (
    r"(from|origin|source|start|von|de|desde|origen|origine|origem|da|depart|من|откуда)( \w+)?"
)
_TARGET = r"(to|destination|dest|target|end|nach|vers|a|hasta|destino|para|arrivee|الى|куда)( \w+)?"
_TIME = (
    r"(.* )?(minut\w*|mins?)( .*)?",
    r"(.* )?(time|duration|hours?|hrs?|seconds?|secs?|\w*zeit|dauer|duree|temps|tiempo|tempo|duracion)( .*)?",
)
_SAME_PLACE_MINUTES = 5.0


def read_matrix(path: Path, ids: Sequence[str], encoding: str | None) -> Network:
    """Return the network of minutes between the places in `ids`, in that order.

    In a square table, rows are origins and columns are destinations. Every pair must be given in
    both directions. Places that are not in `ids` are ignored.
    """
    position = {cells.folded(id_): number for number, id_ in enumerate(ids)}
    exact = {id_: number for number, id_ in enumerate(ids)}

    def find(name: str) -> int | None:
        return exact.get(name, position.get(cells.folded(name)))

    def names_places(row: Sequence[str]) -> bool:
        return sum(find(cell) is not None for cell in row[1:]) > 1

    def is_header(row: Sequence[str]) -> bool:
        return bool(_leg_ends(row)) or names_places(row)

    rows = list(read_rows(path, lambda rows: any(map(is_header, rows[:20])), encoding=encoding))
    header = next((number for number, row in enumerate(rows) if is_header(row)), None)
    if header is None:
        raise InputError(
            f"No row names the places, such as {some_of(map(repr, ids), 3)}. Put their names in the "
            "first row and the first column, or head three columns from, to and minutes."
        )
    legs = None if names_places(rows[header]) else _leg_columns(rows[header])
    unit = rows[header][legs[2] if legs else 0]
    if re.search(
        r"\b(dist(?!rict)\w*|km|miles|met(er|re)s?)\b", key_of(re.sub(r"[][()]", " ", unit))
    ):
        raise InputError(f"Under {unit!r} it gives distances. Give travel times, in minutes.")
    entries = _entries(rows, header, legs)
    # No router writes thousands with a point, but 1,500 is unclear by itself.
    texts = {text for *_, text in entries}
    mark = quantities.shown_mark(texts) if any("," in text for text in texts) else "."
    if legs:
        origin, target, _ = used = [repr(rows[header][column]) for column in legs]
        others = some_of(repr(cell) for cell in rows[header] if repr(cell) not in used)
        unused = others and f" Not used: {others}."
        inform(
            f"{path.name}: Read {origin} as the origin, {target} as the destination, {unit!r} as the time.{unused}"
        )
    times = np.full((len(ids), len(ids)), np.nan)
    for number, origin, target, text in entries:
        a, b = find(origin), find(target)
        if a is None or b is None or a == b or cells.is_blank(text):
            continue
        try:
            time = quantities.minutes(text, unit, mark)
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
        names = {name for _, *ends, _ in entries for name in ends if find(name) is None}
        hints = filter(None, (suggestion(name, names) for name in (origin, target)))
        raise InputError(
            f"The time from {origin!r} to {target!r} is missing ({len(missing):,} in all). "
            "Give every pair in both directions."
            + next(hints, "").replace("Did you mean", "Is it misspelt as")
        )
    _check_zeros(path, times, ids)
    return Network.from_matrix(times)


def _check_zeros(path: Path, times: Floats, ids: Sequence[str]) -> None:
    """Refuse a place whose times are all 0, and warn of other zeros that look wrong.

    Routers write 0 where they find no way. A true 0 joins two places at one spot, which then have
    about the same times to all others.
    """
    origins, targets = np.nonzero((times == 0) & ~np.eye(len(ids), dtype=np.bool_))
    for place in np.union1d(origins, targets).tolist() if len(ids) > 2 else ():
        if times.any() and not (times[place].any() and times[:, place].any()):
            raise InputError(
                f"Every time {'to' if times[place].any() else 'from'} {ids[place]!r} is 0, as routers "
                "write where they cannot reach a place. Give its times, or take it out of the villages."
            )
    for a, b in zip(origins[:1000].tolist(), targets.tolist(), strict=False):
        if len(ids) == 2 or np.abs(times[a] - times[b]).max() > _SAME_PLACE_MINUTES:
            warn(
                path,
                f"The time from {ids[a]!r} to {ids[b]!r} is 0 ({len(origins):,} such in all), so trucks "
                "will take that leg. If it means that there is no way, write the time of the way round.",
            )
            return


def _headed(row: Sequence[str], pattern: str) -> list[int]:
    return [column for column, cell in enumerate(row) if re.fullmatch(pattern, key_of(cell))]


def _leg_ends(row: Sequence[str]) -> list[int]:
    """Return the columns of the origin and the destination, or [] if the row lacks them."""
    ends = [column for pattern in (_ORIGIN, _TARGET) for column in _headed(row, pattern)[:1]]
    return ends if len(ends) == 2 and len(row) > 2 else []


def _leg_columns(row: Sequence[str]) -> list[int] | None:
    """Return the columns of the origin, the destination and the time, in a table of legs.

    The result is None if the row is not the header of such a table.
    """
    if not (ends := _leg_ends(row)):
        return None
    others = [heading if column not in ends else "" for column, heading in enumerate(row)]
    bare = [heading.replace("(", " ").replace("[", " ") for heading in others]
    times = _headed(bare, _TIME[0]) or _headed(bare, _TIME[1])
    times = times or [column for column, heading in enumerate(others) if heading]
    if len(times) > 1:
        raise InputError(
            f"The columns {some_of(repr(row[column]) for column in times)} could each hold the "
            "times. Head one of them minutes, and no other."
        )
    return [*ends, times[0] if times else min({0, 1, 2} - {*ends})]


def _entries(rows: Rows, header: int, legs: list[int] | None) -> list[tuple[int, str, str, str]]:
    """Return each time in the table as its row's number, its origin, its target and its text."""
    body = [(number, row) for number, row in enumerate(rows[header + 1 :], header + 2) if any(row)]
    headings = rows[header]
    for number, row in body:
        if any(row[len(headings) :]):
            raise InputError(f"Row {number} has more cells than the header. Check its separators.")
    if legs:
        a, b, time = legs
        return [(number, row[a], row[b], row[time]) for number, row in body if len(row) > max(legs)]
    return [
        (number, row[0], target, text)
        for number, row in body
        for target, text in zip(headings[1:], row[1:], strict=False)
    ]
