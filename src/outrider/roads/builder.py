"""Collects lines, one at a time, into a road graph."""

import numpy as np

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.longitudes import around
from outrider.basics.numbers import Flags, Floats, Ints
from outrider.roads.graph import BRIDGE, NO_STOPPING, TUNNEL, RoadGraph, Stretches, lengths_km

MAX_ROAD_POINTS = 20_000_000

_BAND_DEGREES = 0.01
_END_M = 0.5


class RoadBuilder:
    def __init__(self) -> None:
        self._lines: list[tuple[Floats, Ints | None, tuple[float, float], int]] = []
        self._points = 0

    def add(
        self, points: Floats, keys: Ints | None, speeds: tuple[float, float], traits: int
    ) -> None:
        """Lines meet where their points have the same key, or with no keys the same position."""
        if len(points) > 1:
            self._lines.append((points, keys, speeds, traits))
            self._points += len(points)
        if self._points > MAX_ROAD_POINTS:
            raise TooLargeError(
                f"Its roads have more than the limit of {MAX_ROAD_POINTS:,} points. "
                "Cut the extract down to the region that you need."
            )

    def graph(self) -> RoadGraph:
        if not self._lines:
            raise InputError("It holds no road that a truck may use. Check that it is a road file.")
        # Neighbours on the map become neighbours in memory, which speeds up every search.
        lon, lat = np.array([line[0][0] for line in self._lines]).T
        order = np.lexsort((lon, lat // _BAND_DEGREES))
        lines, given, speeds, traits = zip(*(self._lines[n] for n in order), strict=True)
        points = np.concatenate(lines)
        if (np.abs(points[:, 1]) > 90).any():
            raise InputError("Its points must be longitude, then latitude, in WGS 84 degrees.")
        line = np.repeat(np.arange(len(lines)), [len(own) for own in lines])
        goes_on, own_traits = line[:-1] == line[1:], np.array(traits, dtype=np.uint8)
        if any(own is None for own in given):
            levels = own_traits[line] & (BRIDGE | TUNNEL)
            keys = _apart_by_level(_position_keys(points), goes_on, levels)
        else:  # OpenStreetMap cuts its ways at the 180th meridian, with a node for each side
            keys, on_meridian = np.concatenate(given), np.abs(points[:, 0]) == 180
            keys[on_meridian] = _position_keys(points[on_meridian])
        first, numbers = _numbered(keys)
        real = np.flatnonzero(goes_on & (numbers[:-1] != numbers[1:]))
        if not len(real):
            raise InputError("Its roads have no length. Check that it is a road file.")
        points = around(points.take(first, axis=0), float(np.sort(lon)[len(lon) // 2]))
        ends, line = np.column_stack([numbers[real], numbers[real + 1]]), line[real]
        own_speeds = np.array(speeds, dtype=np.float64).take(line, axis=0)
        graph = RoadGraph(points, ends, own_speeds, own_traits[line], lengths_km(points, ends))
        return _with_stops_at_dead_ends(graph)


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """Where each key first stands; and each entry's number, in that order."""
    order = np.argsort(keys)
    starts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
    first = np.empty_like(order)
    first[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys)))
    is_first = first == np.arange(len(keys))
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first]


def _position_keys(points: Floats) -> Ints:
    """To the centimetre, and far above any node's id."""
    lon, lat = np.round(points.T * 1e7).astype(np.int64)
    return np.asarray(((lon % 3_600_000_000 + 1_000_000) << 31) + lat)


def _apart_by_level(keys: Ints, goes_on: Flags, levels: Ints) -> Ints:
    """A bridge or a tunnel joins what it crosses only where one of the two lines ends."""
    inner = np.append(goes_on, False) & np.append(False, goes_on)
    apart = np.flatnonzero(levels)
    apart = apart[~np.isin(keys[apart], keys[~inner])]
    keys[apart] = -keys[apart] - (levels[apart].astype(np.int64) << 40)
    return keys


def _with_stops_at_dead_ends(graph: RoadGraph) -> RoadGraph:
    """A truck can stand at a quay, or before a tunnel, though the file has no road beyond it."""
    dead_ends = np.bincount(graph.ends.ravel())[graph.ends] == 1
    segments, sides = np.nonzero(dead_ends & graph.has(NO_STOPPING)[:, None])
    if not len(segments):
        return graph
    share = _END_M / np.maximum(1000 * graph.km[segments], _END_M)
    graph, (ends,) = graph.cut(Stretches(segments, sides - share, sides + share))
    return graph.marked(ends, NO_STOPPING, on=False)
