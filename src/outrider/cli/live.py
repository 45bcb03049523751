"""The commands of a live operation. Each calls the mission's method of the same name."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import outrider
from outrider.cli.mission_output import print_log, print_status
from outrider.cli.options import (
    LOADS,
    OBJECTIVE,
    READING,
    SOLVING,
    Altitude,
    File,
    Json,
    pairs,
    with_options,
)
from outrider.cli.output import print_json, say
from outrider.cli.session import session, tell

mission = typer.Typer(help="Run a live operation from the command line.", no_args_is_help=True)

_news = mission.command(rich_help_panel="What is reported")
_override = mission.command(rich_help_panel="What the coordinator decides")
_books = mission.command(rich_help_panel="The clock and the log")

MissionFile = Annotated[Path, Argument(metavar="MISSION", help="The mission's file.")]
Minute = Annotated[float | None, Option(help="Minutes since the start. Default: the clock.")]
Time = Annotated[str | None, Option(help="When it happened, such as 14:20. Default: now.")]
Preview = Annotated[bool, Option("--preview", help="Show the orders and the cost; record nothing.")]
Spot = Annotated[str | None, Option(help="LAT,LON on the road.")]
Between = Annotated[tuple[str, str] | None, Option(help="Two places; the road halfway between.")]
Battery = Annotated[float | None, Option(help="A drone's level, in percent.")]
Load = Annotated[float | None, Option(help="The aid that is left on a truck.")]
Demand = Annotated[float | None, Option(help="What the village needs in all.")]
Whom = Annotated[str | None, Argument(help="Default: everybody.")]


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


@mission.command()
@with_options(*READING, *LOADS, OBJECTIVE, *SOLVING)
def start(
    file: File,
    path: Annotated[Path, Option("--mission", help="The new mission's file, such as op.db.")],
    policy: Annotated[str | None, Option(help="A built-in policy. Default: adaptive.")] = None,
    out: Annotated[Path | None, Option(help="A folder for the crews' files.")] = None,
    known: Annotated[
        Path | None, Option(help="A table of the damage that is known so far.")
    ] = None,
    timezone: Annotated[
        str | None, Option(help="Such as Asia/Manila. Default: this computer's.")
    ] = None,
    wait: Annotated[
        bool, Option("--wait", help="Brief the crews first; then give start-clock.")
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


@mission.command()
def status(path: MissionFile, minute: Minute = None, json: Json = False) -> None:
    """Print the alarms, and the orders that were last given."""
    _act("status", locals())


@mission.command()
def radioed(
    path: MissionFile,
    vehicle: Whom = None,
    number: Annotated[int | None, Option(help="Only orders up to this entry of the log.")] = None,
    json: Json = False,
) -> None:
    """Record that a crew has its orders."""
    _act("radioed", locals())


@mission.command()
def export(
    path: MissionFile,
    out: Annotated[Path, Option(help="A folder for the files.")],
    json: Json = False,
) -> None:
    """Write the crews' files, spreadsheets of the villages and the log, and a situation report."""
    with session():
        opened = outrider.Mission(path)
        opened.export(out)
    if json:
        return print_json(opened.routes().to_dict())
    return say(f"Open {out / 'situation.html'} in a browser. The other files lie beside it.")


@_news
def report(
    path: MissionFile,
    village: Annotated[str, Option(help="Its name or code; or the depot's name, for a return.")],
    status: Annotated[
        str, Option(help="damaged, intact or delivered; or arrived, where nothing is new.")
    ],
    vehicle: Annotated[
        str | None, Option(help="Who is there. Leave it out for news from outside.")
    ] = None,
    time: Time = None,
    minute: Minute = None,
    battery: Battery = None,
    load: Load = None,
    amount: Annotated[float | None, Option(help="What was delivered, if only a part.")] = None,
    demand: Demand = None,
    at: Annotated[str | None, Option(help="LAT,LON, to add a village that is not listed.")] = None,
    json: Json = False,
) -> None:
    """Record a report, and print the new orders."""
    _act("report", locals())


