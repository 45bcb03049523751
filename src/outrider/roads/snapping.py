"""Puts places on roads from which the depot can be reached both ways."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.model.errors import InputError
from outrider.model.numbers import Floats
from outrider.roads.closures import Closure, close_roads
from outrider.roads.graph import RoadGraph
from outrider.roads.nearest import RoadIndex
from outrider.roads.road_map import RoadMap

_CUT_OFF_M = 200.0


class Snapped(NamedTuple):
    road_map: RoadMap  # for the places that were kept
    off_road_m: Floats  # by place
    skipped: dict[int, str]  # by place: why
    missed: list[int]  # closures that touch no road


def snap(graph: RoadGraph, places: Floats, closures: Sequence[Closure], reach_m: float) -> Snapped:
    """`places` are rows of longitude and latitude, the depot first."""
    main = graph.segment_pieces == _main_piece(graph, places, reach_m)
    graph = graph.keeping(main)
    index = RoadIndex(graph, np.ones(len(graph.ends), dtype=np.bool_))
    spots = before = [index.nearest(place) for place in places]
    missed: list[int] = []
    if closures:
        graph, missed = close_roads(graph, closures)
        home = RoadIndex(graph, graph.segment_pieces >= 0).nearest(places[0])
        if home.metres > reach_m:
            raise InputError(
                "Every road near the depot is closed. Check --closed, or move the depot."
            )
        index = RoadIndex(graph, graph.segment_pieces == graph.segment_pieces[home.segment])
        spots = [index.nearest(place) for place in places]
    skipped = {}
    for number, (spot, open_spot) in enumerate(zip(spots[1:], before[1:], strict=True), start=1):
        if open_spot.metres > reach_m:
            skipped[number] = (
                f"it is {open_spot.metres / 1000:.1f} km from any road that leads to the depot "
                f"and back; a nearer road, if any, is not joined to those (--max-off-road is {reach_m / 1000:g} km)"
            )
        elif spot.metres > min(reach_m, open_spot.metres + _CUT_OFF_M):
            skipped[number] = (
                f"closed roads cut it off: trucks get within {spot.metres / 1000:.1f} km"
            )
    kept = [spot for number, spot in enumerate(spots) if number not in skipped]
    graph, stops = graph.split(
        np.array([s.segment for s in kept]), np.array([s.share for s in kept])
    )
    return Snapped(
        RoadMap(graph, stops), np.array([spot.metres for spot in spots]), skipped, missed
    )


def _main_piece(graph: RoadGraph, places: Floats, reach_m: float) -> int:
    """Of the networks near the depot, the one that reaches most villages; then the largest."""
    pieces = graph.segment_pieces
    index = RoadIndex(graph, pieces >= 0)

    def near(place: Floats) -> set[int]:
        return set(np.unique(pieces[index.within(place, reach_m)[0]]).tolist())

    at_depot = near(places[0])
    if not at_depot:
        swapped = " Its latitude and longitude look swapped." if near(places[0][::-1]) else ""
        raise InputError(
            f"The depot is {index.nearest(places[0]).metres / 1000:,.1f} km from the nearest road."
            f"{swapped} Check that the road file covers this region, or raise --max-off-road."
        )
    sample = places[1 :: max(1, len(places) // 300)] if len(at_depot) > 1 else places[:0]
    reached = Counter(piece for place in sample for piece in near(place))
    sizes = np.bincount(pieces[pieces >= 0])
    return max(sorted(at_depot), key=lambda piece: (reached[piece], sizes[piece]))
