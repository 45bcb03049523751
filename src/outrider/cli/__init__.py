"""The `outrider` command. Heavy libraries are imported inside the command that needs them."""

import typer

from outrider import __version__
from outrider.cli import live, research, routing, serving

app = typer.Typer(
    help="Routes for relief trucks and scouting drones when nobody knows which villages are damaged.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for command in (
    routing.demo,
    routing.plan,
    serving.serve,
    routing.solve,
    routing.simulate,
    routing.compare,
):
    app.command()(command)
for command in (research.generate, research.bounds, research.study):
    app.command()(command)
app.add_typer(live.mission, name="mission")


@app.callback(invoke_without_command=True)
def _version(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        print(f"outrider {__version__}")
        raise typer.Exit


def main() -> None:
    app(prog_name="outrider")
