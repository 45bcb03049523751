"""Finds out which column of a table, or which property of a feature, holds what.

What a column holds is called its role, such as "name", "lat" or "demand". Each kind of table
declares a `Column` for each of its roles, and all are found by the same rules.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion
from outrider.formats.cells import camel_case_parted, folded, is_blank
from outrider.formats.spreadsheet import Row, Rows
from outrider.inputs.tables.units import spellings_of, unit_called

_OF_A_COORDINATE = re.compile(
    r"\b(dd|dms|deg|degrees?|decimal|dec|wgs ?84|gps|geo|coord|coordinate|[nsew]|north|south|east|west"
    r"|norte|nord|sur|sud|sul|este|est|oeste|ouest|o|ls|lu|bt|bb)\b"
)
_HXL_TAG = re.compile(r"#\s*[A-Za-z]\w*(\s*\+\s*\w+)*")
_SHAPEFILE_LETTERS = 10  # a Shapefile cuts the names of its columns to this length


class Candidate(NamedTuple):
    """A column whose heading suits a role, with its first cells that are not blank."""

    column: int
    heading: str
    cells: list[str]


def first(candidates: list[Candidate]) -> list[Candidate]:
    """Of several columns, take the first."""
    return candidates[:1]


def last(candidates: list[Candidate]) -> list[Candidate]:
    """Of several columns, take the last."""
    return candidates[-1:]


class Column(NamedTuple):
    """How to know the column of one role.

    `headings` are patterns for the usual headings as plain words, from the surest to the least sure.
    `tags` are HXL tags in that order, in which "+*" stands for any further attributes.
    """

    label: str  # as a message calls it
    headings: tuple[str, ...]
    tags: str = ""
    measure: str = ""  # for a number with a unit, what it measures
    adds_up: bool = False  # whether a cell that is merged over several rows may be their sum
    is_coordinate: bool = False  # whether the heading may have words such as "decimal" or "WGS 84"
    unless: tuple[str, ...] = ()  # it is not looked for once all these roles have their columns
    vague: str = "(?!)"  # the least sure pattern, which counts only if some cell passes `holds`
    holds: Callable[[str], object] = bool
    unlike: str = "(?!)"  # a pattern for what a heading must not have, even in brackets
    of_several: Callable[[list[Candidate]], list[Candidate]] = list  # more than one is refused


class Assignment(NamedTuple):
    """The column of each role that has one, and the candidates for each role that is in doubt."""

    columns: dict[str, int]
    in_doubt: dict[str, list[int]]


def assign(
    roles: Mapping[str, Column],
    spellings: Sequence[Sequence[str]],
    tags: Row,
    chosen: Mapping[str, int],
    rows: Rows,
) -> Assignment:
    """Give each role its column. `spellings` holds the ways to read each column's heading.

    The columns that the user has `chosen` come first, with −1 for a role to ignore. Then come the
    HXL `tags`, and then the usual headings. No column gets a second role unless it was chosen twice.
    """
    columns, in_doubt = dict(chosen), {}
    for by_tag in (True, False):
        for role, wanted in roles.items():
            needless = wanted.unless and all(columns.get(other, -1) >= 0 for other in wanted.unless)
            if role in columns or needless:
                continue
            groups = _tagged(wanted, tags) if by_tag else _headed(wanted, spellings, rows)
            free = ([n for n in group if n not in columns.values()] for group in groups)
            found = [
                Candidate(n, spellings[n][-1], _filled(rows, n))
                for n in next(filter(None, free), [])
            ]
            found = first(found) if by_tag else wanted.of_several(found)
            if len(found) == 1:
                columns[role] = found[0].column
            elif found:
                in_doubt[role] = [candidate.column for candidate in found]
    return Assignment({role: column for role, column in columns.items() if column >= 0}, in_doubt)


def _tagged(wanted: Column, tags: Row) -> list[list[int]]:
    given = [set(re.findall(r"#?\w+", tag.lower().replace(" ", ""))) for tag in tags]
    groups = []
    for tag in wanted.tags.split():
        needed, is_open = set(re.findall(r"#?\w+", tag)), tag.endswith("*")
        groups.append(
            [n for n, has in enumerate(given) if needed == has or (is_open and needed < has)]
        )
    return groups


def _headed(wanted: Column, spellings: Sequence[Sequence[str]], rows: Rows) -> Iterator[list[int]]:
    """Yield the columns that fit each of the patterns, from the surest to the vague one."""
    ranks = {
        column: min(_rank(uncut(text, wanted), wanted) for text in texts)
        for column, texts in enumerate(spellings)
        if not re.search(wanted.unlike, folded(texts[-1][:200]).replace("_", " "))
    }
    *sure, vague = (
        [n for n in ranks if ranks[n] == rank] for rank in range(len(wanted.headings) + 1)
    )
    yield from sure
    yield [n for n in vague if any(map(wanted.holds, dict.fromkeys(_filled(rows, n))))]


def _filled(rows: Rows, column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and not is_blank(row[column])]


def is_headed(heading: str, wanted: Column) -> bool:
    """Return whether this is one of the column's usual headings."""
    return _rank(heading, wanted) < len(wanted.headings)


