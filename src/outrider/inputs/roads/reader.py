"""Builds the road graph from features: the lines that trucks may use, their barriers, and water."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import joined
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.formats.features import Feature, Layer, Part, segments_of
from outrider.formats.files import NO_LIMIT, warn
from outrider.formats.osm_extract import Selection
from outrider.inputs.layers import Role
from outrider.inputs.roads.access import access_of
from outrider.inputs.roads.obstacles import Obstacle, is_gone, located, obstacles
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.tags import FORMER_ROAD_KEYS, Tags, grouped_by_tags, tags_of, with_class
from outrider.model.travel.network import great_circle_km
from outrider.model.vehicles.builds import CLOSED
from outrider.options.table import option
from outrider.roads import closures, matching, rules
from outrider.roads.builder import MAX_ROAD_POINTS, RoadBuilder
from outrider.roads.graph import BRIDGE, GONE, LIMITED, RoadGraph, Stretches
from outrider.roads.road_map import Water
from outrider.roads.rules import BLOCKS, NO_ROAD, WRECKAGE, Passage, TruckProfile

_RIVERS, _SHORES = ("river", "canal", "tidal_channel"), ("water", "coastline")
_LIMITS = ("maxweight", "maxheight", "maxwidth", "maxlength", "maxaxleload", "maxweightrating")
_NODE_KEYS = (
    *("barrier", "ford", "bridge", "status", "condition", "operational_status"),
    *("passable", "impassable"),
    *("damage", "damage:type", "damaged", "destroyed", "collapsed", "closed", "blocked", "flooded"),
    *("destroyed:bridge", "maxheight:physical", "maxwidth:physical", "maxweight:hgv"),
    "hgv:conditional",
    *(*FORMER_ROAD_KEYS, *rules.ACCESS_KEYS, *_LIMITS),
)
ROADS = Role(
    "roads",
    kinds=(("line",),),
    layer_names="road|transport|highway|street|^lines$|^edges$",
    osm=Selection(
        nodes=dict.fromkeys(_NODE_KEYS, ()) | {"highway": ("ford",)},
        ways=dict.fromkeys(("highway", *FORMER_ROAD_KEYS), ())
        | {
            "route": ("ferry", "shuttle_train"),
            "barrier": WRECKAGE + BLOCKS,
            "man_made": ("bridge",),
        }
        | {
            "waterway": (*_RIVERS, "riverbank"),
            "natural": (*_SHORES, "landslide"),
            "railway": ("rail",),
        },
        relations={"natural": ("water",), "waterway": ("riverbank",), "route": ("road", "ferry")},
    ),
    also="^points$|^nodes$|barrier",
    limit=NO_LIMIT._replace(points=MAX_ROAD_POINTS),
)

_MARKED_GONE = "marked as destroyed, damaged or closed"
_CLOSED_ROUTES = "routes that are marked as closed or barred only as a whole, and not on their ways"
_OTHER_VEHICLES = "marked as open only to lighter vehicles, or to 4x4s"
_JUDGED_AS_TAGS = (*rules.ACCESS_KEYS, "max", "4wd_only", "weight")  # by OpenStreetMap's own rules
_POND_DEGREES = 0.005  # people walk round what is smaller


@dataclass(frozen=True, eq=False)
class Roads:
    """The road graph, with the water and the other lines that the same file holds."""

    graph: RoadGraph
    water: Water
    others: Floats  # the two ends of each segment of a railway, a path or a barred road
    fords: Floats  # the longitude and latitude of each that is marked as a point


def roads_of(
    path: Path, layer: Layer, profiles: Mapping[str, TruckProfile], *, truck_is_given: bool
) -> dict[str, Roads]:
    """Return the roads in the layer that each truck can drive, by its name as in `profiles`.

    Warnings say what was left out and what is in doubt. Unless `truck_is_given`, one also says what
    size of truck any limits were judged for.
    """
    routes = [feature for feature in layer.features if _is_route(feature)]
    groups = grouped_by_tags([feature for feature in layer.features if not _is_route(feature)])
    readers, found = dict[str, _Reader](), dict[str, Roads]()
    for name, profile in profiles.items():
        if like := next((other for other in found if profiles[other] == profile), None):
            readers[name], found[name] = readers[like], found[like]
            continue
        readers[name] = reader = _Reader(layer, profile)
        try:
            graph = reader.graph(routes, groups)
        except InputError as error:
            left_out = " Left out: " + _counted(reader.left_out) + "." if reader.left_out else ""
            whose = f" That is for {name!r}." if len(profiles) > 1 and found else ""
            raise type(error)(error.message + whose + left_out) from None
        water = Water(*map(segments_of, (reader.rivers, reader.shores, reader.lakes)))
        found[name] = Roads(
            graph, water, segments_of(reader.others), np.reshape(reader.fords, (-1, 2))
        )
    _tell(path, readers, "Left out", lambda reader: reader.left_out)
    _tell(path, readers, "Taken as open, so check them", lambda reader: reader.doubts)
    reader = next(iter(readers.values()))
    if reader.unclassed:
        known = f"was understood in {some_of(map(repr, reader.unread))}"
        warn(
            path,
            f"No class of road {known if reader.unread else 'is given'} for {reader.unclassed:,} of "
            "its lines. Each counts as a road that trucks can drive. "
            "Name the class in an attribute highway, as OpenStreetMap does.",
        )
    if reader.has_limits and not truck_is_given:
        truck = max(profile.truck for profile in profiles.values())
        warn(
            path,
            f"Some roads have limits, which were judged for a truck of {truck.weight:g} t that "
            f"is {truck.height:g} m high, {truck.width:g} m wide and {truck.length:g} m long. Give "
            + option("truck_weight")
            + " and "
            + option("truck_height")
            + ".",
        )
    return found


def _tell(
    path: Path,
    readers: Mapping[str, "_Reader"],
    lead: str,
    of: Callable[["_Reader"], dict[str, list[str]]],
) -> None:
    """Warn once of what holds for every truck, and then of what holds for only some."""
    distinct = list(dict.fromkeys(readers.values()))
    common = {
        why: labels
        for why, labels in of(distinct[0]).items()
        if all(of(reader).get(why) == labels for reader in distinct)
    }
    if common:
        warn(path, f"{lead}: " + _counted(common) + ".")
    for reader in distinct:
        if others := {why: labels for why, labels in of(reader).items() if why not in common}:
            names = some_of(name for name in readers if readers[name] is reader)
            warn(path, f"{lead}, for {names}: " + _counted(others) + ".")


def _counted(found: dict[str, list[str]]) -> str:
    """Word how many features each reason applies to, with some of their labels."""
    counts = []
    for why, labels in found.items():
        examples = "" if why == NO_ROAD.barred else f" ({some_of(labels, 3)})"
        counts.append(f"{len(labels):,} " + why + examples)
    return joined("; ", counts)


class _Reader:
    """Sorts a layer's features into roads, obstacles and water.

    `left_out` and `doubts` list the labels of features under each reason. `unclassed` counts the
    roads with no class, and `unread` holds the keys of their attributes.
    """

    def __init__(self, layer: Layer, profile: TruckProfile):
        self._layer = layer
        self._builder = RoadBuilder()
        self._profile = profile
        self._obstacles: list[Obstacle] = []
        self._gone: list[Floats] = []
        self.others, self.fords = list[Floats](), list[Floats]()
        self.left_out: dict[str, list[str]] = defaultdict(list)
        self.doubts: dict[str, list[str]] = defaultdict(list)
        self.rivers, self.shores, self.lakes = list[Floats](), list[Floats](), list[Floats]()
        self.unclassed = 0
        self.unread: dict[str, None] = {}
        self.has_limits = False

    def graph(
        self, routes: list[Feature], groups: list[tuple[list[Tags], list[Feature]]]
    ) -> RoadGraph:
        """Read the layer's `routes` and its other features, and return the graph with its obstacles."""
        self._doubt_routes(routes)
        has_classes = any("highway" in tag_sets[0] for tag_sets, _ in groups)
        for tag_sets, features in groups:
            self.has_limits |= not tag_sets[0].keys().isdisjoint(_LIMITS)
            if shapeless := [feature.label for feature in features if not feature.parts]:
                self.left_out["with no shape"] += shapeless
            if points := _with_parts(features, "point"):
                self._obstacles += obstacles(points, tag_sets[0], self._profile)
            if shapes := _with_parts(features, "line", "area"):
                self._add_shapes(shapes, tag_sets, has_classes)
        return self._obstructed(self._builder.graph())

    def _doubt_routes(self, routes: list[Feature]) -> None:
        """Note a doubt for each route that is marked as closed or barred.

        A mark on a whole highway does not say which stretch is meant, so it closes nothing.
        """
        for route in routes:
            tags = tags_of(route.properties)[0]
            if is_gone(tags) or self._profile.way(tags | {"highway": "road"}).barred:
                self.doubts[_CLOSED_ROUTES].append(route.label)

    def _add_shapes(self, features: list[Feature], given: list[Tags], has_classes: bool) -> None:
        tag_sets = [with_class(tags) for tags in given]
        tags = given[0]
        is_road = tag_sets[0].get("highway", "road") != "path" or "highway" in tags
        if not is_road and (
            tags.get("waterway") in (*_RIVERS, "riverbank") or tags.get("natural") in _SHORES
        ):
            self._add_water(features, tags)
            return
        passage = _worst([self._profile.way(tag_set) for tag_set in tag_sets])
        lines = _with_parts(features, "line")
        areas = _with_parts(features, "area")
        unclassed = "highway" not in tag_sets[0]
        # Among roads that have a class, a line with none may only mark where they are damaged.
        may_mark = not is_road or (unclassed and has_classes)
        if may_mark or areas:
            found = obstacles(features if may_mark else areas, tags, self._profile)
            self._obstacles += found
            if found and may_mark and is_gone(tags):
                return
        if no_roads := features if passage is NO_ROAD else areas:
            self.left_out[NO_ROAD.barred] += [feature.where for feature in no_roads]
        if passage is NO_ROAD:
            self.others += [part.rings[0] for feature in lines for part in feature.parts]
        elif unclassed and has_classes and "highway" in features[0].properties:
            self.left_out["with no class, unlike the others"] += [
                feature.label for feature in lines
            ]
        elif lines:
            if unclassed:
                self.unclassed += len(lines)
                self.unread |= dict.fromkeys(tags)
            self._add_roads(lines, tag_sets, passage)

    def _add_roads(self, roads: list[Feature], tag_sets: list[Tags], passage: Passage) -> None:
        verdict, quote = max(map(condition, tag_sets))
        lines = [part.rings[0] for road in roads for part in road.parts]
        limits = [access_of(tags, ignored=_JUDGED_AS_TAGS) for tags in tag_sets]
        truck, off_road = self._profile.truck, self._profile.off_road
        if not passage.barred and any(
            limit and not limit.access.admits(truck.weight, off_road) for limit in limits
        ):
            passage = passage._replace(barred=_OTHER_VEHICLES, traits=passage.traits | LIMITED)
        unlimited = [
            tags
            for tags, limit in zip(tag_sets, limits, strict=True)
            if not limit or limit.access == CLOSED
        ]
        verdict = verdict if unlimited else Verdict.UNSAID
        if any(map(is_gone, unlimited)):
            self.left_out[_MARKED_GONE] += [
                f"{road.label}: {quote or 'a barrier'}" for road in roads
            ]
            traits = passage.traits | GONE
            if passage.barred == _OTHER_VEHICLES:
                traits &= ~LIMITED
            passage = passage._replace(traits=traits)
            if self._layer.format != "osm":
                self._gone += lines
        elif passage.barred:
            self.left_out[passage.barred] += [road.label for road in roads]
            if not (passage.traits & BRIDGE or passage.barred == _OTHER_VEHICLES):
                self.others += lines
                return
            passage = passage._replace(traits=passage.traits | GONE)  # it cuts off the far bank
        else:
            for doubt in passage.doubts:
                self.doubts[doubt] += [road.label for road in roads]
            if verdict == Verdict.UNCLEAR:
                self.doubts["whose condition is unclear"] += [
                    f"{road.label}: {quote}" for road in roads
                ]
        is_ferry = tag_sets[0].get("highway") == "ferry"
        minutes = rules.ferry_minutes(tag_sets[0].get("duration", "")) if is_ferry else None
        for road in roads if any(passage.speeds) else ():
            speeds = _timetabled(passage.speeds, minutes, road.parts) if minutes else passage.speeds
            for line in road.parts:
                self._builder.add(line.rings[0], line.nodes, speeds, passage.traits)

    def _add_water(self, features: list[Feature], tags: Tags) -> None:
        in_the_open = features if tags.get("tunnel", "no") == "no" else []
        for part in (part for feature in in_the_open for part in feature.parts):
            if part.kind == "area" and tags.get("natural") != "coastline":
                self.lakes += part.rings
            if part.kind == "line":
                (self.rivers if tags.get("waterway") in _RIVERS else self.shores).extend(part.rings)
            elif (
                np.ptp(part.rings[0], axis=0).max() > _POND_DEGREES
                or tags.get("natural") == "coastline"
            ):
                self.shores += part.rings

    def _obstructed(self, graph: RoadGraph) -> RoadGraph:
        """Return the graph with the roads closed at obstacles, and along lines marked as gone.

        Trucks can drive up to a barrier from either side. People can walk past it, on land.
        """
        gone = [
            matching.copies_of(graph, graph.metres(line)) for line in self._gone if len(line) > 1
        ]
        shut, limited = [], list[Stretches]()
        for obstacle in self._obstacles:
            stretches, passage = located(graph, obstacle)
            for doubt in passage.doubts if len(stretches.segments) else ():
                self.doubts[doubt].append(obstacle.feature.label)
            if rules.FORDS in passage.doubts and len(stretches.segments):
                self.fords.append(closures.lines_of(graph, stretches)[0].mean(axis=0))
            if passage.barred and len(stretches.segments):
                self.left_out[passage.barred].append(obstacle.feature.label)
                if passage.traits or (graph.traits[stretches.segments] & BRIDGE).any():
                    (limited if passage.barred == rules.TOO_SMALL else gone).append(stretches)
                else:
                    shut.append(stretches)
        return closures.closed(graph, gone, removed=shut, limited=limited)


