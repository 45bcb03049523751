"""Reads reports on villages from a table: the user's own, or the export of a form."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.files import Limit
from outrider.inputs.layers import Choices, read_table
from outrider.inputs.report_columns import (
    AID_UNITS,
    ASKS_FOR_DAMAGE,
    DAMAGE,
    DELIVERED,
    GRADES,
    REPORTS,
    STATUS_WORDS,
    VERDICTS,
    ReportedStatus,
)
from outrider.inputs.tables import quantities
from outrider.inputs.tables.columns import key_of, key_with_brackets
from outrider.inputs.tables.positions import Angles
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.tables.records import Record
from outrider.inputs.tables.table import Table
from outrider.inputs.tables.words import meaning
from outrider.options.roles import column_option, no_column_option

T = TypeVar("T")

_ZONE_IN_HEADING = re.compile(
    r"(?i:(?<![a-z])(?:utc|gmt|zulu)(?: ?[+-]\d\d?(?::?\d\d)?)?(?![a-z]))|(?<= )(?:Z|(?!AT)[A-Z]{1,3}T)\b"
    r"|(?<=\()(?!HH|Local|Optional|Approx)[A-Z][A-Za-z]*(?:/[A-Z][a-z]\w+)?(?=(?: time)?\))"
)
_ISO_WITHOUT_ZONE = re.compile(r"[\d-]{10}[T ][\d:.]+")
_LEVELS = "(very )?high|medium|low"  # these are grades only under a heading about damage
# Words in the headings of amounts: of those that take away from a delivery, and of any other.
_SHORTFALL = re.compile(rf"\b(return\w*|lost|short\w*|missing|spoil\w*|{DELIVERED})\b")
_OF_AID = re.compile(rf"\b({AID_UNITS}|t|l|tonnage|amount|quantity|qty)\b")
_NO_AMOUNT = re.compile(
    r"\b(id|index|no|nr|number|code|phone|altitude|precision|accuracy|version)\b"
)
_MOST_REPORTS = Limit(100_000, "reports", "Export only those of this disaster.")


class TableRow(NamedTuple):
    """One row's report on a village.

    A text is empty where the row gives none. `demand` is the aid that the village needs, and
    `amount` the aid that was delivered. `doubts` are sentences on why it may not be relied on.
    """

    where: str
    key: str  # the same whenever this row is exported again
    short_key: str  # without its date and waybill, as older missions hold it
    references: list[str]  # stand for its submission's id and its waybill, where it has those
    name: str
    code: str
    position: tuple[float, float] | None  # latitude and longitude
    status: ReportedStatus
    date: str
    time: str
    stamp: str  # when its form was filled in
    zone: str  # of its time, unless that names one
    vehicle: str
    demand: Amount | None
    amount: Amount | None
    is_rejected: bool
    doubts: list[str]


class ReportTable(NamedTuple):
    """The reports in a table, and an account of its columns and of the rows that gave none."""

    rows: list[TableRow]
    left_out: list[str]  # for each row that cannot be read, a sentence that says why
    blank: list[str]  # the rows that say nothing of the damage
    notes: list[str]  # how its columns were read
    date_headings: str  # these may tell whether the day or the month comes first


def read_reports(path: Path, choices: Choices) -> ReportTable:
    """Return the reports in a table. A faulty row is listed, and stops nothing."""
    table = read_table(path, REPORTS, choices, _MOST_REPORTS)
    reader = _Reader(table, amounts_are_chosen="amount" in choices.columns)
    dated = (table.fields[role].heading for role in ("date", "time") if role in table.fields)
    found = ReportTable([], [], [], [table.reading(), *table.doubts], " ".join(dated))
    for record in table.records:
        try:
            if status := reader.status(record):
                found.rows.append(reader.row(record, status))
            else:
                found.blank.append(record.where)
        except InputError as error:
            found.left_out.append(error.message)
    return found


class _Reader:
    """Reads the rows of one table, by what all of it shows of its words and its amounts."""

    def __init__(self, table: Table, *, amounts_are_chosen: bool):
        self._table, self._angles, self._words = table, Angles(table), _status_words(table)
        self._unread = [
            n for n in table.unused if not amounts_are_chosen and self._may_hold_amounts(n)
        ]

    def _may_hold_amounts(self, column: int) -> bool:
        """Return whether an unused column's heading suggests amounts, or only deliveries have numbers in it."""
        table = self._table
        heading = key_with_brackets(table.header.headings[column])
        others = (
            row for row in table.records if meaning(row.text("status"), self._words) != "delivered"
        )
        is_suggested = _OF_AID.search(heading) or not (
            _NO_AMOUNT.search(heading) or any(_is_an_amount(row.cell(column)) for row in others)
        )
        return bool(_SHORTFALL.search(heading) or (is_suggested and "amount" not in table.fields))

    def status(self, record: Record) -> ReportedStatus | None:
        """Return the row's status, or None if it gives none."""

        def parse(text: str) -> ReportedStatus | None:
            if not (status := meaning(text, self._words)) and not cells.is_blank(text):
                raise ValueError("Write damaged, intact or delivered.")
            return status

        return record.value("status", parse, marks_are_blank=False)

    def row(self, record: Record, status: ReportedStatus) -> TableRow:
        """Return the report in a row. A cell that cannot be read gives None, and a doubt."""

        def text(role: str) -> str:
            return record.value(role, str) or ""

        def unless_in_doubt(read: Callable[[], T]) -> T | None:
            try:
                return read()
            except InputError as error:
                doubts.append(error.message)
                return None

        verdicts = {
            role: meaning(record.text(role), VERDICTS[role])
            for role in VERDICTS
            if record.text(role)
        }
        doubts = [
            f"In {record.label}, {record.heading(role)!r} is {record.text(role)[:40]!r}, which is no approval."
            for role, verdict in verdicts.items()
            if not verdict
        ] + [
            f"In {record.label}, {self._table.name_of(column)} may be the aid delivered. If so, give "
            + column_option("amount")
            + ". If all that was needed came, give "
            + no_column_option("amount")
            for column in self._unread
            if status == "delivered" and _is_an_amount(record.cell(column))
        ]
        position = unless_in_doubt(lambda: self._position(record))
        demand = unless_in_doubt(lambda: record.quantity("demand", quantities.amount))
        amount = unless_in_doubt(lambda: _amount(record, status))
        short_key = _key(record, position, status, demand, amount)
        date_and_waybill = re.sub(r"\W", "", text("date")[:10] + text("waybill").casefold())
        is_told_apart_by_those = date_and_waybill and not text("id")
        references = (
            text(role).casefold().removeprefix("uuid:") for role in ("id", "waybill") if text(role)
        )
        return TableRow(
            where=record.where,
            key=_digest(short_key + date_and_waybill) if is_told_apart_by_those else short_key,
            short_key=short_key,
            references=list(map(_digest, references)),
            name=text("name"),
            code=text("code"),
            position=position,
            status=status,
            date=text("date"),
            time=text("time"),
            stamp=text("stamp"),
            zone=text("zone") or _zone_in_headings(record),
            vehicle=text("vehicle"),
            demand=demand,
            amount=amount,
            is_rejected="rejected" in verdicts.values(),
            doubts=doubts,
        )

    def _position(self, record: Record) -> tuple[float, float] | None:
        """Return the latitude and the longitude, or None if the phone had no fix, which it may write as 0, 0."""
        position = self._angles.lat_lon(record)
        # A column headed "location" may hold words instead, such as "Ward 3".
        if re.fullmatch(r"(?i)(POINT|[\W\dNSEW])*\d.*", record.text("position")):
            position = record.value("position", cells.lat_lon)
        return position if position and any(position) else None


