"""Roads from features: the lines that trucks may use, the barriers on them, and the water beside them."""

import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from outrider.formats.features import Feature, Layer, Part
from outrider.formats.files import warn
from outrider.formats.osm_extract import Selection
from outrider.inputs.condition import Verdict, condition, mentions_destruction
from outrider.inputs.layers import Role
from outrider.inputs.tags import FORMER_ROAD_KEYS, Tags, tags_of, with_class
from outrider.model.errors import InputError, some_of
from outrider.model.network import great_circle_km
from outrider.model.numbers import Floats
from outrider.roads import closures, rules
from outrider.roads.builder import RoadBuilder
from outrider.roads.graph import BRIDGE, GONE, RoadGraph, Stretches
from outrider.roads.road_map import Water
from outrider.roads.rules import NO_ROAD, WRECKAGE, Passage, Profile

_NO_LINES = np.empty((0, 2, 2))
_RIVERS, _SHORES = ("river", "canal", "tidal_channel"), ("water", "coastline")
_LIMITS = ("maxweight", "maxheight", "maxwidth", "maxlength", "maxaxleload", "maxweightrating")
_NODE_KEYS = (
    *("barrier", "ford", "status", "impassable", "damage", "destroyed", "collapsed", "bridge"),
    *("destroyed:bridge", "maxheight:physical", "maxwidth:physical", *rules.ACCESS_KEYS, *_LIMITS),
)
ROADS = Role(
    "roads",
    (("line",),),
    "road|transport|highway|street|^lines$|^edges$",
    Selection(
        nodes=dict.fromkeys(_NODE_KEYS, ()) | {"highway": ("ford",)},
        ways=dict.fromkeys(("highway", *FORMER_ROAD_KEYS), ())
        | {"route": ("ferry", "shuttle_train"), "barrier": WRECKAGE, "man_made": ("bridge",)}
        | {"waterway": (*_RIVERS, "riverbank"), "natural": _SHORES},
        relations={},
    ),
)

_MARKED_GONE = "marked as destroyed, damaged or closed"
_BLOCKED = Passage(traits=GONE, barred="places where the road is marked as blocked")
_LABEL = re.compile(
    r"(?i)(\w+_)?name(\b.*|_\w+)?|nam|ref|(\w*_|@|osm|[fo]|object)?id|(shape_)?leng\w*|u|v"
)
_DRAWN = {"description", "oneway"}
_NO_OBSTACLES = {"building", "amenity", "shop", "place", "entrance", "tourism", "power"}


class Roads(NamedTuple):
    graph: RoadGraph
    water: Water


def roads_of(path: Path, layer: Layer, profile: Profile, *, truck_is_given: bool) -> Roads:
    reader = _Reader(layer, profile)
    try:
        graph = reader.graph()
    except InputError as error:
        left_out = f" Left out: {_counted(reader.left_out)}." if reader.left_out else ""
        raise type(error)(f"{error}{left_out}") from None
    if reader.left_out:
        warn(path, f"Left out: {_counted(reader.left_out)}.")
    if reader.doubts:
        warn(path, f"Taken as open, so check them: {_counted(reader.doubts)}.")
    if reader.unclassed:
        known = some_of(map(repr, reader.unread)) if reader.unread else ""
        warn(
            path,
            f"{f'No class of road was understood in {known}' if known else 'No class of road is given'} "
            f"for {reader.unclassed:,} of its lines. Each counts as a road that trucks can drive. "
            "Name the class in an attribute highway, as OpenStreetMap does.",
        )
    if reader.has_limits and not truck_is_given:
        warn(
            path,
            "Some roads have limits, which were judged for a truck of {:g} t that is {:g} m high, "
            "{:g} m wide and {:g} m long. Give --truck-weight and --truck-height.".format(
                *profile.truck
            ),
        )
    return Roads(
        graph, Water(*(np.concatenate([_NO_LINES, *own]) for own in (reader.rivers, reader.shores)))
    )


