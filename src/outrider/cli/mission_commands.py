"""The commands of a live operation. Each calls the mission's method of the same name."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import outrider
from outrider.cli.options import (
    REGION,
    SOLVING,
    Altitude,
    BuiltInPolicy,
    File,
    Json,
    option,
    pairs,
    with_options,
)
from outrider.cli.output import print_json, print_log, print_status, say
from outrider.cli.session import session, tell

mission = typer.Typer(help="Run a live operation from the command line.", no_args_is_help=True)

_REPORTED = "What is reported"
_orders = mission.command(rich_help_panel="Starting, and giving orders")
_reported = mission.command(rich_help_panel=_REPORTED)
_override = mission.command(rich_help_panel="What the coordinator decides")
_clock_and_log = mission.command(rich_help_panel="The clock and the log")

_FIGURES = "Figures, if the crew gives any"

MissionFile = Annotated[Path, Argument(metavar="MISSION", help="The mission's file.")]
Vehicle = Annotated[str, Argument(help="Its call sign, such as truck-1.")]
Village = Annotated[str, Argument(help="Its name or code.")]
Whom = Annotated[str | None, Argument(help="Its call sign. Default: everybody.")]
Time = Annotated[str | None, option("HH:MM", "When it happened. Default: now.")]
Minute = Annotated[float | None, option("MIN", "Since the start. Default: by the clock.")]
Preview = Annotated[bool, option("", "Show the orders and the cost; record nothing.", "--preview")]
Spot = Annotated[str | None, option("LAT,LON", "A point on the road.")]
Between = Annotated[
    tuple[str, str] | None, option("A B", "Or the road halfway between two places.")
]
Battery = Annotated[float | None, option("%", "A drone's level.", panel=_FIGURES)]
Load = Annotated[float | None, option("AMOUNT", "The aid that is left on a truck.", panel=_FIGURES)]


def _act(method: str, given: dict[str, Any], *arguments: object) -> None:
    """`given` are the command's own parameters."""
    path, json, at = given.pop("path"), given.pop("json"), given.get("at")
    if at is not None:
        from outrider.formats.cells import lat_lon

        try:
            given["at"] = lat_lon(at)
        except ValueError as error:
            raise typer.BadParameter(f"--at is {at!r}. {error}") from None
    given |= {name: given[name].lower() for name in ("status", "kind") if name in given}
    with session() as current:
        opened = outrider.Mission(path, progress=current.progress)
        result = getattr(opened, method)(*arguments, **given)
    print_status(opened, result, json)


@_orders
@with_options(*REGION, *SOLVING)
def start(
    file: File,
    path: Annotated[Path, option("FILE", "The new mission's, such as op.db.", "--mission")],
    policy: BuiltInPolicy = None,
    out: Annotated[Path | None, option("FOLDER", "For the crews' files.")] = None,
    known: Annotated[
        Path | None, option("FILE", "A table of the damage that is known so far.")
    ] = None,
    timezone: Annotated[
        str | None, option("NAME", "Such as Asia/Manila. Default: this computer's.")
    ] = None,
    wait: Annotated[
        bool, option("", "Brief the crews first; then give start-clock.", "--wait")
    ] = False,
    damage_probability: Annotated[
        float | None, Option(help="Accepted as in plan; a mission samples no damage.", hidden=True)
    ] = None,
    altitude: Altitude = 80.0,
    json: Json = False,
    **options: Any,
) -> None:
    """Plan the first orders, and start the clock."""
    options |= {"altitude": altitude, "known": known, "timezone": timezone, "wait": wait}
    if damage_probability is not None:
        tell("Warning: A mission samples no damage. To give the policy your estimate, use --prior.")
    with session(keeps_best=True) as current:
        opened = outrider.Mission.start(file, path, policy, **options, **current.hooks)
        if out is not None:
            opened.export(out)
        result = opened.status()
    print_status(opened, result, json)


@_orders
def status(path: MissionFile, minute: Minute = None, json: Json = False) -> None:
    """Print the alarms, and the orders that were last given."""
    _act("status", locals())


@_orders
def radioed(
    path: MissionFile,
    vehicle: Whom = None,
    number: Annotated[int | None, option("N", "Only orders up to this entry of the log.")] = None,
    json: Json = False,
) -> None:
    """Record that a crew has its orders."""
    _act("radioed", locals())


@_orders
def export(
    path: MissionFile,
    out: Annotated[Path, option("FOLDER", "For the files.")],
    json: Json = False,
) -> None:
    """Write the crews' files, spreadsheets of the villages and the log, and a situation report."""
    with session():
        opened = outrider.Mission(path)
        opened.export(out)
    if json:
        return print_json(opened.routes().to_dict())
    return say(f"Open {out / 'situation.html'} in a browser. The other files lie beside it.")


@_reported
def report(
    path: MissionFile,
    village: Annotated[str, option("NAME", "Its name or code; or the depot's name, for a return.")],
    status: Annotated[
        str, option("WORD", "damaged, intact or delivered; or arrived, where nothing is new.")
    ],
    vehicle: Annotated[
        str | None, option("NAME", "Who is there. Leave it out for news from outside.")
    ] = None,
    time: Time = None,
    minute: Minute = None,
    battery: Battery = None,
    load: Load = None,
    amount: Annotated[
        float | None, option("AMOUNT", "What was delivered, if only a part.", panel=_FIGURES)
    ] = None,
    demand: Annotated[
        float | None, option("AMOUNT", "What the village needs in all.", panel=_FIGURES)
    ] = None,
    at: Annotated[str | None, option("LAT,LON", "To add a village that is not listed.")] = None,
    json: Json = False,
) -> None:
    """Record a report, and print the new orders."""
    _act("report", locals())


