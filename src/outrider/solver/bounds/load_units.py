"""Rounds the demands down to whole units of each truck's load, so that trips can be searched.

A trip that brings its shares of the true demands can bring the same shares of the rounded ones. So
prices at which no rounded trip gains are prices at which no true trip does.
"""

import math

import numpy as np

from outrider.basics.numbers import Floats, Ints

_WANTED_UNITS, _MOST_UNITS, _FEWEST_UNITS = 12, 40, 4  # in a demand of the mean size
_LITTLE_WORK = 5e6  # so many steps may always be spent on finer units
_SMALLEST_LIMIT = 8  # in units, for any truck
# Keeps a demand of exactly so many units from losing one. Prices must give up as much.
FORGIVEN = 2e-9


def choose_limits(demand: Floats, capacities: list[float], most_work: float) -> list[int] | None:
    """Return how many units a load of each capacity has, or None if too few could be afforded.

    A search takes a step for each unit of each load and each pair of villages, and may take about
    `most_work` steps. A truck with no limit counts each village as one unit.
    """
    limited, pairs = [size for size in capacities if size < math.inf], len(demand) ** 2
    usual = float(np.minimum(demand, max(limited)).mean())
    work_per_unit = pairs * sum(limited) / usual
    units = np.clip(_LITTLE_WORK / work_per_unit, _WANTED_UNITS, _MOST_UNITS)
    units = min(units, most_work / work_per_unit)
    if units < _FEWEST_UNITS:
        return None
    limits = [
        _best_limit(demand, size, size * units / usual) if size < math.inf else len(demand)
        for size in capacities
    ]
    return limits if pairs * sum(limits) <= 2 * most_work else None


def _best_limit(demand: Floats, capacity: float, most: float) -> int:
    """Return the fewest units in a load, up to about `most`, that lose nearly the least demand."""
    largest = max(math.ceil(most), 2 * _SMALLEST_LIMIT)
    limits = np.arange(max(largest // 5, _SMALLEST_LIMIT), largest + 1)
    kept = np.floor(np.outer(limits, demand / capacity * (1 + FORGIVEN))).sum(axis=1) / limits
    return int(limits[np.argmax(kept >= 0.995 * kept.max())])


def in_units(amounts: Floats, capacity: float, limit: int) -> Ints:
    """Return `amounts` in whole units, of which a load of this `capacity` has `limit`."""
    if capacity == math.inf:
        return (amounts > 0).astype(np.int64)
    return np.floor(amounts / capacity * (1 + FORGIVEN) * limit).astype(np.int64)
