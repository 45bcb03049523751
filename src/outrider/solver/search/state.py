"""The arrays that one annealing run works on.

Trips are doubly linked lists. Nodes 0 to n − 1 are the villages. Trip t runs from its head node n +
2t to its tail node n + 2t + 1, which is at the vehicle's base. A vehicle's first trip begins at its
start. A vehicle with a limited battery or load also has spare trips, which cost nothing while they
are empty.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Floats, Records
from outrider.jit import by_reference, inline, integer
from outrider.jit.random_numbers import RandomState

# Numba tests every signed index for counting from the end, so links are unsigned.
Indices = NDArray[np.uint32]

NOWHERE = 2**31 - 1  # stands for no node, no trip or any other missing index


def _record(integers: str, floats: str, *narrow: tuple[str, str]) -> np.dtype[Any]:
    fields = [*((name, "u4") for name in integers.split()), *narrow]
    return np.dtype(fields + [(name, "f8") for name in floats.split()], align=True)


# `leg` is the network's time to the next node, before the trip's pace is applied.
# Two fields are narrow, so that more nodes fit in the processor's cache.
NODE = _record("next prev trip", "leg service demand", ("place", "u2"), ("needs_truck", "u1"))

# A trip has the `Limits` of its vehicle. Its `duration` counts travel and service from its head.
# That leaves out the battery `used` before the head, and the `turnaround` before a spare trip. Its
# `load` does include what was `unloaded` before. Trips of the same `kind` belong to vehicles so
# alike that they can change places without changing any time.
TRIP = _record(
    "vehicle kind layer delivers stops",
    "pace trip_limit load_limit used duration load turnaround unloaded",
)

# `weight` is exp((finish − reference) / softness + log_multiplier), and `weighed_at` is the finish
# for which it was last worked out. `rate` is the energy's derivative by the finish, in the plan
# that was last accepted.
VEHICLE = _record("", "ready finish log_multiplier weight weighed_at rate")

# See `energy` for the terms. `slope` is the energy's derivative by a vehicle's weight.
CONTROL = _record(
    "villages symmetric",
    "softness reference makespan_weight total_weight cap slope energy best_makespan best_total",
)


@by_reference
class SearchState(NamedTuple):
    """The current plan of one annealing run, its energy, and the best plan that it has seen."""

    times: Floats  # by layer (one for each distinct network), origin and target
    nodes: Records
    trips: Records
    vehicles: Records
    control: Records  # a single record
    random: RandomState
    best_next: Indices  # the links of the best plan seen


@inline
def head_of(search: SearchState, trip: int) -> int:
    """Return the node at which `trip` begins. The node after it in number is the trip's tail."""
    return integer(search.control[0]["villages"]) + 2 * trip


@inline
def leg_between(search: SearchState, layer: int, origin: int, target: int) -> float:
    """Return the time in `layer` from node `origin` to node `target`, at a pace of 1."""
    nodes = search.nodes
    time: float = search.times[layer, nodes[origin]["place"], nodes[target]["place"]]
    return time


@inline
def time_taken(trip: Any, duration: float, stops: int) -> float:
    """Return what `trip` would add to its vehicle's finish, with this duration and stop count."""
    turnaround: float = trip["turnaround"]
    return duration + turnaround if stops else duration


@inline
def resize(search: SearchState, trip: Any, duration: float, stops: int) -> float:
    """Set the trip's duration and number of stops, and update its vehicle's finish.

    Return by how much the energy rises, to the first order.
    """
    vehicle, old_stops = search.vehicles[trip["vehicle"]], integer(trip["stops"])
    change = time_taken(trip, duration, stops) - time_taken(trip, trip["duration"], old_stops)
    vehicle["finish"] += change
    trip["duration"], trip["stops"] = duration, stops
    rise: float = change * vehicle["rate"]
    return rise
