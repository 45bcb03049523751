"""Reads the fleet table, which has a row for each vehicle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from outrider.basics.choices import Kind
from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion
from outrider.formats import cells
from outrider.formats.files import PathLike, errors_naming, warn
from outrider.formats.spreadsheet import HEADER_WITHIN, Rows, read_rows
from outrider.inputs.tables import quantities
from outrider.inputs.tables.columns import candidates, is_hxl, matching
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.tables.records import Record, records

_UNIT = (
    "( (in )?(kgs?|t|mt|tons?|tonnes?|lbs?|km ?h|kph|mph|m s|mps|kn|knots"
    "|min|mins|minutes|h|hours?|s|sec|seconds))?"
)

# For each role, groups of usual headings from the surest to the least sure.
_HEADINGS = {
    "name": (
        "call ?sign|rufname|funkrufname|indicatif",
        "name|vehicle name|nom|nombre|nome",
        "id|vehicle id|vehicle|unit|label",
    ),
    "kind": ("kind|vehicle kind", "(vehicle )?type|typ|tipo|art|category|class|mode"),
    "base": ("(home )?(base|depot)( name)?|basis", "home|start|warehouse|location|standort"),
    "speed": (
        f"((cruise|average|avg|mean) )?(speed|geschwindigkeit|vitesse|veloci(dad|ta)){_UNIT}",
    ),
    "capacity": (
        rf"((load|max) )?(capacity|kapazitat|capacite|capacidad|capacita){_UNIT}",
        rf"capacity \w+( \w+)?|(payload|(max )?load|nutzlast){_UNIT}",
    ),
    "endurance": (
        f"(endurance|(max )?(flight|flying) time|flugzeit|autonom(y|ie|ia)){_UNIT}",
        f"battery (life|time){_UNIT}|battery (min|mins|minutes)",
    ),
    "carrier": ("carrier|carried (by|on)|rides on|(on|carrier|host|parent) (truck|vehicle)",),
}
# A heading with one of these words may give a vehicle's limit. That is too unsure to read the
# column and too important to ignore it, so the user is asked to rename it.
_HINTS = {
    word: role
    for role, words in {
        "endurance": "battery akku batterie bateria batteria range reichweite flight autonomy",
        "speed": "kph kmh mph knots velocity",
        "capacity": "payload load cargo tonnage tonnes tons",
    }.items()
    for word in words.split()
}
_HEADING_ADVICE = {
    "endurance": "'endurance (min)', and give the minutes of flight",
    "speed": "'speed' with its unit, such as 'speed (m/s)'",
    "capacity": "'capacity' with its unit, such as 'capacity (kg)'",
}
_KINDS: dict[Kind, str] = {
    "truck": r"trucks?|lorry|lorries|van|pick ?up|4x4|4wd|car|lkw|camion|camiao|caminhao|kamyon",
    "drone": r"drones?|uav|uas|rpas|(quad|multi|hexa)(copter|rotor)|drohne|dron|iha",
}
_NO_LIMIT = ("unlimited", "no limit", "inf", "infinite", "∞")


class ListedVehicle(NamedTuple):
    """A vehicle as a file lists it, with None for whatever is not given.

    `where` says where it is in the file. `base` is a name or a position, and `carrier` is the name
    of the truck that carries a drone. On a map, `speed` is in km/h and `endurance` in minutes.
    """

    name: str
    kind: Kind
    where: str
    base: str | None = None
    speed: float | None = None
    capacity: Amount | None = None
    endurance: float | None = None
    carrier: str | None = None

    @property
    def label(self) -> str:
        """The vehicle as a message names it: where it is in its file, and its name."""
        return f"{self.where} ({self.name!r})"


@dataclass(frozen=True)
class TypedTable:
    """A table that was typed into a form. It stands in for a file, and messages call it by `name`.

    Its first row holds the headings. Messages count from the row below, as the form shows them.
    """

    name: str
    rows: Rows

    def __fspath__(self) -> str:
        return self.name

    __str__ = __fspath__


def read_fleet(table: PathLike, encoding: str | None) -> list[ListedVehicle]:
    """Return the vehicles in a CSV file, a workbook or a typed table, each with a name of its own."""
    path = Path(table)
    with errors_naming(path):
        if isinstance(table, TypedTable):
            rows, top_row = table.rows, 0
        else:
            top_row = 1
            rows = read_rows(
                path,
                lambda first_rows: _header(first_rows) is not None,
                encoding=encoding,
                sheet=None,
            )
        header = _header(rows)
        if header is None:
            first = next((row for row in rows if any(row)), [])
            raise InputError(
                f"No row names the vehicles' kind; the first holds {some_of(map(repr, first))}. Head "
                "the columns name and kind, and any of base, speed, capacity, endurance and carrier."
            )
        columns = _columns(path, rows[header])
        tags = next((row for row in rows[header + 1 : header + 3] if is_hxl(row)), [])
        found = list(records(rows, header, tags, columns, can_ignore=False, top_row=top_row))
        if not found:
            raise InputError("It lists no vehicles. Add a row for each truck and each drone.")
        mark = quantities.decimal_mark(
            [record.text("capacity") for record in found],
            [record.text(role) for record in found for role in ("speed", "endurance", "lat")],
        )
        return _with_carriers(_named([_vehicle(path, record, mark) for record in found]))


def _header(rows: Rows) -> int | None:
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        if matching(row, _HEADINGS["kind"]) and not is_hxl(row):
            return number
    return None


def _columns(path: Path, headings: Sequence[str]) -> dict[str, int]:
    """Return the column of each role that has one, and warn of the columns that are ignored."""
    found = {role: matching(headings, patterns) for role, patterns in _HEADINGS.items()}
    plain = [re.sub(r"(?i)^(base|depot)[\W_]+", "", heading) for heading in headings]
    found |= {role: candidates(plain, role) for role in ("lat", "lon")}
    found["endurance"] = found["endurance"] or [
        column
        for column, heading in enumerate(headings)
        if re.fullmatch(r"(?i)battery\W+min\w*\W*", heading)
    ]
    for role, matches in found.items():
        if len(matches) > 1:
            names = some_of(repr(headings[column]) for column in matches)
            raise InputError(f"The columns {names} could each hold the {role}. Rename the others.")
    columns = {role: matches[0] for role, matches in found.items() if matches}
    unknown = [
        heading
        for column, heading in enumerate(headings)
        if heading and column not in columns.values()
    ]
    missing = _HEADINGS.keys() - columns.keys()
    for heading in unknown:
        for word in re.findall(r"[^\W_]+", cells.folded(heading)):
            for role in get_close_matches(_HINTS.get(word, word), missing, cutoff=0.8):
                raise InputError(
                    f"The column {heading!r} may hold the {role}. If so, head it "
                    f"{_HEADING_ADVICE.get(role, repr(role))}. Otherwise give it another name."
                )
    if unknown:
        warn(path, f"These columns are unknown, and were ignored: {some_of(map(repr, unknown))}.")
    return columns


def _kind(text: str) -> Kind:
    words = re.sub(r"[\W_]+", " ", cells.folded(text))
    kinds = [kind for kind, names in _KINDS.items() if re.search(rf"\b({names})\b", words)]
    if len(kinds) != 1:
        raise ValueError("Write truck or drone.")
    return kinds[0]


def _vehicle(path: Path, record: Record, mark: str | None) -> ListedVehicle:
    def capacity(text: str) -> Amount:
        if text.casefold() in _NO_LIMIT:
            return Amount(float("inf"))
        return quantities.amount(text, record.heading("capacity"), mark)

    def endurance(text: str) -> float:
        unlimited = text.casefold() in _NO_LIMIT
        return float("inf") if unlimited else cells.minutes(text, record.heading("endurance"))

    kind = record.value("kind", _kind)
    if kind is None:
        raise InputError(f"In {record.where}, the kind is missing. Write truck or drone.")
    vehicle = ListedVehicle(
        record.text("name"),
        kind,
        record.where,
        _base(record),
        record.value("speed", lambda text: quantities.speed(text, record.heading("speed"))),
        record.value("capacity", capacity),
        record.value("endurance", endurance),
        record.value("carrier", str),
    )
    if kind == "drone" and vehicle.capacity and vehicle.capacity.value:
        warn(path, f"The capacity in {vehicle.label} is ignored: drones bring no aid.")
    if kind == "truck" and vehicle.endurance in (0, float("inf")):
        return vehicle._replace(endurance=None)
    return vehicle._replace(capacity=None) if kind == "drone" else vehicle


def _base(record: Record) -> str | None:
    """Return the base as "lat, lon" if those columns are filled, or else as it is written."""
    lat, lon = (
        record.angle(role, sides) if role in record.columns else None
        for role, sides in (("lat", "NS"), ("lon", "EW"))
    )
    if (lat is None) != (lon is None):
        raise InputError(f"In {record.where}, the base needs both lat and lon. Add the other.")
    return record.value("base", str) if lat is None else f"{lat!r}, {lon!r}"


def _named(vehicles: list[ListedVehicle]) -> list[ListedVehicle]:
    """Return the vehicles with the unnamed ones numbered, and refuse a name that is used twice.

    Case and accents do not count, since crews cannot hear the difference between Alpha and ALPHA.
    """
    taken: dict[str, ListedVehicle] = {}
    for position, vehicle in enumerate(vehicles):
        number = sum(other.kind == vehicle.kind for other in vehicles[: position + 1])
        vehicle = vehicle._replace(name=vehicle.name or f"{vehicle.kind}-{number}")
        other = taken.setdefault(cells.folded(vehicle.name), vehicle)
        if other is not vehicle:
            raise InputError(
                f"The names in {other.label} and {vehicle.label} are the same. Give each its own."
            )
    return list(taken.values())


def _with_carriers(vehicles: list[ListedVehicle]) -> list[ListedVehicle]:
    """Return the vehicles with each carrier's name spelt as in that truck's own row."""
    trucks = {
        cells.folded(vehicle.name): vehicle.name for vehicle in vehicles if vehicle.kind == "truck"
    }
    for number, vehicle in enumerate(vehicles):
        if vehicle.carrier is None:
            continue
        if (truck := trucks.get(cells.folded(vehicle.carrier))) is None:
            raise InputError(
                f"The carrier in {vehicle.label} is {vehicle.carrier!r}, which is no truck of this table."
                f"{suggestion(vehicle.carrier, trucks.values())} Write a truck's name, or leave it blank."
            )
        vehicles[number] = vehicle._replace(carrier=truck)
    return vehicles
