"""Judges and applies any exchange of legs, within a route or across several.

An exchange is a `chain` of nodes: the legs (0, 1), (2, 3), … are cut, and each end is joined to
its `partner`. The cuts leave pieces of route. Following the joins from one end of a route to
another strings those into new routes, and running sums time them without walking through them.
"""

from typing import NamedTuple

import numpy as np

from outrider.jit import boolean, inline, integer, subroutine
from outrider.model.numbers import Ints
from outrider.solver.search.energy import energy, settle
from outrider.solver.search.state import (
    NOWHERE,
    Indices,
    Records,
    Search,
    head_of,
    leg_between,
    resize,
)

MOST_CUTS = 6

# Running sums from a route's head, up to and including each node.
ALONG = np.dtype(
    [("rank", "i4"), ("truck_only", "i4"), ("service", "f8"), ("ahead", "f8", 2), ("back", "f8", 2)]
)

# An end of a cut leg. `along` is the other end of its piece, or NOWHERE at a head or tail.
END = np.dtype([(name, "i8") for name in ("node", "partner", "along", "last", "traced")])

# A new route, made of the pieces up to `pieces`, and the length and count that it would have.
DRAFT = np.dtype([("route", "i8"), ("pieces", "i8"), ("count", "i8"), ("length", "f8")])


class Loom(NamedTuple):
    along: Records
    ends: Records
    cuts: Ints  # the earlier end of each cut leg, in the order of the routes
    pieces: Ints  # first and last village of each piece, as it would be driven
    drafts: Records
    order: Indices


@subroutine
def measure(search: Search, loom: Loom, r: int) -> None:
    """Refresh a route's running sums, legs and length from its links."""
    route, node = search.routes[r], head_of(search, r)
    tail = node + 1
    while node != tail:
        following = search.nodes[node]["next"]
        here, there = loom.along[node], loom.along[following]
        there["rank"] = here["rank"] + 1
        there["truck_only"] = here["truck_only"] + search.nodes[following]["truck_only"]
        there["service"] = here["service"] + search.nodes[following]["service"]
        for layer in range(len(search.times)):
            leg = leg_between(search, layer, node, integer(following))
            there["ahead"][layer] = here["ahead"][layer] + leg
            if layer == route["layer"]:
                search.nodes[node]["leg"] = leg
            if not search.control[0]["symmetric"]:
                leg = leg_between(search, layer, integer(following), node)
            there["back"][layer] = here["back"][layer] + leg
        node = integer(following)
    whole = loom.along[tail]
    length = whole["ahead"][route["layer"]] * route["pace"]
    resize(search, route, length + (0.0 if route["drone"] else whole["service"]), whole["rank"] - 1)


@subroutine
def try_exchange(search: Search, loom: Loom, cuts: int, limit: float) -> bool:
    """Apply the exchange in `loom.ends` if it gives routes whose energy is below `limit`."""
    _sort_cuts(search, loom, cuts)
    drafts = _draft_routes(search, loom, cuts)
    if drafts == 0 or not _time_drafts(search, loom, drafts):
        return False
    _swap_times(search, loom, drafts)
    if energy(search) >= limit:
        _swap_times(search, loom, drafts)
        return False
    _relink(search, loom, drafts)
    settle(search, boolean(False))
    return True


@inline
def _position(search: Search, loom: Loom, end: int) -> int:
    node = loom.ends[end]["node"]
    position: int = (search.nodes[node]["route"] << 32) + loom.along[node]["rank"]
    return position


@inline
def _sort_cuts(search: Search, loom: Loom, cuts: int) -> None:
    """Order the cuts along the routes, and pair up the two ends of each piece between cuts."""
    for cut in range(cuts):
        earlier = 2 * cut
        if _position(search, loom, earlier + 1) < _position(search, loom, earlier):
            earlier += 1
        slot = cut
        while slot and _position(search, loom, loom.cuts[slot - 1]) > _position(
            search, loom, earlier
        ):
            loom.cuts[slot] = loom.cuts[slot - 1]
            slot -= 1
        loom.cuts[slot] = earlier
    for slot in range(cuts):
        earlier = loom.cuts[slot]
        for end in (earlier, earlier ^ 1):
            loom.ends[end]["along"], loom.ends[end]["traced"] = NOWHERE, False
            loom.ends[end]["last"] = end == earlier
        previous = loom.cuts[slot - 1] ^ 1
        if slot and _route_of(search, loom, previous) == _route_of(search, loom, earlier):
            loom.ends[previous]["along"], loom.ends[earlier]["along"] = earlier, previous


@inline
def _route_of(search: Search, loom: Loom, end: int) -> int:
    route: int = search.nodes[loom.ends[end]["node"]]["route"]
    return route