def _status_words(table: Table) -> dict[ReportedStatus, str]:
    """Return the words for each status in this table. "None" is a grade only beside other grades."""
    question = key_of(REPORTS.spellings(table.header.headings)[table.fields["status"].column][0])
    words, grades = dict(STATUS_WORDS), GRADES
    if re.fullmatch(ASKS_FOR_DAMAGE, question):
        words["damaged"] += "|yes"
        words["intact"] += "|no"
    if re.search(DAMAGE, question):
        words["damaged"] += f"|{_LEVELS}"
        grades += f"|{_LEVELS}"
    if any(re.match(grades, cells.folded(row.text("status"))) for row in table.records):
        words["intact"] += "|none"
    return words


def _is_an_amount(cell: str) -> bool:
    return quantities.has_number(cell) and bool(re.search("[1-9]", cell))


def _amount(record: Record, status: ReportedStatus) -> Amount | None:
    """Return the aid delivered, or None for all that was needed. One that nobody knows is refused."""
    if record.value("served", str):  # a mission's own export says when all had come
        return None
    return record.quantity("amount", quantities.amount, marks_are_blank=status != "delivered")


def _zone_in_headings(record: Record) -> str:
    """Return the time zone that the heading of the row's time or date names, or ""."""
    role = next(filter(record.text, ("time", "stamp")), "date")
    named = _ZONE_IN_HEADING.findall(f"{record.heading(role)} {record.heading('date')}")
    if named:
        return str(named[0])
    # A form's server writes these times in UTC, and names no zone.
    heading = record.heading(role).lower()
    is_submitted = "submission" in heading and _ISO_WITHOUT_ZONE.fullmatch(record.text(role))
    return "UTC" if is_submitted or re.fullmatch("creation ?date", heading) else ""


def _key(
    record: Record, position: tuple[float, float] | None, status: str, *amounts: Amount | None
) -> str:
    """Return what a row is known by. Missions store it, so its form must not change."""
    # A workbook and a CSV of one form write times and positions differently.
    identity = record.text("id").removeprefix("uuid:") or (
        re.sub(r"\D", "", record.text("time") or record.text("stamp"))[:14],
        position and [round(angle, 4) for angle in position],
    )
    words = [cells.folded(record.text(role)) for role in ("name", "code", "vehicle")]
    aid = (
        amount and f"Amount(value={float(amount.value)!r}, unit={amount.unit!r})"
        for amount in amounts
    )
    return _digest("({!r}, {!r}, {!r}, {}, {})".format(identity, words, status, *aid))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