def _counted(found: dict[str, list[str]]) -> str:
    return "; ".join(
        f"{len(own):,} {why}" + ("" if why == NO_ROAD.barred else f" ({some_of(own, 3)})")
        for why, own in found.items()
    )


class _Reader:
    def __init__(self, layer: Layer, profile: Profile):
        self._layer, self._builder = layer, RoadBuilder()
        self._profile = profile
        self._obstacles: list[tuple[Feature, Passage]] = []
        self.left_out: dict[str, list[str]] = defaultdict(list)
        self.doubts: dict[str, list[str]] = defaultdict(list)
        self.rivers, self.shores = list[Floats](), list[Floats]()
        self.unclassed, self.unread, self.has_limits = 0, dict[str, None](), False

    def graph(self) -> RoadGraph:
        groups = _alike(self._layer.features)
        has_classes = any("highway" in sets[0] for sets, _ in groups)
        for sets, features in groups:
            if lost := [own.label for own in features if not own.parts]:
                self.left_out["with no shape"] += lost
            if points := _having(features, "point"):
                self._add_points(points, sets[0])
            shapes = _having(features, "line", "area")
            if shapes and not self._add_other_than_roads(shapes, sets[0]):
                self._add_roads(shapes, [with_class(tags) for tags in sets], has_classes)
        return self._obstructed(self._builder.graph())

    def _add_points(self, features: list[Feature], tags: Tags) -> None:
        if tags.keys() & _NO_OBSTACLES and "barrier" not in tags:
            return
        passage = _BLOCKED if _is_gone(tags) else self._profile.node(tags)
        if passage.barred or passage.doubts:
            self._obstacles += [(own, passage) for own in features]
        self.has_limits |= not tags.keys().isdisjoint(_LIMITS)

    def _add_roads(self, features: list[Feature], sets: list[Tags], has_classes: bool) -> None:
        passage, unclassed = (
            _worst([self._profile.way(own) for own in sets]),
            "highway" not in sets[0],
        )
        # Where roads have a class, a line with none is something else, unless it was only drawn in.
        other = (
            unclassed
            and has_classes
            and ("highway" in features[0].properties or sets[0].keys() - _DRAWN)
        )
        roads = [] if other or passage is NO_ROAD else _having(features, "line")
        if len(roads) < len(features):
            self.left_out[NO_ROAD.barred] += [""] * (len(features) - len(roads))
        if not roads:
            return
        if unclassed:
            self.unclassed += len(roads)
            self.unread |= dict.fromkeys(sets[0])
        self.has_limits |= not sets[0].keys().isdisjoint(_LIMITS)
        verdict, quote = max(map(condition, sets))
        if any(map(_is_gone, sets)):
            self.left_out[_MARKED_GONE] += [f"{own.label}: {quote or 'a barrier'}" for own in roads]
            passage = passage._replace(traits=passage.traits | GONE)
        elif passage.barred:
            self.left_out[passage.barred] += [own.label for own in roads]
            if not passage.traits & BRIDGE:
                return
            passage = passage._replace(traits=passage.traits | GONE)  # it cuts off the far bank
        else:
            for doubt in passage.doubts:
                self.doubts[doubt] += [own.label for own in roads]
            if verdict == Verdict.UNCLEAR:
                self.doubts["whose condition is unclear"] += [
                    f"{own.label}: {quote}" for own in roads
                ]
        is_ferry = sets[0].get("highway") == "ferry"
        minutes = rules.ferry_minutes(sets[0].get("duration", "")) if is_ferry else None
        for road in roads if any(passage.speeds) else ():
            speeds = _timetabled(passage.speeds, minutes, road.parts) if minutes else passage.speeds
            for line in road.parts:
                self._builder.add(line.rings[0], line.nodes, speeds, passage.traits)

    def _add_other_than_roads(self, features: list[Feature], tags: Tags) -> bool:
        if tags.keys() & {"highway", "route", *(key.replace(":", "_") for key in FORMER_ROAD_KEYS)}:
            return False
        waterway, bridge = tags.get("waterway"), tags.get("man_made") == "bridge"
        if waterway in (*_RIVERS, "riverbank") or tags.get("natural") in _SHORES:
            in_the_open = features if tags.get("tunnel", "no") == "no" else []
            for part in (part for own in in_the_open for part in own.parts):
                lines = self.rivers if part.kind == "line" and waterway in _RIVERS else self.shores
                lines += [np.stack([own[:-1], own[1:]], axis=1) for own in part.rings]
            return True
        if tags.get("barrier") in WRECKAGE or (bridge and _is_gone(tags)):
            self._obstacles += [(own, _BLOCKED) for own in features]
            return True
        return bridge

    def _obstructed(self, graph: RoadGraph) -> RoadGraph:
        """Trucks can drive up to a barrier from either side. People can walk past it, on land."""
        gone, shut = list[Stretches](), list[Stretches]()
        parts = ((own.label, p, passage) for own, passage in self._obstacles for p in own.parts)
        for label, part, passage in parts:
            if part.kind == "point":
                stretches = closures.at_barrier(
                    graph, part.rings[0][0], wreckage=passage.traits == GONE
                )
            else:
                stretches = closures.match(graph, closures.Closure(*part[:2])).stretches
            if not len(stretches.segments):
                continue
            for doubt in passage.doubts:
                self.doubts[doubt].append(label)
            if passage.barred:
                self.left_out[passage.barred].append(label)
                on_water = (graph.traits[stretches.segments] & BRIDGE).any()
                (gone if passage.traits or on_water else shut).append(stretches)
        return closures.closed(graph, gone, removed=shut)


