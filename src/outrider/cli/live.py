"""The commands of a live operation: mission and serve."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import outrider
from outrider.cli.options import READING, SOLVING, Altitude, File, Json, with_options
from outrider.cli.output import print_json, print_table, say
from outrider.cli.session import session, tell

if TYPE_CHECKING:
    from outrider import Mission, Status

mission = typer.Typer(help="Run a live operation from the command line.", no_args_is_help=True)

MissionFile = Annotated[Path, Argument(metavar="MISSION", help="The mission's file.")]
Minute = Annotated[float | None, Option(help="Minutes since the start. Default: the clock.")]


def _act(path: Path, json: bool, action: "Callable[[Mission], Status]") -> None:
    with session() as current:
        opened = outrider.Mission(path, progress=current.progress)
        result = action(opened)
    _print_status(opened, result, json)


def _print_status(opened: "Mission", result: "Status", json: bool) -> None:
    from outrider.missions.log_lines import order_in_words
    from outrider.model.wording import clock, counted

    if json:
        return print_json(result.to_dict())
    problem, states = opened.region.problem, list(result.villages.values())
    counts = ", ".join(
        f"{states.count(state)} {state}" for state in ("unknown", "intact", "damaged", "served")
    )
    say(f"At {clock(result.minute, problem)}, after {counted(result.reports, 'report')}: {counts}.")
    print_table(
        ["vehicle", "", "order", ">due", "then"],
        [
            (
                order.vehicle,
                "new" * (order.vehicle in result.changed),
                order_in_words(order, result.minute, problem),
                clock(order.arrive, problem) * (order.action == "go"),
                ", ".join(order.stops[:3]) + ", …" * (len(order.stops) > 3),
            )
            for order in result.orders
        ],
    )
    for note in result.notes:
        say(note)
    if result.cut_off:
        say(f"Cut off by closed roads: {', '.join(result.cut_off)}.")
    end = (
        "All work within reach is done. The vehicles in service are home by"
        if result.finished
        else "Expected finish:"
    )
    return say(f"{end} {clock(result.expected_finish, problem)}.")


@mission.command()
@with_options(*READING, *SOLVING)
def start(
    file: File,
    path: Annotated[Path, Option("--mission", help="The new mission's file, such as op.db.")],
    policy: Annotated[str | None, Option(help="A built-in policy. Default: adaptive.")] = None,
    out: Annotated[Path | None, Option(help="A folder for the crews' files.")] = None,
    damage_probability: Annotated[
        float | None, Option(help="Accepted as in plan; a mission samples no damage.", hidden=True)
    ] = None,
    altitude: Altitude = 80.0,
    fleet: Annotated[Path | None, Option(help="Refused, with the reason.", hidden=True)] = None,
    truck_capacity: Annotated[float | None, Option(help="Likewise.", hidden=True)] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Plan the first orders, and start the clock."""
    options |= {"fleet": fleet, "truck_capacity": truck_capacity}
    if damage_probability is not None:
        tell("Warning: A mission samples no damage. To give the policy your estimate, use --prior.")
    with session(keeps_best=True) as current:
        opened = outrider.Mission.start(
            file, path, policy, altitude=altitude, **options, **current.hooks
        )
        if out is not None:
            opened.export(out)
        result = opened.status()
    _print_status(opened, result, json)


@mission.command()
def report(
    path: MissionFile,
    village: Annotated[str, Option(help="Its name; or the depot's, for a return.")],
    status: Annotated[
        str, Option(help="damaged, intact or delivered; or arrived, where nothing is new.")
    ],
    vehicle: Annotated[
        str | None, Option(help="Who is there. Leave it out for news from outside.")
    ] = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record a report, and print the new orders."""
    reported: Any = status.lower()
    _act(
        path, json, lambda opened: opened.report(village, reported, vehicle=vehicle, minute=minute)
    )


@mission.command()
def status(path: MissionFile, json: Json = False) -> None:
    """Print the orders that were last given."""
    _act(path, json, lambda opened: opened.status())


@mission.command()
def close_road(
    path: MissionFile,
    at: Annotated[str | None, Option(help="LAT,LON on the road.")] = None,
    between: Annotated[
        tuple[str, str] | None, Option(help="Two places; closes the way halfway between.")
    ] = None,
    vehicle: Annotated[str | None, Option(help="The truck that it has stopped, if any.")] = None,
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record that a road is closed."""
    from outrider.formats.cells import lat_lon

    try:
        point = None if at is None else lat_lon(at)
    except ValueError as error:
        raise typer.BadParameter(f"--at is {at!r}. {error}") from None
    _act(
        path,
        json,
        lambda opened: opened.close_road(at=point, between=between, vehicle=vehicle, minute=minute),
    )


@mission.command()
def lose_vehicle(
    path: MissionFile, vehicle: str, minute: Minute = None, json: Json = False
) -> None:
    """Record that a vehicle is out of service."""
    _act(path, json, lambda opened: opened.lose_vehicle(vehicle, minute=minute))


@mission.command()
def add_vehicle(
    path: MissionFile,
    kind: Annotated[str, Argument(help="truck or drone.")],
    minute: Minute = None,
    json: Json = False,
) -> None:
    """Record one more vehicle at the depot."""
    added: Any = kind.lower()
    _act(path, json, lambda opened: opened.add_vehicle(added, minute=minute))


@mission.command()
def undo(
    path: MissionFile,
    number: Annotated[
        int | None, Argument(help="The entry's number in the log. Default: the latest.")
    ] = None,
    json: Json = False,
) -> None:
    """Take back a wrong entry."""
    _act(path, json, lambda opened: opened.undo(number))


@mission.command()
def log(path: MissionFile, json: Json = False) -> None:
    """List every entry."""
    with session():
        from outrider.missions.log_lines import log_lines

        entries = outrider.Mission(path).log()
    if json:
        return print_json({"entries": entries})
    rows = [
        (line.number, f"{line.minute:.1f}", line.text + " (undone)" * line.undone)
        for line in log_lines(entries)
    ]
    return print_table([">entry", ">minute", "what"], rows)


@mission.command()
def export(
    path: MissionFile,
    out: Annotated[Path, Option(help="A folder for the crews' files.")],
    json: Json = False,
) -> None:
    """Write the present orders in the files of plan."""
    with session():
        opened = outrider.Mission(path)
        opened.export(out)
    if json:
        return print_json(opened.routes().to_dict())
    return say(f"Open {out / 'report.html'} in a browser. The crews' files lie beside it.")


def serve(
    path: Annotated[
        Path, Argument(metavar="[MISSION]", help="A mission to open, or the file for a new one.")
    ] = Path("mission.db"),
    host: Annotated[
        str, Option(help="Any address beyond this computer requires a token.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(help="0 picks a free one.")] = 8000,
    token: Annotated[
        str | None, Option(help="Default: a random one, where one is required.")
    ] = None,
) -> None:
    """Run a live operation from a map in the browser."""
    with session():
        from outrider.web import server

        server.serve(
            path,
            host,
            port,
            token,
            lambda address: tell(f"Open {address} in a browser. Ctrl-C stops the server."),
        )
