"""The ground of a region, as bounds on its height in each square of a grid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Floats
from outrider.flight.flat_map import FlatMap
from outrider.flight.rules import CORRIDOR_M

Heights = NDArray[np.float32]

_FINEST_CELL_M, _MOST_CELLS = 30.0, 12_000_000
# A flight is checked at samples that lie a cell apart, each against a square of cells round it. The
# square must reach the corridor's edge from halfway between two samples.
_REACH_IN_CELLS = math.ceil(math.hypot(CORRIDOR_M, _FINEST_CELL_M / 2) / _FINEST_CELL_M)
_CORRIDOR_CELLS = 2 * _REACH_IN_CELLS + 1


def grid_of(flat_map: FlatMap) -> tuple[float, tuple[int, int]]:
    """Return the side of a cell in metres, and the numbers of rows and columns, for a flat map."""
    cell = max(_FINEST_CELL_M, math.sqrt(flat_map.width * flat_map.height / _MOST_CELLS))
    return cell, (math.ceil(flat_map.height / cell), math.ceil(flat_map.width / cell))


@dataclass(frozen=True, eq=False)
class Terrain:
    """The lowest and the highest ground of each cell, in metres above sea level.

    `cell` is the side of a cell in metres, and the rows begin in the south. Unknown ground is
    infinitely high.
    """

    cell: float
    low: Heights
    high: Heights

    @cached_property
    def corridor(self) -> Heights:
        """The highest ground that a flight through each cell has to clear."""
        from scipy.ndimage import maximum_filter

        return maximum_filter(self.high, _CORRIDOR_CELLS, mode="constant", cval=np.inf)

    def under_water_to(self, level: float) -> "Terrain":
        """Return the terrain with all ground below `level` metres raised to it, as water would."""
        return Terrain(
            self.cell, *(np.maximum(bound, np.float32(level)) for bound in (self.low, self.high))
        )

    def at(self, heights: Heights, points: Floats) -> Floats:
        """Return the value of `heights`, one of its grids, at each point, or infinity outside."""
        column, row = np.floor(points / self.cell).astype(np.int64).T
        inside = (row >= 0) & (row < heights.shape[0]) & (column >= 0) & (column < heights.shape[1])
        row, column = np.where(inside, row, 0), np.where(inside, column, 0)
        return np.where(inside, heights[row, column], np.inf).astype(np.float64)

    def centres(self, points: Floats) -> Floats:
        """Return the centre of the cell that holds each point, in metres on the flat map."""
        return (np.floor(points / self.cell) + 0.5) * self.cell

    def near(self, heights: Heights, point: Floats) -> Floats:
        """Return the values of `heights`, one of its grids, in the corridor round a point."""
        steps = self.cell * (np.arange(_CORRIDOR_CELLS) - _REACH_IN_CELLS)
        return self.at(heights, point + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))
