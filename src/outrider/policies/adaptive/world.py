"""What one decision knows, and a plan, as arrays for the compiled rollouts.

In a plan the trucks' routes cover every open village, so the plan is its own fallback. The drones'
routes cover some of the unseen ones again, so that trucks can skip those that prove intact.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.model.numbers import Flags, Floats, Ints

BLOCK = 8  # samples that are rolled out together

Lists = Sequence[Sequence[int]]
"""A plan in Python: each vehicle's stops, trucks first. A depot among a drone's is a swap."""


class World(NamedTuple):
    driving: Floats
    flying: Floats  # to be multiplied by `pace`
    pace: float
    endurance: float
    swap_time: float
    now: float
    trucks: int
    node: Ints  # by vehicle, as are the next two
    ready: Floats
    battery: Floats
    service: Floats  # by place, as are the rest but `allowed`; 0 where no aid can be needed
    unseen: Flags
    scoutable: Flags
    seen_at: Floats  # when a vehicle that is on its way arrives, or infinity
    chance: Floats
    damage: Flags  # by place and sample
    owner: Ints  # the truck-only tour that holds the village
    allowed: Floats  # by truck-only tour: its end if no more damage is found


class Routes(NamedTuple):
    stops: Ints  # by vehicle and position
    sizes: Ints


class Sheet(NamedTuple):
    """What is worked out about a plan."""

    known_at: Floats  # by place: when its state is learnt without the truck that has it
    latest: Floats  # by truck and position: the last safe arrival there
    anchor: Ints  # by truck and position: where the truck will probably go after it
    slack: Floats  # by vehicle: by how much it could be later, and keep the promise
    finish: Floats  # by vehicle and sample
    cost: Floats  # by sample
    last: Ints  # by sample of a block: where the truck is
    credit: Floats  # by truck-only tour


def new_routes(plan: Lists, room: int) -> Routes:
    routes = Routes(np.zeros((len(plan), room), np.int64), np.array([len(own) for own in plan]))
    for row, own in zip(routes.stops, plan, strict=True):
        row[: len(own)] = own
    return routes


def as_lists(routes: Routes) -> list[list[int]]:
    return [row[:count].tolist() for row, count in zip(routes.stops, routes.sizes, strict=True)]


def new_sheet(world: World, room: int) -> Sheet:
    vehicles, samples = len(world.node), world.damage.shape[1]
    return Sheet(
        np.empty(len(world.unseen)),
        np.empty((world.trucks, room)),
        np.empty((world.trucks, room), dtype=np.int64),
        np.empty(vehicles),
        np.empty((vehicles, samples)),
        np.empty(samples),
        np.empty(BLOCK, dtype=np.int64),
        np.empty(len(world.allowed)),
    )
