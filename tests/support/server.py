import re
import socket
import subprocess
import threading
from contextlib import contextmanager

import uvicorn

from outrider.missions.mission import journal_of
from outrider.web import views
from outrider.web.app import make_app
from tests.support.paths import COMMAND


def shown(mission):
    """Return all that the console is told of a mission."""
    with journal_of(mission).present() as present:
        first = present.status.orders[0].vehicle
        return views.overview(present, "", None) | views.ahead(present, first)


@contextmanager
def server_in_a_thread(path, port=0, token=None):
    """Serve a mission from a thread, and yield the address.

    This starts sooner than the command, and follows a test's clock.
    """
    listener = socket.create_server(("127.0.0.1", int(port)))
    server = uvicorn.Server(
        uvicorn.Config(make_app(path, "127.0.0.1", token), log_level="error", lifespan="off")
    )
    thread = threading.Thread(target=server.run, args=[[listener]])
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
    finally:
        server.should_exit = server.force_exit = True
        thread.join()


@contextmanager
def running_server(path, port=0, host="127.0.0.1"):
    """Run `outrider serve`, and yield its address. It is killed with no warning."""
    process = subprocess.Popen(
        [*COMMAND, "serve", str(path), "--host", host, "--port", str(port), "--no-browser"],
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        yield re.search(r"http://\S+", process.stderr.readline())[0].rstrip("/")
    finally:
        process.kill()
        process.wait()
