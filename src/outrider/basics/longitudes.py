"""Longitudes for regions that may straddle the 180th meridian.

We compute with longitudes near the region's own meridian, and show them from −180 to 180.
"""

import numpy as np

from outrider.basics.numbers import Floats


def around(points: Floats, meridian: float = 0.0) -> Floats:
    """Return the rows of longitude and latitude, each longitude within 180° of `meridian`."""
    moved = np.array(points, dtype=np.float64)
    moved[..., 0] -= 360 * np.round((moved[..., 0] - meridian) / 360)
    return moved


def cut_at_180(line: Floats) -> list[Floats]:
    """Cut a line of longitudes and latitudes wherever it crosses the 180th meridian.

    The longitudes of `line` may run on past ±180. Those of the parts do not, as GeoJSON asks.
    """
    turns = np.round(line[:, 0] / 360)
    parts = [[line[0]]]
    if not np.ptp(turns):
        return [around(line)]
    for a, b, before, after in zip(line, line[1:], turns, turns[1:], strict=False):
        if before != after:
            crossing = a + (b - a) * (180 * (before + after) - a[0]) / (b[0] - a[0])
            parts[-1].append(crossing)
            parts.append([crossing])
        parts[-1].append(b)
    middles = [np.mean([point[0] for point in part]) for part in parts]
    return [
        np.array(part) - (360 * round(middle / 360), 0)
        for part, middle in zip(parts, middles, strict=True)
    ]
