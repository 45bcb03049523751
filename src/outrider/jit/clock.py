"""Whether Numba is compiling, and a clock that leaves that time out."""

import time
from collections.abc import Callable
from contextlib import suppress


class _Compiling:
    """Follows Numba's compiling. `depth` counts the functions in progress, one within another.

    `announce` is called once, when the first compiling begins.
    """

    depth, since, seconds = 0, 0.0, 0.0
    announce: Callable[[], None] | None = None

    def start(self, _: object) -> None:
        if not self.depth:
            self.since = time.monotonic()
        self.depth += 1
        if self.announce is not None:
            self.announce()
            self.announce = None

    def end(self, _: object) -> None:
        if self.depth == 1:
            self.seconds += time.monotonic() - self.since
        self.depth -= 1


compiling = _Compiling()

# A Numba without these events still works, but its compiling then counts against a time limit.
with suppress(ImportError, AttributeError):
    from numba.core import event

    _methods = {"on_start": compiling.start, "on_end": compiling.end}
    event.register("numba:compile", type("Listener", (event.Listener,), _methods)())


def work_clock() -> float:
    """Return seconds on a clock that stops during compiling, so a first run keeps its time limit."""
    return (compiling.since if compiling.depth else time.monotonic()) - compiling.seconds
