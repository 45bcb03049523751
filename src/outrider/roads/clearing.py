"""Works out what opening each closure would gain: the people whom trucks then reach, and reach sooner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from outrider.basics.longitudes import around
from outrider.basics.numbers import Flags, Floats, Ints
from outrider.basics.wording import some_of
from outrider.roads.closures import Closure
from outrider.roads.graph import RoadGraph
from outrider.roads.junctions import search
from outrider.roads.reopening import chains, closed_runs
from outrider.roads.road_map import RoadMap

_ON_IT_M, _MOST_NAMED = 0.5, 3
_MINUTES_PER_CLOSED_MINUTE = 1e4  # so that a way with the least closed road is found


class Driven(NamedTuple):
    """The roads of one class of vehicle, the places where it is based, and the villages that admit it."""

    roads: RoadMap
    bases: list[int]
    admitted: Flags  # by place


@dataclass(frozen=True)
class Clearing:
    """What opening one closure would gain. Where the people are not given, each village counts as one.

    - `name` is the closure's, and `lat` and `lon` are a point on it.
    - `villages` are those that no truck reaches now, and one then would. They have so many `people`.
    - `people_for_more_trucks` are reached now, and then by vehicles that cannot get there yet.
    - `hours_saved` adds up, over the people who are reached now, how much shorter the drive from the
      base becomes.
    - `people_behind` are cut off by this closure and by others too, on the way with the least closed road.
    """

    name: str
    lat: float
    lon: float
    villages: tuple[str, ...]
    people: float
    people_for_more_trucks: float
    hours_saved: float
    people_behind: float

    @property
    def gains(self) -> bool:
        """Whether opening it would help anybody."""
        return any((self.people, self.people_for_more_trucks, self.hours_saved, self.people_behind))


def clearings(
    classes: Sequence[Driven], closures: Sequence[Closure], ids: Sequence[str], people: Floats
) -> list[Clearing]:
    """Return what each closure would gain if it alone were opened, the best first.

    `ids` and `people` are by place. Road that is closed by none of the `closures` counts by its runs
    between junctions. Closures with no junction between them count as one, since neither helps alone.
    """
    closures = list(closures)
    for driven in classes:
        closures += _unnamed(driven.roads.graph, closures)
    if not closures:
        return []
    closures = _joined(closures, [_Search(driven, closures) for driven in classes])
    searches = [_Search(driven, closures) for driven in classes]
    before = np.array([finder.now for finder in searches])
    has_way = before < np.inf
    reached, behind = has_way.any(axis=0), np.zeros(len(closures))
    ways_in = (
        [finder.closures_on_the_way() for finder in searches] if (people * ~reached).any() else []
    )
    for village in np.flatnonzero(~reached & (people > 0)).tolist():
        fewest = min((ways[village] for ways in ways_in if village in ways), key=len, default=())
        behind[list(fewest)] += people[village] * (len(fewest) > 1)
    found = []
    for number, closure in enumerate(closures):
        if not any(number in finder.links for finder in searches):
            continue  # it is open again, or lies on no road that leads to a depot
        after = np.array([finder.with_open(number) for finder in searches])
        gained = (after < np.inf) & ~has_way
        new = gained.any(axis=0) & ~reached & (people > 0)
        shorter = np.subtract(before, after, out=np.zeros(before.shape), where=has_way)
        hours = shorter.sum(axis=0) / np.maximum(1, has_way.sum(axis=0)) @ people / 60
        lon, lat = around(closure.lines[len(closure.lines) // 2].mean(axis=0)).round(6).tolist()
        names = tuple(ids[village] for village in np.flatnonzero(new).tolist())
        more = float(people[gained.any(axis=0) & reached].sum())
        figures = float(people[new].sum()), more, round(float(hours), 2), behind.item(number)
        found.append(Clearing(closure.name, lat, lon, names, *figures))
    return sorted(
        found,
        key=lambda c: (-c.people, -c.people_behind, -c.people_for_more_trucks, -c.hours_saved),
    )


def _covered(graph: RoadGraph, segments: Ints, closures: Sequence[Closure]) -> tuple[Ints, Ints]:
    """Return the pairs of one of these `segments` and the number of a closure that lies on it."""
    if not closures or not len(segments):
        return segments[:0], segments[:0]
    lines = graph.metres(np.concatenate([closure.lines for closure in closures]))
    owners = np.repeat(np.arange(len(closures)), [len(closure.lines) for closure in closures])
    middles = shapely.points(graph.index.lines[segments].mean(axis=1))
    tree = shapely.STRtree(shapely.linestrings(lines))  # type: ignore[arg-type]
    asked, met = tree.query(middles, "dwithin", _ON_IT_M)
    return segments[asked], owners[met]


def _unnamed(graph: RoadGraph, closures: Sequence[Closure]) -> list[Closure]:
    """Return a closure for each closed run of road that none of these lies on."""
    runs = closed_runs(graph)
    named = runs[_covered(graph, np.flatnonzero(runs >= 0), closures)[0]]
    closed = np.flatnonzero((runs >= 0) & ~np.isin(runs, named))
    by_run = defaultdict[int, list[int]](list)
    for segment, run in zip(closed.tolist(), runs[closed].tolist(), strict=True):
        by_run[run].append(segment)
    return [Closure("", graph.points[graph.ends[segments]]) for segments in by_run.values()]


def _joined(closures: Sequence[Closure], searches: Sequence["_Search"]) -> list[Closure]:
    """Return the closures, with those joined that every class must pass together."""
    groups = defaultdict[tuple[int, ...], list[Closure]](list)
    by_class = np.array([finder.groups(len(closures)) for finder in searches])
    for closure, key in zip(closures, by_class.T.tolist(), strict=True):
        groups[tuple(key)].append(closure)
    return [
        Closure(
            some_of(dict.fromkeys(closure.name for closure in group if closure.name), _MOST_NAMED),
            np.concatenate([closure.lines for closure in group]),
        )
        for group in groups.values()
    ]


class _Search:
    """The minutes from a class's bases to each place, as the roads are `now`, and with a closure open."""

    def __init__(self, driven: Driven, closures: Sequence[Closure]):
        graph, self._junctions = driven.roads.graph, driven.roads.junctions
        self._driven, self._owners = driven, defaultdict[int, set[int]](set)  # the closures by link
        self.links = defaultdict[int, set[int]](set)  # by closure
        segments, owners = _covered(graph, np.flatnonzero(closed_runs(graph) >= 0), closures)
        for link, owner in zip(
            self._junctions.link_of(segments).tolist(), owners.tolist(), strict=True
        ):
            self._owners[link].add(owner)
            self.links[owner].add(link)

    def groups(self, count: int) -> Ints:
        """Number so many closures alike if they lie on just the same roads between forks and stops.

        One that closes nothing gets -1.
        """
        ends, stops = self._junctions.ends, self._junctions.stops
        degrees = np.bincount(ends.ravel(), minlength=len(self._junctions))
        degrees[stops] = 0
        roads = chains(ends, degrees == 2)
        met = [
            frozenset(roads[list(self.links.get(closure, ()))].tolist()) for closure in range(count)
        ]
        numbers = {roads_met: number for number, roads_met in enumerate(met) if roads_met}
        return np.array([numbers.get(roads_met, -1) for roads_met in met])

    @cached_property
    def _ways(self) -> Floats:
        return self._there_and_back(self._junctions.minutes)

    @cached_property
    def now(self) -> Floats:
        """The minutes to each place, which are infinite where no open road leads there and back."""
        return self._to_places(self._ways)

    def _there_and_back(self, minutes: Floats) -> Floats:
        """Return the minutes by base, direction and junction, given those of the links."""
        junctions, everywhere = self._junctions, np.arange(len(self._junctions))
        both = junctions.arcs(minutes), junctions.arcs(minutes[:, ::-1])
        bases = junctions.stops[self._driven.bases]
        return np.array(
            [[search(arcs, base, everywhere).minutes for arcs in both] for base in bases]
        )

    def _to_places(self, ways: Floats) -> Floats:
        there, back = ways[:, :, self._junctions.stops].transpose(1, 0, 2)
        return np.asarray(
            np.where((back < np.inf) & self._driven.admitted, there, np.inf).min(axis=0)
        )

    def with_open(self, closure: int) -> Floats:
        """Return the minutes to each place if this closure alone were opened."""
        junctions = self._junctions
        links = [link for link in self.links.get(closure, ()) if len(self._owners[link]) == 1]
        if not (self._ways[:, :, junctions.ends[links]] < np.inf).any():
            return self.now
        minutes = junctions.minutes.copy()
        minutes[links] = junctions.minutes_if_open[links]
        return self._to_places(self._there_and_back(minutes))

    def closures_on_the_way(self) -> dict[int, set[int]]:
        """Return, by place that is cut off, the closures on the way from a base with the least closed road."""
        junctions, links = self._junctions, list(self._owners)
        minutes = junctions.minutes.copy()
        minutes[links] = junctions.minutes_if_open[links] * _MINUTES_PER_CLOSED_MINUTE
        arcs, found = junctions.arcs(minutes), dict[int, set[int]]()
        places = np.flatnonzero((self.now == np.inf) & self._driven.admitted)
        for base in junctions.stops[self._driven.bases].tolist():
            labels = search(arcs, base, junctions.stops[places])
            for place in places.tolist():
                at, met = junctions.stops.item(place), set[int]()
                while at != base and labels.minutes[at] < np.inf:
                    link, side = arcs.links[labels.arcs[at]], arcs.sides[labels.arcs[at]]
                    met |= self._owners.get(link, set())
                    at = junctions.ends[link, side]
                if met:
                    found[place] = min(met, found.get(place, met), key=len)
        return found
