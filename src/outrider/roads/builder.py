"""Collects lines, one at a time and compactly, into a road graph."""

from array import array
from collections.abc import Sequence
from itertools import chain

import numpy as np

from outrider.model.errors import InputError, TooLargeError
from outrider.roads.graph import RoadGraph

MAX_ROAD_POINTS = 20_000_000


class RoadBuilder:
    def __init__(self) -> None:
        self._points, self._speeds = array("d"), array("d")
        self._keys, self._lengths = array("q"), array("q")

    def add(
        self,
        points: Sequence[Sequence[float]],
        forward_kph: float,
        backward_kph: float,
        keys: Sequence[int] = (),
    ) -> None:
        """Lines meet where their points have the same key, or with no keys the same position."""
        if len(points) < 2 or not (forward_kph or backward_kph):
            return
        self._points.extend(chain.from_iterable(points))
        self._keys.extend(keys)
        self._lengths.append(len(points))
        self._speeds.extend((forward_kph, backward_kph))
        if len(self._points) > 2 * MAX_ROAD_POINTS:
            raise TooLargeError(
                f"Its roads have more than the limit of {MAX_ROAD_POINTS:,} points. "
                "Cut the extract down to the region that you need."
            )

    def graph(self) -> RoadGraph:
        if not self._lengths:
            raise InputError("It holds no road that a truck may use. Check that it is a road file.")
        points = np.array(self._points).reshape(-1, 2)
        if (np.abs(points) > (180, 90)).any():
            raise InputError("Its points must be longitude, then latitude, in WGS 84 degrees.")
        centimetres = np.round(points * 1e7).astype(np.int64)
        keys = np.array(self._keys) if self._keys else (centimetres[:, 0] << 32) + centimetres[:, 1]
        _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
        # Neighbours on the map become neighbours in memory, which speeds up every search.
        order = np.lexsort((centimetres[first, 0], centimetres[first, 1] // 200_000))
        numbers = np.argsort(order)[numbers]
        line = np.repeat(np.arange(len(self._lengths)), self._lengths)
        real = (line[:-1] == line[1:]) & (numbers[:-1] != numbers[1:])
        ends = np.column_stack([numbers[:-1], numbers[1:]])[real]
        if not len(ends):
            raise InputError("Its roads have no length. Check that it is a road file.")
        return RoadGraph(
            points[first[order]], ends, np.array(self._speeds).reshape(-1, 2)[line[:-1][real]]
        )
