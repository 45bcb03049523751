"""Knows the units in their usual spellings, and finds the one that a heading or a cell names.

A unit that is named is never dropped: if it cannot be used, a `ValueError` says so.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from outrider.formats.cells import camel_case_parted, folded


class Unit(NamedTuple):
    """A unit, by a `name` that reads as the same unit again. Those of one `measure` convert."""

    name: str
    measure: str
    size: float = 1.0  # in kilograms, litres, minutes, km/h or metres


class NamedUnit(NamedTuple):
    """What a text says of a number: it counts `packs` of the `unit`, in all or for each person."""

    unit: Unit | None = None
    packs: float = 1.0
    per_person: bool = False


_POUND, _MILE_KM, _FOOT = 0.45359237, 1.609344, 0.3048

# The spellings of each unit, by its size. The first is its name.
_SIZES: dict[str, dict[float, str]] = {
    "mass": {
        1: "kg,kgs,kilo,kilos,kilogram,kilograms,kilogramm,kilogramme,kilogrammes,kilogramos,"
        "quilos,chili,кг,كغ,كجم,公斤,千克",
        1000: "t,mt,m/t,ton,tons,tonne,tonnes,tonnen,tonelada,toneladas,tonnellate,tn,metric ton,"
        "metric tons,metric tonne,metric tonnes,т,тонн,тонны,طن,吨",
        0.001: "g,gr,gram,grams,gramm,grammes,gramos",
        _POUND: "lb,lbs,pound,pounds,libra,libras",
        2000 * _POUND: "short tons,short ton,us ton,us tons,shortton,shorttons,ton us,tons us,"
        "ton short,tons short",
        2240 * _POUND: "long tons,long ton,imperial ton,imperial tons,uk ton,uk tons,longton,"
        "longtons,ton uk,tons uk,ton long,tons long,tons imperial",
    },
    "volume": {
        1: "litres,l,lt,lts,ltr,ltrs,litre,liter,liters,litro,litros,litri,л,литров,لتر,升",
        0.001: "ml",
        100: "hl",
        1000: "m3,cbm,kl,cu m,cubic m,cubic metre,cubic metres,cubic meter,cubic meters,"
        "kubikmeter,metres cubes,metros cubicos,м3",
        28.316846592: "cubic feet,ft3,cu ft,cft",
        3.785411784: "us gallons,us gallon,us gal,gal us,gallons us",
        4.54609: "imperial gallons,imperial gallon,imp gal,uk gal,uk gallons",
    },
    "time": {
        1: "minutes,min,mins,minute,minuten,minutos,minuti,mn,dk,dakika,menit,мин,минут,دقيقة,分钟",
        60: "hours,h,hr,hrs,hour,heure,heures,hora,horas,ora,ore,std,stunde,stunden,uur,saat,jam,"
        "ч,час,часы,часов,ساعة,ساعات,小时",
        1 / 60: "seconds,s,sec,secs,second,secondes,segundos,secondi,sek,sekunden,сек",
    },
    "speed": {
        1: "km/h,kmh,kph,kmph,km h,km/hr,km/hour,km/std,km per hour,kilometres per hour,"
        "kilometers per hour,км/ч",
        _MILE_KM: "mph,mi/h,miles/hour,miles per hour",
        3.6: "m/s,mps,m s,ms,m/sec,metres per second,meters per second,м/с",
        1.852: "knots,kn,kt,kts,knot,knoten,noeuds,nudos,nodi",
    },
    "length": {
        1: "metres,m,metre,meter,meters,metros,metri,м",
        1000: "km,kms,kilometre,kilometres,kilometer,kilometers,kilometros,км",
        _FOOT: "feet,ft,foot",
        3 * _FOOT: "yards,yard,yd,yds",
        1000 * _MILE_KM: "miles,mile,mi,sm,statute miles",
        1852: "nautical miles,nautical mile,nm,nmi",
    },
}
# These convert to nothing else. A gallon, a quintal and a hundredweight each have several sizes.
_COUNTED = (
    "bags,bag,sack,sacks,sac,sacs,saco,sacos,sacchi,sacke",
    "boxes,box,carton,cartons,kartons,caja,cajas,caisses,kisten",
    "pallets,pallet,palette,palettes,paletten,palets",
    "parcels,parcel,packs,pack,packages,package,packets,colis,pakete,paquetes",
    "kits,kit",
    "rations,ration,raciones",
    "tents,tent,tentes,zelte",
    "jerrycans,jerrycan,jerricans,jerry cans,bidons",
    "bottles,bottle",
    "drums,drum,barrels,barrel",
    "pieces,piece,pcs",
    "gallons,gallon,gal,galones",
    "quintals,quintal,quintales,qq,qtl",
    "hundredweights,hundredweight,cwt",
    "tarpaulins,tarpaulin,tarps",
)
_NOT_AID = {
    "people": "people,persons,person,pers,pax,individuals,inhabitants,residents,habitants,personnes,"
    "habitantes,personas,hab,abitanti,einwohner,personen",
    "households": "households,household,hh,hhs,families,family,menages,familles,hogares,familias,"
    "haushalte",
    "percent": "percent,%,pct",
}
_MEASURES: dict[str, dict[float, str]] = {
    **_SIZES,
    **{spellings.partition(",")[0]: {1: spellings} for spellings in _COUNTED},
    **{measure: {1: spellings} for measure, spellings in _NOT_AID.items()},
}
AID = "aid"  # stands for any measure in which aid may be given
_OF_AID = _MEASURES.keys() - {"time", "speed", "length", *_NOT_AID}

_WORD = re.compile(r"(?:k?m|ft|м)[23](?!\d)|\d+(?:[.,]\d+)?|[^\W\d_]+|[/%]")


def _words(text: str) -> str:
    return " ".join(_WORD.findall(folded(camel_case_parted(text[:200]).replace("×", "x"))))


_UNITS = {
    _words(spelling): Unit(spellings.partition(",")[0], measure, size)
    for measure, sizes in _MEASURES.items()
    for size, spellings in sizes.items()
    for spelling in spellings.split(",")
}
_ANY_UNIT = "|".join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))
_UNIT = re.compile(rf"(?<!\S)(?:(\d\S*) )?({_ANY_UNIT})(?!\S)")
# Headings such as CAPACITYLB and demand_kg_person leave out a space, or the word "per".
_GLUED = re.compile(rf"(capacity|payload|demand|speed|endurance|service)(?=({_ANY_UNIT})(?!\S))")
_BARE_RATE = re.compile(
    rf"(?<!\S)({_ANY_UNIT}) (?=(person|capita|head|hh|household|family|day|week|month)\b)"
)
_PER = r"(?<!\S)(?:per|par|por|pro|je|/) ?"
_PER_PERSON = re.compile(
    _PER + r"(?:pers\w*|people|head|capita|cap|p|pax|beneficiar\w+|hab\w*|inhabitant|kopf|pessoa)\b"
    r"|\b(?:pp|p p|a head|a testa|pc|percapita|perperson)\b"
)
# These say what the row is about anyway.
_PER_ROW = re.compile(
    _PER + r"(?:village|site|place|stop|visit|delivery|trip|load|truck|vehicle|unit|drone|battery"
    r"|charge|flight|sortie)\b"
)
_RATE = re.compile(
    rf"\b(?:per|par|por|pro) \w+|(?<!\S)(?:{_ANY_UNIT}) / \w+|/ (?:day|week|month|hh|household|family)\b"
    r"|\bpppd\b"
)
_SCALED = re.compile(
    r"thousand|million|hundreds?\b|tausend|milliers|miles de|lakh|\bmi[lo]\b|(?<!\d)1?[ ,.'’]?000s?\b|\bx ?10+\b"
)
_FILLER = re.compile(
    r"\b(?:in|en|of|the|no|number|total|est|estimated?|approx|avg|average|mean|max|maximum|net|gross"
    r"|needed|required|planned|optional|usable|h?h mm(?: ss)?|mm ss|(?:19|20)\d\d)\b"
)
_STATED = re.compile(r"[(\[]([^()\[\]]*)[)\]]|[\W_]in[\W_]([^\W_]+)$")


def spellings_of(measure: str) -> list[str]:
    """Return the spellings of the units of one measure."""
    return [spelling for spelling, unit in _UNITS.items() if measures(unit, measure)]


def measures(unit: Unit, measure: str) -> bool:
    """Return whether the unit is one of this measure. Aid may also be counted in unknown things."""
    is_aid = unit.measure in _OF_AID or unit.measure not in _MEASURES
    return is_aid if measure == AID else unit.measure == measure


def may_measure(text: str, measure: str) -> bool:
    """Return whether a cell in a column of units is meant for this measure. Aid takes what no other does."""
    its_measure = unit_called(text).measure
    return its_measure == measure or (measure == AID and its_measure not in ("time", "speed"))


def is_unit(text: str) -> bool:
    """Return whether the text is a known unit and no more, such as "kg" or "(km/h)"."""
    return len(text) < 40 and _PER_PERSON.sub("", _words(text)).strip() in _UNITS


def unit_called(name: str) -> Unit:
    """Return the unit of this name. An unknown one is the same as only its singular or plural."""
    return _UNITS.get(_words(name)) or Unit(name, "some " + re.sub("e?s?$", "", name))


@lru_cache(maxsize=1024)
def named_unit(text: str, measure: str, *, is_heading: bool) -> NamedUnit:
    """Return what a heading, or the text after a cell's number, says of the unit.

    `measure` is what the number is wanted as. A unit of another measure is returned too, so that the
    caller can refuse it.
    """
    if _SCALED.search(folded(text)):
        raise ValueError("Write the whole number, and not one in thousands or millions.")
    # A heading has other words too. Only what it has in brackets, or after "in", must be a unit.
    stated = _words(" ".join(map("".join, _STATED.findall(text[:200]))) if is_heading else text)
    words, stated = (
        _BARE_RATE.sub(r"\1 per ", _GLUED.sub(r"\1 ", part)) for part in (_words(text), stated)
    )
    per_person = _PER_PERSON.search(words)
    words, stated = (
        " ".join(_PER_ROW.sub("", _PER_PERSON.sub("", part)).split()) for part in (words, stated)
    )
    found = [match for match in _UNIT.finditer(words) if _is_meant(match, measure, stated)]
    speeds = [match[2] for match in found if _UNITS[match[2]].measure == "speed"]
    if not speeds and (rate := _RATE.search(words)):
        raise ValueError(f"It says {rate[0]!r}, which cannot be converted. Give the whole figure.")
    if not found:
        unknown = " ".join(_FILLER.sub("", stated).split())
        return NamedUnit(unit_called(unknown) if unknown else None, 1.0, bool(per_person))
    # Of "food parcels (kg)" or "25 kg bags", the kilograms tell the amount.
    sized = [match for match in found if _UNITS[match[2]].measure in _SIZES] or found
    if len({_UNITS[match[2]] for match in sized}) > 1:
        raise ValueError(f"It names both {sized[0][2]} and {sized[-1][2]}. Use one unit.")
    is_packed = len(sized) < len(found) or "x" in words.split()
    return NamedUnit(_UNITS[sized[0][2]], _packs(sized[0], is_packed, stated), bool(per_person))


def _is_meant(match: re.Match[str], measure: str, stated: str) -> bool:
    """Return whether a word that is spelt like a unit is one, unlike those in "min. speed"."""
    unit, is_stated = _UNITS[match[2]], f" {match[2]} " in f" {stated} "
    is_last = match.end() == len(match.string)
    if unit.measure in ("time", "people") and unit.measure != measure:
        return is_stated and len(stated.split()) == 1
    return is_stated or is_last or len(match[2]) > 1


def _packs(match: re.Match[str], is_packed: bool, stated: str) -> float:
    """Return the size of a pack, such as the 25 of "25 kg bags", or 1 if there are none."""
    size = match[1] or ""
    if (
        is_packed
        and re.fullmatch(r"\d+([.,]\d\d?)?", size)
        and not re.search("total|in all", stated)
    ):
        return float(size.replace(",", "."))
    if re.search(r"(?<!\S)\d|\beach\b", _FILLER.sub("", f"{size} {stated}")):
        raise ValueError(
            "It is unclear how much that is. Give one number and its unit, such as 2500 kg."
        )
    return 1.0
