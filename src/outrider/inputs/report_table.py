"""Reads reports on villages from a table: the user's own, or the export of a form."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.formats import cells
from outrider.formats.files import Limit
from outrider.formats.spreadsheet import Row
from outrider.inputs.layers import Choices, read_table
from outrider.inputs.tables import quantities
from outrider.inputs.tables.columns import Candidate, Column, any_of, first, is_headed, key_of
from outrider.inputs.tables.headings import (
    CODE,
    DEMAND,
    LAT,
    LON,
    NAME,
    NAME_ABROAD,
    OF_AID,
    PLACE,
    PLACE_ABROAD,
    POSITION,
    STATUS_ABROAD,
    UNIT,
)
from outrider.inputs.tables.positions import Angles
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.tables.records import Record
from outrider.inputs.tables.table import Schema, Table
from outrider.inputs.tables.units import AID, spellings_of
from outrider.inputs.tables.words import meaning
from outrider.options.roles import column_option, no_column_option

ReportedStatus = Literal["damaged", "intact", "delivered"]

_GRADES = "minor|major|moderate|severe|heavy|light|slight|partial|total|complete"
_STATUS_WORDS: dict[ReportedStatus, str] = {
    "delivered": r"(aid )?(delivered|served)|(aide )?livree?|entregad[oa]|entregue|consegnat[oa]"
    r"|(ge|be)liefert|" + any_of("teslim edildi,terkirim,تم التسليم,доставлено"),
    "intact": r"intact[eoa]?|undamaged|unaffected|ok|no( visible)? damage|not (damaged|affected)"
    r"|intatt[oa]|intakt|unbeschadigt|keine schaden|(aucun|pas de|sans) (degats?|dommages?)"
    r"|non (endommage|touche|affecte)e?|s(in|em) danos?|n(a?o) (afec?tad|danad)[oa]|nessun danno|"
    + any_of("hasarsız,hasar yok,tidak rusak,سليم,سليمة,غير متضررة,не повреждено,без повреждений"),
    "damaged": rf"(({_GRADES})(ly)?|heavily)( (damaged?|destroyed))?|damaged?|destroyed|collapsed"
    r"|flooded|affected|(\w+ment(e)? |tres |muy |schwer |teilweise |leicht )?((detruit|endommage"
    r"|inonde|effondre|sinistre)e?|(destruid|danad|inundad|afec?tad|danificad|distrutt|danneggiat"
    r"|crollat)[oa]|zerstort|beschadigt|uberflutet)|"
    + any_of(
        "hasarlı,ağır hasarlı,yıkık,rusak,rusak berat,rusak ringan,hancur,مدمر,مدمرة,متضرر,متضررة,"
        "разрушено,повреждено,зруйновано,пошкоджено"
    ),
}
_DAMAGED = "damaged?|destroyed|" + any_of("endommagé,dañado,danificado,danneggiato,beschädigt")
# Only under such a heading does a yes mean damage.
_ASKS_FOR_DAMAGE = Column(
    "status",
    (
        rf"((is|was|has) )?((the|this|there) )?({PLACE} )?((is|was|been|any) )?({_DAMAGED})"
        rf"( in (the|this) {PLACE})?",
    ),
)
_REJECTED = r".*(rejected|not approved).*|invalid|duplicate|deleted|rejetee?|rechazad[oa]|abgelehnt"
_PASSED = (
    r"(validation status )?(approved|accepted|validated|verified)( by \w+)?|received|edited|valid|ok"
    r"|complete(d)?|none|approuvee?|validee?|aprobad[oa]|aprovad[oa]"
)
# For each column of a review, the words for its verdicts. Any other leaves the row in doubt.
_VERDICTS = {
    "review": {"rejected": f"{_REJECTED}|65|125", "passed": f"{_PASSED}|100|120|130"},
    "approved": {"rejected": f"{_REJECTED}|no", "passed": f"{_PASSED}|yes"},
    "rejected": {"rejected": f"{_REJECTED}|yes", "passed": f"{_PASSED}|no"},
}
_ZONE_IN_HEADING = re.compile(
    r"(?i:(?<![a-z])(?:utc|gmt|zulu)(?: ?[+-]\d\d?(?::?\d\d)?)?(?![a-z]))"
    r"|\b[A-Z][a-z]+/[A-Z][a-z]\w+(?=[])])|(?<=[( ])[A-Z]{1,3}T\b(?<!AT)(?<!VISIT)(?<!START)"
)
# A form's server adds columns with these headings, whose numbers are no amounts of aid.
_NO_AMOUNT = re.compile(
    r"^_|\b(id|index|no|nr|number|code|phone|altitude|precision|accuracy|version)\b"
)
_MOST_REPORTS = Limit(100_000, "reports", "Export only those of this disaster.")


def _without_groups(headings: Row) -> list[Sequence[str]]:
    """Return each heading with and without the name of a group, which a form puts before it.

    The column in which a form's server keeps the status of a submission gets no spelling.
    """
    from_odk = "KEY" in headings and "SubmissionDate" in headings
    group = re.compile(
        r"^[^()\[\]]*-" if from_odk else r"^[^()\[\]]*/(?!(?i:no?|lon\w*|time|heure)\W*$)"
    )
    servers = ("_status", "Status") if from_odk else ("_status",)
    return [("",) if text in servers else (group.sub("", text), text) for text in headings]


def _that_tell_of_damage(candidates: list[Candidate]) -> list[Candidate]:
    """Of several columns, drop one with a vague heading and other words, such as the state Kerala."""
    return [
        candidate
        for candidate in candidates
        if "damage" in key_of(candidate.heading)
        or any(meaning(cell, _STATUS_WORDS) for cell in candidate.cells)
    ] or candidates


def _may_be_an_amount(cell: str) -> bool:
    return quantities.has_number(cell) or not cells.answer(cell)


_AMOUNT = "amount|quantity|qty|weight|" + any_of(
    "menge,quantité,cantidad,quantidade,quantità,miktar"
)
_DELIVERED = (
    r"delivered|unloaded|distributed|dropped|livree?s?|entregad[oa]s?|entregues?|geliefert\w*"
)
_REPORTS = Schema(
    {
        "code": CODE,
        "name": Column(
            "village",
            (
                rf"{PLACE}( ?name)?|name of( the)? {PLACE}|{PLACE_ABROAD}",
                rf"(what|which|select|enter|choose)\b.*\b{PLACE}( name| is this| are you in)?",
                f"name|location name|{NAME_ABROAD}",
            ),
            NAME.tags,
        ),
        # Of several columns about damage, none is the surest: one may be about a bridge.
        "status": Column(
            "status",
            (
                rf"({PLACE} )?(is )?({_DAMAGED}|damage (status|level|grade)|(level|extent) of damage)"
                rf"|({PLACE} )?(status|state|condition)|(status|state|condition) of( the)? {PLACE}"
                rf"|(is|was|has) (the|this) {PLACE}( been)? damaged"
                rf"|is there( any)? damage( in the {PLACE})?|({STATUS_ABROAD})( d\w+ (la )?\w+)?|"
                + any_of(
                    "dégâts,dommages,daños,danos,danni,schaden,schäden,hasar,kerusakan,الأضرار"
                ),
            ),
            "#status+* #severity+* #impact+*",
            of_several=_that_tell_of_damage,
        ),
        "lat": LAT,
        "lon": LON,
        "position": POSITION._replace(headings=(*POSITION.headings, "position|location")),
        "zone": Column(
            "time zone", ("time ?zone|tz|utc offset|fuseau horaire|zona horaria|zeitzone",)
        ),
        "time": Column(
            "time",
            tuple(
                rf"({pattern})( (in )?(local( time)?|zulu|utc.*|gmt.*|(?!s\w+)\w{{1,3}}t))?"
                for pattern in (
                    r"time|(report|observation|visit|delivery|local) time|time (of )?(report|observation"
                    r"|visit|delivery)(ed)?|(date|fecha) ?(and |et |y )?(time|heure|hora)|timestamp"
                    r"|(reported|observed|seen)( at)?|"
                    + any_of(
                        "heure,hora,ora,uhrzeit,zeit,saat,waktu,الوقت,время,horodateur,zeitstempel,"
                        "marca temporal,carimbo de data/hora"
                    ),
                    "end ?(time)?|completion time",
                    "start ?(time)?",
                    "submission ?(time|date)|(submitted|created)( at| on)?|creation ?date",
                )
            ),
            "#date+time+* #time+*",
            of_several=first,
        ),
        "date": Column(
            "date",
            (
                r"((report|observation|visit|assessment|survey|delivery) )?date( of (the )?\w+)?( utc)?"
                r"|date (reported|observed|visited|assessed|delivered|d\w+ (la )?\w+)|"
                + any_of("fecha,data,datum,tarih,tanggal,التاريخ,дата"),
                "today|day",
            ),
            "#date+*",
            of_several=first,
        ),
        "vehicle": Column(
            "vehicle", ("vehicle|call ?sign|" + any_of("véhicule,vehículo,fahrzeug"),)
        ),
        "unit": UNIT,
        "demand": DEMAND._replace(
            label="aid needed",
            headings=(
                *DEMAND.headings,
                rf"(({_AMOUNT}) )?(needs?|needed|required|besoins?){OF_AID}",
            ),
            holds=_may_be_an_amount,
        ),
        "served": Column(
            "time when all had come", ("served",), holds=re.compile(r"\d:\d\d").search
        ),
        "amount": Column(
            "aid delivered",
            (
                rf"(?!date|time|is |was )(\w+ ){{0,2}}({_DELIVERED}){OF_AID}",
                rf"(?!.*(need|requ))(delivery )?({_AMOUNT}){OF_AID}|"
                + "|".join(re.escape(unit) for unit in spellings_of(AID) if len(unit) > 1),
            ),
            measure=AID,
            adds_up=True,
            holds=_may_be_an_amount,
        ),
        "id": Column(
            "row's id", ("uuid|instance ?id|key|global ?id|interview key",), of_several=first
        ),
        "waybill": Column(
            "waybill",
            (
                "(way ?bill|delivery note|receipt|consignment|trip|ref|reference)( (no|nr|number|id))?",
            ),
            of_several=first,
        ),
        "review": Column(
            "review",
            (
                "(validation|review|interview|approval|qa|qc) ?(status|state|result)|validation|review",
            ),
        ),
        "approved": Column(
            "approval", ("(is )?(approved|approval|verified|validated|valid|accepted)",)
        ),
        "rejected": Column("rejection", ("(is )?(rejected|invalid|deleted)",)),
    },
    lambda roles: "status" in roles and bool({"name", "code", "lat", "position"} & {*roles}),
    "a village and its damage",
    "Head the columns village and status, or "
    + Message(
        "give " + column_option("name") + " " + column_option("status"),
        on_page="name those columns in the form",
    )
    + ".",
    spellings=_without_groups,
)


class TableRow(NamedTuple):
    """One row's report on a village.

    A text is empty where the row gives none. `demand` is the aid that the village needs, and
    `amount` the aid that was delivered. `doubts` are sentences on why it may not be relied on.
    """

    where: str
    key: str  # the same whenever this row is exported again
    short_key: str  # without its date and waybill, as older missions hold it
    name: str
    code: str
    position: tuple[float, float] | None  # latitude and longitude
    status: ReportedStatus
    date: str
    time: str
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


def read_reports(path: Path, choices: Choices) -> ReportTable:
    """Return the reports in a table. A faulty row is listed, and stops nothing."""
    table = read_table(path, _REPORTS, choices, _MOST_REPORTS)
    angles, words = Angles(table), _status_words(table)
    unread = (
        [] if "amount" in {*table.fields, *choices.columns} else _may_hold_amounts(table, words)
    )
    found = ReportTable([], [], [], [table.reading(), *table.doubts])
    for record in table.records:
        if cells.is_blank(text := record.text("status")) and not (
            meaning(text, words) or record.fault
        ):
            found.blank.append(record.where)
            continue
        try:
            found.rows.append(_row(record, angles, words, unread))
        except InputError as error:
            found.left_out.append(error.message)
    return found


def _status_words(table: Table) -> dict[ReportedStatus, str]:
    """Return the words for each status in this table. "None" is a grade only beside other grades."""
    question = _without_groups(table.header.headings)[table.fields["status"].column][0]
    asks = is_headed(question, _ASKS_FOR_DAMAGE)
    is_graded = any(
        re.match(_GRADES, cells.folded(record.text("status"))) for record in table.records
    )
    more = {"damaged": "|yes" * asks, "intact": "|no" * asks + "|none" * is_graded}
    return {status: words + more.get(status, "") for status, words in _STATUS_WORDS.items()}


def _may_hold_amounts(table: Table, words: dict[ReportedStatus, str]) -> list[tuple[int, str]]:
    """Return the unused columns that have numbers in the rows of deliveries alone, with their names."""
    others = [row for row in table.records if meaning(row.text("status"), words) != "delivered"]
    return [
        (column, table.name_of(column))
        for column in table.unused
        if not _NO_AMOUNT.search(
            table.header.headings[column][:1] + " " + key_of(table.header.headings[column])
        )
        and not any(_has_an_amount(record.cell(column)) for record in others)
    ]


def _has_an_amount(cell: str) -> bool:
    return quantities.has_number(cell) and cell != "0"


def _row(
    record: Record, angles: Angles, words: dict[ReportedStatus, str], unread: list[tuple[int, str]]
) -> TableRow:
    def parse_status(text: str) -> ReportedStatus:
        if not (status := meaning(text, words)):
            raise ValueError("Write damaged, intact or delivered.")
        return status

    def aid(role: str) -> Amount | None:
        try:
            # An amount that nobody knows is not all that was needed.
            return record.quantity(
                role, quantities.amount, marks_are_blank=not is_delivery or role == "demand"
            )
        except InputError as error:
            doubts.append(error.message)
            return None

    status = record.value("status", parse_status, marks_are_blank=False)
    if record.fault or not status:
        raise InputError(record.fault)
    is_delivery = status == "delivered"
    verdicts = {
        role: meaning(text, _VERDICTS[role]) for role in _VERDICTS if (text := record.text(role))
    }
    doubts = [
        f"In {record.label}, {record.heading(role)!r} is {record.text(role)[:40]!r}, which is no approval."
        for role, verdict in verdicts.items()
        if not verdict
    ] + [
        f"In {record.label}, {name} may be the aid delivered. If so, give "
        + column_option("amount")
        + ". If all that was needed has come, give "
        + no_column_option("amount")
        for column, name in unread
        if is_delivery and _has_an_amount(record.cell(column))
    ]
    demand, amount = aid("demand"), None if record.value("served", str) else aid("amount")
    name, code, vehicle, date, time, zone = (
        record.value(role, str) or ""
        for role in ("name", "code", "vehicle", "date", "time", "zone")
    )
    position = _position(record, angles)
    short_key = _key(record, position, status, demand, amount)
    more = re.sub(r"\W", "", date[:10] + record.text("waybill").casefold()) * (
        not record.text("id")
    )
    return TableRow(
        record.where,
        _digest(short_key + more) if more else short_key,
        short_key,
        name,
        code,
        position,
        status,
        date,
        time,
        zone or _zone_in(record.heading("time") + " " + record.heading("date"), time),
        vehicle,
        demand,
        amount,
        "rejected" in verdicts.values(),
        doubts,
    )


def _zone_in(heading: str, time: str) -> str:
    """Return the time zone that a heading names, or "". A server's own times are UTC."""
    is_servers = re.search("(?i)submission", heading) and re.fullmatch(
        r"[\d-]{10}[T ][\d:.]+", time
    )
    return next(iter(_ZONE_IN_HEADING.findall(heading)), "UTC" if is_servers else "")


def _key(
    record: Record, position: tuple[float, float] | None, status: str, *amounts: Amount | None
) -> str:
    """Return what a row is known by. Missions store it, so its form must not change."""
    # A workbook and a CSV of one form write times and positions differently.
    identity = record.text("id").removeprefix("uuid:") or (
        re.sub(r"\D", "", record.text("time"))[:14],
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


def _position(record: Record, angles: Angles) -> tuple[float, float] | None:
    """Return the latitude and the longitude, or None if the phone had no fix, which it may write as 0, 0."""
    lon, lat = angles.lon_lat(record)
    if re.search(r"\d\.\d.*\d\.\d|°", record.text("position")):
        lat, lon = record.value("position", cells.lat_lon) or (lat, lon)
    return None if lat is None or lon is None or not (lat or lon) else (lat, lon)
