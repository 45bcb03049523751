"""Collects lines, one at a time, into a road graph."""

import numpy as np

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.longitudes import around
from outrider.basics.numbers import Flags, Floats, Ints
from outrider.roads.graph import BRIDGE, NO_STOPPING, TUNNEL, RoadGraph, Stretches, lengths_km

MAX_ROAD_POINTS = 20_000_000

_BAND_DEGREES = 0.01
_END_M = 0.5  # the end of a dead end, on which a truck may always stop


class RoadBuilder:
    """Collects the lines of a road file, and joins them into a `RoadGraph`."""

    def __init__(self) -> None:
        self._lines: list[tuple[Floats, Ints | None, tuple[float, float], int]] = []
        self._points = 0

    def add(
        self, points: Floats, keys: Ints | None, speeds: tuple[float, float], traits: int
    ) -> None:
        """Add a road, as rows of longitude and latitude. A single point is ignored.

        Lines meet where their points have the same key, such as a node's id. If any line has no
        `keys`, all meet where their points have the same position. `speeds` are in km/h, along the
        line and against it.
        """
        if len(points) > 1:
            self._lines.append((points, keys, speeds, traits))
            self._points += len(points)
        if self._points > MAX_ROAD_POINTS:
            raise TooLargeError(
                f"Its roads have more than the limit of {MAX_ROAD_POINTS:,} points. "
                "Cut the extract down to the region that you need."
            )

    def graph(self) -> RoadGraph:
        """Return the graph of the lines added so far. Raise `InputError` if they make no road."""
        if not self._lines:
            raise InputError("It holds no road that a truck may use. Check that it is a road file.")
        # Neighbours on the map become neighbours in memory, which speeds up every search.
        lon, lat = np.array([line[0][0] for line in self._lines]).T
        order = np.lexsort((lon, lat // _BAND_DEGREES))
        lines, given_keys, speeds, traits = zip(*(self._lines[n] for n in order), strict=True)
        points = np.concatenate(lines)
        if (np.abs(points[:, 1]) > 90).any():
            raise InputError("Its points must be longitude, then latitude, in WGS 84 degrees.")
        line = np.repeat(np.arange(len(lines)), [len(road) for road in lines])
        goes_on = line[:-1] == line[1:]
        line_traits = np.array(traits, dtype=np.uint8)
        if any(road_keys is None for road_keys in given_keys):
            levels = line_traits[line] & (BRIDGE | TUNNEL)
            keys = _apart_by_level(_position_keys(points), goes_on, levels)
        else:  # OpenStreetMap cuts its ways at the 180th meridian, with a node for each side
            keys = np.concatenate(given_keys)
            on_meridian = np.abs(points[:, 0]) == 180
            keys[on_meridian] = _position_keys(points[on_meridian])
        first, numbers = _numbered(keys)
        segment_starts = np.flatnonzero(goes_on & (numbers[:-1] != numbers[1:]))
        if not len(segment_starts):
            raise InputError("Its roads have no length. Check that it is a road file.")
        points = around(points.take(first, axis=0), float(np.sort(lon)[len(lon) // 2]))
        ends = np.column_stack([numbers[segment_starts], numbers[segment_starts + 1]])
        line = line[segment_starts]
        segment_speeds = np.array(speeds, dtype=np.float64).take(line, axis=0)
        graph = RoadGraph(points, ends, segment_speeds, line_traits[line], lengths_km(points, ends))
        return _with_stops_at_dead_ends(graph)


def _numbered(keys: Ints) -> tuple[Ints, Ints]:
    """Number the distinct keys in the order in which they first appear.

    Return the index at which each distinct key first appears, and the number of each of `keys`.
    """
    order = np.argsort(keys)
    starts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
    first = np.empty_like(order)
    first[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys)))
    is_first = first == np.arange(len(keys))
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first]


def _position_keys(points: Floats) -> Ints:
    """Return a key for each position, to the centimetre. The keys lie far above any node's id."""
    lon, lat = np.round(points.T * 1e7).astype(np.int64)
    return np.asarray(((lon % 3_600_000_000 + 1_000_000) << 31) + lat)


def _apart_by_level(keys: Ints, goes_on: Flags, levels: Ints) -> Ints:
    """Change the keys so that a bridge or tunnel joins what it crosses only where a line ends."""
    inner = np.append(goes_on, False) & np.append(False, goes_on)
    apart = np.flatnonzero(levels)
    apart = apart[~np.isin(keys[apart], keys[~inner])]
    keys[apart] = -keys[apart] - (levels[apart].astype(np.int64) << 40)
    return keys


def _with_stops_at_dead_ends(graph: RoadGraph) -> RoadGraph:
    """Allow stopping at the very end of each dead end on which it is otherwise forbidden.

    A truck can stand at a quay, or before a tunnel, though the file has no road beyond it.
    """
    dead_ends = np.bincount(graph.ends.ravel())[graph.ends] == 1
    segments, sides = np.nonzero(dead_ends & graph.has(NO_STOPPING)[:, None])
    if not len(segments):
        return graph
    share = _END_M / np.maximum(1000 * graph.km[segments], _END_M)
    graph, (ends,) = graph.cut(Stretches(segments, sides - share, sides + share))
    return graph.marked(ends, NO_STOPPING, on=False)
