"""The arrays that one annealing run works on.

Trips are doubly linked lists. Nodes 0 to n − 1 are the villages; trip t runs from its own head
node n + 2t to its tail node n + 2t + 1, at the vehicle's base. A vehicle's first trip begins at its
start. One whose trips are limited has spare ones too, which cost nothing while they are empty.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Floats, Records
from outrider.jit import by_reference, inline, integer
from outrider.jit.random_numbers import RandomState

# Numba tests every signed index for counting from the end, so links are unsigned.
Indices = NDArray[np.uint32]

NOWHERE = 2**31 - 1
MOST_LAYERS = 2


def _record(integers: str, floats: str, *narrow: tuple[str, str]) -> np.dtype[Any]:
    fields = [*((name, "u4") for name in integers.split()), *narrow]
    return np.dtype(fields + [(name, "f8") for name in floats.split()], align=True)


# `leg` is the network's time to the next node, before the trip's pace is applied.
# Two fields are narrow, so that more nodes fit in the processor's cache.
NODE = _record("next prev trip", "leg service demand", ("place", "u2"), ("needs_truck", "u1"))

# A trip has the `Limits` of its vehicle. Its `duration` counts travel and service from its head,
# but neither what was `used` before that, nor the `turnaround` that comes before a spare trip.
# Its `load` does count what was `unloaded` before. Trips of one `kind` can change places unnoticed.
TRIP = _record(
    "vehicle kind layer delivers stops",
    "pace trip_limit load_limit used duration load turnaround unloaded",
)

# `weight` is exp((finish − reference) / softness + log_multiplier), as it was at the finish `weighed_at`.
# `rate` is the energy's derivative by the finish, in the plan that was last accepted.
VEHICLE = _record("", "ready finish log_multiplier weight weighed_at rate")

# See `energy` for the terms. `slope` is the energy's derivative by a vehicle's weight.
CONTROL = _record(
    "villages symmetric",
    "softness reference makespan_weight total_weight cap slope energy best_makespan best_total",
)


@by_reference
class SearchState(NamedTuple):
    times: Floats  # by layer (one for each distinct network), origin and target
    nodes: Records
    trips: Records
    vehicles: Records
    control: Records  # a single record
    random: RandomState
    best_next: Indices  # the links of the best plan seen


@inline
def head_of(search: SearchState, trip: int) -> int:
    return integer(search.control[0]["villages"]) + 2 * trip


@inline
def leg_between(search: SearchState, layer: int, origin: int, target: int) -> float:
    nodes = search.nodes
    time: float = search.times[layer, nodes[origin]["place"], nodes[target]["place"]]
    return time


@inline
def time_taken(trip: Any, duration: float, stops: int) -> float:
    """What the trip would add to its vehicle's finish, with this duration and number of stops."""
    turnaround: float = trip["turnaround"]
    return duration + turnaround if stops else duration


@inline
def resize(search: SearchState, trip: Any, duration: float, stops: int) -> float:
    """Returns by how much the energy rises, to the first order."""
    vehicle, had = search.vehicles[trip["vehicle"]], integer(trip["stops"])
    change = time_taken(trip, duration, stops) - time_taken(trip, trip["duration"], had)
    vehicle["finish"] += change
    trip["duration"], trip["stops"] = duration, stops
    rise: float = change * vehicle["rate"]
    return rise
