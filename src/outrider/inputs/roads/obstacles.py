"""What stands on roads, in a road file: barriers, wreckage, and marks of damage."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from outrider.formats.features import Feature, Part
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.tags import Tags
from outrider.roads import closures, matching
from outrider.roads.graph import GONE, RoadGraph, Stretches
from outrider.roads.rules import BLOCKS, WRECKAGE, Passage, Profile

BLOCKED = Passage(traits=GONE, barred="places where the road is marked as blocked")

# A gate counts only on the road itself, as one beside it is on a path.
_ON_THE_ROAD_M, _MARK_M, _WRECKAGE_M = 0.5, 3.0, 30.0
_BESIDE = Passage(doubts=("near something that is marked as blocked or destroyed",))
_OTHER_THINGS = {"building", "amenity", "shop", "place", "entrance", "tourism", "power", "man_made"}
_OTHER_THINGS |= {"railway", "waterway", "natural", "landuse", "leisure"}
_ROADSIDE = ("traffic_signals", "street_lamp", "bus_stop", "speed_camera", "milestone")
_OF_THE_ROAD = re.compile("bridge|culvert|tunnel")


class Obstacle(NamedTuple):
    feature: Feature
    passage: Passage
    reach_m: float = _ON_THE_ROAD_M  # of its points


def is_gone(tags: Tags) -> bool:
    return condition(tags).verdict == Verdict.GONE or tags.get("barrier") in WRECKAGE


def obstacles(features: list[Feature], tags: Tags, profile: Profile) -> list[Obstacle]:
    """Of points, and of lines and areas that are no roads."""
    of_road = tags.get("barrier") in WRECKAGE or any(
        map(_OF_THE_ROAD.search, (*tags, *tags.values()))
    )
    of_road &= not tags.keys() & {"railway", "building", "amenity"}
    other = tags.keys() & _OTHER_THINGS or tags.get("highway") in _ROADSIDE
    if is_gone(tags) and (of_road or not other):
        large = [of_road or _OF_THE_ROAD.search(own.label.lower()) for own in features]
        return [
            Obstacle(own, BLOCKED, _WRECKAGE_M if is_large else _MARK_M)
            for own, is_large in zip(features, large, strict=True)
        ]
    if tags.get("natural") == "landslide":
        return [Obstacle(own, Passage(doubts=("in a mapped landslide",))) for own in features]
    passage = profile.node(tags)
    if (other and "barrier" not in tags) or not (passage.barred or passage.doubts):
        return []
    return [Obstacle(own._replace(parts=[*_posts(own, tags)]), passage) for own in features]


def _posts(feature: Feature, tags: Tags) -> Iterator[Part]:
    for part in feature.parts:
        if part.kind == "point" or tags.get("barrier") in BLOCKS:
            yield from (Part("point", [corner[None]]) for corner in part.rings[0])


def located(graph: RoadGraph, obstacle: Obstacle) -> tuple[Stretches, Passage]:
    """No stretches if it meets no road. Damage that is only near one is a doubt."""
    feature, passage, reach_m = obstacle
    points = [part.rings[0][0] for part in feature.parts if part.kind == "point"]
    shapes = [part for part in feature.parts if part.kind != "point"]
    found = [closures.at_barrier(graph, at, reach_m) for at in points]
    found += [closures.match(graph, own.kind, own.rings).stretches for own in shapes]
    if passage is BLOCKED and not any(len(own.segments) for own in found):
        near_m = min(10 * reach_m, matching.POINT_REACH_M)
        found, passage = [closures.at_barrier(graph, at, near_m) for at in points], _BESIDE
    return Stretches.joined(found), passage
