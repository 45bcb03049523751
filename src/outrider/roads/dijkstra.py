"""Dijkstra's search in Numba: it stops at the last target, and threads can run it side by side."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.jit import inline, integer, kernel
from outrider.model.numbers import Flags, Floats, Ints


class Labels(NamedTuple):
    minutes: Floats  # by point
    arcs: NDArray[np.int32]  # by point: the one by which it was reached
    heap_keys: Floats
    heap_points: NDArray[np.int32]


def new_labels(points: int, arcs: int) -> Labels:
    return Labels(
        np.empty(points),
        np.empty(points, np.int32),
        np.empty(arcs + 2),
        np.empty(arcs + 2, np.int32),
    )


@kernel
def spread(
    arcs: tuple[Ints, NDArray[np.int32], Floats],
    source: int,
    wanted: Flags,
    count: int,
    labels: Labels,
) -> None:
    """Label points outward from `source` until `count` of the `wanted` ones are settled."""
    first, targets, lengths = arcs
    for point in range(len(labels.minutes)):
        labels.minutes[point] = np.inf
    labels.minutes[source] = 0.0
    _lift(labels, integer(0), 0.0, source)
    size = integer(1)
    while size and count:
        time, point = labels.heap_keys[0], labels.heap_points[0]
        size -= 1
        _refill(labels, size)
        if time > labels.minutes[point]:
            continue
        count -= wanted[point]
        for arc in range(first[point], first[point + 1]):
            target = np.uint32(targets[np.uint64(arc)])
            later = time + lengths[np.uint64(arc)]
            if later < labels.minutes[target]:
                labels.minutes[target], labels.arcs[target] = later, arc
                _lift(labels, size, later, integer(target))
                size += 1


@inline
def _lift(labels: Labels, slot: int, key: float, point: int) -> None:
    keys, points = labels.heap_keys, labels.heap_points
    while slot and keys[np.uint64((slot - 1) >> 1)] > key:
        parent = (slot - 1) >> 1
        keys[np.uint64(slot)], points[np.uint64(slot)] = (
            keys[np.uint64(parent)],
            points[np.uint64(parent)],
        )
        slot = parent
    keys[np.uint64(slot)], points[np.uint64(slot)] = key, point


@inline
def _refill(labels: Labels, size: int) -> None:
    """Sink the hole at the top to the bottom, free of branches, and put the last entry there."""
    keys, points = labels.heap_keys, labels.heap_points
    slot = integer(0)
    while 2 * slot + 1 < size:
        left = 2 * slot + 1
        child = left + integer(keys[np.uint64(left + 1)] < keys[np.uint64(left)])
        keys[np.uint64(slot)], points[np.uint64(slot)] = (
            keys[np.uint64(child)],
            points[np.uint64(child)],
        )
        slot = child
    _lift(labels, slot, keys[size], integer(points[size]))
