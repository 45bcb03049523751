"""Every option, with its type, help, range, defaults and label. To add an option, add it here.

An option's name is its keyword in Python, its field over HTTP, and with dashes its flag.
"""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from threading import Event
from typing import Annotated, Any, TypedDict, get_args

from outrider.basics.choices import Autopilot, DjiModel, Method, Nights, Objective
from outrider.basics.messages import Message
from outrider.options.fields import Allowed, Command, Page, Values, fields_of

File = str | os.PathLike[str] | None

Progress = Callable[[str, float], None]
"""A function that is called with what is being done, and the share of it that is done."""

# The panels of --help, in its order: what every coordinator needs comes first.
PANELS = FLEET, DAYS, TRUCKS, DRONES, ROADS, TRUTH, AIM, FLIGHT, UNUSUAL_FILES, SOLVER = (
    "Depot and fleet",
    "Days and nights",
    "Trucks and their loads",
    "Drones and their batteries",
    "Roads",
    "What no policy knows of the roads",
    "Aim and expected damage",
    "Flight plans",
    "Unusual files",
    "Solver",
)

# The sections of the console's set-up. The first two are always open; the rest are folded away.
FILES_SECTION, TIMES_SECTION = "Files", "Times"
FOLDED_SECTIONS = DAMAGE_SECTION, ROADS_SECTION, FLIGHT_SECTION, UNUSUAL_SECTION = (
    "Where damage is likely, or known",
    "Roads and trucks",
    "Flight",
    "Unusual files, and the time zone",
)

_ABOVE_ZERO = Allowed(lambda number: 0 < number < math.inf, "Give a number above 0.")
_A_TIME = Allowed(lambda minutes: 0 <= minutes < math.inf, "Give a time of 0 or more.")
_A_RESERVE = Allowed(
    lambda percent: percent == 0 or 1 <= percent <= 90,
    "Give a percentage from 1 to 90, such as 20, or 0 for none.",
)


def _between(least: float, most: float, mend: str) -> Allowed:
    return Allowed(lambda number: least <= number <= most, mend.format(least, most))


def _up_to(most: float, unit: str) -> Allowed:
    return Allowed(lambda number: 0 < number <= most, f"Give {unit}, up to {most}.")


def _one_of(choices: Any) -> Allowed:
    words = get_args(choices)
    return Allowed(lambda word: word in words, f"Choose {', '.join(words)}.")


_A_RATE = _between(0.2, 10, "Give m/s, from {} to {}.")
_USUAL_SWAP_MINUTES, _USUAL_RESERVE_PERCENT, _USUAL_ALTITUDE_M = 5.0, 20.0, 80.0


