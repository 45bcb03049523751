"""Dijkstra's search with a ring of buckets for its heap, as in Dial's and in delta-stepping.

The points of a bucket are scanned in their order of arrival. So a point may be scanned again, but
its time is exact once its bucket is empty. The search stops at the last target, and threads can run
it side by side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.jit import inline, integer, kernel

_BUCKETS = 1024
_MOST_BUCKETS_AN_ARC = 1e5


class Labels(NamedTuple):
    """The state of one search: the best time to each point so far, and the buckets.

    Each bucket is a circular list of points, linked both ways by `after` and `before`. The heads of
    these lists follow the points' entries in those two arrays.
    """

    minutes: Floats  # by point
    arcs: NDArray[np.int32]  # by point: the arc by which it was reached
    after: NDArray[np.uint32]  # a point in no bucket follows itself
    before: NDArray[np.uint32]


def new_labels(points: int) -> Labels:
    """Return the labels for a new search: no point is reached, and every bucket is empty."""
    links = np.arange(points + _BUCKETS, dtype=np.uint32)
    return Labels(np.full(points, np.inf), np.empty(points, np.int32), links, links.copy())


def bucket_minutes(arc_minutes: Floats) -> float:
    """Return the minutes that one bucket spans: as a rule, half the time of the median arc."""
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
    """Fill in `labels` outward from `source`, until `count` of the `wanted` points are exact.

    `arcs` holds the first four fields of `junctions.Arcs`. A point's flag in `wanted` is cleared
    when the point is scanned.
    """
    first, targets, lengths, width = arcs
    minutes, per_minute, bucket = labels.minutes, 1 / width, integer(0)
    minutes[source] = 0.0
    waiting = _put_in_bucket(labels, source, bucket, bucket)
    while waiting and count:
        head = np.uint32(len(minutes) + bucket % _BUCKETS)
        while labels.after[head] != head:
            point = labels.after[head]
            time = minutes[point]
            if integer(time * per_minute) > bucket:  # it was beyond the ring
                _put_in_bucket(labels, integer(point), integer(time * per_minute), bucket)
                continue
            _unlink(labels, integer(point))
            waiting -= 1
            count -= wanted[point]
            wanted[point] = False
            for arc in range(first[point], first[point + 1]):
                target, later = np.uint32(targets[np.uint64(arc)]), time + lengths[np.uint64(arc)]
                if later < minutes[target]:
                    minutes[target], labels.arcs[target] = later, arc
                    waiting += _put_in_bucket(
                        labels, integer(target), integer(later * per_minute), bucket
                    )
        bucket += 1


@inline
def _unlink(labels: Labels, point: int) -> None:
    slot = np.uint32(point)
    before, after = labels.before[slot], labels.after[slot]
    labels.after[before], labels.before[after] = after, before
    labels.after[slot] = labels.before[slot] = slot


@inline
def _put_in_bucket(labels: Labels, point: int, bucket: int, present: int) -> int:
    """Move `point` to the end of its bucket, or of the ring's last if its own lies beyond that.

    Return 1 if the point was in no bucket before, and otherwise 0.
    """
    slot = np.uint32(point)
    is_new = integer(labels.after[slot] == slot)
    _unlink(labels, point)
    head = np.uint32(len(labels.minutes) + (min(bucket, present + _BUCKETS - 1) & (_BUCKETS - 1)))
    last = labels.before[head]
    labels.before[slot], labels.after[slot] = last, head
    labels.after[last] = labels.before[head] = slot
    return is_new
