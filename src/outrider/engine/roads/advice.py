"""What a truck's crew is told of the roads at risk on a leg, and of the way that keeps clear of others."""

from functools import cache

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Ints
from outrider.basics.wording import distance, some_of
from outrider.engine.roads.state import RoadState
from outrider.model.problem import Problem, vehicle_type
from outrider.model.wording import clock, nearest_place
from outrider.roads.map_links import MapLinks
from outrider.roads.way_finder import Way

_SLIGHT_RISK = 0.02  # the blockages that a short cut may add to those expected
_WORTH_A_WORD = 0.5  # minutes by which a way is longer than the quickest


def risk_in_words(
    problem: Problem, truck: str, state: RoadState | None, origin: int, target: int
) -> str:
    """Return sentences on a leg's way if that is not the quickest, and on any risk along it.

    `state` is that of the truck's roads, or None if none of them is at risk.
    """
    if state is None:
        return ""
    pace = vehicle_type(problem, "truck", truck).pace
    links = state.links
    ends = links.stops.item(origin), links.stops.item(target)
    taken, quickest = state.finder.way(*ends), state.quickest.way(*ends)
    if taken is None or quickest is None or not len(taken.links):
        return ""
    sentences = []
    # On a graph, every order names the next node anyway.
    if isinstance(links, MapLinks) and (via := _via(problem, state, links, taken)):
        longer = (taken.minutes.sum() - quickest.minutes.sum()) * pace
        extra = f" ({clock(longer, problem)} longer)" if longer >= _WORTH_A_WORD else ""
        sentences.append(
            f"To keep off roads that may be blocked, go by {', then '.join(via)}{extra}."
        )
    if len(risky := taken.links[state.hazard[taken.links] > 0]):
        sentences.append(
            f"{_where(problem, state, risky)} may be blocked. If it is, or looks unsafe, turn round, and "
            "report where."
        )
    return " ".join(sentences)


def _via(problem: Problem, state: RoadState, links: MapLinks, way: Way) -> list[str]:
    """Name so many villages and points that the quickest way from each to the next keeps to this `way`.

    A crew that knows only these may take a short cut, but none that is much more at risk.
    """
    junctions = np.append(
        links.ends[way.links[:1], way.sides[:1]], links.ends[way.links, 1 - way.sides]
    )
    hazards = np.append(0.0, np.cumsum(state.hazard[way.links]))
    by_junction = {links.stops.item(village): village for village in sorted(problem.villages)}

    @cache
    def reach(start: int) -> int:
        """Return up to which junction of the way a crew needs no word, from the one at `start`."""
        source, last = junctions.item(start), start
        labels = state.quickest.search_from(source, junctions[start:])
        for end in range(start + 1, len(junctions)):
            short_cut = state.quickest.way_to(labels, source, junctions.item(end))
            if state.hazard[short_cut.links].sum() > hazards[end] - hazards[start] + _SLIGHT_RISK:
                break
            last = end
        return last

    names, at = list[str](), 0
    while (furthest := reach(at)) < len(way.links):
        passed = [n for n in range(at + 1, furthest + 1) if junctions[n] in by_junction][-1:]
        if passed and reach(passed[0]) >= max(reach(furthest), furthest + 1):
            at = passed[0]
            names.append(problem.ids[by_junction[junctions.item(at)]])
            continue
        # Of two roads between the same junctions, only a point along it tells which is meant.
        share = 0.5 if furthest == at else float(1 - way.sides[furthest - 1])
        at = max(furthest, at + 1)
        lon, lat = around(links.line(way.links.item(at - 1), share, share)[0]).tolist()
        names.append(f"the road at {lat:.5f}, {lon:.5f}")
    return names


def _where(problem: Problem, state: RoadState, risky: Ints) -> str:
    links = state.links
    if not isinstance(links, MapLinks):
        a, b = links.ends[risky[0]]
        return f"The road between {problem.ids[a]} and {problem.ids[b]}"
    near = dict.fromkeys(nearest_place(problem, links.middle_of(link)) for link in risky.tolist())
    return f"Up to {distance(1000 * links.km[risky].sum())} of your way, near {some_of(near)},"