class RegionOptions(TypedDict, total=False):
    """What a user may say about the villages, the fleet and the files. These override the files."""

    depot: Annotated[str | None, Command("Its name, or LAT,LON.", "PLACE", FLEET), Page("Depot")]
    trucks: Annotated[
        int | None, Command("Default: the file's, or {default}.", "N", FLEET), Values(usual=1)
    ]
    drones: Annotated[
        int | None,
        Command("Default: the file's, or {default}; with --trucks alone, 0.", "N", FLEET),
        Values(usual=1),
    ]
    alpha: Annotated[
        float | None,
        Command(
            "A drone's speed over a truck's. Default: the file's, or {default}.", "RATIO", FLEET
        ),
        Values(_ABOVE_ZERO, usual=2.0, over_http=False),
    ]
    fleet: Annotated[
        File,
        Command("A table: name, kind, base, speed, capacity, endurance, shift.", "FILE", FLEET),
    ]

    start: Annotated[
        str | None,
        Command("When the crews set out, such as '2026-03-02 06:00'.", "TIME", DAYS),
        Page("Date and time at which the crews set out", UNUSUAL_SECTION, "when the clock starts"),
    ]
    timezone: Annotated[
        str | None,
        Command("Such as Asia/Manila. Default: this computer's.", "NAME", DAYS),
        Page("Time zone", UNUSUAL_SECTION, "this computer's"),
    ]
    shift: Annotated[
        str | None,
        Command("When crews work: such as 07:00-19:00, or daylight.", "HOURS", DAYS),
        Page(
            "Shift: its hours, or daylight",
            TIMES_SECTION,
            "round the clock",
            prefilled="07:00-19:00",
        ),
    ]
    nights: Annotated[
        Nights | None,
        Command("Where the trucks' crews sleep: {choices}. Default: {default}.", "PLACE", DAYS),
        Values(_one_of(Nights), usual="base"),
        Page(
            "Trucks spend the night",
            TIMES_SECTION,
            choices={"": "at their base", "field": "where they are"},
        ),
    ]
    night_flights: Annotated[
        bool,
        Command("Aircraft may fly in the dark.", panel=DAYS),
        Page("Drones may fly in the dark", FLIGHT_SECTION),
    ]

    truck_speed: Annotated[
        float | None,
        Command("Default: by road class, or {default} with no roads.", "KM/H", TRUCKS),
        Values(_ABOVE_ZERO, usual=30.0),
        Page("Speed, km/h"),
    ]
    truck_capacity: Annotated[
        str | float | None,
        Command("What a truck holds, in the demands' unit or such as '4 t'.", "AMOUNT", TRUCKS),
        Page("Carries"),
    ]
    split: Annotated[
        bool | None,
        Command("Trucks may share a demand. Default: only in plan and missions.", panel=TRUCKS),
        Page(
            "Trucks may share a village's aid",
            ROADS_SECTION,
            choices={"": "yes", "false": "only if no truck holds it all"},
        ),
    ]
    service_time: Annotated[
        float | None,
        Command("To unload, where the file gives none.", "MIN", TRUCKS),
        Values(_A_TIME),
        Page("Minutes to unload", TIMES_SECTION, prefilled=15),
    ]
    reload_time: Annotated[
        float | None,
        Command("To load a truck again. Default: {default}.", "MIN", TRUCKS),
        Values(_A_TIME, usual=0.0),
        Page("Minutes to reload", TIMES_SECTION, prefilled=20),
    ]

    drone_speed: Annotated[
        float | None,
        Command("Default: alpha times the truck's, so 60.", "KM/H", DRONES),
        Values(_ABOVE_ZERO),
        Page("Speed, km/h"),
    ]
    drone_endurance: Annotated[
        float | None,
        Command("Of flight on one battery.", "MIN", DRONES),
        Values(_ABOVE_ZERO),
        Page("Minutes per battery"),
    ]
    look_time: Annotated[
        float | None,
        Command("To look at a village. Default: {default}.", "MIN", DRONES),
        Values(_A_TIME, usual=0.0),
        Page("Minutes to look at a village", TIMES_SECTION, prefilled=1),
    ]
    swap_time: Annotated[
        float | None,
        Command("To swap a battery. Default: {default} on a map.", "MIN", DRONES),
        Values(_A_TIME, usual=_USUAL_SWAP_MINUTES),
        Page("Minutes to change a battery", TIMES_SECTION, prefilled=_USUAL_SWAP_MINUTES),
    ]
    battery_reserve: Annotated[
        float | None,
        Command("Default: {default} in plan and missions, else 0.", "%", DRONES),
        Values(_A_RESERVE, usual=_USUAL_RESERVE_PERCENT),
        Page("Battery reserve, %", TIMES_SECTION, prefilled=_USUAL_RESERVE_PERCENT),
    ]
    carried: Annotated[bool, Command("The drones ride on the trucks.", panel=DRONES)]
    demand: Annotated[
        str | float | None,
        Command("A village's need, where the file gives none, such as '500 kg'.", "AMOUNT", TRUCKS),
        Page("Aid for each village", TIMES_SECTION, "where the file gives none"),
    ]
    ration: Annotated[
        File,
        Command("A table: item, unit, kg, per person. Demands follow from it.", "FILE", TRUCKS),
        Page("Ration", FILES_SECTION, "A table of item, unit, kg for each unit, and per person"),
    ]
    stock: Annotated[
        str | float | None,
        Command("What the depot holds, such as '40 t'. For plan and missions.", "AMOUNT", TRUCKS),
        Page("Stock at the depot", TIMES_SECTION, "no limit"),
    ]

    roads: Annotated[
        File,
        Command("OpenStreetMap, or any map file of lines.", "FILE", ROADS),
        Page(
            "Roads",
            FILES_SECTION,
            "An OpenStreetMap extract. Without it, trucks drive in straight lines",
        ),
    ]
    road_speeds: Annotated[
        Mapping[str, float],
        Command("Such as track=5; may be repeated.", "CLASS=KPH", ROADS, "--road-speed"),
        Values(over_http=False),
    ]
    closed: Annotated[
        File,
        Command("Points, lines or areas that close roads.", "FILE", ROADS),
        Page("Closed roads", ROADS_SECTION, "Points, lines or areas"),
    ]
    road_risk: Annotated[
        File,
        Command("Areas, lines or points where roads may be blocked.", "FILE", ROADS),
        Page(
            "Roads at risk",
            ROADS_SECTION,
            "A flood's extent, landslides, or points such as bridges",
        ),
    ]
    truck_weight: Annotated[
        float | None,
        Command("Loaded, unless the fleet lists it. Default: {default}.", "TONNES", ROADS),
        Values(_up_to(200, "tonnes"), usual=12.0),
        Page("Loaded truck, tonnes", ROADS_SECTION, "{default}"),
    ]
    truck_height: Annotated[
        float | None,
        Command("Default: {default}.", "M", ROADS),
        Values(_up_to(6, "metres"), usual=3.5),
        Page("Truck's height, m", ROADS_SECTION, "{default}"),
    ]
    truck_width: Annotated[
        float | None,
        Command("Default: {default}.", "M", ROADS),
        Values(_up_to(6, "metres"), usual=2.5),
        Page("Truck's width, m", ROADS_SECTION),
    ]
    truck_length: Annotated[
        float | None,
        Command("Default: {default}.", "M", ROADS),
        Values(_up_to(60, "metres"), usual=8.0),
        Page("Truck's length, m", ROADS_SECTION),
    ]
    max_off_road: Annotated[
        float,
        Command("Trucks do not serve farther villages. Default: {default}.", "KM", ROADS),
        Values(_ABOVE_ZERO, default=1.0),
        Page("Farthest from a road, km", ROADS_SECTION, "{default}"),
    ]
    matrix: Annotated[
        File,
        Command("Your own travel times, in place of roads.", "FILE", ROADS),
        Values(over_http=False),
    ]

    objective: Annotated[
        Objective | None,
        Command("{choices} for aid.", "NAME", AIM),
        Values(usual="last-return"),
    ]
    epicentre: Annotated[
        str | Sequence[float] | None,
        Command("Of an earthquake, with --magnitude.", "LAT,LON", AIM),
        Page("Epicentre", DAMAGE_SECTION, "latitude, longitude"),
    ]
    magnitude: Annotated[
        float | None,
        Command("Its moment magnitude.", "MW", AIM),
        Values(_between(1, 10, "Give one from {} to {}.")),
        Page("Magnitude", DAMAGE_SECTION),
    ]
    hazard: Annotated[
        File,
        Command("A ShakeMap, or areas such as a flood's.", "FILE", AIM),
        Page("Hazard map", DAMAGE_SECTION, "A ShakeMap, or the areas that were flooded"),
    ]
    prior: Annotated[
        float | None,
        Command("Your estimate of the chance of damage.", "P", AIM),
        Values(_between(0, 1, "Give a number from {} to {}.")),
    ]

    elevation: Annotated[
        File,
        Command("SRTM .hgt or GeoTIFF: a file, zip or folder.", "PATH", FLIGHT),
        Page(
            "Elevation",
            FILES_SECTION,
            "SRTM or GeoTIFF; several in one zip file. Without it, no hill is checked",
        ),
    ]
    no_fly: Annotated[
        File,
        Command("A map file of areas to go round.", "FILE", FLIGHT),
        Page("No-fly areas", FLIGHT_SECTION, "A map file of areas"),
    ]
    max_height: Annotated[
        float | None,
        Command("Above launch. Default: 3,000; DJI 500.", "M", FLIGHT),
        Page("Highest above the launch point, m", FLIGHT_SECTION),
    ]
    launch: Annotated[
        str | None,
        Command("Where the drones take off and land.", "LAT,LON", FLIGHT),
        Page("Launch point", FLIGHT_SECTION, "latitude, longitude"),
    ]
    wind: Annotated[
        str | Sequence[float] | None,
        Command("Such as 20,270 or 6m/s,NW.", "KM/H,FROM", FLIGHT),
        Page("Wind", FLIGHT_SECTION, "km/h and from where: 20, NW"),
    ]
    climb_rate: Annotated[
        float | None,
        Command("Default: {default}.", "M/S", FLIGHT),
        Values(_A_RATE, usual=2.5),
        Page("Climb, m/s", FLIGHT_SECTION),
    ]
    descent_rate: Annotated[
        float | None,
        Command("Default: {default}.", "M/S", FLIGHT),
        Values(_A_RATE, usual=1.5),
        Page("Descent, m/s", FLIGHT_SECTION),
    ]
    autopilot: Annotated[
        Autopilot | None,
        Command("{choices}.", "NAME", FLIGHT),
        Values(_one_of(Autopilot), usual="ardupilot"),
        Page("Autopilot", FLIGHT_SECTION, choices={"": "ArduPilot", "px4": "PX4", "dji": "DJI"}),
    ]
    dji_model: Annotated[
        DjiModel | None,
        Command("{choices}.", "NAME", FLIGHT),
        Values(_one_of(DjiModel), usual="m3e"),
        Page(
            "DJI model",
            FLIGHT_SECTION,
            choices={"": "none"} | {model: model.upper() for model in get_args(DjiModel)},
        ),
    ]

    columns: Annotated[
        Mapping[str, str],
        Command(
            "Such as lat=Northing; may be repeated.", "ROLE=HEADING", UNUSUAL_FILES, "--column"
        ),
        Values(over_http=False),
    ]
    sheet: Annotated[
        str | None, Command("The workbook's sheet.", "NAME", UNUSUAL_FILES), Page("Sheet")
    ]
    layers: Annotated[
        Mapping[str, str],
        Command(
            "For villages, or an option's file such as roads; may be repeated.",
            "ROLE=NAME",
            UNUSUAL_FILES,
            "--layer",
        ),
        Values(over_http=False),
    ]
    crs: Annotated[
        str | int | None,
        Command("Where a file states no projection.", "EPSG", UNUSUAL_FILES),
        Page("Coordinate system", UNUSUAL_SECTION, "an EPSG code"),
    ]
    encoding: Annotated[
        str | None,
        Command("Such as cp1254, if it is not Unicode.", "NAME", UNUSUAL_FILES),
        Page("Text encoding", UNUSUAL_SECTION, "such as cp1251"),
    ]
    keep_outliers: Annotated[
        bool,
        Command("Accept places far from all others.", panel=UNUSUAL_FILES),
        Page("Keep far-off villages", UNUSUAL_SECTION),
    ]
    skip_bad_rows: Annotated[
        bool,
        Command("Leave out the villages whose rows cannot be read.", panel=UNUSUAL_FILES),
        Page("Skip villages with bad rows", UNUSUAL_SECTION),
    ]
    unrounded: Annotated[
        bool,
        Command("TSPLIB's EUC_2D without rounding.", panel=UNUSUAL_FILES),
        Values(over_http=False),
    ]


