"""Puts a village into a trip or takes it out, and keeps every time up to date."""

from typing import Any

from outrider.jit import inline, integer, kernel
from outrider.model.vehicles.evaluator import stay
from outrider.solver.search.state import (
    NOWHERE,
    Indices,
    SearchState,
    head_of,
    leg_between,
    resize,
)


@inline
def detour(search: SearchState, layer: int, village: int, after: int) -> float:
    """Return the extra travel of visiting `village` behind the node `after`, before any pace."""
    node = search.nodes[after]
    if search.control[0]["symmetric"]:  # one row of the matrix is likelier to be in the cache
        there = leg_between(search, layer, village, after)
    else:
        there = leg_between(search, layer, after, village)
    extra: float = there + leg_between(search, layer, village, integer(node["next"])) - node["leg"]
    return extra


@inline
def time_added(trip: Any, village: Any, travel: float) -> float:
    """Return how much longer `trip` takes with this extra `travel` and its stay at `village`."""
    longer: float = travel * trip["pace"] + stay(trip, village["service"])
    return longer


@inline
def insert(search: SearchState, village: int, after: int) -> float:
    """Link `village` in behind the node `after`. Return the energy's rise, to the first order."""
    node, before = search.nodes[village], search.nodes[after]
    trip = search.trips[before["trip"]]
    layer, following, old_leg = integer(trip["layer"]), integer(before["next"]), before["leg"]
    before["leg"] = leg_between(search, layer, after, village)
    node["leg"] = leg_between(search, layer, village, following)
    node["prev"], node["next"], node["trip"] = after, following, before["trip"]
    before["next"] = search.nodes[following]["prev"] = village
    trip["load"] += node["demand"]
    longer = time_added(trip, node, before["leg"] + node["leg"] - old_leg)
    return resize(search, trip, trip["duration"] + longer, integer(trip["stops"]) + 1)


@inline
def remove(search: SearchState, village: int) -> float:
    """Take `village` out of its trip. Return the energy's rise, to the first order."""
    node = search.nodes[village]
    before, trip = search.nodes[node["prev"]], search.trips[node["trip"]]
    direct = leg_between(
        search, integer(trip["layer"]), integer(node["prev"]), integer(node["next"])
    )
    shorter = time_added(trip, node, before["leg"] + node["leg"] - direct)
    before["leg"], before["next"] = direct, node["next"]
    search.nodes[node["next"]]["prev"] = node["prev"]
    node["trip"] = NOWHERE
    trip["load"] -= node["demand"]
    return resize(search, trip, trip["duration"] - shorter, integer(trip["stops"]) - 1)


@kernel
def set_trips(search: SearchState, successors: Indices) -> None:
    """Rebuild every trip from the links in `successors`, which may leave villages out."""
    for village in range(search.control[0]["villages"]):
        search.nodes[village]["trip"] = NOWHERE
    for v in range(len(search.vehicles)):
        search.vehicles[v]["finish"] = search.vehicles[v]["ready"]
    for t in range(len(search.trips)):
        trip, head = search.trips[t], head_of(search, t)
        search.nodes[head]["next"], search.nodes[head + 1]["prev"] = head + 1, head
        search.nodes[head]["leg"] = leg_between(search, integer(trip["layer"]), head, head + 1)
        trip["duration"], trip["stops"], trip["load"] = 0.0, 0, trip["unloaded"]
        resize(search, trip, search.nodes[head]["leg"] * trip["pace"], integer(0))
        last = head
        while successors[last] != head + 1:
            insert(search, integer(successors[last]), last)
            last = integer(successors[last])
