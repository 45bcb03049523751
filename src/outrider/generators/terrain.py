"""Draws where villages lie on a coast or in mountains.

The paper only sketches this, so the constants are ours.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats

_SITES_PER_SIDE = 101  # of the lattice; there are more above 100 nodes
_NODES_PER_AREA = 15
_SPACING = 0.1  # the least distance between two villages
_VALLEY_FLOOR = 0.25  # all ground below this height is equally good to settle
_COAST_DECAY = 0.075  # how quickly settlement thins out inland
_HINTERLAND_WIDTH, _HINTERLAND_DEPTH, _HINTERLAND_WEIGHT = 0.025, 0.25, 0.6
_PEAKS_PER_AREA = 5.5
_PEAK_RADII = (0.15, 0.2)  # the least and the most
_HEIGHT_DECAY = 14.0  # how quickly settlement thins out uphill


class Terrain(NamedTuple):
    """The positions of the villages, as rows of x and y, and the height of the ground."""

    points: Floats
    height: Callable[[Floats], Floats]  # from 0 to 1, for rows of x and y


def coast(nodes: int, random: np.random.Generator) -> Terrain:
    """Return `nodes` points on flat land, most of them near the sea, which lies at x = 0.

    A village makes the sites straight inland of it more likely.
    """
    lattice = _lattice(nodes, 1.0, max(nodes / _NODES_PER_AREA, 0.5))
    x, y = lattice.T

    def hinterland(village: Floats) -> Floats:
        inland = x - village[0]
        in_line = np.exp(-(((y - village[1]) / _HINTERLAND_WIDTH) ** 2))
        return np.asarray(
            _HINTERLAND_WEIGHT * in_line * ((inland > 0) & (inland < _HINTERLAND_DEPTH))
        )

    points = _settle(lattice, np.exp(-x / _COAST_DECAY), nodes, random, hinterland)
    return Terrain(points, lambda points: np.zeros(points.shape[:-1]))


def mountains(nodes: int, random: np.random.Generator) -> Terrain:
    """Return `nodes` points in the valleys between round peaks that keep their distance."""
    side = float(np.sqrt(max(nodes, _NODES_PER_AREA) / _NODES_PER_AREA))
    lattice = _lattice(nodes, side, side)
    count = round(_PEAKS_PER_AREA * side**2)
    peaks = _settle(lattice, np.ones(len(lattice)), count, random, spacing=0.36)
    radii = random.uniform(*_PEAK_RADII, count)

    def height(points: Floats) -> Floats:
        heights = np.zeros(points.shape[:-1])
        for peak, radius in zip(peaks, radii, strict=True):
            heights = np.maximum(heights, np.exp(-((points - peak) ** 2).sum(axis=-1) / radius**2))
        return heights

    # The region's rim counts as high ground, or the villages would line it.
    rim = np.minimum(lattice, side - lattice).min(axis=1)
    weights = np.exp(
        -_HEIGHT_DECAY * np.maximum(height(lattice), np.maximum(_VALLEY_FLOOR, 0.5 - 4 * rim))
    )
    return Terrain(_settle(lattice, weights, nodes, random), height)


def _lattice(nodes: int, width: float, length: float) -> Floats:
    """Return the sites that may be settled: a grid over the region, as rows of x and y."""
    steps = max(1.0, np.sqrt(nodes / 100)) * _SITES_PER_SIDE
    stretch = np.sqrt(length / width) if nodes > 100 else 1.0
    x = np.linspace(0, width, round(steps / stretch))
    y = np.linspace(0, length, round(steps * stretch))
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def _settle(
    lattice: Floats,
    weights: Floats,
    count: int,
    random: np.random.Generator,
    attraction: Callable[[Floats], Floats] | None = None,
    spacing: float = _SPACING,
) -> Floats:
    """Draw `count` points of the lattice one by one, with chances in proportion to `weights`.

    While there is room, each lies at least `spacing` from those before. `attraction` gives the
    weights to which a new point raises the sites around it.
    """
    free, points = np.ones(len(lattice)), np.empty((count, 2))
    for number in range(count):
        chances = weights * free
        points[number] = lattice[random.choice(len(lattice), p=chances / chances.sum())]
        apart = np.hypot(*(lattice - points[number]).T)
        free *= np.where(apart < spacing, 1e-12 * (apart > 0), 1.0)
        if attraction is not None:
            weights = np.maximum(weights, attraction(points[number]))
    return np.round(points, 6)