class SolverOptions(TypedDict, total=False):
    """How to solve. They become a `Settings`, which checks them."""

    method: Annotated[
        Method, Command("{choices}.", "NAME", SOLVER), Values(default="auto", over_http=False)
    ]
    seed: Annotated[
        int,
        Command("The same seed gives the same result. Default: {default}.", "N", SOLVER),
        Values(default=0),
    ]
    time_limit: Annotated[
        float | None,
        Command("For the search; results may then vary.", "SECONDS", SOLVER),
        Values(over_http=False),
    ]
    effort: Annotated[
        float,
        Command("Scales the number of iterations. Default: {default}.", "FACTOR", SOLVER),
        Values(default=1.0, over_http=False),
    ]
    threads: Annotated[
        int | None, Command("Default: all cores.", "N", SOLVER), Values(over_http=False)
    ]
    # Only Python can give these two.
    stop: Event | None
    progress: Progress | None


class TruthOptions(TypedDict, total=False):
    """What the roads really hold, for `simulate` and `compare`. No policy is shown it."""

    blocked: Annotated[
        File,
        Command("Points, lines or areas where roads are truly blocked.", "FILE", TRUTH),
        Values(over_http=False),
    ]
    travel_noise: Annotated[
        float | None,
        Command("Each drive's time is multiplied by a lognormal draw.", "SIGMA", TRUTH),
        Values(_between(0, 2, "Give a number from {} to {}, such as 0.2."), over_http=False),
    ]


