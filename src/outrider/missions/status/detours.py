"""Says where a road is closed or slow, and which way a truck takes instead."""

import math
from itertools import pairwise

import numpy as np

from outrider.basics.longitudes import around
from outrider.engine.roads.advice import risk_in_words
from outrider.engine.roads.changes import Ways, share_before
from outrider.missions.state.situation import Situation
from outrider.model.problem import vehicle_type
from outrider.model.travel.links import RoadChanges, Spot
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.builds import CLOSED, Access
from outrider.model.wording import nearest_place

_ON_THE_WAY = 1.02  # a place is passed if going by it takes no more than this multiple
_MOST_NAMED = 3


def spot_in_words(spot: Spot, between: tuple[str, ...], on_roads: bool) -> str:
    """Return where a spot is: between two places, at a latitude and longitude, or both.

    Both are given if the places are known and the mission is `on_roads`, that is, has a road file.
    """
    phrases = ["between {} and {}".format(*between)] if between else []
    if on_roads or not between:
        phrases.append(f"at {spot[1]:.5f}, {spot[0]:.5f}")
    return ", ".join(phrases)


def closed_in_words(open_to: Access) -> str:
    """Return what a road is that only these vehicles can pass."""
    return "closed" if open_to == CLOSED else f"open only to {open_to}"


def change_in_words(situation: Situation, spot: Spot, state: str | None = None) -> str:
    """Return a sentence that says where a road is closed or slow.

    `state` replaces the words for what the road is, as in "open again".
    """
    known, first = situation.known, situation.regions.first
    ends = known.road_names.get(spot, ())
    where = spot_in_words(spot, ends, first.roads is not None)
    if first.roads is not None and not ends:
        where = f"near {nearest_place(first.problem, spot)}, {where}"
    delay = known.roads.get(spot, math.inf)
    if state is None:
        closed = closed_in_words(known.open_to.get(spot, CLOSED))
        state = closed if delay == math.inf else f"slower by {situation.times.span(delay)}"
    return f"The road is {state} {where}."


def detour(situation: Situation, truck: str, origin: int, target: int) -> str:
    """Return sentences on the closures and delays on a truck's usual way, and on any detour.

    Return "" if there are none on that way, or if no way at all is left.
    """
    if not (changed := [spot for spot, delay in situation.changes_for(truck) if delay]):
        return ""
    usual, present = situation.ways_of(truck, ()), situation.ways_of(truck)
    if present.network.times[origin, target] >= NO_WAY:
        return ""
    legs = list(pairwise(_path(usual.network, origin, target)))
    met = [
        spot
        for spot in changed
        if any(share_before(usual, usual, leg, spot) is not None for leg in legs)
    ]
    changes = " ".join(change_in_words(situation, spot) for spot in met)
    if not met or not (via := _via(situation, usual, present, origin, target)):
        return changes
    longer = present.network.times.item(origin, target) - usual.network.times.item(origin, target)
    extra = situation.times.span(
        max(0.0, longer) * vehicle_type(situation.problem, "truck", truck).pace
    )
    return f"{changes} Take the detour to {situation.name(target)} by {via} ({extra} longer)."


def risk_on_leg(
    situation: Situation, truck: str, origin: int, target: int, changes: RoadChanges | None = None
) -> str:
    """Return sentences on the roads at risk for this leg, as they are now or with just these `changes`."""
    state = situation.road_state_of(truck, changes)
    return risk_in_words(situation.problem, truck, state, origin, target)


def _path(network: Network, origin: int, target: int) -> list[int]:
    path = [origin]
    while path[-1] != target:
        path.append(network.step(path[-1], target))
    return path


def _via(situation: Situation, usual: Ways, present: Ways, origin: int, target: int) -> str:
    """Return in words what the detour leads by, or "" if the way is the usual one."""
    if usual.roads is None or present.roads is None:
        old, new = (_path(ways.network, origin, target) for ways in (usual, present))
        if new == old:
            return ""
        return ", ".join(map(situation.name, new[1:-1])) or "the direct way"
    old_points = set(usual.roads.way_points(origin, target))
    original_points = len(usual.roads.graph.points)  # later points only mark the ends of a stretch
    new_points = [
        point
        for point in present.roads.way_points(origin, target)
        if point < original_points and point not in old_points
    ]
    if not new_points:
        return ""
    old_way, new_way = (
        times[origin] + times[:, target] <= times[origin, target] * _ON_THE_WAY
        for times in (usual.network.times, present.network.times)
    )
    passed = sorted(
        np.flatnonzero(new_way & ~old_way).tolist(), key=present.network.times[origin].item
    )
    x, y = around(present.roads.graph.points[new_points[len(new_points) // 2]])
    named = passed[:: math.ceil(len(passed) / _MOST_NAMED) or 1]
    return ", ".join(map(situation.name, named)) or f"the road at {y:.5f}, {x:.5f}"
