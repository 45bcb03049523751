"""The objectives that a plan is judged by, and the sums that price waits in constant time."""

import math
from collections.abc import Sequence
from typing import NamedTuple, get_args

from outrider.basics.choices import Objective
from outrider.basics.errors import InputError
from outrider.basics.wording import suggestion
from outrider.jit import jitable

OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Weights(NamedTuple):
    """What a minute of each measure costs."""

    last_return: float
    last_delivery: float
    mean_wait: float


def check_objective(objective: object) -> None:
    """Raise an `InputError` unless `objective` is one of `OBJECTIVES`."""
    if objective not in OBJECTIVES:
        raise InputError(
            f"There is no objective {objective!r}.{suggestion(str(objective), OBJECTIVES)} "
            f"Choose {', '.join(OBJECTIVES)}."
        )


def mean_wait(arrivals: Sequence[tuple[float, float]]) -> float:
    """Return the mean of (time, people) pairs, weighted by people, or 0 if nobody waits."""
    people = math.fsum(weight for _, weight in arrivals)
    return math.fsum(time * weight for time, weight in arrivals) / people if people else 0.0


class WaitSegment(NamedTuple):
    """A run of stops, summed up for the waits of its villages.

    Its times count from the arrival at the first stop.
    """

    duration: float
    people: float
    waited: float  # the sum over the stops of arrival time times people
    last_delivery: float  # when the last unloading ends


@jitable
def delivery(stay: float, people: float) -> WaitSegment:
    """Return the segment of one stop at which `people` get aid, and unloading takes `stay`."""
    return WaitSegment(stay, people, 0.0, stay)


@jitable
def pause(duration: float) -> WaitSegment:
    """Return the segment of one stop at which nobody gets aid."""
    return WaitSegment(duration, 0.0, 0.0, -math.inf)


@jitable
def join_waits(before: WaitSegment, leg: float, after: WaitSegment) -> WaitSegment:
    """Return the segment of `before`, then a drive that takes `leg`, and then `after`."""
    arrival = before.duration + leg
    return WaitSegment(
        arrival + after.duration,
        before.people + after.people,
        before.waited + after.people * arrival + after.waited,
        max(before.last_delivery, arrival + after.last_delivery),
    )