@_reported
def report_level(
    path: MissionFile,
    vehicle: Vehicle,
    battery: Battery = None,
    load: Load = None,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record a drone's battery or a truck's load, between stops."""
    _act("report_level", locals())


@_reported
def report_late(
    path: MissionFile,
    vehicle: Vehicle,
    delay: Annotated[float, option("MIN", "What the crew still needs.")],
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record that a crew was heard, and is late. Its overdue alarm waits."""
    _act("report_late", locals())


@mission.command("import", rich_help_panel=_REPORTED)
def import_reports(
    path: MissionFile,
    table: Annotated[Path, Argument(help="CSV or a workbook, as KoboToolbox and ODK export them.")],
    column: Annotated[
        list[str] | None, option("ROLE=HEADING", "Such as status=Q4; may be repeated.")
    ] = None,
    sheet: Annotated[str | None, option("NAME", "The workbook's sheet.")] = None,
    encoding: Annotated[str | None, option("NAME", "Where the file is not Unicode.")] = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Take the reports of a table that the mission does not have yet."""
    given = dict(locals())
    given["columns"] = pairs("columns", given.pop("column") or [])
    _act("import_reports", given, given.pop("table"))


@_reported
def close_road(
    path: MissionFile,
    at: Spot = None,
    between: Between = None,
    vehicle: Annotated[str | None, option("NAME", "The truck that it has stopped, if any.")] = None,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record that a road is closed."""
    _act("close_road", locals())


@_reported
def lose_vehicle(
    path: MissionFile,
    vehicle: Vehicle,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record that a vehicle is out of service."""
    _act("lose_vehicle", locals())


@_reported
def add_vehicle(
    path: MissionFile,
    kind: Annotated[str, Argument(help="truck or drone.")],
    name: Annotated[str | None, option("NAME", "Its call sign.")] = None,
    base: Annotated[str | None, option("NAME", "One of the depots.")] = None,
    capacity: Annotated[float | None, option("AMOUNT", "What a truck holds.")] = None,
    endurance: Annotated[float | None, option("MIN", "Of a drone's flight on one battery.")] = None,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record one more vehicle, by default like the last of its kind."""
    _act("add_vehicle", locals())


@_override
def settle(
    path: MissionFile,
    village: Village,
    status: Annotated[str, Argument(help="damaged or intact.")],
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Say what holds of a village, where reports disagree."""
    _act("settle", locals())


@_override
def add_village(
    path: MissionFile,
    village: Annotated[str, Argument(help="Its name.")],
    at: Annotated[str | None, option("LAT,LON", "Not needed for one that was dropped.")] = None,
    people: Annotated[float | None, option("N", "How many live there.")] = None,
    demand: Annotated[float | None, option("AMOUNT", "What it needs if it is damaged.")] = None,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Add a village."""
    _act("add_village", locals())


@_override
def drop_village(
    path: MissionFile,
    village: Village,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Send nobody to a village any more."""
    _act("drop_village", locals())


@_override
def mark_urgent(
    path: MissionFile,
    village: Village,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Send the truck that can be there soonest."""
    _act("mark_urgent", locals())


@_override
def send(
    path: MissionFile,
    vehicle: Vehicle,
    village: Village,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Send this vehicle to a village next."""
    _act("send", locals())


@_override
def hold(
    path: MissionFile,
    vehicle: Whom = None,
    time: Time = None,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Stop a vehicle, or everybody, as for the night."""
    _act("hold", locals())


@_override
def resume(
    path: MissionFile,
    vehicle: Whom = None,
    time: Time = None,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """End a hold."""
    _act("resume", locals())


@_override
def slow_road(
    path: MissionFile,
    delay: Annotated[float, option("MIN", "How much longer it takes to pass there.")],
    at: Spot = None,
    between: Between = None,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Mark a road as slow."""
    _act("slow_road", locals())


@_override
def reopen_road(
    path: MissionFile,
    at: Spot = None,
    between: Between = None,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """End a closure or a delay."""
    _act("reopen_road", locals())


@_clock_and_log
def start_clock(
    path: MissionFile,
    time: Annotated[str | None, option("HH:MM", "When the crews set out. Default: now.")] = None,
    json: Json = False,
) -> None:
    """Say that the crews set out."""
    _act("start_clock", locals())


@_clock_and_log
def set_time(
    path: MissionFile, time: Annotated[str, Argument(help="Such as 14:20.")], json: Json = False
) -> None:
    """Say what time it is, if this computer's clock is wrong."""
    _act("set_time", locals())


@_clock_and_log
def note(
    path: MissionFile,
    text: Annotated[str, Argument(help="In quotes.")],
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Write a note into the log and the situation report."""
    _act("note", locals())


@_clock_and_log
def undo(
    path: MissionFile,
    number: Annotated[
        int | None, Argument(help="The entry's number in the log. Default: the latest.")
    ] = None,
    json: Json = False,
) -> None:
    """Take back a wrong entry."""
    _act("undo", locals())


@_clock_and_log
def log(path: MissionFile, json: Json = False) -> None:
    """List every entry."""
    with session():
        opened = outrider.Mission(path)
    print_log(opened, json)