@lru_cache(maxsize=50_000)  # each role asks for each heading, under each guess at the separator
def _rank(heading: str, wanted: Column) -> int:
    """Return the number of the first of the column's patterns that fits, or one beyond the last."""
    keys = {key_of(heading), key_of(camel_case_parted(heading[:200]))}
    keys |= {
        " ".join(_OF_A_COORDINATE.sub(" ", key).split()) for key in keys if wanted.is_coordinate
    }
    fitting = (
        any(re.fullmatch(pattern, key) for key in keys)
        for pattern in (*wanted.headings, wanted.vague)
    )
    return [*fitting, True].index(True)


@lru_cache(maxsize=5000)
def key_of(heading: str) -> str:
    """Return the heading as plain words, without case, accents, punctuation or anything bracketed."""
    text = re.sub(r"\([^)]*\)|\[[^]]*\]", " ", folded(heading[:200]))
    return re.sub(
        r" (yes no|y n|oui non|si no|ja nein)$", "", " ".join(re.findall(r"[^\W_]+", text))
    )


def key_with_brackets(heading: str) -> str:
    """Return the heading as `key_of` does, but with the words in its brackets."""
    return key_of(_opened(heading))


def with_brackets_opened(headings: Row) -> list[Sequence[str]]:
    """Return each heading without and with its brackets. "Battery (min)" is a time, where "Battery" may not be."""
    return [(_opened(heading), heading) for heading in headings]


def _opened(heading: str) -> str:
    return re.sub(r"[][()]", " ", heading)


def any_of(headings: str) -> str:
    """Return a pattern for any of the comma-separated headings, which may be in any script."""
    return "|".join(re.escape(key_of(heading)) for heading in headings.split(","))


def with_unit(pattern: str, measure: str) -> str:
    """Return a pattern for these headings, each with or without a unit of this measure after it."""
    units = "|".join(filter(None, map(key_of, spellings_of(measure))))
    return rf"({pattern})( ?((in|en) )?({units}))?"


@lru_cache(maxsize=50_000)
def uncut(heading: str, wanted: Column) -> str:
    """Return the heading with its last word completed, if a Shapefile may have cut that.

    So service_ho becomes service_hours. The word must be one of the column's, or one of its units.
    """
    cut = re.fullmatch(r"(?=[A-Za-z])\w*?([A-Z]?[a-z]+|[A-Z]+)", heading, re.ASCII)
    if len(heading) != _SHAPEFILE_LETTERS or not cut:
        return heading
    units, begun = spellings_of(wanted.measure), cut[1].lower()
    words = {*re.findall(r"(?<!\\)[a-z]+", " ".join(wanted.headings)), *units}
    endings = sorted((word for word in words if word.startswith(begun)), key=lambda w: (len(w), w))
    is_sure = len({unit_called(word) for word in endings if word in units}) < 2
    whole = (heading + word.removeprefix(begun) for word in endings if is_sure)
    return next((text for text in whole if is_headed(text, wanted)), heading)


def is_hxl(row: Row) -> bool:
    """Return whether the row holds Humanitarian Exchange Language (HXL) tags, such as #geo+lat."""
    tags = [cell for cell in row if cell]
    return len(tags) > 1 and all(map(_HXL_TAG.fullmatch, tags))


def column_named(headings: Row, heading: str) -> int:
    """Return the column that has this heading, or −1 for "", which is how a role is ignored."""
    if not heading:
        return -1
    for column, candidate in enumerate(headings):
        if folded(candidate) == folded(heading.strip()):
            return column
    raise InputError(
        f"There is no column {heading!r}."
        + (suggestion(heading, headings) or f" The columns are {some_of(map(repr, headings), 20)}.")
    )
