"""Climbs a linear program in short steps, while its constraints are still being found.

Each step moves the point along the objective, and projects it back on to the constraints that are
known, by Hildreth's method. No step is exact, so the caller must check the point that it uses.
"""

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit import kernel

_SWEEPS = 20  # over all constraints, in one projection
_PATIENCE = 3  # the steps for which a constraint is kept while it plays no part


class Ascent:
    """Raises `gains` · `point`, subject to constraints of the form factors · `point` ≤ limit.

    No variable falls below 0, and `scales` says how readily each one moves.
    """

    def __init__(self, point: Floats, gains: Floats, scales: Floats):
        self.point, self._gains, self._scales = point, gains, scales
        self._columns, self._factors = np.empty(0, np.int64), np.empty(0)
        self._lengths, self._idle = np.empty((2, 0), np.int64)
        self._limits, self._multipliers = np.empty((2, 0))

    def constrain(self, rows: Ints, columns: Ints, factors: Floats, limit: float) -> None:
        """Add constraints, numbered from 0 in `rows`. The factors of a repeated entry add up."""
        size = len(self.point)
        entries, which = np.unique(rows * size + columns, return_inverse=True)
        lengths = np.bincount(entries // size)
        self._columns = np.append(self._columns, entries % size)
        self._factors = np.append(self._factors, np.bincount(which, factors))
        self._lengths = np.append(self._lengths, lengths)
        self._idle = np.append(self._idle, np.zeros_like(lengths))
        self._limits = np.append(self._limits, np.full(len(lengths), limit))
        self._multipliers = np.append(self._multipliers, np.zeros(len(lengths)))

    def climb(self, step: float) -> None:
        """Take a step of this length, and forget the constraints of limit 0 that have been idle."""
        scales, first = step * self._scales, np.append(0, np.cumsum(self._lengths))
        moves = self._factors * scales[self._columns]
        norms = np.add.reduceat(moves * self._factors, first[:-1])
        # The last step's multipliers are nearly right for this one too.
        pushed = moves * self._multipliers.repeat(self._lengths)
        point = self.point + scales * self._gains - np.bincount(self._columns, pushed, len(scales))
        _project(
            point,
            first,
            self._columns,
            self._factors,
            moves,
            norms,
            self._limits,
            self._multipliers,
        )
        self.point = np.maximum(point, 0)
        self._idle = np.where(self._multipliers > 0, 0, self._idle + 1)
        kept = (self._idle <= _PATIENCE) | (self._limits != 0)
        entries = kept.repeat(self._lengths)
        self._columns, self._factors = self._columns[entries], self._factors[entries]
        self._lengths, self._idle = self._lengths[kept], self._idle[kept]
        self._limits, self._multipliers = self._limits[kept], self._multipliers[kept]


@kernel
def _project(
    point: Floats,
    first: Ints,
    columns: Ints,
    factors: Floats,
    moves: Floats,
    norms: Floats,
    limits: Floats,
    multipliers: Floats,
) -> None:
    for sweep in range(_SWEEPS):
        for row in range(len(limits)):
            if multipliers[row] == 0 and sweep % 4:  # an idle constraint seldom wakes
                continue
            excess = -limits[row]
            for entry in range(first[row], first[row + 1]):
                excess += factors[entry] * max(point[columns[entry]], 0.0)
            change = max(excess / norms[row], -multipliers[row])
            if change != 0:
                multipliers[row] += change
                for entry in range(first[row], first[row + 1]):
                    point[columns[entry]] -= change * moves[entry]
