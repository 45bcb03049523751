"""The energy of a plan, which is what the annealing minimises.

The makespan itself is a poor guide, since most moves leave it unchanged. The energy is a weighted
sum of two terms: a soft maximum of the finishes (log-sum-exp), and their total, which keeps the
shorter routes tidy. Finishes beyond a `cap` are penalised. The energy is in units of time.

A soft maximum lets work flow between vehicles, but the route that is dearest to shorten stays the
longest. So each vehicle has a Lagrange multiplier, which grows while it is late, as in Bertsekas's
exponential method of multipliers. The routes are then even on average while the plan still changes.
"""

import math
from typing import Any

from outrider.jit import inline, kernel, subroutine
from outrider.solver.search.state import NOWHERE, SearchState

_CAP_PENALTY = 1e6  # for each unit of time
_SAME_TIME = 1e-11  # as a share
_LARGEST_EXPONENT = 500.0
_LEAST_LOG_MULTIPLIER = -5.0  # the greatest is 0; a lower one would take too long to recover
_ENOUGH_LEGS = 10  # between villages, to take a mean of
_MOST_DRIFT = 10  # of the makespan from the reference, in units of softness


@inline
def _weight_at(control: Any, vehicle: Any, finish: float) -> float:
    exponent = (finish - control["reference"]) / control["softness"] + vehicle["log_multiplier"]
    return math.exp(max(-_LARGEST_EXPONENT, min(exponent, _LARGEST_EXPONENT)))


@inline
def _weight(control: Any, vehicle: Any) -> float:
    if vehicle["weighed_at"] != vehicle["finish"]:
        vehicle["weighed_at"] = vehicle["finish"]
        vehicle["weight"] = _weight_at(control, vehicle, vehicle["finish"])
    weight: float = vehicle["weight"]
    return weight


@subroutine
def energy(search: SearchState) -> float:
    """Return the energy of the current plan, from its vehicles' finishes."""
    control = search.control[0]
    weights = total = beyond_cap = 0.0
    for v in range(len(search.vehicles)):
        vehicle = search.vehicles[v]
        weights += _weight(control, vehicle)
        total += vehicle["finish"]
        beyond_cap += max(0.0, vehicle["finish"] - control["cap"])
    soft_maximum = control["reference"] + control["softness"] * math.log(weights)
    weighted: float = control["makespan_weight"] * soft_maximum + control["total_weight"] * total
    return weighted + _CAP_PENALTY * beyond_cap


@inline
def marginal_energy(search: SearchState, vehicle_index: int, delay: float) -> float:
    """Return about how much the energy rises if this vehicle comes home later by `delay`."""
    control, vehicle = search.control[0], search.vehicles[vehicle_index]
    later = vehicle["finish"] + delay
    rise = _weight_at(control, vehicle, later) - _weight(control, vehicle)
    beyond_cap = max(0.0, later - max(control["cap"], vehicle["finish"]))
    result: float = (
        control["slope"] * rise + control["total_weight"] * delay + _CAP_PENALTY * beyond_cap
    )
    return result


@subroutine
def accept(search: SearchState, afresh: bool) -> None:
    """Take the current plan as the one to beat, and remember it if it is the best so far.

    Set `afresh` to have every vehicle's weight worked out again, as after a change of sharpness.
    """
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
    for v in range(len(search.vehicles)):
        share = search.vehicles[v]["weight"] / weights
        search.vehicles[v]["rate"] = control["makespan_weight"] * share + control["total_weight"]

    sooner = makespan < control["best_makespan"] * (1 - _SAME_TIME)
    as_soon = makespan <= control["best_makespan"] * (1 + _SAME_TIME)
    if sooner or (as_soon and total < control["best_total"] * (1 - _SAME_TIME)):
        control["best_makespan"] = min(makespan, control["best_makespan"])
        control["best_total"] = total
        for node in range(len(search.nodes)):
            search.best_next[node] = search.nodes[node]["next"]


@kernel
def set_sharpness(search: SearchState, sharpness: float, learning: float) -> float:
    """Set the softness to the makespan over `sharpness`, and adjust the vehicles' multipliers.

    `learning` is the size of the multipliers' step. Return the mean time of a leg, which is the
    unit of the temperature.
    """
    control, vehicles = search.control[0], search.vehicles
    makespan, greatest = 1e-100, -math.inf
    for v in range(len(vehicles)):
        makespan = max(makespan, vehicles[v]["finish"])
    control["softness"] = makespan / sharpness
    for v in range(len(vehicles)):
        lateness = (vehicles[v]["finish"] - makespan) / control["softness"]
        vehicles[v]["log_multiplier"] += learning * lateness
        greatest = max(greatest, vehicles[v]["log_multiplier"])
    for v in range(len(vehicles)):
        lowered = vehicles[v]["log_multiplier"] - greatest
        vehicles[v]["log_multiplier"] = max(lowered, _LEAST_LOG_MULTIPLIER)

    # The mean is of the legs between villages, since those from and to a base can be far longer.
    all_time = inner_time = inner_legs = 0.0
    for village in range(control["villages"]):
        node = search.nodes[village]
        if node["trip"] != NOWHERE:
            leg = node["leg"] * search.trips[node["trip"]]["pace"]
            all_time += leg
            if node["next"] < control["villages"]:
                inner_time, inner_legs = inner_time + leg, inner_legs + 1
    mean: float = (
        inner_time / inner_legs if inner_legs > _ENOUGH_LEGS else all_time / control["villages"]
    )
    return mean
