"""Finds what stands on the roads in a road file: barriers, wreckage, and marks of damage."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from outrider.formats.features import Feature, Part
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.tags import Tags
from outrider.roads import closures, matching
from outrider.roads.graph import GONE, RoadGraph, Stretches
from outrider.roads.rules import BLOCKS, WRECKAGE, Passage, TruckProfile

BLOCKED = Passage(traits=GONE, barred="places where the road is marked as blocked")

# A gate counts only on the road itself, as one beside it is on a path.
_ON_THE_ROAD_M, _MARK_M, _WRECKAGE_M = 0.5, 3.0, 30.0
_NEAR_DAMAGE = Passage(doubts=("near something that is marked as blocked or destroyed",))
_OTHER_THINGS = {"building", "amenity", "shop", "place", "entrance", "tourism", "power", "man_made"}
_OTHER_THINGS |= {"railway", "waterway", "natural", "landuse", "leisure"}
_ROADSIDE = ("traffic_signals", "street_lamp", "bus_stop", "speed_camera", "milestone")
_OF_THE_ROAD = re.compile("bridge|culvert|tunnel")


class Obstacle(NamedTuple):
    """A feature that may stand on a road, and what it means for a truck that comes to it."""

    feature: Feature
    passage: Passage
    reach_m: float = _ON_THE_ROAD_M  # how near a road its points must be to count


def is_gone(tags: Tags) -> bool:
    """Return whether the tags mark a feature as destroyed or closed, or as wreckage."""
    return condition(tags).verdict == Verdict.GONE or tags.get("barrier") in WRECKAGE


def obstacles(features: list[Feature], tags: Tags, profile: TruckProfile) -> list[Obstacle]:
    """Return the obstacles among features that share `tags`, or none if they hinder no truck.

    The features are points, or lines and areas that are not roads.
    """
    of_road = tags.get("barrier") in WRECKAGE or any(
        map(_OF_THE_ROAD.search, (*tags, *tags.values()))
    )
    of_road &= not tags.keys() & {"railway", "building", "amenity"}
    is_something_else = tags.keys() & _OTHER_THINGS or tags.get("highway") in _ROADSIDE
    if is_gone(tags) and (of_road or not is_something_else):
        large = [of_road or _OF_THE_ROAD.search(feature.label.lower()) for feature in features]
        return [
            Obstacle(feature, BLOCKED, _WRECKAGE_M if is_large else _MARK_M)
            for feature, is_large in zip(features, large, strict=True)
        ]
    if tags.get("natural") == "landslide":
        return [
            Obstacle(feature, Passage(doubts=("in a mapped landslide",))) for feature in features
        ]
    passage = profile.node(tags)
    if (is_something_else and "barrier" not in tags) or not (passage.barred or passage.doubts):
        return []
    return [
        Obstacle(feature._replace(parts=[*_posts(feature, tags)]), passage) for feature in features
    ]


def _posts(feature: Feature, tags: Tags) -> Iterator[Part]:
    """Yield the feature's points, and for a row of blocks every corner of its lines and areas."""
    for part in feature.parts:
        if part.kind == "point" or tags.get("barrier") in BLOCKS:
            yield from (Part("point", [corner[None]]) for corner in part.rings[0])


def located(graph: RoadGraph, obstacle: Obstacle) -> tuple[Stretches, Passage]:
    """Return the stretches of road that the obstacle stands on, and its effect on them.

    There are no stretches if it meets no road. Damage that is only near a road becomes a doubt.
    """
    feature, passage, reach_m = obstacle
    points = [part.rings[0][0] for part in feature.parts if part.kind == "point"]
    shapes = [part for part in feature.parts if part.kind != "point"]
    found = [closures.at_barrier(graph, point, reach_m) for point in points]
    found += [closures.match(graph, part.kind, part.rings).stretches for part in shapes]
    if passage is BLOCKED and not any(len(stretches.segments) for stretches in found):
        near_m = min(10 * reach_m, matching.POINT_REACH_M)
        found = [closures.at_barrier(graph, point, near_m) for point in points]
        passage = _NEAR_DAMAGE
    return Stretches.joined(found), passage
