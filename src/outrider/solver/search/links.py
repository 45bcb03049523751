"""Putting a village into a route and taking it out, with every time kept up to date."""

import numpy as np

from outrider.jit import inline, integer, kernel
from outrider.solver.search.state import NOWHERE, Indices, Search, head_of, leg_between, resize


@inline
def detour(search: Search, village: int, after: int) -> float:
    """How much longer the route of `after` gets with `village` next."""
    node = search.nodes[np.uint32(after)]
    route = search.routes[np.uint32(node["route"])]
    if search.control[0]["symmetric"]:  # one row of the matrix is likelier to be in the cache
        there = leg_between(search, route["layer"], village, after)
    else:
        there = leg_between(search, route["layer"], after, village)
    travel = there + leg_between(search, route["layer"], village, node["next"]) - node["leg"]
    service = 0.0 if route["drone"] else search.nodes[np.uint32(village)]["service"]
    longer: float = travel * route["pace"] + service
    return longer


@inline
def link(search: Search, village: int, after: int) -> None:
    node, before = search.nodes[village], search.nodes[after]
    route = search.routes[before["route"]]
    following, old_leg = before["next"], before["leg"]
    before["leg"] = leg_between(search, route["layer"], after, village)
    node["leg"] = leg_between(search, route["layer"], village, following)
    node["prev"], node["next"], node["route"] = after, following, before["route"]
    before["next"] = search.nodes[following]["prev"] = village
    longer = (before["leg"] + node["leg"] - old_leg) * route["pace"]
    longer += 0.0 if route["drone"] else node["service"]
    resize(search, route, route["length"] + longer, route["count"] + 1)


@inline
def unlink(search: Search, village: int) -> None:
    node = search.nodes[village]
    before, route = search.nodes[node["prev"]], search.routes[node["route"]]
    shortcut = leg_between(search, route["layer"], node["prev"], node["next"])
    shorter = (before["leg"] + node["leg"] - shortcut) * route["pace"]
    shorter += 0.0 if route["drone"] else node["service"]
    before["leg"], before["next"] = shortcut, node["next"]
    search.nodes[node["next"]]["prev"] = node["prev"]
    node["route"] = NOWHERE
    resize(search, route, route["length"] - shorter, route["count"] - 1)


@kernel
def load(search: Search, successors: Indices) -> None:
    """Make the routes those of `successors`, which may leave villages out."""
    for village in range(search.control[0]["villages"]):
        search.nodes[village]["route"] = NOWHERE
    for v in range(len(search.vehicles)):
        search.vehicles[v]["finish"] = search.vehicles[v]["ready"]
    for r in range(len(search.routes)):
        route, head = search.routes[r], head_of(search, r)
        search.nodes[head]["next"], search.nodes[head + 1]["prev"] = head + 1, head
        search.nodes[head]["leg"] = leg_between(search, route["layer"], head, head + 1)
        route["length"], route["count"] = 0.0, 0
        resize(search, route, search.nodes[head]["leg"] * route["pace"], route["count"])
        last = head
        while successors[last] != head + 1:
            link(search, integer(successors[last]), last)
            last = successors[last]