@_news
def report_level(
    path: MissionFile,
    vehicle: str,
    battery: Battery = None,
    load: Load = None,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record a drone's battery or a truck's load, between stops."""
    _act("report_level", locals())


@_news
def report_late(
    path: MissionFile,
    vehicle: str,
    delay: Annotated[float, Option(help="The minutes that the crew still needs.")],
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record that a crew was heard, and is late. Its overdue alarm waits."""
    _act("report_late", locals())


@mission.command("import", rich_help_panel="What is reported")
def import_reports(
    path: MissionFile,
    table: Annotated[Path, Argument(help="CSV or a workbook, as KoboToolbox and ODK export them.")],
    column: Annotated[list[str] | None, Option(help="ROLE=HEADING; may be repeated.")] = None,
    sheet: Annotated[str | None, Option(help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, Option(help="Where the file is not Unicode.")] = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Take the reports of a table that the mission does not have yet."""
    given = dict(locals())
    given["columns"] = pairs(given.pop("column") or [], str, "--column ROLE=HEADING")
    _act("import_reports", given, given.pop("table"))


@_news
def close_road(
    path: MissionFile,
    at: Spot = None,
    between: Between = None,
    vehicle: Annotated[str | None, Option(help="The truck that it has stopped, if any.")] = None,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record that a road is closed."""
    _act("close_road", locals())


@_news
def lose_vehicle(
    path: MissionFile, vehicle: str, time: Time = None, minute: Minute = None, json: Json = False
) -> None:
    """Record that a vehicle is out of service."""
    _act("lose_vehicle", locals())


@_news
def add_vehicle(
    path: MissionFile,
    kind: Annotated[str, Argument(help="truck or drone.")],
    name: Annotated[str | None, Option(help="Its call sign.")] = None,
    base: Annotated[str | None, Option(help="One of the depots.")] = None,
    capacity: Annotated[float | None, Option(help="What a truck holds.")] = None,
    endurance: Annotated[float | None, Option(help="A drone's minutes on one battery.")] = None,
    time: Time = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record one more vehicle, by default like the last of its kind."""
    _act("add_vehicle", locals())


@_override
def settle(
    path: MissionFile,
    village: str,
    status: Annotated[str, Argument(help="damaged or intact.")],
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Say what holds of a village, where reports disagree."""
    _act("settle", locals())


@_override
def add_village(
    path: MissionFile,
    village: str,
    at: Annotated[str | None, Option(help="LAT,LON. Not needed for one that was dropped.")] = None,
    people: Annotated[float | None, Option(help="How many live there.")] = None,
    demand: Demand = None,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Add a village."""
    _act("add_village", locals())


@_override
def drop_village(
    path: MissionFile,
    village: str,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Send nobody to a village any more."""
    _act("drop_village", locals())


@_override
def mark_urgent(
    path: MissionFile,
    village: str,
    minute: Minute = None,
    preview: Preview = False,
    json: Json = False,
) -> None:
    """Send the truck that can be there soonest."""
    _act("mark_urgent", locals())


@_override
def send(
    path: MissionFile,
    vehicle: str,
    village: str,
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
    delay: Annotated[float, Option(help="Minutes that passing there takes longer.")],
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


@_books
def start_clock(
    path: MissionFile,
    time: Annotated[str | None, Option(help="When the crews set out. Default: now.")] = None,
    json: Json = False,
) -> None:
    """Say that the crews set out."""
    _act("start_clock", locals())


@_books
def set_time(
    path: MissionFile, time: Annotated[str, Argument(help="Such as 14:20.")], json: Json = False
) -> None:
    """Say what time it is, if this computer's clock is wrong."""
    _act("set_time", locals())


@_books
def note(
    path: MissionFile, text: str, time: Time = None, minute: Minute = None, json: Json = False
) -> None:
    """Write a note into the log and the situation report."""
    _act("note", locals())


@_books
def undo(
    path: MissionFile,
    number: Annotated[
        int | None, Argument(help="The entry's number in the log. Default: the latest.")
    ] = None,
    json: Json = False,
) -> None:
    """Take back a wrong entry."""
    _act("undo", locals())


@_books
def log(path: MissionFile, json: Json = False) -> None:
    """List every entry."""
    with session():
        opened = outrider.Mission(path)
    print_log(opened, json)
