"""The columns that a table of reports may have, and the words in them."""

import re
from collections.abc import Sequence
from typing import Literal

from outrider.basics.messages import Message
from outrider.formats import cells
from outrider.formats.spreadsheet import Row
from outrider.inputs.tables.columns import Candidate, Column, any_of, first, key_of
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
from outrider.inputs.tables.quantities import has_number
from outrider.inputs.tables.table import Schema
from outrider.inputs.tables.units import AID, spellings_of
from outrider.inputs.tables.words import meaning
from outrider.options.roles import column_option

ReportedStatus = Literal["damaged", "intact", "delivered"]

GRADES = "minor|major|moderate|severe|heavy|light|slight|partial|total|complete"
STATUS_WORDS: dict[ReportedStatus, str] = {
    "delivered": r"(aid )?(delivered|served)|(aide )?livree?|entregad[oa]|entregue|consegnat[oa]"
    r"|(ge|be)liefert|" + any_of("teslim edildi,terkirim,تم التسليم,доставлено"),
    "intact": r"(\d )?(intact[eoa]?|undamaged|unaffected|ok|no( visible)? damage|not (damaged|affected))"
    r"|intatt[oa]|intakt|unbeschadigt|keine schaden|(aucun|pas de|sans) (degats?|dommages?)"
    r"|non (endommage|touche|affecte)e?|s(in|em) danos?|n(a?o) (afec?tad|danad)[oa]|nessun danno|"
    + any_of("hasarsız,hasar yok,tidak rusak,سليم,سليمة,غير متضررة,не повреждено,без повреждений"),
    "damaged": rf"(\d )?(({GRADES})(ly)?|heavily|((\w+ly|{GRADES}|some|very) )?(damaged?|destroyed"
    r"|collapsed|flooded|affected))|(\w+ment(e)? |tres |muy |schwer |teilweise |leicht )?((detruit"
    r"|endommage|inonde|effondre|sinistre)e?|(destruid|danad|inundad|afec?tad|danificad|distrutt"
    r"|danneggiat|crollat)[oa]|zerstort|beschadigt|uberflutet)|"
    + any_of(
        "hasarlı,ağır hasarlı,yıkık,rusak,rusak berat,rusak ringan,hancur,مدمر,مدمرة,متضرر,متضررة,"
        "разрушено,повреждено,зруйновано,пошкоджено"
    ),
}
DAMAGE = "damaged?|destroyed|" + any_of(
    "endommagé,dañado,danificado,danneggiato,beschädigt,dégâts,dommages,daños,danos,danni,schaden,"
    "hasar,kerusakan,الأضرار"
)
ASKS_FOR_DAMAGE = (
    rf"((is|was|has|hay|ha|y a t il des) )?((the|this|there) )?({PLACE} )?((is|was|been|any) )?({DAMAGE})"
    rf"( in (the|this) {PLACE})?"
)
"""Only under such a heading does a yes mean damage."""

_REJECTED = (
    r".*(rejected|not approved).*|invalid|duplicate|deleted|fake|false report|non approuvee?|rejetee?"
    r"|rechazad[oa]|rejeitad[oa]|abgelehnt"
)
_PASSED = (
    r"(validation status )?(approved|accepted|validated|verified)( by \w+)?|received|edited|valid|ok"
    r"|complete(d)?|none|approuvee?|validee?|aprobad[oa]|aprovad[oa]"
)
VERDICTS = {
    "review": {"rejected": f"{_REJECTED}|65|125", "passed": f"{_PASSED}|100|120|130|yes"},
    "approved": {"rejected": f"{_REJECTED}|no", "passed": f"{_PASSED}|yes"},
    "verified": {"rejected": _REJECTED, "passed": f"{_PASSED}|yes"},
    "rejected": {"rejected": f"{_REJECTED}|yes", "passed": f"{_PASSED}|no"},
}
"""For each column of a review, the words for its verdicts. Any other leaves the row in doubt."""

AID_UNITS = "|".join(re.escape(unit) for unit in spellings_of(AID) if len(unit) > 1)
DELIVERED = r"delivered|received|unloaded|distributed|dropped|livree?s?|entregad[oa]s?|entregues?|geliefert\w*"
_AMOUNT = "amount|quantity|qty|weight|menge|quantite|cantidad|quantidade|quantita|miktar"
_OF_THE_VILLAGE = rf"(of|du|de|del|do|da|des)( (the|la))? ({PLACE}|{PLACE_ABROAD})"
_OF_SOMETHING_ELSE = r"\b(roads?|routes?|bridges?|pont|puente|schools?|clinics?|wells?|vehicles?)\b"
_IN_A_ZONE = r"( (in )?(local( time)?|z|zulu|utc.*|gmt.*|(?!s)\w{1,3}t))?"
_A_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d[ -][A-Za-z]{3,9}[ -]\d{4}")
_A_POSITION = re.compile(r"(?i)POINT ?Z? ?\(.*|-?\d+\.\d+,? -?\d+\.\d+( -?[\d.]+){0,2}")
_ODK = {"KEY", "SubmissionDate"}
# The headings that show which program has written a table, one of its headings, and what that means.
_SPECIAL_HEADINGS: list[tuple[set[str], str, str]] = [
    ({"_status"}, "_status", ""),  # KoboToolbox's and ODK's are the status of a submission
    (_ODK, "Status", ""),
    ({"reported_by", "next_truck"}, "served", "served at"),  # a mission's own export
]


