"""Finds the nearest spots on segments, which are seldom their ends. Positions are in metres."""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints

_BLOCK = 32


class Spots(NamedTuple):
    """Spots on segments, one for each pair of a point that was asked about and a nearby segment."""

    asked: Ints  # the index of the point that was asked about
    segments: Ints
    shares: Floats  # of the way from the segment's first end
    metres: Floats  # from the point that was asked about
    at: Floats  # the spot's position

    def only(self, which: Flags | Ints) -> "Spots":
        """Return the spots that `which` selects, by flags or by indices."""
        return Spots(*(values[which] for values in self))  # type: ignore[arg-type]

    def least_metres(self) -> Floats:
        """Return, for each spot, the distance from its asked point to that point's nearest spot."""
        least = np.full(self.asked.max(initial=0) + 1, np.inf)
        np.minimum.at(least, self.asked, self.metres)
        return least[self.asked]

    def nearest(self) -> "Spots":
        """Return only the nearest spot for each point that was asked about."""
        order = np.lexsort((self.metres, self.asked))
        return self.only(order[np.unique(self.asked[order], return_index=True)[1]])


class SegmentIndex:
    """A spatial index of segments, which keeps a bounding box for each block of consecutive ones.

    It takes hardly any time to build, since a road's segments already lie together.
    """

    def __init__(self, lines: Floats):
        self.lines = lines  # by segment: its two ends
        starts = np.arange(0, 2 * len(lines), 2 * _BLOCK)
        axes = lines.reshape(-1, 2).T
        self._low = [np.minimum.reduceat(axis, starts) for axis in axes]
        self._high = [np.maximum.reduceat(axis, starts) for axis in axes]

    def in_box(self, points: Floats, margin: float = 0.0) -> Ints:
        """Return the segments that may come within `margin` of the points' bounding box."""
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        meets = (self._low[0] <= high[0]) & (self._high[0] >= low[0])
        meets &= (self._low[1] <= high[1]) & (self._high[1] >= low[1])
        segments = (np.flatnonzero(meets)[:, None] * _BLOCK + np.arange(_BLOCK)).ravel()
        segments = segments[segments < len(self.lines)]
        a, b = self.lines[segments, 0], self.lines[segments, 1]
        inside: Flags = ((np.maximum(a, b) >= low) & (np.minimum(a, b) <= high)).all(axis=1)
        return segments[inside]

    def within(self, points: Floats, metres: float) -> Spots:
        """Return the nearest spot on each segment that is within `metres` of each point.

        `points` is one point, or several that follow one another along a line.
        """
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
        close = asked, columns = np.nonzero(apart <= metres)
        return Spots(first + asked, segments[columns], shares[close], apart[close], at[close])

    def nearest(self, point: Floats, usable: Flags | None = None) -> Spots:
        """Return the one nearest spot on a `usable` segment, or no spot if none is usable."""
        for metres in 100 * 4.0 ** np.arange(11):  # the last goes round the Earth
            spots = self.within(point, metres)
            spots = spots if usable is None else spots.only(usable[spots.segments])
            if len(spots.segments):
                break
        return spots.nearest()

    def distance(self, point: Floats, usable: Flags | None = None) -> float:
        """Return the metres to the nearest `usable` segment, or infinity if there is none."""
        return float(self.nearest(point, usable).metres.min(initial=np.inf))

    def lengths(self, segments: Ints) -> Floats:
        """Return the segments' lengths in metres, kept above 0 so that one can divide by them."""
        along = self.lines[segments, 1] - self.lines[segments, 0]
        return np.asarray(np.maximum(np.hypot(*along.T), 1e-9))

    def headings(self, segments: Ints) -> Floats:
        """Return each segment's unit vector, from its first end to its second."""
        along = self.lines[segments, 1] - self.lines[segments, 0]
        return np.asarray(along / self.lengths(segments)[:, None])