def _alike(features: list[Feature]) -> list[tuple[list[Tags], list[Feature]]]:
    """Very many features differ in nothing but their labels, and are judged once."""
    is_label, groups = cache(_LABEL.fullmatch), dict[str, tuple[list[Tags], list[Feature]]]()
    for feature in features:
        said = {
            key: own
            for key, own in feature.properties.items()
            if not is_label(key) or (isinstance(own, str) and mentions_destruction(own))
        }
        if (text := repr(said)) not in groups:
            groups[text] = tags_of(said), []
        groups[text][1].append(feature)
    return list(groups.values())


def _having(features: list[Feature], *kinds: str) -> list[Feature]:
    """With only their parts of these kinds."""
    if not (present := {part.kind for own in features for part in own.parts}) & {*kinds}:
        return []
    if present <= {*kinds}:
        return [own for own in features if own.parts]
    return [
        own._replace(parts=parts)
        for own in features
        if (parts := [part for part in own.parts if part.kind in kinds])
    ]


def _is_gone(tags: Tags) -> bool:
    return condition(tags).verdict == Verdict.GONE or tags.get("barrier") in WRECKAGE


def _worst(passages: list[Passage]) -> Passage:
    """A line that was merged from several ways is as bad as the worst of them."""
    if len(passages) == 1 or NO_ROAD in passages:
        return NO_ROAD if NO_ROAD in passages else passages[0]
    speeds, traits, barred, doubts = zip(*passages, strict=True)
    forward, backward = map(min, zip(*speeds, strict=True))
    why = max(barred) or ("" if forward or backward else "one-way in both directions")
    return Passage((forward, backward), int(np.bitwise_or.reduce(traits)), why, max(doubts))


def _timetabled(
    speeds: tuple[float, float], minutes: float, lines: list[Part]
) -> tuple[float, float]:
    """A ferry's speed, from how long it takes."""
    rings = [line.rings[0] for line in lines]
    km = sum(great_circle_km(*own[:-1, ::-1].T, *own[1:, ::-1].T).sum() for own in rings)
    forward, backward = (max(60 * float(km) / minutes, 1e-6) * bool(own) for own in speeds)
    return forward, backward