def _without_groups(headings: Row) -> list[Sequence[str]]:
    """Return each heading without and with the name of a group, which a form puts before it.

    Some programs mean a thing of their own by a heading, which then gets another spelling.
    """
    parts = "-" if {*headings} >= _ODK else r"/(?!(?i:no?|lon\w*|time|heure)\W*$)"
    meant = {text: sense for signs, text, sense in _SPECIAL_HEADINGS if signs <= {*headings}}
    return [
        (meant[text],) if text in meant else (re.sub(rf"^[^()\[\]]*{parts}", "", text), text)
        for text in headings
    ]


def _that_tell_of_damage(candidates: list[Candidate]) -> list[Candidate]:
    """Of several columns, drop one with a vague heading and other words, such as the state Kerala."""
    return [
        candidate
        for candidate in candidates
        if "damage" in key_of(candidate.heading)
        or any(meaning(cell, STATUS_WORDS) for cell in candidate.cells)
    ] or candidates


_COLUMNS = {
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
    # Of several columns about damage, none is the surest.
    "status": Column(
        "status",
        (
            rf"{ASKS_FOR_DAMAGE}|({PLACE} )?(damage (status|level|grade)|(level|extent) of damage)"
            rf"|({PLACE} )?(status|state|condition|{STATUS_ABROAD})( {_OF_THE_VILLAGE})?",
        ),
        "#status+* #severity+* #impact+*",
        unlike=_OF_SOMETHING_ELSE,
        of_several=_that_tell_of_damage,
    ),
    "lat": LAT._replace(vague="y", holds=has_number),
    "lon": LON._replace(vague="x", holds=has_number),
    "position": POSITION._replace(
        headings=(*POSITION.headings, "position|location"), vague=".+", holds=_A_POSITION.fullmatch
    ),
    "zone": Column("time zone", ("time ?zone|tz|utc offset|fuseau horaire|zona horaria|zeitzone",)),
    "time": Column(
        "time",
        (
            r"(time|(report|observation|visit|delivery|local) time|time (of )?(report|observation|visit"
            r"|delivery)(ed)?|(date|fecha) ?(and |et |y )?(time|heure|hora)|timestamp|(reported|observed"
            r"|seen) at|heure|hora|ora|uhrzeit|zeit|saat|waktu|الوقت|время|horodateur|zeitstempel"
            rf"|marca temporal|carimbo de data hora){_IN_A_ZONE}",
        ),
        "#date+time+* #time+*",
        vague="reported|observed|seen",
        holds=re.compile(r"\d:\d\d").search,
        of_several=first,
    ),
    "stamp": Column(
        "form's time",
        (
            f"(end ?(time)?|completion time){_IN_A_ZONE}",
            f"start ?(time)?{_IN_A_ZONE}",
            f"(submission ?(time|date)|(submitted|created)( at| on)?|creation ?date){_IN_A_ZONE}",
        ),
        of_several=first,
    ),
    "date": Column(
        "date",
        (
            r"(report|observation|visit|assessment|survey|delivery) date|date (of (the )?)?(report|observ"
            r"|visit|assess|survey|deliver)\w*",
            f"(date|fecha|data|datum|tarih|tanggal|التاريخ|дата){_IN_A_ZONE}",
            "today|day",
        ),
        "#date+*",
        vague=".+",
        holds=_A_DATE.search,
        unlike=r"birth|naiss|nacim|disaster|flood|quake|storm|event|incident|next|expect|due|expir|plan"
        r"|^(start|end)|submi|creat|served",
        of_several=first,
    ),
    "vehicle": Column("vehicle", ("vehicle|call ?sign|vehicule|vehiculo|fahrzeug",)),
    "unit": UNIT,
    "demand": DEMAND._replace(label="aid needed"),
    "served": Column("time when all had come", ("served at",)),
    "amount": Column(
        "aid delivered",
        (rf"(\w+ ){{1,3}}({DELIVERED}){OF_AID}", rf"(delivery )?({_AMOUNT}){OF_AID}"),
        measure=AID,
        adds_up=True,
        vague=rf"({DELIVERED}){OF_AID}|{AID_UNITS}",
        holds=has_number,
        unlike=r"^(date|time|is|was|has)\b|need|requ|order|plan|dispatch|\bsent|\bloaded"
        r"|return|so far|to date|cumul|running",
    ),
    "id": Column("row's id", ("uuid|instance ?id|key|global ?id|interview key",), of_several=first),
    "waybill": Column(
        "waybill",
        ("(way ?bill|delivery note|receipt|consignment|trip|ref|reference)( (no|nr|number|id))?",),
        of_several=first,
    ),
    "approved": Column(
        "approval",
        ("(is )?(approved|approval|valide?|accepted|approuve|aprobado)",),
        vague="approved by .+",
        holds=cells.answer,
    ),
    "verified": Column(
        "verification", ("(is )?(verified|validated|confirmed|verifie|verificado)",)
    ),
    "rejected": Column(
        "rejection", ("(is )?(rejected|invalid|deleted|duplicate|test( submission| entry)?)",)
    ),
    "review": Column(
        "review",
        (
            "(validation|verification|review|interview|approval|qa|qc) ?(status|state|result|decision)",
        ),
        vague=".+",
        holds=lambda cell: len(cell) < 40 and meaning(cell, {True: _REJECTED}),
    ),
}

REPORTS = Schema(
    _COLUMNS,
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
