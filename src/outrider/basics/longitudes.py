"""The 180th meridian is no edge: work near a region's own meridian, and show −180 to 180."""

import numpy as np

from outrider.basics.numbers import Floats


def around(points: Floats, meridian: float = 0.0) -> Floats:
    """The same rows of longitude and latitude, within half a turn of the meridian."""
    moved = np.array(points, dtype=np.float64)
    moved[..., 0] -= 360 * np.round((moved[..., 0] - meridian) / 360)
    return moved


def cut_at_180(line: Floats) -> list[Floats]:
    """A line whose longitudes run on past ±180, in parts that do not, as GeoJSON asks."""
    turns, parts = np.round(line[:, 0] / 360), [[line[0]]]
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
        np.array(own) - (360 * round(x / 360), 0) for own, x in zip(parts, middles, strict=True)
    ]
