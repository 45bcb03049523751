"""A plan with sorties, and what one decision knows, as arrays."""

from typing import Any, NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints, Records
from outrider.jit import by_reference, inline, jitable
from outrider.policies.adaptive.arrays import DecisionData

# A stop of a route is one number: its village, who goes there, and these flags.
MEETS = 1  # the operation ends after it, at the truck's latest stop
RELOADS = 2  # the truck reloads before it, or the drone with a base swaps its battery
ON_THE_WAY = (
    4  # a drone looks at it first, and the truck goes there unless it is known to be intact
)
FLAGS, _FLYER_SHIFT, _VILLAGE_SHIFT = 7, 3, 13

# What holds a truck's first operation to the promise.
FREE, BY_FALLBACK, BY_TABLE = 0, 1, 2


@jitable
def stop_of(village: int, flyer: int, flags: int) -> int:
    """`flyer` counts the truck's drones from 1. It is 0 for the route's own vehicle."""
    return village << _VILLAGE_SHIFT | flyer << _FLYER_SHIFT | flags


@jitable
def village_of(stop: int) -> int:
    return stop >> _VILLAGE_SHIFT


@jitable
def flyer_of(stop: int) -> int:
    return (stop & ((1 << _VILLAGE_SHIFT) - 1)) >> _FLYER_SHIFT


@jitable
def may_be_driven(stop: int) -> bool:
    """Within its operation."""
    return flyer_of(stop) == 0 or stop & ON_THE_WAY != 0


@by_reference
class Guarded(NamedTuple):
    """By truck."""

    rule: Ints
    fallback: Ints  # and by position
    sizes: Ints
    least_slack: Floats  # 0, less what rounding explains
    free_by: Floats  # and by place: the latest end of a single leg to there; last, of a stay
    drones_home_by: float
    horizon: int  # the stops for which the plan must expect to keep the fallback
    wanted: float  # the slack that would leave a truck free to fly any sortie


@by_reference
class SortieData(NamedTuple):
    """In `shared`, a truck starts where and when it is next free for an operation."""

    shared: DecisionData
    guarded: Guarded
    routed: Ints  # the vehicles with a route: the trucks, and the drones with a base
    sharpness: float  # the share of the cost that is the longest time itself
    takeoff_time: float
    # By truck:
    riders: Ints  # and by flyer: the vehicle
    rider_counts: Ints
    swapped: Floats  # when its drones can take off
    # By place:
    found: Floats  # the chance that a drone finds damage there
    aside: Floats  # the usual detour to it, for whichever truck passes


# A vehicle between two operations, with the sums so far; or at the end, when it is `free` at home.
# `excess` is 0 if all rules are kept. `lacking` is the slack that it expects to be short of.
# `passed_on` is the work that the finds of a drone with a base make for the trucks.
_TIMES = "free", "swapped", "waited", "delivered", "excess", "lacking", "passed_on"
PROGRESS = np.dtype(
    [(name, "f8") for name in (*_TIMES, "unloaded", "later_weight", "later_intact")]
    + [("at", "i8")],
    align=True,
)

# A truck within an operation. Times count from when it leaves: `clock` as expected, `worst` if all is
# damaged, and `soonest` if nothing is. `optional` counts its stops ON_THE_WAY since the last sure one.
_DRIVE_TIMES = "clock", "worst", "soonest", "stay", "worst_stay", "waited", "delivered"
DRIVE = np.dtype(
    [(name, "f8") for name in (*_DRIVE_TIMES, "chance", "intact", "weight", "heaviest")]
    + [(name, "i8") for name in ("at", "legs", "reloads", "optional")]
    + [(name, "?") for name in ("flies", "short", "ran_short")],
    align=True,
)

Record = Any  # one of an array of records


@inline
def forbidden(data: SortieData) -> float:
    """An excess that no gain makes up for."""
    scale: float = max(data.shared.allowed[0], 1e-6)
    return scale


@by_reference
class Scratch(NamedTuple):
    drive: Records  # one
    flown: Floats  # by flyer
    over: Ints  # likewise: where it is, or -1 if aboard
    last: Ints  # where the truck may have stopped last, and with which chance
    last_chance: Floats
    driven: Flags  # by place
    credit: Floats  # two rows, by truck-only tour
    progress: Records  # one
    noted: Records  # by position


def new_scratch(data: SortieData) -> Scratch:
    flyers, shared = data.riders.shape[1], data.shared
    return Scratch(
        drive=np.zeros(1, DRIVE),
        flown=np.zeros(flyers),
        over=np.full(flyers, -1),
        last=np.zeros(len(shared.chance) + 1, np.int64),
        last_chance=np.zeros(len(shared.chance) + 1),
        driven=np.zeros(len(shared.chance), np.bool_),
        credit=np.zeros((2, len(shared.allowed))),
        progress=np.zeros(1, PROGRESS),
        noted=np.zeros(len(shared.chance) + 1, PROGRESS),
    )
