"""Each option is declared once here, so that it means the same in every command."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

File = Annotated[
    Path,
    Argument(help="Villages (CSV, xlsx, GeoJSON, KML, GPX, OSM), an instance, TSPLIB or CVRPLIB."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Policy = Annotated[str | None, Option(help="A policy's name, or module:Class. Default: adaptive.")]
Policies = Annotated[
    list[str] | None, Option("--policy", help="A name or module:Class; may be repeated.")
]
Probability = Annotated[
    float | None, Option(help="Sample the damage with this probability. No policy is told it.")
]
ReportFolder = Annotated[Path | None, Option("--out", help="A folder for report.html.")]
Altitude = Annotated[float, Option(help="Metres that the drones keep above the terrain.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option(help="Default: all cores.")]

_FLEET, _MAP, _FILE, _SOLVER = "Fleet", "Maps and roads", "Reading the file", "Solver"
_HAZARD = "Where damage is likely, for adaptive"
_FLIGHT = "Flight"
_LOADS = "Loads, depots and vehicles that differ"


def _option(
    name: str, kind: Any, panel: str, text: str, *flags: str, default: Any = None
) -> inspect.Parameter:
    annotation = Annotated[kind, Option(*flags, help=text, rich_help_panel=panel)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


FLEET = (
    _option("trucks", int | None, _FLEET, "Default: the file's, or 1."),
    _option(
        "drones",
        int | None,
        _FLEET,
        "Default: the file's, or 1; for a file with no fleet, 0 if --trucks is given.",
    ),
    _option(
        "alpha", float | None, _FLEET, "A drone's speed over a truck's. Default: the file's, or 2."
    ),
)
READING = (
    *FLEET,
    _option("depot", str | None, _FLEET, "A place's name, or LAT,LON."),
    _option("service_time", float | None, _FLEET, "Minutes to unload, where the file gives none."),
    _option("drone_endurance", float | None, _FLEET, "Minutes of flight on one battery."),
    _option("carried", bool, _FLEET, "The drones ride on the trucks.", "--carried", default=False),
    _option("swap_time", float | None, _FLEET, "Minutes to swap a battery. Default: 5 on a map."),
    _option(
        "battery_reserve",
        float | None,
        _FLEET,
        "Percent of a battery to keep back. Default: 20 in plan and missions, else 0.",
    ),
    _option("look_time", float | None, _FLEET, "Minutes that a drone needs at a village."),
    _option("launch", str | None, _FLIGHT, "LAT,LON where the drones take off and land."),
    _option("elevation", Path | None, _FLIGHT, "SRTM .hgt or GeoTIFF: a file, a zip or a folder."),
    _option("no_fly", Path | None, _FLIGHT, "A map file of areas that drones must go round."),
    _option(
        "wind", str | None, _FLIGHT, "km/h and where it comes from, such as 20,270 or 6m/s,NW."
    ),
    _option("autopilot", str | None, _FLIGHT, "ardupilot (the default), px4 or dji."),
    _option(
        "dji_model", str | None, _FLIGHT, "m3e (the default), m3t, m3m, m30, m30t, m300 or m350."
    ),
    _option("climb_rate", float | None, _FLIGHT, "m/s. Default: 2.5."),
    _option("descent_rate", float | None, _FLIGHT, "m/s. Default: 1.5."),
    _option(
        "max_height",
        float | None,
        _FLIGHT,
        "Metres above the launch point. Default: 500 for DJI, else 3,000.",
    ),
    _option("prior", float | None, _HAZARD, "Your estimate of a village's chance of damage."),
    _option("epicentre", str | None, _HAZARD, "LAT,LON of an earthquake; give --magnitude too."),
    _option("magnitude", float | None, _HAZARD, "The earthquake's moment magnitude."),
    _option(
        "hazard",
        Path | None,
        _HAZARD,
        "A ShakeMap (grid.xml, contours, bands), or areas such as a flood's.",
    ),
    _option("roads", Path | None, _MAP, "An OpenStreetMap extract, or any map file of lines."),
    _option("closed", Path | None, _MAP, "Points, lines or areas where roads are closed."),
    _option("matrix", Path | None, _MAP, "Your own table of the trucks' travel times."),
    _option(
        "truck_speed", float | None, _MAP, "km/h. Default: by road class, or 30 with no roads."
    ),
    _option("drone_speed", float | None, _MAP, "km/h. Default: alpha times the truck's, so 60."),
    _option(
        "road_speeds",
        list[str] | None,
        _MAP,
        "CLASS=KPH, such as track=5; may be repeated.",
        "--road-speed",
    ),
    _option(
        "max_off_road",
        float | None,
        _MAP,
        "km; villages farther from a road are skipped. Default: 1.",
    ),
    _option("truck_weight", float | None, _MAP, "Tonnes, loaded, for roads' limits. Default: 12."),
    _option("truck_height", float | None, _MAP, "Metres. Default: 3.5."),
    _option("truck_width", float | None, _MAP, "Metres. Default: 2.5."),
    _option("truck_length", float | None, _MAP, "Metres. Default: 8."),
    _option(
        "layers",
        list[str] | None,
        _FILE,
        "ROLE=NAME, for villages, roads, closed, hazard or no-fly; may be repeated.",
        "--layer",
    ),
    _option("crs", str | None, _FILE, "The EPSG code of coordinates whose file states none."),
    _option(
        "columns",
        list[str] | None,
        _FILE,
        "ROLE=HEADING, such as lat=Northing; may be repeated.",
        "--column",
    ),
    _option("sheet", str | None, _FILE, "The workbook's sheet."),
    _option("encoding", str | None, _FILE, "Such as cp1254, where the file is not Unicode."),
    _option(
        "keep_outliers",
        bool,
        _FILE,
        "Accept places far from all others.",
        "--keep-outliers",
        default=False,
    ),
    _option(
        "unrounded", bool, _FILE, "TSPLIB's EUC_2D without rounding.", "--unrounded", default=False
    ),
)
OBJECTIVE = _option(
    "objective",
    str | None,
    _SOLVER,
    "last-return (the default), last-delivery, or waiting: the mean wait for aid.",
)
LOADS = (
    _option("fleet", Path | None, _LOADS, "A table: name, kind, base, speed, capacity, endurance."),
    _option("truck_capacity", float | None, _LOADS, "What a truck holds, in the demands' unit."),
    _option("reload_time", float | None, _LOADS, "Minutes to load a truck again. Default: 0."),
    _option(
        "demand", float | None, _LOADS, "What a damaged village needs, where the file gives none."
    ),
)
SOLVING = (
    _option("method", str | None, _SOLVER, "auto (the default), dp, milp or search."),
    _option("seed", int | None, _SOLVER, "The same seed gives the same result. Default: 0."),
    _option("time_limit", float | None, _SOLVER, "Seconds for the search; results may then vary."),
    _option("effort", float | None, _SOLVER, "Scales the number of iterations. Default: 1."),
    _option("threads", int | None, _SOLVER, "Default: all cores."),
)


def with_options(
    *shared: inspect.Parameter,
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options. Those that the user sets reach it as `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]

        @wraps(command)
        def run(**values: Any) -> None:
            given = {p.name: values.pop(p.name) for p in shared}
            given = {
                name: value
                for name, value in given.items()
                if value is not None and value is not False
            }
            if "columns" in given:
                given["columns"] = pairs(given["columns"], str, "--column ROLE=HEADING")
            if "layers" in given:
                given["layers"] = pairs(given["layers"], str, "--layer ROLE=NAME")
            if "road_speeds" in given:
                given["road_speeds"] = pairs(given["road_speeds"], float, "--road-speed CLASS=KPH")
            command(**values, **given)

        run.__dict__["__signature__"] = signature.replace(parameters=[*own, *shared])
        run.__annotations__ = {p.name: p.annotation for p in (*own, *shared)}
        return run

    return decorate


def pairs(texts: list[str], convert: Callable[[str], Any], form: str) -> dict[str, Any]:
    try:
        return {
            key.strip(): convert(value) for key, value in (text.split("=", 1) for text in texts)
        }
    except ValueError:
        raise BadParameter(f"write {form}, not {' '.join(texts)}") from None
