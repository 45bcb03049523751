"""The ground of a region, as bounds on its height in each square of a grid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Floats
from outrider.flight.flat_map import Plane

Heights = NDArray[np.float32]

_FINEST_CELL_M, _MOST_CELLS = 30.0, 12_000_000
# Two cells or more on every side: the corridor, wherever it lies between two samples a cell apart.
_CORRIDOR_CELLS = 5


def grid_of(plane: Plane) -> tuple[float, tuple[int, int]]:
    """The side of a cell, and the numbers of rows and columns."""
    cell = max(_FINEST_CELL_M, math.sqrt(plane.width * plane.height / _MOST_CELLS))
    return cell, (math.ceil(plane.height / cell), math.ceil(plane.width / cell))


@dataclass(frozen=True, eq=False)
class Terrain:
    """Metres above sea level, with rows from the south. Unknown ground is infinitely high."""

    cell: float
    low: Heights
    high: Heights

    @cached_property
    def corridor(self) -> Heights:
        """The highest ground that a flight through each cell has to clear."""
        from scipy.ndimage import maximum_filter

        return maximum_filter(self.high, _CORRIDOR_CELLS, mode="constant", cval=np.inf)

    def under_water_to(self, level: float) -> "Terrain":
        return Terrain(
            self.cell, *(np.maximum(own, np.float32(level)) for own in (self.low, self.high))
        )

    def at(self, heights: Heights, points: Floats) -> Floats:
        """From one of its grids."""
        column, row = np.floor(points / self.cell).astype(np.int64).T
        inside = (row >= 0) & (row < heights.shape[0]) & (column >= 0) & (column < heights.shape[1])
        return np.where(inside, heights[row * inside, column * inside], np.inf).astype(np.float64)

    def centres(self, points: Floats) -> Floats:
        return (np.floor(points / self.cell) + 0.5) * self.cell

    def near(self, heights: Heights, point: Floats) -> Floats:
        """From one of its grids, in the corridor round a point."""
        steps = self.cell * (np.arange(_CORRIDOR_CELLS) - _CORRIDOR_CELLS // 2)
        return self.at(heights, point + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))
