"""What the annealing minimises.

The makespan itself is flat: most moves leave it unchanged. The energy is a soft maximum of the
finishes (log-sum-exp, times the number of vehicles), plus a little `thrift` times their sum, so
that routes which are not the longest stay tidy. It is measured in units of time.
"""

import math
from typing import Any

from outrider.jit import inline, subroutine
from outrider.solver.search.state import Search

_OVER_CAP = 1e6
_SAME = 1e-11


@inline
def _growth(exponent: float) -> float:
    return math.exp(max(-500.0, min(exponent, 500.0)))


@inline
def _weight(control: Any, vehicle: Any) -> float:
    if vehicle["weighed_at"] != vehicle["finish"]:
        vehicle["weighed_at"] = vehicle["finish"]
        vehicle["weight"] = _growth(
            (vehicle["finish"] - control["reference"]) / control["softness"]
        )
    weight: float = vehicle["weight"]
    return weight


@inline
def energy(search: Search) -> float:
    control = search.control[0]
    weights = total = over = 0.0
    for v in range(len(search.vehicles)):
        vehicle = search.vehicles[v]
        weights += _weight(control, vehicle)
        total += vehicle["finish"]
        over += max(0.0, vehicle["finish"] - control["cap"])
    soft_maximum = control["reference"] + control["softness"] * math.log(weights)
    result: float = control["balance"] * soft_maximum + control["thrift"] * total + _OVER_CAP * over
    return result


@inline
def price(search: Search, vehicle_index: int, delay: float) -> float:
    """About how much the energy rises if this vehicle comes home later by `delay`."""
    control, vehicle = search.control[0], search.vehicles[vehicle_index]
    later = vehicle["finish"] + delay
    rise = _growth((later - control["reference"]) / control["softness"]) - _weight(control, vehicle)
    over = max(0.0, later - max(control["cap"], vehicle["finish"]))
    result: float = control["gain"] * rise + control["thrift"] * delay + _OVER_CAP * over
    return result


@subroutine
def settle(search: Search, afresh: bool) -> None:
    """Take the current plan as the one to beat, and remember it if it is the best so far."""
    control = search.control[0]
    makespan = total = weights = 0.0
    for v in range(len(search.vehicles)):
        makespan = max(makespan, search.vehicles[v]["finish"])
        total += search.vehicles[v]["finish"]
    if afresh or abs(makespan - control["reference"]) > 10 * control["softness"]:
        control["reference"] = makespan
        for v in range(len(search.vehicles)):
            search.vehicles[v]["weighed_at"] = -1.0
    for v in range(len(search.vehicles)):
        weights += _weight(control, search.vehicles[v])
    control["gain"] = control["balance"] * control["softness"] / weights
    control["energy"] = energy(search)

    sooner = makespan < control["best_makespan"] * (1 - _SAME)
    as_soon = makespan <= control["best_makespan"] * (1 + _SAME)
    if sooner or (as_soon and total < control["best_total"] * (1 - _SAME)):
        control["best_makespan"] = min(makespan, control["best_makespan"])
        control["best_total"] = total
        for node in range(len(search.nodes)):
            search.best_next[node] = search.nodes[node]["next"]
