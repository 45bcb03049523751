"""Whether Numba is compiling, and a clock that leaves that time out."""

import time
from collections.abc import Callable

from numba.core import event


class _Compiling:
    """Numba compiles one function at a time, and those that it calls within that."""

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
_methods = {"on_start": compiling.start, "on_end": compiling.end}
event.register("numba:compile", type("Listener", (event.Listener,), _methods)())


def work_clock() -> float:
    """Seconds that stand still during compilation, so that a first run keeps its time limit."""
    return (compiling.since if compiling.depth else time.monotonic()) - compiling.seconds
