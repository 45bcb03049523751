"""The fields of the console's set-up form. Messages name them by these labels too."""

import math
from typing import Any, Literal, NamedTuple

from outrider.formats.wpml import MODELS
from outrider.generators import demo_region
from outrider.inputs.fleet_table import ListedVehicle
from outrider.model.fleet import USUAL_RESERVE
from outrider.region.options import Options
from outrider.region.vehicles import SWAP_MINUTES
from outrider.report.crew_files import ALTITUDE_M
from outrider.roads.limits import Truck


class Field(NamedTuple):
    label: str
    kind: Literal["text", "number", "file", "checkbox", "select"] = "number"
    hint: str = ""
    value: float | None = None
    choices: tuple[tuple[str, str], ...] = ()  # each value with its words


FILES = {
    "villages": Field(
        "Villages", "file", "A spreadsheet with names and positions, or a map file. Zip a Shapefile"
    ),
    "roads": Field(
        "Roads", "file", "An OpenStreetMap extract. Without it, trucks drive in straight lines"
    ),
    "elevation": Field(
        "Elevation",
        "file",
        "SRTM or GeoTIFF; several in one zip file. Without it, no hill is checked",
    ),
}
TIMES = {
    "service_time": Field("Minutes to unload", value=15),
    "reload_time": Field("Minutes to reload", value=20),
    "look_time": Field("Minutes to look at a village", value=1),
    "swap_time": Field("Minutes to change a battery", value=SWAP_MINUTES),
    "battery_reserve": Field("Battery reserve, %", value=USUAL_RESERVE),
    "demand": Field("Aid for each village", hint="where the file gives none"),
}
AIMS = {
    "waiting": ("Aid soonest to the most people", "People wait least, on average."),
    "last-delivery": (
        "The last village soonest",
        "The longest wait is as short as it can be made.",
    ),
    "last-return": ("Everybody home soonest", "The whole operation ends early."),
}
MORE = {
    "Where damage is likely, or known": {
        "epicentre": Field("Epicentre", "text", "latitude, longitude"),
        "magnitude": Field("Magnitude"),
        "hazard": Field("Hazard map", "file", "A ShakeMap, or the areas that were flooded"),
        "known": Field("Reports so far", "file", "A table of villages, each damaged or intact"),
    },
    "Roads and trucks": {
        "closed": Field("Closed roads", "file", "Points, lines or areas"),
        "truck_weight": Field("Loaded truck, tonnes", hint=f"{Truck().weight:g}"),
        "truck_height": Field("Truck's height, m", hint=f"{Truck().height:g}"),
        "truck_width": Field("Truck's width, m"),
        "truck_length": Field("Truck's length, m"),
        "max_off_road": Field("Farthest from a road, km", hint=f"{Options.max_off_road:g}"),
        "no_ferries": Field("No ferries", "checkbox"),
        "no_fords": Field("No fords", "checkbox"),
    },
    "Flight": {
        "no_fly": Field("No-fly areas", "file", "A map file of areas"),
        "altitude": Field("Height above the ground, m", value=ALTITUDE_M),
        "max_height": Field("Highest above the launch point, m"),
        "launch": Field("Launch point", "text", "latitude, longitude"),
        "wind": Field("Wind", "text", "km/h and from where: 20, NW"),
        "climb_rate": Field("Climb, m/s"),
        "descent_rate": Field("Descent, m/s"),
        "autopilot": Field(
            "Autopilot", "select", choices=(("", "ArduPilot"), ("px4", "PX4"), ("dji", "DJI"))
        ),
        "dji_model": Field(
            "DJI model", "select", choices=(("", "none"), *((own, own.upper()) for own in MODELS))
        ),
    },
    "Unusual files, and the time zone": {
        "villages_layer": Field("Layer of villages", "text"),
        "roads_layer": Field("Layer of roads", "text"),
        "closed_layer": Field("Layer of closed roads", "text"),
        "hazard_layer": Field("Layer of the hazard map", "text"),
        "no_fly_layer": Field("Layer of no-fly areas", "text"),
        "crs": Field("Coordinate system", "text", "an EPSG code"),
        "encoding": Field("Text encoding", "text", "such as cp1251"),
        "keep_outliers": Field("Keep far-off villages", "checkbox"),
        "timezone": Field("Time zone", "text", "this computer's"),
    },
}
FIELDS = FILES | TIMES | {name: own for group in MORE.values() for name, own in group.items()}

# What a column of the villages can hold. The first are always shown.
USUAL_COLUMNS = {
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "people": "People",
    "demand": "Aid needed",
}
COLUMNS = USUAL_COLUMNS | {
    "x": "Easting",
    "y": "Northing",
    "zone": "UTM zone",
    "position": "Position in one cell",
    "shape": "Outline",
    "code": "Code",
    "service": "Unloading time",
    "probability": "Chance of damage",
    "truck_only": "Trucks only",
}

FLEET_COLUMNS = {
    "name": "Call sign",
    "base": "Base",
    "speed": "Speed, km/h",
    "capacity": "Carries",
    "endurance": "Minutes per battery",
    "carrier": "Rides on",
}
FLEET_FILE = "fleet-table.csv"  # as which the page sends its table
USUAL_VEHICLES = {"truck": {}, "drone": {"speed": "50", "endurance": "30"}}


def fleet_row(vehicle: ListedVehicle) -> dict[str, str]:
    def number(value: float | None, unit: str = "") -> str:
        if value is None:
            return ""
        return "no limit" if value == math.inf else f"{value:g} {unit}".strip()

    return {
        "kind": vehicle.kind,
        "name": vehicle.name,
        "base": vehicle.base or "",
        "speed": number(vehicle.speed),
        "capacity": number(*vehicle.capacity) if vehicle.capacity else "",
        "endurance": number(vehicle.endurance),
        "carrier": vehicle.carrier or "",
    }


def practice() -> dict[str, Any]:
    """The form, filled in as for `outrider demo`."""
    options = demo_region.OPTIONS
    truck = {"kind": "truck", "capacity": f"{options['truck_capacity']:g} t"}
    drone = {"kind": "drone", "speed": "60", "endurance": f"{options['drone_endurance']:g}"}
    return {
        "values": {name: options[name] for name in TIMES if name in options}
        | {"depot": demo_region.DEPOT_NAME},
        "rows": [truck] * options["trucks"] + [drone] * options["drones"],
    }
