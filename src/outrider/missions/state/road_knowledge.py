"""What a mission's reports say of the roads at risk, as the engine's `RoadState`."""

import math
from typing import Literal

from outrider.engine.roads.changes import Ways
from outrider.engine.roads.state import RoadState
from outrider.missions.state.known import Known
from outrider.model.problem import Problem
from outrider.model.travel.links import (
    SIGHT_M,
    Links,
    RiskyNetwork,
    RoadChanges,
    Spot,
    links_of_graph,
)
from outrider.model.travel.network import great_circle_km
from outrider.roads.map_links import links_of_map

StretchState = Literal["at risk", "open", "blocked"]
SEEN_OPEN = 0.0
"""The delay by which a stretch that was reported open stands among the `RoadChanges`."""


def spot_of(known: Known, place: int) -> Spot:
    """Return the spot that stands for the roads round a stretch's point, or round a junction."""
    point = known.places[place]
    return (point.x or 0.0, point.y or 0.0) if point.stretch else (place, place)


def seen_open(known: Known) -> RoadChanges:
    """Return a change for each stretch that was reported open."""
    return tuple((spot_of(known, place), SEEN_OPEN) for place in sorted(known.open_stretches))


def road_state(known: Known, first: Problem, ways: Ways, changes: RoadChanges) -> RoadState:
    """Return what is known of the `ways` of one class of truck, which these `changes` have made."""
    links: Links
    if ways.roads is not None:
        links = links_of_map(ways.roads, known.places)
    else:
        chances = {}
        if isinstance(first.network, RiskyNetwork):
            usual = first.network.links
            chances = {usual.middle_of(n): chance for n, chance in enumerate(usual.chance.tolist())}
        links = links_of_graph(ways.network, chances)
    open_spots = {spot for spot, delay in changes if delay == SEEN_OPEN}
    places = (n for n in range(len(known.places)) if spot_of(known, n) in open_spots)
    seen = frozenset(links.middle_of(link) for n in places for link in links.seen_from(n).tolist())
    closed = frozenset(spot for spot, delay in changes if delay == math.inf)
    is_cautious = known.start.policy == "adaptive"
    return RoadState(ways.network, links, is_cautious, open=seen, closed=closed)


def stretch_states(known: Known) -> dict[int, StretchState]:
    """Return the state of each stretch of road. One with a closure in sight is blocked, whatever was said."""
    closures = [spot for spot, delay in known.roads.items() if delay == math.inf]
    lon, lat = [spot[0] for spot in closures], [spot[1] for spot in closures]
    states: dict[int, StretchState] = {}
    for number, place in enumerate(known.places):
        if place.stretch and known.state_of(number) != "dropped":
            km = great_circle_km(place.y or 0.0, place.x or 0.0, lat, lon)
            is_open = number in known.open_stretches
            is_blocked = (1000 * km <= SIGHT_M).any()
            states[number] = "blocked" if is_blocked else "open" if is_open else "at risk"
    return states