class Keywords(RegionOptions, SolverOptions, TruthOptions, total=False):
    """The keywords that the verbs share. Each is the command's option, with underscores."""


class CrewOptions(TypedDict, total=False):
    """What only counts where crews will follow the result: in `plan`, and in a mission."""

    altitude: Annotated[
        float,
        Command("Above the terrain. Default: {default}.", "M", FLIGHT),
        Values(
            _between(1, 5000, "Give metres above the terrain, such as 80."),
            default=_USUAL_ALTITUDE_M,
        ),
        Page("Height above the ground, m", FLIGHT_SECTION, prefilled=_USUAL_ALTITUDE_M),
    ]


class MissionOptions(TypedDict, total=False):
    """What only a mission is started with."""

    policy: Annotated[str | None, Command("A built-in policy. Default: adaptive.", "NAME", SOLVER)]
    known: Annotated[
        File,
        Command("A table of the damage that is known so far.", "FILE"),
        Page("Reports so far", DAMAGE_SECTION, "A table of villages, each damaged or intact"),
    ]


OPTIONS = fields_of(Keywords) | fields_of(CrewOptions) | fields_of(MissionOptions)
"""Every option, by its name."""


def usual(name: str) -> Any:
    """Return the value that holds for this option where neither the user nor a file gives one."""
    return OPTIONS[name].usual


def option(name: str, typed: str = "") -> Message:
    """Name an option in a message: as `--roads FILE` on the command line, or “Roads” on the page."""
    return OPTIONS[name].mention(typed)
