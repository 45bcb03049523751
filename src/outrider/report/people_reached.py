"""The chart of people reached against time."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, cycle
from typing import NamedTuple

from outrider.model.plans.measures import Measures
from outrider.model.problem import Problem, has_people
from outrider.model.wording import clock

WIDTH, HEIGHT = 640, 260

# Colours and dashes. A plan looks the same in every report, and adaptive's lines are the solid ones.
_STYLES = {
    "adaptive": ("#0072b2", "none"),
    "adaptive, for last-return": ("#d55e00", "none"),
    "adaptive, for last-delivery": ("#009e73", "none"),
    "adaptive, for waiting": ("#cc79a7", "none"),
    "optimum": ("#000000", "2 3"),
    "truck-only": ("#6e7781", "8 3"),
    "optimistic": ("#e69f00", "10 3 2 3"),
    "regretless": ("#56b4e9", "4 4"),
    "efhs": ("#8c510a", "14 4"),
    "efha": ("#6a3d9a", "6 2 2 2 2 2"),
}
_OTHER_STYLES = ("#882255", "12 2"), ("#999933", "5 2"), ("#44aa99", "1 2"), ("#332288", "9 6")
_TICKS = 5
_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


class Series(NamedTuple):
    """When people get their aid under one plan, and that plan's measures."""

    name: str
    reached: Sequence[tuple[float, float]]  # times in order, each with the people who get aid then
    measures: Measures


class Line(NamedTuple):
    """A series as it is drawn: an SVG path, with its colour and its dashes."""

    series: Series
    path: str
    colour: str
    dashes: str


class Chart(NamedTuple):
    """The parts of the chart. `counted` says what it counts: "People" or "Villages".

    `times` and `counts` are the ticks of the axes, each a position in the drawing with its label.
    """

    lines: list[Line]
    times: list[tuple[float, str]]
    counts: list[tuple[float, str]]
    counted: str
    width: int = WIDTH
    height: int = HEIGHT


def chart(problem: Problem, series: Sequence[Series]) -> Chart | None:
    """Return the chart with one line for each series, or None if nobody gets aid."""
    most = max((sum(people for _, people in plan.reached) for plan in series), default=0.0)
    if not most:
        return None
    end = max(plan.measures.longest_wait for plan in series) or 1.0
    end = max([end, *(plan.reached[-1][0] for plan in series if plan.reached)]) * 1.03
    others = cycle(_OTHER_STYLES)
    lines = [
        Line(plan, _steps(plan.reached, end, most), *(_STYLES.get(plan.name) or next(others)))
        for plan in series
    ]
    minutes = next((m for m in _MINUTES if m * _TICKS >= end and problem.geographic), None)
    days = 1440 * round_step(end / 1440) if problem.geographic else round_step(end)
    return Chart(
        lines,
        [(WIDTH * t / end, _time(t, problem)) for t in _multiples(minutes or days, end)],
        [
            (HEIGHT * (1 - n / most), f"{n:,.0f}")
            for n in _multiples(max(1, round_step(most)), most)
        ],
        "People" if has_people(problem) else "Villages",
    )


def _steps(reached: Sequence[tuple[float, float]], end: float, most: float) -> str:
    totals = accumulate(people for _, people in reached)
    corners = {
        round(WIDTH * time / end, 1): HEIGHT * (1 - total / most)
        for (time, _), total in zip(reached, totals, strict=True)
    }
    return f"M0 {HEIGHT}" + "".join(f"H{x:g}V{y:.1f}" for x, y in corners.items()) + f"H{WIDTH}"


def round_step(end: float) -> float:
    """Return the least round step (1, 2 or 5 times a power of ten) of which five reach `end`."""
    power = math.pow(10, math.floor(math.log10(end / _TICKS)))
    return next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor * _TICKS >= end)


def _multiples(step: float, end: float) -> Iterable[float]:
    return (step * n for n in range(int(end / step + 1e-9) + 1))


def _time(time: float, problem: Problem) -> str:
    return clock(time, problem).removesuffix(" 00 min")
