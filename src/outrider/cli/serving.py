"""The command that opens a mission in the browser."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from outrider.cli.options import option
from outrider.cli.session import session, tell


def serve(
    path: Annotated[
        Path, Argument(metavar="MISSION", help="A mission to open, or the file for a new one.")
    ] = Path("mission.db"),
    host: Annotated[
        str, option("ADDRESS", "0.0.0.0 lets a tablet in, with a token.")
    ] = "127.0.0.1",
    port: Annotated[int, option("N", "0 picks a free one.")] = 8000,
    token: Annotated[
        str | None, option("TEXT", "Default, where one is required: the one in MISSION.token.")
    ] = None,
    browser: Annotated[bool, option("", "Open the page in this computer's browser.")] = True,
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
            browser=browser,
        )
