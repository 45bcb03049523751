"""Works out whether a number such as 1,500 is above a thousand or below two, from its table."""

import re
from collections.abc import Mapping, Sequence

from outrider.inputs.tables.quantities import is_ambiguous, only_mark, shown_mark
from outrider.inputs.tables.records import Field, Record

_COORDINATES = ("lat", "lon", "x", "y")


def mark_of_coordinates(records: Sequence[Record]) -> str | None:
    """Return the decimal mark that the rows' coordinates have, or None if they show neither or both."""
    texts = {record.text(role) for record in records for role in _COORDINATES}
    marks = {found[1] for text in texts if (found := re.fullmatch(r"[-+]?\d+([.,])\d+", text))}
    return only_mark(marks)


def with_marks(
    fields: Mapping[str, Field], records: Sequence[Record], of_coordinates: str | None
) -> tuple[dict[str, Field], list[str]]:
    """Return the fields with their decimal marks, and a sentence for each that is only presumed.

    A column's own numbers come first, and then those of the other columns. People are whole, so a
    mark among theirs is presumed to group thousands. Coordinates are often pasted from elsewhere,
    with points, so only a comma among them is proof.
    """
    cells = {
        role: [record.cell(field.column) for record in records]
        for role, field in fields.items()
        if field.declared.measure
    }
    shown = {role: shown_mark(column) for role, column in cells.items()}
    proofs = {*shown.values(), "," if of_coordinates == "," else None} - {None}
    grouped = next(filter(is_ambiguous, cells.get("people", ())), "")
    presumed = None if proofs else {",": ".", ".": ","}.get(grouped[-4:-3], of_coordinates)
    marked, doubts = dict(fields), []
    for role, column in cells.items():
        field, is_whole = fields[role], role == "people"
        mark = shown[role] or (None if is_whole else only_mark(proofs) or presumed)
        marked[role] = field._replace(mark=mark)
        example = next(filter(is_ambiguous, column), "")
        if example and mark and not proofs:
            meaning = "a decimal mark" if mark in example else "a mark for thousands"
            doubts.append(
                f"Under {field.heading!r}, {example} is taken to have {meaning}. If that is wrong, "
                "write such numbers with no mark for thousands and with other than three decimals."
            )
    return marked, doubts
