"""What a truck's crew is told of the roads at risk on a leg, and of the way that keeps clear of others."""

import math

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Ints
from outrider.basics.wording import distance, some_of
from outrider.engine.roads.state import RoadState
from outrider.model.problem import Problem
from outrider.model.wording import clock, nearest_place
from outrider.roads.map_links import MapLinks

_MOST_NAMED = 3
_WORTH_A_WORD = 0.5  # minutes by which a way is longer than the quickest


def risk_in_words(problem: Problem, state: RoadState, origin: int, target: int, pace: float) -> str:
    """Return sentences on a leg's way if that is not the quickest, and on any risk along it."""
    links = state.links
    ends = links.stops.item(origin), links.stops.item(target)
    taken, quickest = state.finder.way(*ends), state.quickest.way(*ends)
    if taken is None or quickest is None:
        return ""
    sentences = []
    longer = (taken.minutes.sum() - quickest.minutes.sum()) * pace
    # On a graph, every order names the next node anyway.
    if isinstance(links, MapLinks) and longer >= _WORTH_A_WORD:
        via = _via(problem, links, taken.links[~np.isin(taken.links, quickest.links)])
        sentences.append(
            f"To keep off roads that may be blocked, go by {via} ({clock(longer, problem)} longer)."
        )
    if len(risky := taken.links[state.hazard[taken.links] > 0]):
        sentences.append(
            f"{_where(problem, state, risky)} may be blocked. If it is, or looks unsafe, turn round, and "
            "report where."
        )
    return " ".join(sentences)


def _via(problem: Problem, links: MapLinks, detour: Ints) -> str:
    """Name the villages along these links, or else points on the parts where they leave the usual way."""
    by_junction = {links.stops.item(village): village for village in sorted(problem.villages)}
    inner = (end for pair in links.ends[detour[1:-1]].tolist() for end in pair)
    passed = list(dict.fromkeys(problem.ids[by_junction[j]] for j in inner if j in by_junction))
    if passed:
        return ", ".join(passed[:: math.ceil(len(passed) / _MOST_NAMED)])
    along = np.cumsum(links.minutes[detour].min(axis=1))
    points = dict.fromkeys(detour[np.searchsorted(along, along[-1] * np.array([0.25, 0.75]))])
    middles = around(links.middles[list(points)])
    return " and then ".join(f"the road at {lat:.5f}, {lon:.5f}" for lon, lat in middles.tolist())


def _where(problem: Problem, state: RoadState, risky: Ints) -> str:
    links = state.links
    if not isinstance(links, MapLinks):
        a, b = links.ends[risky[0]]
        return f"The road between {problem.ids[a]} and {problem.ids[b]}"
    near = dict.fromkeys(nearest_place(problem, links.middle_of(link)) for link in risky.tolist())
    return f"Up to {distance(1000 * links.km[risky].sum())} of your way, near {some_of(near)},"
