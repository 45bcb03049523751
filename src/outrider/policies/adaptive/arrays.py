"""What one decision knows, and a plan, as arrays for the compiled rollouts.

In a plan the trucks' routes cover every open village, so the plan is its own fallback. The drones'
routes cover some of the unseen ones again, so that trucks can skip those that prove intact.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints, Records
from outrider.jit import by_reference, inline
from outrider.model.vehicles.evaluator import Profile

BLOCK = 8  # samples that are rolled out together

StopLists = Sequence[Sequence[int]]
"""A plan in Python: each vehicle's stops, trucks first.

A drone's are a giant tour: the evaluator adds the swaps that are forced, so that they shift with
each move. The base among them is a swap by choice. Likewise a truck's base is a reload by choice.
"""


# The numbers of a `Profile`.
VEHICLE = np.dtype(
    [(name, "f8") for name in ("pace", "turnaround", "endurance", "trip_limit", "load_limit")]
    + [("base", "i8"), ("delivers", "?")],
    align=True,
)


# What a plan's cost is made of.
LAST_RETURN, LAST_DELIVERY, SOONER_AID = 0, 1, 2


@by_reference
class DecisionData(NamedTuple):
    now: float
    goal: int
    trucks: int  # their number
    loads: bool  # whether one can run out
    driving: Floats
    flying: Floats
    wholes: Ints  # the village of each part; those are the last places
    depots: Flags  # by place; empty where all vehicles have one base
    # By vehicle:
    vehicles: Records
    to_base: Floats  # and by place
    node: Ints
    ready: Floats
    used: Floats
    unloaded: Floats
    # By place:
    service: Floats  # 0 where no aid can be needed
    demand: Floats  # likewise
    weight: Floats  # of a delivery's time, under the goal
    unseen: Flags
    scoutable: Flags
    seen_at: Floats  # when a vehicle that is on its way arrives, or infinity
    chance: Floats
    damage: Flags  # and by sample
    owner: Ints  # the truck-only tour that holds the village
    # By truck-only tour:
    allowed: Floats  # its end, if no more damage is found


@by_reference
class Routes(NamedTuple):
    stops: Ints  # by vehicle and position
    sizes: Ints


@by_reference
class Evaluation(NamedTuple):
    """What is worked out about a plan."""

    known_at: Floats  # by place: when its state is learnt without the truck that has it
    latest: Floats  # by truck and position: the last safe arrival there
    next_needed: Ints  # by truck and position: where the truck will probably go after it
    slack: Floats  # by vehicle: by how much it could be later, and keep the promise
    finish: Floats  # by vehicle and sample
    aid: Floats  # by truck and sample: its last delivery, or its weighted sum of arrivals
    cost: Floats  # by sample
    truck_at: Ints  # by sample of a block, as are the next two
    unloaded: Floats
    reload_due: Flags
    credit: Floats  # by truck-only tour


@inline
def profile_of(data: DecisionData, drone: int) -> Profile:
    own = data.vehicles[drone]
    limits = own["endurance"], own["trip_limit"], own["load_limit"], own["delivers"]
    return Profile(
        data.flying, own["pace"], own["base"], own["turnaround"], *limits, data.to_base[drone]
    )


def new_routes(plan: StopLists, room: int) -> Routes:
    routes = Routes(np.zeros((len(plan), room), np.int64), np.array([len(own) for own in plan]))
    for row, own in zip(routes.stops, plan, strict=True):
        row[: len(own)] = own
    return routes


def as_lists(routes: Routes) -> list[list[int]]:
    return [row[:count].tolist() for row, count in zip(routes.stops, routes.sizes, strict=True)]


def new_evaluation(data: DecisionData, room: int) -> Evaluation:
    vehicles, samples = len(data.node), data.damage.shape[1]
    return Evaluation(
        known_at=np.empty(len(data.unseen)),
        latest=np.empty((data.trucks, room)),
        next_needed=np.empty((data.trucks, room), dtype=np.int64),
        slack=np.empty(vehicles),
        finish=np.empty((vehicles, samples)),
        aid=np.zeros((data.trucks, samples)),
        cost=np.empty(samples),
        truck_at=np.empty(BLOCK, dtype=np.int64),
        unloaded=np.empty(BLOCK),
        reload_due=np.empty(BLOCK, dtype=np.bool_),
        credit=np.empty(len(data.allowed)),
    )
