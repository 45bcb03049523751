"""Reads reports on villages from a table: the user's own, or an export of KoboToolbox or ODK."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.formats import cells
from outrider.formats.spreadsheet import HEADER_WITHIN, Rows, read_rows
from outrider.inputs.tables.columns import CODE_HEADINGS, PLACE, column_named, is_hxl, matching
from outrider.inputs.tables.quantities import Amount, amount, decimal_mark
from outrider.inputs.tables.records import Record, records
from outrider.options.roles import column_option
from outrider.options.table import option

ReportedStatus = Literal["damaged", "intact", "delivered"]

# For each role, groups of headings from the surest to the least sure. A form's are its questions.
_HEADINGS = {
    "code": CODE_HEADINGS,
    "name": (
        rf"{PLACE}( name)?|name of( the)? {PLACE}",
        rf"(what|which|select|enter|choose)\b.*\b{PLACE}( name| is this| are you in)?",
        "name|nom|nombre|nome|location name",
    ),
    "status": (
        rf"({PLACE} )?(is )?(damaged?|damage (status|level|grade)|(level|extent) of damage)",
        rf"({PLACE} )?(status|state|condition)|(status|state|condition) of( the)? {PLACE}",
        rf"(is|was|has) (the|this) {PLACE}( been)? damaged|is there( any)? damage( in the {PLACE})?",
    ),
    "lat": ("lat|latitude", r".* latitude"),
    "lon": ("lon|long|lng|longitude", r".* longitude"),
    "position": (r"gps|geopoint|coordinates|position|location|gps (location|point|coordinates)",),
    "time": (
        r"time|(report|observation|visit) time|time of (report|observation|visit)|date ?time|timestamp",
        "end",
        "start",
        "submission ?(time|date)",
    ),
    "vehicle": ("vehicle|call ?sign",),
    "demand": (r"(demand|aid needed)( (in )?\w+)?",),
    "amount": (r"(amount|aid) delivered( (in )?\w+)?|delivered (amount|in \w+)",),
    "id": ("uuid|instanceid|key", "id"),
    "review": ("validation status|reviewstate",),
}
_ASKS_FOR_DAMAGE = (
    rf"((is|was|has) )?((the|this|there) )?({PLACE} )?((is|was|been|any) )?(damaged?|destroyed)"
    rf"( in (the|this) {PLACE})?"
)
_FIRST_WILL_DO = ("code", "id", "time")
_STATUS_WORDS: dict[ReportedStatus, str] = {
    "delivered": r"(aid )?(delivered|served)",
    "intact": r"intact|undamaged|unaffected|ok|no( visible)? damage|not (damaged|affected)",
    "damaged": r"((minor|major|moderate|severe|heavy|light|slight|partial|total|complete)(ly)?|heavily)"
    r"( (damaged?|destroyed))?|damaged?|destroyed|collapsed|flooded|affected",
}


class TableRow(NamedTuple):
    """One row's report on a village.

    A text is empty where the row gives none. `demand` is the aid that the village needs, and
    `amount` the aid that was delivered.
    """

    where: str
    key: str  # the same whenever this row is exported again
    name: str
    code: str
    position: tuple[float, float] | None  # latitude and longitude
    status: ReportedStatus
    time: str
    vehicle: str
    demand: Amount | None
    amount: Amount | None


class ReportTable(NamedTuple):
    """The reports in a table, and an account of the rows that gave none."""

    rows: list[TableRow]
    left_out: list[str]  # for each row that cannot be read, a sentence that says why
    status_heading: str
    silent: int  # rows that say nothing of the damage, or that a reviewer has rejected


def read_reports(
    path: Path, chosen: Mapping[str, str], encoding: str | None = None, sheet: str | None = None
) -> ReportTable:
    """Return the reports in a CSV file or a workbook.

    A faulty row is listed, and stops nothing. `chosen` holds the heading that the user named for
    each role, or "" to ignore that role.
    """
    for role in chosen.keys() - _HEADINGS.keys():
        raise InputError(
            option("columns") + f" has no role {role!r}. Choose from {', '.join(_HEADINGS)}."
        )
    rows = read_rows(
        path, lambda rows: _header(rows, chosen) is not None, encoding=encoding, sheet=sheet
    )
    if (header := _header(rows, chosen)) is None:
        first = next((row for row in rows if sum(map(bool, row)) > 1), rows[0] if rows else [])
        both = column_option("name") + " " + column_option("status")
        raise InputError(
            f"No row names a village and its damage; the first holds {some_of(map(repr, first), 20)}. "
            "Head the columns village and status, or "
            + Message("give " + both, on_page="name those columns in the form")
            + "."
        )
    tags = next((row for row in rows[header + 1 : header + 2] if is_hxl(row)), [])
    columns = _columns(rows[header], chosen)
    found = list(records(rows, header, tags, columns))
    mark = decimal_mark(
        [record.text(role) for record in found for role in ("demand", "amount")],
        [record.text("lat") for record in found],
    )
    # "None" is a grade of damage beside other grades, and otherwise an empty cell.
    graded = any(
        re.match(
            "minor|major|moder|severe|heav|light|slight|partial",
            cells.folded(record.text("status")),
        )
        for record in found
    )
    taken, left_out, silent = [], list[str](), 0
    for record in found:
        text = (
            "intact"
            if graded and record.text("status").casefold() == "none"
            else record.text("status")
        )
        if cells.is_blank(text) or re.search("rejected|not.approved", record.text("review"), re.I):
            silent += 1
            continue
        try:
            taken.append(_row(record, text, mark))
        except InputError as error:
            left_out.append(error.message)
    return ReportTable(taken, left_out, rows[header][columns["status"]], silent)


def _header(rows: Rows, chosen: Mapping[str, str]) -> int | None:
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        named = {cells.folded(cell) for cell in row}
        has = {role for role in _HEADINGS if _candidates(row, role)}
        has |= {
            role for role, heading in chosen.items() if heading and cells.folded(heading) in named
        }
        if "status" in has and has & {"name", "code", "lat", "position"}:
            return number
    return None


def _candidates(headings: Sequence[str], role: str) -> list[int]:
    """Return the columns that could hold `role`.

    The name of a group, which a form puts before a heading, is ignored. So is the column in which
    the server keeps the status of a submission.
    """
    from_odk = "KEY" in headings and "SubmissionDate" in headings
    questions = [
        ""
        if heading == "_status" or (from_odk and heading == "Status")
        else heading.rpartition("-" if from_odk else "/")[2]
        if role not in ("lat", "lon")
        else heading
        for heading in headings
    ]
    # Of several columns about damage, none is the surest: one may be about a bridge.
    patterns = ["|".join(_HEADINGS[role])] if role == "status" else _HEADINGS[role]
    coordinate = role in ("lat", "lon") and not from_odk
    return matching(questions, patterns, coordinate=coordinate) or matching(questions, patterns)


def _columns(headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    columns = {role: column_named(headings, heading) for role, heading in chosen.items()}
    for role in [role for role in _HEADINGS if role not in columns]:
        matches = [
            column for column in _candidates(headings, role) if column not in columns.values()
        ]
        if len(matches) > 1 and role not in _FIRST_WILL_DO:
            raise InputError(
                f"The columns {some_of(repr(headings[column]) for column in matches)} could each hold the "
                f"{role}. Choose one with " + column_option(role) + "."
            )
        if matches:
            columns[role] = matches[-1 if role == "code" else 0]
    return {role: column for role, column in columns.items() if column >= 0}


def _row(record: Record, text: str, mark: str | None) -> TableRow:
    def aid(role: str) -> Amount | None:
        return record.value(role, lambda cell: amount(cell, record.heading(role), mark))

    status = record.value("status", lambda _: _parse_status(text, record.heading("status")))
    if status is None:  # the cell says "None", which counts as blank, and `text` is "intact"
        status = _parse_status(text, "")
    time = record.text("time")
    words = [cells.folded(record.text(role)) for role in ("name", "code", "vehicle")]
    if re.search("submission", record.heading("time"), re.I) and re.fullmatch(
        r"[\d-]{10}[T ][\d:.]+", time
    ):
        time += "Z"  # the servers' own times are UTC
    position = _position(record)
    demand, delivered = aid("demand"), aid("amount")
    # A workbook and a CSV of one form write times and positions differently.
    submission_id = (
        record.text("id").removeprefix("uuid:")
        if re.search("uuid|key|instance", record.heading("id"), re.I)
        else ""
    )
    identity = submission_id or (
        re.sub(r"\D", "", time)[:14],
        position and [round(angle, 4) for angle in position],
    )
    content = repr((identity, words, status, demand, delivered))
    key = hashlib.sha256(content.encode()).hexdigest()[:20]
    name, code, vehicle = (
        "" if cells.is_blank(cell) else cell
        for cell in map(record.text, ("name", "code", "vehicle"))
    )
    return TableRow(
        record.where, key, name, code, position, status, time, vehicle, demand, delivered
    )


def _parse_status(text: str, heading: str) -> ReportedStatus:
    """Return the status that a cell states, or raise a `ValueError` if it is unclear."""
    plain = " ".join(cells.folded(text).replace("_", " ").split()).rstrip(".!")
    for status, pattern in _STATUS_WORDS.items():
        if re.fullmatch(pattern, plain):
            return status
    # Yes is only damage in answer to a question about damage.
    if matching([re.split("[/-]", heading)[-1]], [_ASKS_FOR_DAMAGE]):
        try:
            return "damaged" if cells.flag(text) else "intact"
        except ValueError:
            pass
    raise ValueError("Write damaged, intact or delivered.")


def _position(record: Record) -> tuple[float, float] | None:
    if {"lat", "lon"} <= record.columns.keys():
        lon, lat = record.position(geographic=True)
        return None if lat is None or lon is None else (lat, lon)
    try:
        return cells.lat_lon(record.text("position"))
    except ValueError:
        return None
