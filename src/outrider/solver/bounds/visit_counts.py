"""Counts the visits to a shared demand, so that its last small part is not had for next to nothing.

Cut a demand into k equal pieces and a smaller remainder. Let a visit count 1 for each whole piece
that it brings, and up to 1 for the rest, in proportion to the remainder. However visits share the
demand, their counts add up to at least k + 1. That is the mixed-integer rounding of their amounts.
With pieces of the largest load it gives the fewest visits. With one piece that is nearly all, it
says that a demand takes a second visit unless the first brings everything.
"""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints

_CAPACITIES = 3  # the largest few, whose loads serve as pieces
_HAIR = 1e-13  # of a demand, which is put down to rounding


class VisitCounts(NamedTuple):
    """Some ways to count visits, as rows, with a column for each village. Amounts are shares."""

    pieces: Floats
    remainders: Floats
    needed: Floats  # the count that every plan reaches, or 0 if this way is not used here

    def of_units(self, sizes: Ints, limit: int, full_loads: Floats) -> Floats:
        """Return the count for each number of units that a truck leaves, along a third axis.

        The demands have `sizes` units, and a visit brings at most `full_loads` of each, which is a
        unit or more. Where the count levels off between two whole numbers of units, the lower gets
        the count of the higher. So no amount counts more than the line between its neighbours says.
        """
        pieces, remainders = self.pieces[..., None], self.remainders[..., None]
        shares = np.arange(min(limit, sizes.max()) + 2) / sizes[:, None]
        brought = np.minimum(shares, full_loads[:, None])
        whole, rest = np.divmod(brought, pieces)
        counts = (whole + np.minimum(1, rest / remainders)) * (self.needed[..., None] > 0)
        lower, higher = brought[:, :-1] + _HAIR, brought[:, 1:] - _HAIR
        levels_off = (higher - remainders) // pieces > (lower - remainders) // pieces
        levels_off |= brought[:, 1:] < shares[:, 1:]
        on_grid: Floats = np.where(levels_off, counts[..., 1:], counts[..., :-1])
        return on_grid


def visit_counts(
    demand: Floats, shared: Flags, capacities: list[float], sizes: Ints
) -> VisitCounts:
    """Return the ways to count the visits to the `shared` demands, for trucks of these capacities.

    `sizes` has each demand in the coarsest units. A remainder must be at least one of those.
    """
    unit = 1 / sizes
    loads = sorted(set(capacities) - {math.inf})[::-1][:_CAPACITIES]
    nearly_all = np.maximum(1 - unit, unit)
    # A piece is a little less than a load where that would leave less than a unit.
    by_load = [
        np.minimum(load / demand, nearly_all / np.maximum(1, demand // load)) for load in loads
    ]
    pieces = np.array([nearly_all, *by_load])
    whole, remainders = np.divmod(1, pieces)
    used = shared & (remainders >= unit - _HAIR)
    used[1:] &= pieces[1:] < nearly_all
    rows = used.any(axis=1)
    return VisitCounts(
        pieces[rows], np.where(used, remainders, 1)[rows], np.where(used, whole + 1, 0)[rows]
    )
