"""The command that opens a mission in the browser."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from outrider.cli.session import session, tell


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
    browser: Annotated[bool, Option(help="Open the page in this computer's browser.")] = True,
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