@inline
def _draft_routes(search: Search, loom: Loom, cuts: int) -> int:
    """Returns the number of new routes, or 0 if some villages would form a loop of their own."""
    drafts = pieces = traced = spare = 0
    for slot in range(cuts):
        start = loom.cuts[slot]
        if loom.ends[start]["along"] != NOWHERE:
            continue
        route = _route_of(search, loom, start)
        # Two heads joined leave two tails joined, and those make the second vehicle's route.
        while loom.ends[start]["traced"] or loom.ends[start]["along"] != NOWHERE:
            start = loom.cuts[spare] ^ 1
            spare += 1
            if spare > cuts:
                return 0
        pieces = _outer_piece(search, loom, start, True, pieces)
        while True:
            end = loom.ends[start]["partner"]
            loom.ends[start]["traced"] = loom.ends[end]["traced"] = True
            traced += 1
            start = loom.ends[end]["along"]
            if start == NOWHERE:
                break
            loom.pieces[pieces, 0] = loom.ends[end]["node"]
            loom.pieces[pieces, 1] = loom.ends[start]["node"]
            pieces += 1
        pieces = _outer_piece(search, loom, end, False, pieces)
        loom.drafts[drafts]["route"], loom.drafts[drafts]["pieces"] = route, pieces
        drafts += 1
    return drafts if traced == cuts else 0


@inline
def _outer_piece(search: Search, loom: Loom, end: int, outbound: bool, pieces: int) -> int:
    """Add the villages, if any, between a cut and its route's head or tail."""
    node = loom.ends[end]["node"]
    if node >= search.control[0]["villages"]:
        return pieces
    head = head_of(search, search.nodes[node]["route"])
    outer = search.nodes[head]["next"] if loom.ends[end]["last"] else search.nodes[head + 1]["prev"]
    loom.pieces[pieces, 0] = outer if outbound else node
    loom.pieces[pieces, 1] = node if outbound else outer
    return pieces + 1


@inline
def _time_drafts(search: Search, loom: Loom, drafts: int) -> bool:
    """False if a drone would get a truck's village, or a sortie that is too long."""
    first_piece = 0
    for d in range(drafts):
        draft = loom.drafts[d]
        route, head = search.routes[draft["route"]], head_of(search, draft["route"])
        layer, last = route["layer"], head
        travel = service = 0.0
        count = truck_only = 0
        for piece in range(first_piece, draft["pieces"]):
            entry, exit_ = loom.pieces[piece, 0], loom.pieces[piece, 1]
            forward = loom.along[entry]["rank"] <= loom.along[exit_]["rank"]
            low, high = (entry, exit_) if forward else (exit_, entry)
            lower, upper = loom.along[low], loom.along[high]
            travel += leg_between(search, layer, last, entry)
            if forward:
                travel += upper["ahead"][layer] - lower["ahead"][layer]
            else:
                travel += upper["back"][layer] - lower["back"][layer]
            count += upper["rank"] - lower["rank"] + 1
            service += upper["service"] - lower["service"] + search.nodes[low]["service"]
            truck_only += (
                upper["truck_only"] - lower["truck_only"] + search.nodes[low]["truck_only"]
            )
            last = exit_
        travel += leg_between(search, layer, last, head + 1)
        draft["length"] = travel * route["pace"] + (0.0 if route["drone"] else service)
        draft["count"], first_piece = count, draft["pieces"]
        if route["drone"] and (truck_only or draft["length"] > route["limit"]):
            return False
    return True


@subroutine
def _swap_times(search: Search, loom: Loom, drafts: int) -> None:
    for d in range(drafts):
        draft = loom.drafts[d]
        route = search.routes[draft["route"]]
        length, count = route["length"], route["count"]
        resize(search, route, draft["length"], draft["count"])
        draft["length"], draft["count"] = length, count


@inline
def _relink(search: Search, loom: Loom, drafts: int) -> None:
    listed = 0
    for piece in range(loom.drafts[drafts - 1]["pieces"]):
        node, exit_ = loom.pieces[piece, 0], loom.pieces[piece, 1]
        steps = loom.along[exit_]["rank"] - loom.along[node]["rank"]
        for _ in range(abs(steps) + 1):
            loom.order[listed] = node
            listed += 1
            node = search.nodes[node]["next"] if steps > 0 else search.nodes[node]["prev"]
    listed = 0
    for d in range(drafts):
        r = loom.drafts[d]["route"]
        last = head = head_of(search, r)
        for village in loom.order[listed : listed + search.routes[r]["count"]]:
            search.nodes[last]["next"], search.nodes[village]["prev"] = village, last
            search.nodes[village]["route"] = r
            last = village
        search.nodes[last]["next"], search.nodes[head + 1]["prev"] = head + 1, last
        listed += search.routes[r]["count"]
        measure(search, loom, r)
