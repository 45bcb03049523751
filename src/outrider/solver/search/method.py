"""The search as a whole: many quick coolings, then fewer and longer ones from the best of them.

How the villages are shared out freezes early in a cooling, and a quick one already shows whether
that share-out is good. So the lines are halved stage by stage, and each stage costs the same.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outrider.jit import work_clock
from outrider.model.numbers import no_later
from outrider.model.problem import DEPOT
from outrider.solver.request import Request, Tours
from outrider.solver.search.annealer import Annealer, Cooling, NoRoomError
from outrider.solver.search.layout import Layout
from outrider.solver.settings import Deadline, Settings

_ROUNDS_PER_SECOND = 150_000  # only sizes the stages under a time limit; the clock ends them

_FOCUS = (1, 4, 1, 8)  # line by line; the high ones suit plans that a few far villages decide
_QUICKEST_ROUNDS = 55  # for each village: a shorter cooling says little about its share-out
_MOST_LINES = 64

_FRESH = Cooling((1.0, 0.02), (6, 300))
_AGAIN = Cooling((0.5, 0.01), (15, 500))
_REPAIR = Cooling((0.2, 0.01), (30, 500))
_POLISH = Cooling((0.05, 0.002), (300, 5000))
_TIDY = Cooling((0.2, 0.005), None)


class Stage(NamedTuple):
    lines: int
    share: float  # of the whole effort
    cooling: Cooling


def default_rounds(request: Request) -> int:
    """The effort where no time limit is set."""
    size = len(request.stops)
    if _is_repair(request):
        return 1500 + 35 * size
    return min(2000 * size, 240_000 + 600 * size, 1_200_000 + 150 * size)


def search(
    request: Request, settings: Settings, deadline: Deadline, bound: float, rounds: int | None
) -> Tours:
    """Work for `rounds`, or until the deadline if that is None. Ends early at the lower `bound`."""
    if rounds is None:
        expected = deadline.seconds_left * _ROUNDS_PER_SECOND * settings.workers
        stages = _stages(request, expected, min(settings.workers, _MOST_LINES))
    else:
        stages = _stages(request, rounds, 2)
    lines = _first_lines(request, settings.seed, stages[0].lines, deadline)
    run = _Run(settings, deadline, bound - min(start.ready for start in request.starts), rounds)
    with ThreadPoolExecutor(settings.workers) as pool:
        for stage in stages:
            lines.sort(key=lambda line: line.score)
            if run.solved(lines[0]) and stage.cooling is not _TIDY:
                run.finish_soon(default_rounds(request))
                continue
            del lines[stage.lines :]
            if stage.cooling in (_POLISH, _TIDY):
                for line in lines[1:]:
                    line.adopt(lines[0])
            run.stage(stage, lines, pool)
    return min(lines, key=lambda line: line.score).tours


def _is_repair(request: Request) -> bool:
    known = {stop for tour in request.warm_start or () for stop in tour}
    return request.warm_start is not None and 2 * len(request.villages - known) <= len(
        request.stops
    )


def _stages(request: Request, rounds: float, least_lines: int) -> list[Stage]:
    per_village = rounds / len(request.stops)
    last = [Stage(least_lines, 0.04, _POLISH), Stage(1, 0.01, _TIDY)]
    if _is_repair(request) and per_village < 200 + 2000 / len(request.stops):
        return [Stage(1, 0.85, _REPAIR), Stage(1, 0.1, _POLISH), Stage(1, 0.05, _TIDY)]
    counts = [least_lines]
    while (
        2 * counts[0] * (len(counts) + 1) * _QUICKEST_ROUNDS <= per_village
        and counts[0] < _MOST_LINES
    ):
        counts.insert(0, 2 * counts[0])
    share = 0.95 / len(counts)
    return [Stage(n, share, _AGAIN if i else _FRESH) for i, n in enumerate(counts)] + last


def _first_lines(request: Request, seed: int, count: int, deadline: Deadline) -> list[Annealer]:
    sorties = max([2, *(tour.count(DEPOT) + 2 for tour in request.warm_start or ())])
    while True:
        layout, lines = Layout(request, sorties), list[Annealer]()
        try:
            while len(lines) < count and not (lines and deadline.passed):
                own_seed = np.random.SeedSequence([seed, len(lines)])
                lines.append(Annealer(layout, own_seed, _FOCUS[len(lines) % len(_FOCUS)]))
        except NoRoomError:
            sorties *= 2
        else:
            return lines


@dataclass
class _Run:
    settings: Settings
    deadline: Deadline
    bound: float
    rounds: int | None
    done: float = 0.0

    def solved(self, line: Annealer) -> bool:
        return no_later(line.score[0], self.bound)

    def finish_soon(self, rounds: int) -> None:
        """The makespan cannot improve, so what is left is counted in rounds."""
        self.rounds = 10 * rounds

    def stage(self, stage: Stage, lines: list[Annealer], pool: ThreadPoolExecutor) -> None:
        waves = math.ceil(len(lines) / self.settings.workers)
        seconds = self.deadline.seconds_left * stage.share / (1 - self.done) / waves
        spread = pool.map if len(lines) > 1 and self.settings.workers > 1 else map

        def cool(number: int) -> None:
            line = lines[number]
            wave = number // self.settings.workers
            clock = self._clock(stage, seconds)

            def share_done(rounds: int) -> float:
                if self.deadline.passed or (stage.cooling is not _TIDY and self.solved(line)):
                    return 1.0
                share = clock(rounds)
                if number % self.settings.workers == 0:
                    so_far = self.done + stage.share * (wave + min(share, 1)) / waves
                    self.settings.report("Searching", so_far)
                return share

            expected = seconds * _ROUNDS_PER_SECOND if self.rounds is None else self._quota(stage)
            line.anneal(stage.cooling, share_done, int(np.clip(expected / 25, 20, 1500)))

        list(spread(cool, range(len(lines))))
        self.done += stage.share

    def _quota(self, stage: Stage) -> float:
        return (self.rounds or 0) * stage.share / stage.lines

    def _clock(self, stage: Stage, seconds: float) -> Callable[[int], float]:
        if self.rounds is not None:
            return lambda rounds: rounds / self._quota(stage)
        began = work_clock()
        return lambda _: (work_clock() - began) / max(seconds, 1e-9)
