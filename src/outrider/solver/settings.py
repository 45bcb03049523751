"""How to solve, for how long, and whom to tell about it."""

import math
import os
from dataclasses import dataclass
from numbers import Integral
from threading import Event
from typing import Self, get_args

from outrider.basics.choices import Method
from outrider.basics.errors import InputError
from outrider.jit import work_clock
from outrider.options.table import Progress, usual


@dataclass(frozen=True)
class Settings:
    """How the solver works on a request.

    `method` is auto, dp, milp or search. `threads` is how many cores to use, by default all.
    `progress` is called with the task in hand and the share of it that is done.
    Without a `time_limit`, in seconds, the result depends on the input and the `seed` alone.

    `effort` scales the number of iterations. Under a time limit a search uses all of the time
    instead, unless `use_all_time` is off: then it is only cut short.
    Setting `stop`, from another thread or a signal handler, ends the work with the best so far.
    """

    method: Method = usual("method")
    seed: int = usual("seed")
    time_limit: float | None = None
    threads: int | None = None
    effort: float = usual("effort")
    stop: Event | None = None
    progress: Progress | None = None
    use_all_time: bool = True

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            raise InputError(f"No method {self.method!r}. Choose {', '.join(get_args(Method))}.")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed is {self.seed!r}. Give a whole number, 0 or more.")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"The time limit is {self.time_limit:g}. Give seconds above 0.")
        if not 0 < self.effort <= 1e6:
            raise InputError(f"The effort is {self.effort:g}. Give a number above 0; 1 is usual.")
        if self.threads is not None and self.threads < 1:
            raise InputError(f"threads is {self.threads}. Give 1 or more.")

    @property
    def workers(self) -> int:
        """The number of threads to use: as asked, or one for each core that is open to us."""
        if hasattr(os, "sched_getaffinity"):
            return self.threads or len(os.sched_getaffinity(0))
        return self.threads or os.cpu_count() or 1

    @property
    def stopped(self) -> bool:
        """Whether `stop` has been set."""
        return self.stop is not None and self.stop.is_set()

    def report(self, task: str, done: float) -> None:
        """Tell `progress`, if there is one, the task in hand and the share of it that is done."""
        if self.progress is not None:
            self.progress(task, done)


@dataclass(frozen=True)
class Deadline:
    """The moment at which work must end: when the time is up, or when the user says so."""

    at: float = math.inf
    stop: Event | None = None

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Return the deadline of work that begins now, under these settings."""
        return cls(work_clock() + (settings.time_limit or math.inf), settings.stop)

    @property
    def seconds_left(self) -> float:
        """The time that remains: infinite with no limit, and 0 once the user has said stop."""
        stopped = self.stop is not None and self.stop.is_set()
        return 0.0 if stopped else max(0.0, self.at - work_clock())

    @property
    def passed(self) -> bool:
        """Whether the work must end now."""
        return self.seconds_left == 0

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, for a step that may use this part of the time left."""
        return Deadline(work_clock() + fraction * self.seconds_left, self.stop)


class OutOfTimeError(Exception):
    """An exact method met its deadline with nothing to show."""
