"""The one way in which a table is read, whether it lists villages, vehicles or reports.

A `Schema` says what a kind of table holds. Reading by it gives a `Table`, which can say which of its
columns were used for what.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.messages import Message, field_of, page_wording
from outrider.basics.wording import some_of
from outrider.formats import cells
from outrider.formats.files import NO_LIMIT, Limit, listed_within, note, warn
from outrider.formats.spreadsheet import Row, Rows
from outrider.inputs.tables.columns import Assignment, Column, assign, column_named, key_of, uncut
from outrider.inputs.tables.decimal_marks import mark_of_coordinates, with_marks
from outrider.inputs.tables.header import Header, find_header
from outrider.inputs.tables.records import Field, Record
from outrider.options.roles import COLUMN_LABELS, column_option, no_column_option
from outrider.options.table import option

_SAMPLE = 1000  # rows by whose cells a vague heading is judged
_MOST_COLUMNS = 1000  # of a map's attributes
_MOST_NAMED = 40
_TOTAL = r"(grand |sub ?)?total[es]?|totaux|gesamt|toplam|итого|всего|المجموع|合计"
_LAST_ROWS_TOTAL = re.compile(rf"({_TOTAL}|summ?e?|suma|somme|average|mean)")
_ANY_TOTAL = re.compile(rf"(\w+ ?)?({_TOTAL})( \D+)?")
_NEVER_IN_A_TOTAL = ("lat", "x", "position", "shape", "kind", "status")


def as_written(headings: Row) -> list[Sequence[str]]:
    """Return the spellings of headings that mean just what they say."""
    return [(heading,) for heading in headings]


class Schema(NamedTuple):
    """What one kind of table holds. A row is its header if the roles that it heads `suffice`."""

    columns: Mapping[str, Column]
    suffices: Callable[[Collection[str]], bool] = lambda _: True
    names: str = ""  # what a header must name, as in "No row names the coordinates"
    mend: str = ""  # what to do if no row does
    can_choose: bool = True  # whether --column applies to it
    spellings: Callable[[Row], Sequence[Sequence[str]]] = as_written

    def assignment(self, header: Header, chosen: Mapping[str, str], rows: Rows) -> Assignment:
        """Return the column of each role. `chosen` holds the user's headings, or "" for none."""
        named = {role: column_named(header.headings, heading) for role, heading in chosen.items()}
        return assign(self.columns, self.spellings(header.headings), header.tags, named, rows)

    def header_in(self, rows: Rows, chosen: Mapping[str, str]) -> Header | None:
        """Return the header among a table's first rows, or None if they have none."""
        wanted = {cells.folded(heading) for heading in chosen.values() if heading}

        def roles_in(header: Header) -> set[str]:
            found = self.assignment(header, {}, rows[header.size :])
            # Any of the user's headings will do, so that a slip in another gets its own message.
            is_chosen = wanted & set(map(cells.folded, header.headings))
            return {*found.columns, *found.in_doubt, *(chosen if is_chosen else ())}

        return find_header(rows, roles_in, self.suffices)


@dataclass
class Table:
    """The rows of a table, and the column of each role.

    `doubts` are sentences on what was left out or presumed. `used` holds the purposes of each column.
    """

    header: Header
    fields: dict[str, Field]
    records: list[Record]
    doubts: list[str] = field(default_factory=list)
    used: dict[int, list[str]] = field(default_factory=dict)

    @property
    def unused(self) -> list[int]:
        """The columns that have a heading or hold anything, and were not used."""
        return [
            column
            for column, heading in enumerate(self.header.headings)
            if column not in self.used
            and (heading or any(record.cell(column) for record in self.records))
        ]

    def name_of(self, column: int) -> str:
        """Return a column as a message names it."""
        heading = self.header.headings[column]
        return repr(heading[:60]) if heading else f"column {column + 1}"

    @property
    def uses(self) -> list[str]:
        """A phrase for each purpose that a column was used for, such as "'Ort' as the name"."""
        names = defaultdict(list)
        for column, purposes in sorted(self.used.items()):
            names[" and also as the ".join(purposes)].append(self.name_of(column))
        return [f"{some_of(columns, 3)} as the {purpose}" for purpose, columns in names.items()]

    def reading(self, other_uses: Sequence[str] = ()) -> str:
        """Return the line that says which columns were used for what, and which were not."""
        uses = ", ".join([*self.uses, *other_uses]) or "none of its columns"
        unused = some_of(map(self.name_of, self.unused), _MOST_NAMED)
        return f"Read {uses}." + (f" Not used: {unused}." if unused else "")

    def tell(self, path: Path, other_uses: Sequence[str] = ()) -> None:
        """Tell the user the `reading` and the doubts. It is a warning if any column is not used once."""
        is_plain = not self.unused and all(len(purposes) == 1 for purposes in self.used.values())
        say = note if is_plain else warn
        say(path, self.reading(other_uses))
        for doubt in self.doubts:
            warn(path, doubt)


def check_roles(chosen: Mapping[str, str], roles: Collection[str]) -> None:
    """Refuse a column that the user has chosen for a role that there is not."""
    for role in sorted(chosen.keys() - roles):
        raise InputError(
            option("columns") + f" has no role {role!r}. Choose from {', '.join(roles)}."
        )