def _is_route(feature: Feature) -> bool:
    return feature.where.startswith("relation") and "route" in feature.properties


def _with_parts(features: list[Feature], *kinds: str) -> list[Feature]:
    """Return the features that have parts of these kinds, each with only those parts."""
    if not (present := {part.kind for feature in features for part in feature.parts}) & {*kinds}:
        return []
    if present <= {*kinds}:
        return [feature for feature in features if feature.parts]
    return [
        feature._replace(parts=parts)
        for feature in features
        if (parts := [part for part in feature.parts if part.kind in kinds])
    ]


def _worst(passages: list[Passage]) -> Passage:
    """Return the passage of a line merged from several ways, which is as bad as their worst."""
    if len(passages) == 1 or NO_ROAD in passages:
        return NO_ROAD if NO_ROAD in passages else passages[0]
    speeds, traits, barred, doubts = zip(*passages, strict=True)
    forward, backward = map(min, zip(*speeds, strict=True))
    why = max(barred) or ("" if forward or backward else "one-way in both directions")
    return Passage((forward, backward), int(np.bitwise_or.reduce(traits)), why, max(doubts))


def _timetabled(
    speeds: tuple[float, float], minutes: float, lines: list[Part]
) -> tuple[float, float]:
    """Return a ferry's km/h in each direction, from the `minutes` that its crossing takes.

    A direction whose speed in `speeds` is 0 stays closed.
    """
    rings = [line.rings[0] for line in lines]
    km = sum(great_circle_km(*ring[:-1, ::-1].T, *ring[1:, ::-1].T).sum() for ring in rings)
    kph = max(60 * float(km) / minutes, 1e-6)
    forward, backward = (kph if speed else 0.0 for speed in speeds)
    return forward, backward
