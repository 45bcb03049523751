"""Listens on an address, and serves the page until it is stopped."""

import os
import re
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn

from outrider.basics.errors import InputError
from outrider.formats.disk import draft_of, move
from outrider.formats.files import errors_naming
from outrider.missions.starting import warm_up
from outrider.web.app import make_app
from outrider.web.guard import is_loopback

_WARM_UP_DELAY_S = 2.0  # a running mission is shown before the solvers are loaded
_EVERY_ADDRESS = "0.0.0.0", "::", ""
_TOKEN = re.compile(r"[\w.~-]{8,}", re.ASCII)


def serve(
    path: Path,
    host: str,
    port: int,
    token: str | None,
    ready: Callable[[str], None],
    *,
    browser: bool,
) -> None:
    """Serve the mission at `path` on this host and port, until the process is stopped.

    `ready` is called with the address to open. With `browser`, that is also opened on this
    computer. If no `token` is given and other computers can reach the host, the mission's own is used.
    """
    if token is not None and not _TOKEN.fullmatch(token):
        raise InputError(
            "The token needs 8 or more letters, digits or dashes. Leave it out to get one."
        )
    if token is None and not is_loopback(host):
        token = _kept_token(path)
    app = make_app(path, host, token)
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error}. Give another --port or --host."
        ) from None
    host_in_url = f"[{host}]" if ":" in host else host
    shown_host = socket.gethostname() if host in _EVERY_ADDRESS else host_in_url
    port_and_query = f":{listener.getsockname()[1]}/" + (f"?token={token}" if token else "")
    ready(f"http://{shown_host}{port_and_query}")
    if browser and _has_screen():
        local_host = "localhost" if host in _EVERY_ADDRESS else shown_host
        threading.Thread(
            target=webbrowser.open, args=[f"http://{local_host}{port_and_query}"], daemon=True
        ).start()
    warming = threading.Timer(_WARM_UP_DELAY_S if path.exists() else 0.0, warm_up)
    warming.daemon = True
    warming.start()
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


def _kept_token(mission: Path) -> str:
    """Return the random token that is kept beside the mission, so that a restart locks nobody out.

    It is made if there is none. It has a file of its own, since a mission's file is passed around.
    """
    path = mission.with_name(mission.name + ".token")
    with suppress(OSError, ValueError):
        if _TOKEN.fullmatch(token := path.read_text(encoding="ascii").strip()):
            return token
    token = secrets.token_urlsafe(16)
    with errors_naming(path), draft_of(path) as draft:
        with suppress(OSError):  # a USB stick may have no permissions
            draft.chmod(0o600)
        draft.write_text(token + "\n", encoding="ascii")
        move(draft, path)
    return token


def _has_screen() -> bool:
    """Return whether a browser can open a window. A text browser would take over the terminal."""
    named = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    return named or sys.platform in ("win32", "darwin")
