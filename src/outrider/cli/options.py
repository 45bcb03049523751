"""Each option is declared once here, so that it means the same in every command."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, BadParameter, Option

# The panels of `--help`, in its order: what every coordinator needs comes first.
_PANELS = _FLEET, _TRUCKS, _DRONES, _ROADS, _AIM, _FLIGHT, _FILE, _SOLVER = (
    "Depot and fleet",
    "Trucks and their loads",
    "Drones and their batteries",
    "Roads",
    "Aim and expected damage",
    "Flight plans",
    "Unusual files",
    "Solver",
)


def option(value: str, text: str, *flags: str, panel: str | None = None) -> Any:
    """`value` stands for what is typed after it, such as MIN. It is empty for a switch."""
    return Option(*flags, metavar=value, help=text, rich_help_panel=panel)


File = Annotated[
    Path,
    Argument(help="The villages, as a table or a map file. Or an instance, TSPLIB or CVRPLIB."),
]
Json = Annotated[bool, option("", "Print one JSON document.", "--json")]
Policy = Annotated[
    str | None, option("NAME", "A policy, or module:Class. Default: adaptive.", panel=_SOLVER)
]
Policies = Annotated[
    list[str] | None, option("NAME", "A policy, or module:Class; may be repeated.", "--policy")
]
BuiltInPolicy = Annotated[
    str | None, option("NAME", "A built-in policy. Default: adaptive.", panel=_SOLVER)
]
Probability = Annotated[
    float | None, option("P", "To sample damage with. No policy is told it.", panel=_AIM)
]
ReportFolder = Annotated[Path | None, option("FOLDER", "For report.html.", "--out")]
Altitude = Annotated[float, option("M", "Above the terrain.", panel=_FLIGHT)]
Seed = Annotated[int, option("N", "The same seed gives the same result.")]
Threads = Annotated[int | None, option("N", "Default: all cores.")]

# Options that are typed as KEY=VALUE, and may be repeated: the flag, the form and the value's type.
_PAIRS: dict[str, tuple[str, str, Callable[[str], Any]]] = {
    "columns": ("--column", "ROLE=HEADING", str),
    "layers": ("--layer", "ROLE=NAME", str),
    "road_speeds": ("--road-speed", "CLASS=KPH", float),
}


def _parameter(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _value(name: str, kind: Any, panel: str, value: str, text: str) -> inspect.Parameter:
    return _parameter(name, Annotated[kind | None, option(value, text, panel=panel)])


def _switch(name: str, panel: str, text: str) -> inspect.Parameter:
    flag = "--" + name.replace("_", "-")
    return _parameter(name, Annotated[bool, option("", text, flag, panel=panel)], default=False)


def _repeated(name: str, panel: str, text: str) -> inspect.Parameter:
    flag, form, _ = _PAIRS[name]
    return _parameter(name, Annotated[list[str] | None, option(form, text, flag, panel=panel)])


FLEET = (
    _value("trucks", int, _FLEET, "N", "Default: the file's, or 1."),
    _value("drones", int, _FLEET, "N", "Default: the file's, or 1; with --trucks alone, 0."),
    _value(
        "alpha",
        float,
        _FLEET,
        "RATIO",
        "A drone's speed over a truck's. Default: the file's, or 2.",
    ),
)
OBJECTIVE = _value(
    "objective", str, _AIM, "NAME", "last-return (the default), last-delivery, or waiting for aid."
)
REGION = (
    _value("depot", str, _FLEET, "PLACE", "Its name, or LAT,LON."),
    *FLEET,
    _value("fleet", Path, _FLEET, "FILE", "A table: name, kind, base, speed, capacity, endurance."),
    _value("truck_speed", float, _TRUCKS, "KM/H", "Default: by road class, or 30 with no roads."),
    _value("service_time", float, _TRUCKS, "MIN", "To unload, where the file gives none."),
    _value("demand", float, _TRUCKS, "AMOUNT", "A village's need, where the file gives none."),
    _value("truck_capacity", float, _TRUCKS, "AMOUNT", "What a truck holds, in the demands' unit."),
    _value("reload_time", float, _TRUCKS, "MIN", "To load a truck again. Default: 0."),
    _value("drone_speed", float, _DRONES, "KM/H", "Default: alpha times the truck's, so 60."),
    _value("drone_endurance", float, _DRONES, "MIN", "Of flight on one battery."),
    _value("battery_reserve", float, _DRONES, "%", "Default: 20 in plan and missions, else 0."),
    _value("swap_time", float, _DRONES, "MIN", "To swap a battery. Default: 5 on a map."),
    _value("look_time", float, _DRONES, "MIN", "To look at a village. Default: 0."),
    _switch("carried", _DRONES, "The drones ride on the trucks."),
    _value("roads", Path, _ROADS, "FILE", "OpenStreetMap, or any map file of lines."),
    _value("closed", Path, _ROADS, "FILE", "Points, lines or areas that close roads."),
    _repeated("road_speeds", _ROADS, "Such as track=5; may be repeated."),
    _value("max_off_road", float, _ROADS, "KM", "Farther villages are skipped. Default: 1."),
    _value("truck_weight", float, _ROADS, "TONNES", "Loaded, for roads' limits. Default: 12."),
    _value("truck_height", float, _ROADS, "M", "Default: 3.5."),
    _value("truck_width", float, _ROADS, "M", "Default: 2.5."),
    _value("truck_length", float, _ROADS, "M", "Default: 8."),
    _value("matrix", Path, _ROADS, "FILE", "Your own travel times, in place of roads."),
    OBJECTIVE,
    _value("epicentre", str, _AIM, "LAT,LON", "Of an earthquake, with --magnitude."),
    _value("magnitude", float, _AIM, "MW", "Its moment magnitude."),
    _value("hazard", Path, _AIM, "FILE", "A ShakeMap, or areas such as a flood's."),
    _value("prior", float, _AIM, "P", "Your estimate of the chance of damage."),
    _value("elevation", Path, _FLIGHT, "PATH", "SRTM .hgt or GeoTIFF: a file, zip or folder."),
    _value("launch", str, _FLIGHT, "LAT,LON", "Where the drones take off and land."),
    _value("no_fly", Path, _FLIGHT, "FILE", "A map file of areas to go round."),
    _value("wind", str, _FLIGHT, "KM/H,FROM", "Such as 20,270 or 6m/s,NW."),
    _value("autopilot", str, _FLIGHT, "NAME", "ardupilot (the default), px4 or dji."),
    _value(
        "dji_model", str, _FLIGHT, "NAME", "m3e (the default), m3t, m3m, m30, m30t, m300, m350."
    ),
    _value("climb_rate", float, _FLIGHT, "M/S", "Default: 2.5."),
    _value("descent_rate", float, _FLIGHT, "M/S", "Default: 1.5."),
    _value("max_height", float, _FLIGHT, "M", "Above launch. Default: 3,000; DJI 500."),
    _repeated("columns", _FILE, "Such as lat=Northing; may be repeated."),
    _value("sheet", str, _FILE, "NAME", "The workbook's sheet."),
    _repeated("layers", _FILE, "For villages, roads, closed, hazard or no-fly; may be repeated."),
    _value("crs", str, _FILE, "EPSG", "Where a file states no projection."),
    _value("encoding", str, _FILE, "NAME", "Such as cp1254, if it is not Unicode."),
    _switch("keep_outliers", _FILE, "Accept places far from all others."),
    _switch("unrounded", _FILE, "TSPLIB's EUC_2D without rounding."),
)
SOLVING = (
    _value("method", str, _SOLVER, "NAME", "auto (the default), dp, milp or search."),
    _value("seed", int, _SOLVER, "N", "The same seed, the same result. Default: 0."),
    _value("time_limit", float, _SOLVER, "SECONDS", "For the search; results may then vary."),
    _value("effort", float, _SOLVER, "FACTOR", "Scales the number of iterations. Default: 1."),
    _value("threads", int, _SOLVER, "N", "Default: all cores."),
)


def with_options(
    *shared: inspect.Parameter,
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options. Those that the user sets reach it as `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        own = [
            p.replace(kind=p.KEYWORD_ONLY)
            for p in signature.parameters.values()
            if p.kind is not p.VAR_KEYWORD
        ]

        @wraps(command)
        def run(**values: Any) -> None:
            for name in (p.name for p in shared):
                value = values.pop(name)
                if value is not None and value is not False:
                    values[name] = pairs(name, value) if name in _PAIRS else value
            command(**values)

        parameters = sorted([*shared, *own], key=_panel_number)
        run.__dict__["__signature__"] = signature.replace(parameters=parameters)
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        return run

    return decorate


def _panel_number(parameter: inspect.Parameter) -> int:
    """Typer shows the panels in the order of their first options."""
    return (None, *_PANELS).index(get_args(parameter.annotation)[1].rich_help_panel)


def pairs(name: str, texts: list[str]) -> dict[str, Any]:
    flag, form, convert = _PAIRS[name]
    try:
        return {
            key.strip(): convert(value) for key, value in (text.split("=", 1) for text in texts)
        }
    except ValueError:
        raise BadParameter(f"write {flag} {form}, not {' '.join(texts)}") from None
