"""The `outrider` command. Heavy libraries are imported inside the command that needs them."""

import atexit
import gc
from typing import Annotated

import typer

from outrider import __version__
from outrider.cli import mission_commands, research, routing, serving
from outrider.cli.options import option

app = typer.Typer(
    help="Routes for relief trucks and scouting drones when nobody knows which villages are damaged.",
    epilog="To begin, run `outrider serve`, and practise there on a made-up region.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_OPERATION, _RESEARCH = "For a relief operation", "For research"

for command in (routing.demo, routing.plan, serving.serve):
    app.command(rich_help_panel=_OPERATION)(command)
app.add_typer(mission_commands.mission, name="mission", rich_help_panel=_OPERATION)
for command in (
    *(routing.solve, routing.simulate, routing.compare),
    *(research.generate, research.bounds, research.study),
):
    app.command(rich_help_panel=_RESEARCH)(command)


@app.callback(invoke_without_command=True)
def _version(
    version: Annotated[bool, option("", "Print the version.", "--version")] = False,
) -> None:
    if version:
        print(f"outrider {__version__}")
        raise typer.Exit


def main() -> None:
    """Run the `outrider` command on the arguments of this process, and exit."""
    # Our libraries make many objects that are never freed, so frequent collections only cost time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    app(prog_name="outrider")
