"""What a plan is judged by, and the sums from which its value follows in constant time."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from outrider.basics.errors import InputError
from outrider.basics.wording import suggestion
from outrider.jit import jitable

Objective = Literal["last-return", "last-delivery", "waiting"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


def check_objective(objective: object) -> None:
    if objective not in OBJECTIVES:
        raise InputError(
            f"There is no objective {objective!r}.{suggestion(str(objective), OBJECTIVES)} "
            f"Choose {', '.join(OBJECTIVES)}."
        )


def mean_wait(arrivals: Sequence[tuple[float, float]]) -> float:
    """Of times, each with its people. It is 0 where nobody waits."""
    people = math.fsum(own for _, own in arrivals)
    return math.fsum(time * own for time, own in arrivals) / people if people else 0.0


class WaitSegment(NamedTuple):
    """A run of stops as the villages see it, timed from the arrival at the first."""

    duration: float
    people: float
    waited: float  # each arrival, times its people
    last_delivery: float  # when the last unloading ends


@jitable
def delivery(stay: float, people: float) -> WaitSegment:
    return WaitSegment(stay, people, 0.0, stay)


@jitable
def pause(duration: float) -> WaitSegment:
    """A stop where nobody gets aid."""
    return WaitSegment(duration, 0.0, 0.0, -math.inf)


@jitable
def join_waits(before: WaitSegment, leg: float, after: WaitSegment) -> WaitSegment:
    arrival = before.duration + leg
    return WaitSegment(
        arrival + after.duration,
        before.people + after.people,
        before.waited + after.people * arrival + after.waited,
        max(before.last_delivery, arrival + after.last_delivery),
    )
