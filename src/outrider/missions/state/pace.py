"""How long things really take, as multiples of the plan."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

Activity = Literal["truck", "drone", "unloading"]
ACTIVITIES: tuple[Activity, ...] = ("truck", "drone", "unloading")

_REMEMBERED = 30  # timings of each activity
_LATEST = 4  # flights, which count by themselves where they are slower: the wind can turn
_LEAST, _MOST = 0.5, 3.0  # beyond these, something else has happened than a slow leg
_PRIOR_WEIGHT = 0.2  # of a usual duration
_LEAST_CHANGE = 0.04  # since each change moves every time on every list


class Timing(NamedTuple):
    """Of one leg or one unloading. `planned` is at the pace that the user gave."""

    entry: int
    activity: Activity
    planned: float
    taken: float


def recent(timings: Sequence[Timing]) -> list[Timing]:
    kept = ([own for own in timings if own.activity == one][-_REMEMBERED:] for one in ACTIVITIES)
    return [own for group in kept for own in group]


def learnt(timings: Sequence[Timing], activity: Activity, usual: float, present: float) -> float:
    """Drones are never counted on to be quicker than the user said."""
    own = [timing for timing in timings if timing.activity == activity]
    pace = _ratio(own, usual)
    if activity == "drone":
        pace = max(1.0, pace, _ratio(own[-_LATEST:], usual))
    return present if abs(pace / present - 1) < _LEAST_CHANGE and own else round(pace, 2)


def uncertainty(timings: Sequence[Timing]) -> float:
    """Of the time left, as a share: large until the trucks have been timed."""
    driven = sum(timing.activity == "truck" for timing in timings)
    return 0.04 + 0.3 / math.sqrt(1 + driven)


def _ratio(timings: Sequence[Timing], usual: float) -> float:
    prior = _PRIOR_WEIGHT * usual
    planned = prior + sum(own.planned for own in timings)
    taken = sum(min(max(own.taken, _LEAST * own.planned), _MOST * own.planned) for own in timings)
    return (prior + taken) / planned if planned else 1.0