def table_of_rows(
    rows: Iterable[Row],
    schema: Schema,
    chosen: Mapping[str, str],
    *,
    limit: Limit = NO_LIMIT,
    top_row: int = 1,
) -> Table:
    """Read the rows of a spreadsheet, the first of which messages call `top_row`.

    Titles, empty rows, repeats of the header and totals are left out. A row with more cells than the
    header gives a record with a `fault`.
    """
    head = list(islice(rows := iter(rows), _SAMPLE))
    if (header := schema.header_in(head, chosen)) is None:
        first = next((row for row in head if sum(map(bool, row)) > 1), next(filter(any, head), []))
        held = some_of((repr(cell[:40]) for cell in first), 20)
        raise InputError(f"No row names {schema.names}; the first holds {held}. " + schema.mend)
    repeats = [list(row) for row in head[: header.size] if sum(map(bool, row)) > 1]
    numbered = enumerate(chain(head[header.size :], rows), start=top_row + header.size)
    body = listed_within(
        limit, ((n, row) for n, row in numbered if any(row) and list(row) not in repeats)
    )
    fields = _fields(schema, header, chosen, [row for _, row in body[:_SAMPLE]])
    records = [Record(f"row {n}", row, fields, _overflow(n, row, header)) for n, row in body]
    totals = [record for record in records if _is_total(record, record is records[-1])]
    totals += records[-1:] if _is_unnamed_sum(records) else []
    doubts = [
        f"The total in {record.label} is left out. If it is no total, give it another name."
        for record in totals
    ]
    left_out = set(map(id, totals))
    records = [record for record in records if id(record) not in left_out]
    return _table(header, fields, records, mark_of_coordinates(records), doubts)


def table_of_attributes(
    attributes: Sequence[tuple[str, Mapping[str, Any]]],
    schema: Schema,
    chosen: Mapping[str, str],
    tags: Mapping[str, str] | None = None,
    mark: str | None = ".",
) -> Table:
    """Read the attributes of features as a table. Each comes with where it is in its file.

    `tags` holds the HXL tag of each heading, and `mark` is the decimal mark of the coordinates.
    """
    written = {key: str(key).casefold().strip() for _, values in attributes for key in values}
    keys = list(dict.fromkeys(written.values()))[:_MOST_COLUMNS]
    spellings = {same: str(key) for key, same in reversed(written.items())}
    headings = [spellings[key] for key in keys]
    header = Header(headings, [(tags or {}).get(heading, "") for heading in headings], 0)
    rows = []
    for _, values in attributes:
        by_key = {written[key]: value for key, value in values.items()}
        rows.append([cells.cell_of(by_key.get(key)) for key in keys])
    fields = _fields(schema, header, chosen, rows[:_SAMPLE])
    records = [Record(where, row, fields) for (where, _), row in zip(attributes, rows, strict=True)]
    return _table(header, fields, records, mark, [])


def _fields(
    schema: Schema, header: Header, chosen: Mapping[str, str], rows: Rows
) -> dict[str, Field]:
    columns, in_doubt = schema.assignment(header, chosen, rows)
    for role, rivals in in_doubt.items():
        choose = ", or choose one with " + column_option(role) if schema.can_choose else ""
        raise InputError(
            f"The columns {some_of(repr(header.headings[column]) for column in rivals)} could each "
            f"hold the {schema.columns[role].label}. Rename the others" + choose + "."
        )
    if not schema.suffices(columns):
        raise InputError(f"No column holds {schema.names}. " + schema.mend)
    fields = {}
    for role, column in columns.items():
        heading, declared = header.headings[column], schema.columns[role]
        attributes = "".join(header.tags[column : column + 1]).partition("+")[2]
        meant = f"{uncut(heading, declared)} {attributes}".strip()
        is_spare = schema.can_choose and schema.suffices(columns.keys() - {role})
        fields[role] = Field(
            column, heading, declared, meant, None, _how_to_ignore(role) if is_spare else ""
        )
    return fields


def _how_to_ignore(role: str) -> Message:
    advice = " To ignore the column, give " + no_column_option(role)
    return Message(advice, page_wording(advice) if role in COLUMN_LABELS else "", field_of(advice))


def _table(
    header: Header,
    fields: dict[str, Field],
    records: list[Record],
    mark: str | None,
    doubts: list[str],
) -> Table:
    marked, presumed = with_marks(fields, records, mark)
    fields.update(marked)  # the records share these
    table = Table(header, fields, records, doubts + presumed)
    for column, heading, declared, meant, *_ in fields.values():
        table.used.setdefault(column, []).append(declared.label)
        if declared.measure and (uncut(heading, declared) != heading or heading.endswith("_")):
            table.doubts.append(
                f"The heading {heading!r} looks cut short, as by a Shapefile. It is read as {meant!r}. "
                "If it has lost a unit, write that beside each number."
            )
    return table


def _overflow(number: int, row: Row, header: Header) -> str:
    if not any(row[len(header.headings) :]):
        return ""
    return (
        f"Row {number} has more cells than the header. A name or a number that holds the "
        "separator must be in double quotes."
    )


def _is_total(record: Record, is_last: bool) -> bool:
    """Return whether the row sums up others. A place may be called Total, but then it has a position."""
    label = key_of(record.text("name") or next(filter(None, record.row)))
    is_bare = not any(map(record.text, _NEVER_IN_A_TOTAL))
    return bool(
        (is_bare and _ANY_TOTAL.fullmatch(label)) or (is_last and _LAST_ROWS_TOTAL.fullmatch(label))
    )


def _is_unnamed_sum(records: list[Record]) -> bool:
    """Return whether the last row alone has no name, and holds nothing but numbers."""
    unnamed = [record for record in records if not record.text("name")]
    return (
        len(records) > 2
        and unnamed == records[-1:]
        and all(re.fullmatch(r"[\d., ]*", cell) for cell in unnamed[0].row)
        and not any(map(unnamed[0].text, _NEVER_IN_A_TOTAL))
    )
