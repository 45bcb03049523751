"""What the annealing minimises.

The makespan itself is flat: most moves leave it unchanged. The energy is a weighted sum of a soft
maximum of the finishes (log-sum-exp) and, so that routes which are not the longest stay tidy, of
their total. Finishes beyond a `cap` are penalised. It is measured in units of time.
"""

import math
from typing import Any

from outrider.jit import inline, subroutine
from outrider.solver.search.state import SearchState

_CAP_PENALTY = 1e6  # for each unit of time
_SAME_TIME = 1e-11  # as a share
_LARGEST_EXPONENT = 500.0
_MOST_DRIFT = 10  # of the makespan from the reference, in units of softness


@inline
def _exp(exponent: float) -> float:
    return math.exp(max(-_LARGEST_EXPONENT, min(exponent, _LARGEST_EXPONENT)))


@inline
def _weight(control: Any, vehicle: Any) -> float:
    if vehicle["weighed_at"] != vehicle["finish"]:
        vehicle["weighed_at"] = vehicle["finish"]
        vehicle["weight"] = _exp((vehicle["finish"] - control["reference"]) / control["softness"])
    weight: float = vehicle["weight"]
    return weight


@inline
def energy(search: SearchState) -> float:
    control = search.control[0]
    weights = total = over = 0.0
    for v in range(len(search.vehicles)):
        vehicle = search.vehicles[v]
        weights += _weight(control, vehicle)
        total += vehicle["finish"]
        over += max(0.0, vehicle["finish"] - control["cap"])
    soft_maximum = control["reference"] + control["softness"] * math.log(weights)
    weighted: float = control["makespan_weight"] * soft_maximum + control["total_weight"] * total
    return weighted + _CAP_PENALTY * over


@inline
def marginal_energy(search: SearchState, vehicle_index: int, delay: float) -> float:
    """About how much the energy rises if this vehicle comes home later by `delay`."""
    control, vehicle = search.control[0], search.vehicles[vehicle_index]
    later = vehicle["finish"] + delay
    rise = _exp((later - control["reference"]) / control["softness"]) - _weight(control, vehicle)
    over = max(0.0, later - max(control["cap"], vehicle["finish"]))
    result: float = control["slope"] * rise + control["total_weight"] * delay + _CAP_PENALTY * over
    return result


@subroutine
def accept(search: SearchState, afresh: bool) -> None:
    """Take the current plan as the one to beat, and remember it if it is the best so far."""
    control = search.control[0]
    makespan = total = weights = 0.0
    for v in range(len(search.vehicles)):
        makespan = max(makespan, search.vehicles[v]["finish"])
        total += search.vehicles[v]["finish"]
    if afresh or abs(makespan - control["reference"]) > _MOST_DRIFT * control["softness"]:
        control["reference"] = makespan
        for v in range(len(search.vehicles)):
            search.vehicles[v]["weighed_at"] = -1.0
    for v in range(len(search.vehicles)):
        weights += _weight(control, search.vehicles[v])
    control["slope"] = control["makespan_weight"] * control["softness"] / weights
    control["energy"] = energy(search)

    sooner = makespan < control["best_makespan"] * (1 - _SAME_TIME)
    as_soon = makespan <= control["best_makespan"] * (1 + _SAME_TIME)
    if sooner or (as_soon and total < control["best_total"] * (1 - _SAME_TIME)):
        control["best_makespan"] = min(makespan, control["best_makespan"])
        control["best_total"] = total
        for node in range(len(search.nodes)):
            search.best_next[node] = search.nodes[node]["next"]
