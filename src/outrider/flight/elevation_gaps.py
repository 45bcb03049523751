"""Holes in elevation data: bridging the small ones, and finding those that were filled with 0."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from outrider.basics.numbers import Flags
from outrider.flight.terrain import Heights

BRIDGED_M = 250.0  # a void is bridged if its middle is at most this far from its rim
# A coast is false if it is higher than the first along half of its length, and wherever it is
# higher than the second.
_STEEP_COAST_M, _CLIFF_M = 60.0, 120.0
_EDGE_CELLS = 4  # false zeros also spoil the bounds of this many cells beside them

Window = tuple[slice, ...]


def false_sea(high: Heights, known: Flags) -> Flags:
    """Flag the cells at exactly 0 m below cliffs, and those beside them.

    Such ground appears where a program padded or clipped a file with zeros. `high` is the highest
    ground of each cell, in metres, and `known` flags the cells that have data.
    """
    found = np.zeros_like(known)
    for window, patch in _patches(known & (high == 0), margin=1):
        shore = ndimage.binary_dilation(patch) & known[window] & ~patch
        heights = high[window][shore]
        if len(heights) and np.median(heights) > _STEEP_COAST_M:
            found[window] |= patch
        elif (heights > _CLIFF_M).any():  # the coast is real, but perhaps not all of it
            nearest = ndimage.distance_transform_edt(
                ~shore, return_distances=False, return_indices=True
            )
            found[window] |= patch & (high[window][*np.asarray(nearest)] > _CLIFF_M)
    return (
        np.asarray(ndimage.binary_dilation(found, iterations=_EDGE_CELLS)) if found.any() else found
    )


def bridge(high: Heights, low: Heights, known: Flags, cell: float) -> int:
    """Fill each small void in place, and return how many were filled.

    A void is taken to hide a peak with slopes of 45° that stands on its highest rim. `high` and
    `low` bound the ground of each cell, and `cell` is a cell's side, all in metres. Where the
    ground is not `known`, they hold NaN or the heights of only a part of the cell.
    """
    count = 0
    for window, void in _patches(~known, margin=1):
        enclosed = not (void[0].any() or void[-1].any() or void[:, 0].any() or void[:, -1].any())
        if not enclosed or (depth := cell * ndimage.distance_transform_edt(void)).max() > BRIDGED_M:
            continue
        rim = ndimage.binary_dilation(void, np.ones((3, 3), np.bool_))
        high[window][void] = np.nanmax(high[window][rim]) + np.ceil(depth[void])
        low[window][void] = np.nanmin(low[window][rim])
        known[window] |= void
        count += 1
    return count


def _patches(cells: Flags, margin: int) -> Iterator[tuple[Window, Flags]]:
    """Yield each connected patch of `cells`, as a window on the grid and its flags within that."""
    labels, _ = ndimage.label(cells, np.ones((3, 3), np.bool_))
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        window = tuple(slice(max(0, span.start - margin), span.stop + margin) for span in box)
        yield window, labels[window] == label
