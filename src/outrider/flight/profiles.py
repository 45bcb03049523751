"""Heights along straight lines over the terrain.

A profile is the taut string over the ground: no other clears it with less climbing and descending.
Neighbouring stretches of it are then merged, by extending them until they meet above it.
"""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.flight.terrain import Heights
from outrider.jit import kernel, subroutine

SPARE_M = 10.0  # added at both ends of a line, so that gentle ground between needs no waypoint
SLACK_M = 25.0  # how much higher than necessary a line may be, to save a waypoint
_MOST_WAYPOINTS = 24


class Profiles(NamedTuple):
    """The waypoints of straight lines, with a row for each line.

    A row is padded with its last waypoint. A line that cannot be flown has a count of 0.
    """

    counts: Ints  # how many waypoints each line has
    shares: Floats  # how far along the line each waypoint lies, from 0 to 1
    heights: Floats  # metres


def runs_east(origins: Floats, targets: Floats) -> Flags:
    """Flag the lines that run from west to east, or due north.

    A line's profile is worked out from its western end, so that it is the same both ways.
    """
    east, north = (targets - origins).T
    return np.asarray((east > 0) | ((east == 0) & (north >= 0)))


def level_profiles(lines: int, height: float) -> Profiles:
    """Return the profiles of so many `lines`, each level at `height` metres from end to end."""
    return Profiles(np.full(lines, 2), np.tile([0.0, 1.0], (lines, 1)), np.full((lines, 2), height))


def profiles_over(
    ground: Heights, cell: float, origins: Floats, targets: Floats, clearance: float
) -> Profiles:
    """Return the profiles that keep `clearance` above `ground`, from each origin to its target.

    The points, the clearance and `cell`, which is the side of a cell, are in metres. The heights
    are whole metres above sea level. A line cannot be flown if it crosses unknown ground, or needs
    too many waypoints.
    """
    counts = np.zeros(len(origins), np.int64)
    shares, heights = np.zeros((2, len(origins), _MOST_WAYPOINTS))
    scratch = np.zeros((2, sum(ground.shape) + 2))
    _fill_profiles(
        ground, origins / cell, targets / cell, scratch[0], scratch[1], counts, shares, heights
    )
    used = counts.max(initial=2)
    return Profiles(counts, shares[:, :used], np.ceil(heights[:, :used] + clearance))


@kernel
def _fill_profiles(
    ground: Heights,
    origins: Floats,
    targets: Floats,
    hull_at: Floats,
    hull_height: Floats,
    counts: Ints,
    shares: Floats,
    heights: Floats,
) -> None:
    """Fill `counts`, `shares` and `heights` from the upper convex hull of each line's ground.

    The points are measured in cells. `hull_at` and `hull_height` are scratch space.
    """
    for line in range(len(origins)):
        x, y = origins[line, 0], origins[line, 1]
        dx, dy = targets[line, 0] - x, targets[line, 1] - y
        steps, size = max(1, math.ceil(math.hypot(dx, dy))), 0
        for step in range(steps + 1):
            at = step / steps
            height = _ground_at(ground, x + at * dx, y + at * dy)
            if height == np.inf:
                size = 0
                break
            if step == 0 or step == steps:
                height += SPARE_M
            while size > 1 and (height - hull_height[size - 1]) * (
                hull_at[size - 1] - hull_at[size - 2]
            ) >= (hull_height[size - 1] - hull_height[size - 2]) * (at - hull_at[size - 1]):
                size -= 1
            hull_at[size], hull_height[size] = at, height
            size += 1
        if size:
            counts[line] = _merge_stretches(hull_at, hull_height, size, shares[line], heights[line])


@subroutine
def _ground_at(ground: Heights, x: float, y: float) -> float:
    inside = 0 <= x < ground.shape[1] and 0 <= y < ground.shape[0]
    return float(ground[int(y), int(x)]) if inside else np.inf


@subroutine
def _merge_stretches(at: Floats, height: Floats, size: int, shares: Floats, heights: Floats) -> int:
    """Write the waypoints for a hull of `size` points. Return how many, or 0 if too many.

    Each stretch is extended to meet the last one that it can, within `SLACK_M` of the hull.
    """
    shares[0], heights[0], count, stretch = at[0], height[0], 1, 0
    while stretch < size - 2:
        if count == len(shares) - 1:
            return 0
        slope, met = _slope(at, height, stretch), stretch + 1
        shares[count], heights[count] = at[met], height[met]
        for later in range(stretch + 2, size - 1):
            gap = height[stretch] + slope * (at[later] - at[stretch]) - height[later]
            share = at[later] - gap / (slope - _slope(at, height, later))
            top, below = height[stretch] + slope * (share - at[stretch]), stretch
            while below < later and at[below + 1] < share:
                below += 1
            hull = height[below] + _slope(at, height, below) * (share - at[below])
            if not top - hull <= SLACK_M:
                break
            shares[count], heights[count], met = share, top, later
        count, stretch = count + 1, met
    for rest in range(count, len(shares)):
        shares[rest], heights[rest] = at[size - 1], height[size - 1]
    return count + 1


@subroutine
def _slope(at: Floats, height: Floats, stretch: int) -> float:
    return float((height[stretch + 1] - height[stretch]) / (at[stretch + 1] - at[stretch]))


def along_rays(
    ground: Heights, cell: float, origin: Floats, bearings: Floats, lengths: Floats, limit: float
) -> tuple[Floats, Floats]:
    """Follow rays from `origin`, each for its length or until the ground is above `limit`.

    Return how far each ray gets, and the highest ground until then. Bearings are in radians,
    clockwise from north, and all else is in metres.
    """
    reach, highest = lengths / cell, np.full(len(bearings), -np.inf)
    _march_rays(ground, origin / cell, bearings, limit, reach, highest)
    return reach * cell, highest


@kernel
def _march_rays(
    ground: Heights, origin: Floats, bearings: Floats, limit: float, reach: Floats, highest: Floats
) -> None:
    for ray in range(len(bearings)):
        dx, dy = math.sin(bearings[ray]), math.cos(bearings[ray])
        for step in range(int(reach[ray]) + 1):
            height = _ground_at(ground, origin[0] + step * dx, origin[1] + step * dy)
            if height > limit:
                reach[ray] = step
                break
            highest[ray] = max(highest[ray], height)
