"""Reads the user's own travel times: a square table with names on both sides, or a row per leg."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of, suggestion
from outrider.formats import cells
from outrider.formats.files import NO_LIMIT, warn
from outrider.formats.spreadsheet import Row
from outrider.inputs.layers import Choices, read_table
from outrider.inputs.tables import quantities
from outrider.inputs.tables.columns import Column, first, key_with_brackets, with_brackets_opened
from outrider.inputs.tables.table import Schema, Table
from outrider.model.travel.network import Network

_A_PLACE = "a listed place"  # stands for any heading that names one
_COLUMNS = {
    # A table is square if it is headed by two places or more.
    "places": Column("destination", (_A_PLACE,), of_several=lambda found: found[1:2]),
    "origin": Column(
        "origin",
        (
            r"(from|origin|source|start|von|de|desde|origen|origine|origem|da|depart|من|откуда)( \w+)?",
        ),
        unless=("places",),
        of_several=first,
    ),
    "target": Column(
        "destination",
        (
            r"(to|destination|dest|target|end|nach|vers|a|hasta|destino|para|arrivee|الى|куда)( \w+)?",
        ),
        unless=("places",),
        of_several=first,
    ),
    "time": Column(
        "times",
        (
            r"(.* )?(minut\w*|mins?)( .*)?",
            r"(.* )?(time|duration|hours?|hrs?|seconds?|secs?|\w*zeit|dauer|duree|temps|tiempo|tempo"
            r"|duracion)( .*)?",
            ".+",
            "",
        ),
        unless=("places",),
    ),
}
_DISTANCE = re.compile(r"\b(dist(?!rict)\w*|km|miles|met(er|re)s?)\b")
_SAME_PLACE_MINUTES = 5.0


def read_matrix(path: Path, ids: Sequence[str], encoding: str | None) -> Network:
    """Return the network of minutes between the places in `ids`, in that order.

    In a square table, rows are origins and columns are destinations. Every pair must be given in
    both directions. Places that are not in `ids` are ignored.
    """
    position = {cells.folded(id_): number for number, id_ in enumerate(ids)}
    exact = {id_: number for number, id_ in enumerate(ids)}

    @cache
    def find(name: str) -> int | None:
        return exact.get(name, position.get(cells.folded(name)))

    table = read_table(path, _schema(ids, find), Choices(encoding=encoding), NO_LIMIT)
    unit, entries = _entries(table, find)
    if _DISTANCE.search(key_with_brackets(unit)):
        raise InputError(f"Under {unit!r} it gives distances. Give travel times, in minutes.")
    table.tell(path)
    # No router writes thousands with a point, but 1,500 is unclear by itself.
    texts = {text for *_, text in entries}
    mark = quantities.shown_mark(texts) if any("," in text for text in texts) else "."
    minutes = cache(lambda text: quantities.minutes(text, unit, mark))
    times = np.full((len(ids), len(ids)), np.nan)
    for where, origin, target, text in entries:
        a, b = find(origin), find(target)
        if a is None or b is None or a == b or cells.is_blank(text):
            continue
        try:
            if times[a, b] != minutes(text) and not np.isnan(times[a, b]):
                raise ValueError(f"It was given before as {times[a, b]:g}. Keep one.")
        except ValueError as error:
            raise InputError(f"In {where}, {origin!r} to {target!r} is {text!r}. {error}") from None
        times[a, b] = minutes(text)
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


def _schema(ids: Sequence[str], find: Callable[[str], int | None]) -> Schema:
    def spellings(headings: Row) -> list[Sequence[str]]:
        places = {n: (_A_PLACE,) for n, name in enumerate(headings) if n and find(name) is not None}
        return [places.get(n, texts) for n, texts in enumerate(with_brackets_opened(headings))]

    return Schema(
        _COLUMNS,
        lambda roles: "places" in roles or {"origin", "target", "time"} <= {*roles},
        f"the places, such as {some_of(map(repr, ids), 3)}",
        "Put their names in the first row and the first column, or head three columns from, to and minutes.",
        can_choose=False,
        spellings=spellings,
    )


def _entries(
    table: Table, find: Callable[[str], int | None]
) -> tuple[str, list[tuple[str, str, str, str]]]:
    """Return the heading that tells the unit, and each time as its row, origin, target and cell."""
    records, headings = table.records, table.header.headings
    if faults := [record.fault for record in records if record.fault]:
        raise InputError(faults[0])
    if "places" not in table.fields:
        time = table.fields["time"]
        legs = [
            (row.where, row.text("origin"), row.text("target"), row.cell(time.column))
            for row in records
        ]
        return time.heading, legs
    targets = {n: ["destination"] for n, name in enumerate(headings) if find(name) is not None}
    table.used = targets | {0: ["origin"]}
    return headings[0], [
        (row.where, row.cell(0), target, cell)
        for row in records
        for target, cell in zip(headings[1:], row.row[1:], strict=False)
    ]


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
