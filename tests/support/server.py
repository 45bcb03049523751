import re
import subprocess
from contextlib import contextmanager

from tests.support.paths import COMMAND


@contextmanager
def running_server(path, port=0):
    """The real command, on loopback. Yields its address, and kills it without warning at the end."""
    process = subprocess.Popen(
        [*COMMAND, "serve", str(path), "--port", str(port)], stderr=subprocess.PIPE, text=True
    )
    try:
        yield re.search(r"http://\S+", process.stderr.readline())[0].rstrip("/")
    finally:
        process.kill()
        process.wait()
