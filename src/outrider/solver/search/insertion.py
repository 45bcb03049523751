"""Putting a village into a trip and taking it out, with every time kept up to date."""

import numpy as np

from outrider.jit import inline, integer, kernel
from outrider.model.evaluator import stay
from outrider.solver.search.state import (
    NOWHERE,
    Indices,
    SearchState,
    head_of,
    leg_between,
    resize,
)


@inline
def insertion_cost(search: SearchState, village: int, after: int) -> float:
    """How much longer the trip of `after` gets with `village` next."""
    node = search.nodes[np.uint32(after)]
    trip = search.trips[np.uint32(node["trip"])]
    if search.control[0]["symmetric"]:  # one row of the matrix is likelier to be in the cache
        there = leg_between(search, trip["layer"], village, after)
    else:
        there = leg_between(search, trip["layer"], after, village)
    travel = there + leg_between(search, trip["layer"], village, node["next"]) - node["leg"]
    longer: float = travel * trip["pace"] + stay(trip, search.nodes[np.uint32(village)]["service"])
    return longer


@inline
def insert(search: SearchState, village: int, after: int) -> None:
    node, before = search.nodes[village], search.nodes[after]
    trip = search.trips[before["trip"]]
    following, old_leg = before["next"], before["leg"]
    before["leg"] = leg_between(search, trip["layer"], after, village)
    node["leg"] = leg_between(search, trip["layer"], village, following)
    node["prev"], node["next"], node["trip"] = after, following, before["trip"]
    before["next"] = search.nodes[following]["prev"] = village
    longer = (before["leg"] + node["leg"] - old_leg) * trip["pace"] + stay(trip, node["service"])
    resize(search, trip, trip["duration"] + longer, trip["stops"] + 1)
    trip["load"] += node["demand"]


@inline
def remove(search: SearchState, village: int) -> None:
    node = search.nodes[village]
    before, trip = search.nodes[node["prev"]], search.trips[node["trip"]]
    direct = leg_between(search, trip["layer"], node["prev"], node["next"])
    shorter = (before["leg"] + node["leg"] - direct) * trip["pace"] + stay(trip, node["service"])
    before["leg"], before["next"] = direct, node["next"]
    search.nodes[node["next"]]["prev"] = node["prev"]
    node["trip"] = NOWHERE
    resize(search, trip, trip["duration"] - shorter, trip["stops"] - 1)
    trip["load"] -= node["demand"]


@kernel
def set_trips(search: SearchState, successors: Indices) -> None:
    """Make the trips those of `successors`, which may leave villages out."""
    for village in range(search.control[0]["villages"]):
        search.nodes[village]["trip"] = NOWHERE
    for v in range(len(search.vehicles)):
        search.vehicles[v]["finish"] = search.vehicles[v]["ready"]
    for t in range(len(search.trips)):
        trip, head = search.trips[t], head_of(search, t)
        search.nodes[head]["next"], search.nodes[head + 1]["prev"] = head + 1, head
        search.nodes[head]["leg"] = leg_between(search, trip["layer"], head, head + 1)
        trip["duration"], trip["stops"], trip["load"] = 0.0, 0, trip["unloaded"]
        resize(search, trip, search.nodes[head]["leg"] * trip["pace"], trip["stops"])
        last = head
        while successors[last] != head + 1:
            insert(search, integer(successors[last]), last)
            last = successors[last]
