"""Dijkstra's search with a ring of buckets for its heap, as in Dial's and in delta-stepping.

Within a bucket the order is that of arrival, so a point may be scanned again, but is exact once its
bucket is empty. The search stops at the last target, and threads can run it side by side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.jit import inline, integer, kernel

_BUCKETS = 1024
_MOST_BUCKETS_AN_ARC = 1e5


class Labels(NamedTuple):
    """Each bucket is a ring of points, linked both ways, through an entry after those of the points."""

    minutes: Floats  # by point
    arcs: NDArray[np.int32]  # by point: the one by which it was reached
    after: NDArray[np.uint32]  # a point in no bucket follows itself
    before: NDArray[np.uint32]


def new_labels(points: int) -> Labels:
    links = np.arange(points + _BUCKETS, dtype=np.uint32)
    return Labels(np.full(points, np.inf), np.empty(points, np.int32), links, links.copy())


def bucket_minutes(arc_minutes: Floats) -> float:
    longest = arc_minutes.max(initial=1e-9)
    return max(
        float(np.median(arc_minutes)) / 2 if len(arc_minutes) else 0, longest / _MOST_BUCKETS_AN_ARC
    )


@kernel
def spread(
    arcs: tuple[Ints, NDArray[np.int32], Floats, float],
    source: int,
    wanted: Flags,
    count: int,
    labels: Labels,
) -> None:
    """Label points outward from `source` until `count` of the `wanted` ones, which it clears, are exact."""
    first, targets, lengths, width = arcs
    minutes, per_minute, bucket = labels.minutes, 1 / width, integer(0)
    minutes[source] = 0.0
    waiting = _file(labels, source, bucket, bucket)
    while waiting and count:
        head = np.uint32(len(minutes) + bucket % _BUCKETS)
        while labels.after[head] != head:
            point = labels.after[head]
            time = minutes[point]
            if integer(time * per_minute) > bucket:  # it was beyond the ring
                _file(labels, integer(point), integer(time * per_minute), bucket)
                continue
            _unlink(labels, integer(point))
            waiting -= 1
            count -= wanted[point]
            wanted[point] = False
            for arc in range(first[point], first[point + 1]):
                target, later = np.uint32(targets[np.uint64(arc)]), time + lengths[np.uint64(arc)]
                if later < minutes[target]:
                    minutes[target], labels.arcs[target] = later, arc
                    waiting += _file(labels, integer(target), integer(later * per_minute), bucket)
        bucket += 1


@inline
def _unlink(labels: Labels, point: int) -> None:
    own = np.uint32(point)
    before, after = labels.before[own], labels.after[own]
    labels.after[before], labels.before[after] = after, before
    labels.after[own] = labels.before[own] = own


@inline
def _file(labels: Labels, point: int, bucket: int, present: int) -> int:
    """At the end of its bucket, or of the ring's last. Returns 1 if it was in none."""
    own = np.uint32(point)
    is_new = integer(labels.after[own] == own)
    _unlink(labels, point)
    head = np.uint32(len(labels.minutes) + (min(bucket, present + _BUCKETS - 1) & (_BUCKETS - 1)))
    last = labels.before[head]
    labels.before[own], labels.after[own] = last, head
    labels.after[last] = labels.before[head] = own
    return is_new
