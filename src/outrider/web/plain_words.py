"""Messages are written for the command line. On the page they name its fields instead."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from outrider.web.set_up import COLUMNS, FIELDS, FLEET_COLUMNS, FLEET_FILE

_LABELS = {name: own.label for name, own in FIELDS.items()} | {
    "depot": "Depot",
    "sheet": "Sheet",
    "battery": "Battery, %",
    "load": "Load left",
    "drone_endurance": FLEET_COLUMNS["endurance"],
    "truck_capacity": FLEET_COLUMNS["capacity"],
    "truck_speed": FLEET_COLUMNS["speed"],
    "drone_speed": FLEET_COLUMNS["speed"],
}
_PHRASES = {
    r" \(for roads or closures, --layer\)": "",
    r"give --column name=HEADING --column status=HEADING": "name those columns in the form",
    r" \(or x and y, or WKT\); for villages .* lon=HEADING": ", or choose them in the preview",
    r"Add --column lat=… --column lon=…": "Choose the columns of latitude and longitude",
    r"--road-speed ferry=0": "“No ferries”",
    r"--road-speed ford=0": "“No fords”",
    r"of a class that --road-speed bars": "ferries or fords that you barred",
    r"either --at LAT,LON or --between A B": "either a position, or the two places that it lies between",
    r" with --between A B": "",
    r"which --vehicle": "which vehicle",
    r"Give --vehicle": "Say which",
    r"(?s)(--demand.*Write all in one unit), or a unit beside each": r"\1",
    r"LAT,LON, in double quotes where commas part the cells": "latitude, longitude",
    r" To ignore the column, give --column status=": "",
    r"--drones 0": "no drones",
    r"Give --layer one of": "Under “Unusual files”, give as its layer one of",
    r"Add --autopilot dji": "Choose DJI as the autopilot",
    r"`outrider mission log`": "The log",
    r"Start one with `outrider mission start`": "Put its file back, or restart Outrider",
}


def plainly(message: str) -> str:
    if message.startswith(FLEET_FILE):  # the page's table has no row of headings to count
        message = re.sub(r"\brow (\d+)", lambda row: f"row {int(row[1]) - 1}", message)
    message = message.replace(FLEET_FILE, "The fleet")
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    message = re.sub(r"--column (\w+)=(HEADING)?", _column, message)
    message = re.sub(
        r"--layer ([\w-]+)=(NAME)?", lambda own: _named(f"{own[1]}-layer") or "", message
    )
    return re.sub(
        r"(?<![\w'-])--([a-z][a-z-]+)( FILE| PATH| LAT,LON)?",
        lambda flag: _named(flag[1]) or flag[0],
        message,
    )


def _named(option: str) -> str | None:
    label = _LABELS.get(option.replace("-", "_"))
    return label and f"“{label}”"


def _column(found: re.Match[str]) -> str:
    label = COLUMNS.get(found[1], found[1].capitalize())
    return f"the column for “{label}”" if found[2] else f"no column for “{label}”."


def invalid_in_words(faults: Sequence[Mapping[str, Any]]) -> str:
    """For what the page's own checks have let through."""
    sentences = []
    for fault in faults:
        name = next((own for own in reversed(fault["loc"]) if isinstance(own, str)), "entry")
        label = _named(name) or f"The {'position' if name == 'at' else name}"
        kind = fault["type"].partition("_")[0]
        mend = {"float": "needs a number", "int": "needs a whole number", "missing": "is missing"}
        sentences.append(f"{label} {mend.get(kind, 'cannot be read')}. Mend it, and try again.")
    return " ".join(dict.fromkeys(sentences))
