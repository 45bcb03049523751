"""Holes in elevation data: bridging the small ones, and finding those that were filled with 0."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from outrider.basics.numbers import Flags
from outrider.flight.terrain import Heights

BRIDGED_M = 250.0  # from the middle of a void to its rim
_STEEP_COAST_M, _CLIFF_M = 60.0, 120.0  # along half of its length, and anywhere
_EDGE_CELLS = 4  # beside the zeros, whose bounds these bear on

Window = tuple[slice, ...]


def false_sea(high: Heights, known: Flags) -> Flags:
    """Ground at exactly 0 m below cliffs, as where a program padded or clipped a file with zeros."""
    found = np.zeros_like(known)
    for window, patch in _patches(known & (high == 0), margin=1):
        shore = ndimage.binary_dilation(patch) & known[window] & ~patch
        heights = high[window][shore]
        if len(heights) and np.median(heights) > _STEEP_COAST_M:
            found[window] |= patch
        elif (heights > _CLIFF_M).any():  # a real coast, but perhaps not all along
            nearest = ndimage.distance_transform_edt(
                ~shore, return_distances=False, return_indices=True
            )
            found[window] |= patch & (high[window][*np.asarray(nearest)] > _CLIFF_M)
    return (
        np.asarray(ndimage.binary_dilation(found, iterations=_EDGE_CELLS)) if found.any() else found
    )


def bridge(high: Heights, low: Heights, known: Flags, cell: float) -> int:
    """Fill each small void as if it hid a peak of 45° upon its highest rim. Returns how many.

    Where the ground is not `known`, the heights are NaN or those of a part of the cell.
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
    labels, _ = ndimage.label(cells, np.ones((3, 3), np.bool_))
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        window = tuple(slice(max(0, own.start - margin), own.stop + margin) for own in box)
        yield window, labels[window] == label
