"""The `outrider mission` commands. Those that record an entry are made from its declaration."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import outrider
from outrider.cli.options import (
    REGION,
    SOLVING,
    CommandFunction,
    File,
    Json,
    given_values,
    option,
    parameter_of,
    with_options,
    with_parameters,
)
from outrider.cli.output import print_json, print_log, print_status, say
from outrider.cli.session import session, tell
from outrider.missions.entries.declarations import ENTRIES
from outrider.missions.entries.declaring import CLOCK_AND_LOG, ORDERS, PANELS, Entry
from outrider.options.fields import fields_of
from outrider.options.table import CrewOptions, MissionOptions

mission = typer.Typer(help="Run a live operation from the command line.", no_args_is_help=True)

MissionFile = Annotated[Path, Argument(metavar="MISSION", help="The mission's file.")]


@mission.command(rich_help_panel=ORDERS)
@with_options(*REGION, *SOLVING, *fields_of(CrewOptions), *fields_of(MissionOptions))
def start(
    file: File,
    path: Annotated[Path, option("FILE", "The new mission's, such as op.db.", "--mission")],
    out: Annotated[Path | None, option("FOLDER", "For the crews' files.")] = None,
    wait: Annotated[
        bool, option("", "Brief the crews first; then give start-clock.", "--wait")
    ] = False,
    damage_probability: Annotated[
        float | None, Option(help="Accepted as in plan; a mission samples no damage.", hidden=True)
    ] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Plan the first orders, and start the clock."""
    if damage_probability is not None:
        tell("Warning: A mission samples no damage. To give the policy your estimate, use --prior.")
    with session(keeps_best=True) as current:
        opened = outrider.Mission.start(file, path, wait=wait, **options, **current.hooks)
        if out is not None:
            opened.export(out)
        result = opened.status()
    print_status(opened, result, json)


@mission.command(rich_help_panel=ORDERS)
def status(
    path: MissionFile,
    minute: Annotated[
        float | None, option("MIN", "Since the start. Default: by the clock.")
    ] = None,
    json: Json = False,
) -> None:
    """Print the alarms, and the orders that were last given."""
    _call("status", path, json, {"minute": minute})


@mission.command(rich_help_panel=ORDERS)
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


def _call(method: str, path: Path, json: bool, arguments: dict[str, Any]) -> None:
    """Open the mission, call its method of this name, and print the status that it returns."""
    with session() as current:
        opened = outrider.Mission(path, progress=current.progress)
        result = getattr(opened, method)(**arguments)
    print_status(opened, result, json)


def _command_of(entry: Entry) -> CommandFunction:
    """Return the command that records this entry."""

    def run(*, path: MissionFile, json: Json = False, **values: Any) -> None:
        given = given_values(list(entry.fields.values()), values)
        choices_in_lower_case = {
            name: given[name].lower() for name in given if entry.fields[name].choices
        }
        _call(entry.method, path, json, given | choices_in_lower_case)

    path, json, _ = inspect.signature(run).parameters.values()
    declared = []
    for name, field in entry.fields.items():
        by_position = entry.signature.parameters[name].kind is not inspect.Parameter.KEYWORD_ONLY
        is_argument = by_position and field.command is not None and not field.command.typed
        declared.append(
            parameter_of(field, required=entry.is_required(name), is_argument=is_argument)
        )
    return with_parameters(run, [path, *declared, json])


for _entry in sorted(ENTRIES.values(), key=lambda entry: PANELS.index(entry.panel)):
    _help = _entry.docstring.partition("\n\n")[0]
    mission.command(_entry.command, help=_help, rich_help_panel=_entry.panel)(_command_of(_entry))


@mission.command(rich_help_panel=CLOCK_AND_LOG)
def log(path: MissionFile, json: Json = False) -> None:
    """List every entry."""
    with session():
        opened = outrider.Mission(path)
    print_log(opened, json)
