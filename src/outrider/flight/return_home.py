"""The straight line home, which an aircraft takes by itself when something fails."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.flight.profiles import along_rays
from outrider.flight.terrain import Heights, Terrain
from outrider.model.travel.network import row_blocks


@dataclass(frozen=True, eq=False)
class Homing:
    """The ground under the straight lines to `home`, a point in metres on the flat map.

    Each cell's line home is taken to be the nearest of a fan of rays, which lie at most a cell
    apart.
    """

    terrain: Terrain
    home: Floats

    def highest(self, points: Floats) -> Floats:
        """Return the highest ground on the way home from each point, in metres above sea level."""
        terrain = self.terrain
        rays, lengths = self._polar(*terrain.centres(points).T)
        _, highest = along_rays(
            terrain.corridor, terrain.cell, self.home, self._bearings[rays], lengths, np.inf
        )
        return np.maximum(highest, terrain.at(terrain.corridor, points))

    def below(self, limit: float) -> Heights:
        """Return the terrain's corridor, made infinite wherever the way home is too high.

        It is too high if it leads over ground that is more than `limit` metres above sea level.
        """
        terrain, ground = self.terrain, self.terrain.corridor.copy()
        far = np.full(len(self._bearings), terrain.cell * sum(ground.shape))
        reach, _ = along_rays(ground, terrain.cell, self.home, self._bearings, far, limit)
        y, x = (terrain.cell * (np.arange(size) + 0.5) for size in ground.shape)
        for rows in row_blocks(max(ground.shape)):
            rays, lengths = self._polar(x[None, :], y[rows, None])
            ground[rows][lengths >= reach[rays]] = np.inf
        return ground

    @cached_property
    def _bearings(self) -> Floats:
        count = math.ceil(math.tau * math.hypot(*self.terrain.high.shape))
        return np.linspace(0, math.tau, count, endpoint=False)

    def _polar(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """Return the index of the nearest ray to each point, and the point's metres from home."""
        east, north, count = x - self.home[0], y - self.home[1], len(self._bearings)
        rays = np.round(np.arctan2(east, north) * (count / math.tau)).astype(np.int64)
        return rays % count, np.hypot(east, north)
