"""The arrays that one line of the search works on.

Routes are doubly linked lists. Nodes 0 to n − 1 are the villages; route r runs from its own head
node n + 2r, at the vehicle's start, to its tail node n + 2r + 1, at the depot. A vehicle has one
route, or one for each sortie that it might fly.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.jit import inline, integer
from outrider.model.numbers import Floats

Records = NDArray[Any]
Indices = NDArray[np.int32]

NOWHERE = -1


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "i4") for name in integers.split()]
    return np.dtype(fields + [(name, "f8") for name in floats.split()], align=True)


# `leg` is the network's time to the next node, before the route's pace is applied.
NODE = _record("next prev route place truck_only", "leg service")

# `length` counts travel and service, but not the `swap` that comes before a later sortie.
ROUTE = _record("vehicle layer drone count", "pace limit swap length")

# `weight` is exp((finish − reference) / softness), as it was at the finish `weighed_at`.
VEHICLE = _record("", "ready finish weight weighed_at")

CONTROL = np.dtype(
    [
        *_record(
            "villages symmetric",
            "softness reference balance thrift cap gain energy best_makespan best_total",
        ).descr,
        ("random", "u8"),
    ],
    align=True,
)


class Search(NamedTuple):
    times: Floats  # by layer (one for each distinct network), origin and target
    nodes: Records
    routes: Records
    vehicles: Records
    control: Records  # a single record
    best_next: Indices  # the links of the best plan seen


@inline
def head_of(search: Search, route: int) -> int:
    villages: int = search.control[0]["villages"]
    return villages + 2 * route


@inline
def leg_between(search: Search, layer: int, origin: int, target: int) -> float:
    a, b = search.nodes[np.uint32(origin)]["place"], search.nodes[np.uint32(target)]["place"]
    time: float = search.times[np.uint32(layer), np.uint32(a), np.uint32(b)]
    return time


@inline
def duration(route: Any, length: float, count: int) -> float:
    """What a route of this length and number of stops adds to its vehicle's time."""
    swap: float = route["swap"]
    return length + swap if count else length


@inline
def resize(search: Search, route: Any, length: float, count: int) -> None:
    change = duration(route, length, count) - duration(route, route["length"], route["count"])
    search.vehicles[route["vehicle"]]["finish"] += change
    route["length"], route["count"] = length, count


@inline
def random_bits(search: Search) -> int:
    """31 bits from a 64-bit linear congruential generator."""
    control = search.control[0]
    control["random"] = control["random"] * np.uint64(6364136223846793005) + np.uint64(1)
    return integer(control["random"] >> np.uint64(33))


@inline
def random_below(search: Search, limit: int) -> int:
    return (random_bits(search) * limit) >> 31


@inline
def random_share(search: Search) -> float:
    """A number strictly between 0 and 1."""
    return (random_bits(search) + 0.5) / 2147483648.0
