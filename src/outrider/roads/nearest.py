"""The nearest points on segments, which are seldom their ends. Positions are in metres."""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints

_BLOCK = 32


class Spots(NamedTuple):
    """One entry for each pair of a point that was asked about and a segment near it."""

    asked: Ints
    segments: Ints
    shares: Floats  # of the way from the segment's first end
    metres: Floats  # from the point that was asked about
    at: Floats

    def only(self, which: Flags | Ints) -> "Spots":
        return Spots(*(values[which] for values in self))  # type: ignore[arg-type]

    def least_metres(self) -> Floats:
        """By entry: how far the nearest segment is from its point."""
        least = np.full(self.asked.max(initial=0) + 1, np.inf)
        np.minimum.at(least, self.asked, self.metres)
        return least[self.asked]

    def nearest(self) -> "Spots":
        """For each point that was asked about."""
        order = np.lexsort((self.metres, self.asked))
        return self.only(order[np.unique(self.asked[order], return_index=True)[1]])


class SegmentIndex:
    """A box round each block of segments. It is built at once, as a road's segments lie together."""

    def __init__(self, lines: Floats):
        self.lines = lines  # by segment: its two ends
        starts = np.arange(0, 2 * len(lines), 2 * _BLOCK)
        axes = lines.reshape(-1, 2).T
        self._low = [np.minimum.reduceat(axis, starts) for axis in axes]
        self._high = [np.maximum.reduceat(axis, starts) for axis in axes]

    def in_box(self, points: Floats, margin: float = 0.0) -> Ints:
        """The segments that may come within the margin of the points' bounding box."""
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        meets = (self._low[0] <= high[0]) & (self._high[0] >= low[0])
        meets &= (self._low[1] <= high[1]) & (self._high[1] >= low[1])
        segments = (np.flatnonzero(meets)[:, None] * _BLOCK + np.arange(_BLOCK)).ravel()
        segments = segments[segments < len(self.lines)]
        a, b = self.lines[segments, 0], self.lines[segments, 1]
        inside: Flags = ((np.maximum(a, b) >= low) & (np.minimum(a, b) <= high)).all(axis=1)
        return segments[inside]

    def within(self, points: Floats, metres: float) -> Spots:
        """Of one point, or of several that follow one another along a line."""
        points = np.atleast_2d(points)
        found = [
            self._within(points[first : first + _BLOCK], metres, first)
            for first in range(0, len(points), _BLOCK)
        ]
        return Spots(*map(np.concatenate, zip(*found, strict=True)))

    def _within(self, points: Floats, metres: float, first: int) -> Spots:
        segments = self.in_box(points, metres)
        a, along = self.lines[segments, 0], self.lines[segments, 1] - self.lines[segments, 0]
        squared = np.maximum((along**2).sum(axis=1), 1e-12)
        shares = np.clip(((points[:, None] - a) * along).sum(axis=2) / squared, 0, 1)
        at = a + shares[..., None] * along
        apart = np.linalg.norm(at - points[:, None], axis=2)
        close = asked, own = np.nonzero(apart <= metres)
        return Spots(first + asked, segments[own], shares[close], apart[close], at[close])

    def nearest(self, point: Floats, usable: Flags | None = None) -> Spots:
        """With one entry, or none if no segment is usable."""
        for metres in 100 * 4.0 ** np.arange(11):  # the last goes round the Earth
            spots = self.within(point, metres)
            spots = spots if usable is None else spots.only(usable[spots.segments])
            if len(spots.segments):
                break
        return spots.nearest()

    def distance(self, point: Floats, usable: Flags | None = None) -> float:
        return float(self.nearest(point, usable).metres.min(initial=np.inf))

    def lengths(self, segments: Ints) -> Floats:
        along = self.lines[segments, 1] - self.lines[segments, 0]
        return np.asarray(np.maximum(np.hypot(*along.T), 1e-9))

    def headings(self, segments: Ints) -> Floats:
        """Unit vectors, from the first end to the second."""
        along = self.lines[segments, 1] - self.lines[segments, 0]
        return np.asarray(along / self.lengths(segments)[:, None])
