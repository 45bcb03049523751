"""Joins settlements by straight roads that never cross: a spanning tree, then sampled edges."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, QhullError, cKDTree

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.generators.terrain import Terrain

_CANDIDATES = 20  # nearest neighbours that a road may lead to
_CLIMB = 6.0  # a road over a summit counts as this much longer again
_FALL_OFF = 5.0  # an edge is as likely as its cost to the minus this
_SHALLOW_DEGREES = 35.0


def planar_edges(
    terrain: Terrain, count: int, random: np.random.Generator
) -> list[tuple[int, int]]:
    """`count` edges that connect all points, or none if that many do not fit."""
    points = terrain.points
    pairs, triangulated = _candidates(points)
    a, b = points[pairs[:, 0]], points[pairs[:, 1]]
    along = a[:, None] + np.linspace(0, 1, 12)[:, None] * (b - a)[:, None]
    costs = np.hypot(*(b - a).T) * (1 + _CLIMB * terrain.height(along).max(axis=1))
    # The edges of a triangulation never cross, so neither do those of a tree among them.
    rows, columns = pairs[triangulated].T.astype(np.int32)  # SciPy up to 1.17.0 takes no wider
    tree = minimum_spanning_tree(
        csr_array((costs[triangulated], (rows, columns)), shape=(len(points),) * 2)
    )
    queue = sorted(zip(*(ends.tolist() for ends in tree.nonzero()), strict=True))
    if len(queue) < len(points) - 1:
        return []
    weights, chosen = costs**-_FALL_OFF, list[tuple[int, int]]()
    while len(chosen) < count:
        if queue:
            edge = queue.pop()
        elif weights.any():
            edge = tuple(pairs[random.choice(len(pairs), p=weights / weights.sum())].tolist())
        else:
            return []
        chosen.append((min(edge), max(edge)))
        weights *= ~_crosses(a, b, points[edge[0]], points[edge[1]])
        weights *= _angle_factors(points, pairs, chosen[-1])
    return sorted(chosen)


def _candidates(points: Floats) -> tuple[Ints, Flags]:
    """Pairs with no third point on the road between them, and which are of the triangulation."""
    size, index = len(points), cKDTree(points)
    try:
        triangles = Delaunay(points).simplices
        sides = {
            (min(t[i - 1], t[i]), max(t[i - 1], t[i])) for t in triangles.tolist() for i in range(3)
        }
    except QhullError:  # two points, or all in one line
        sides = {(a, b) for b in range(size) for a in range(b)}
    near = np.asarray(index.query(points, min(size, _CANDIDATES + 1))[1])
    pairs = []
    for a, b in sorted(
        sides | {(min(a, b), max(a, b)) for a, row in enumerate(near.tolist()) for b in row[1:]}
    ):
        detours = np.hypot(*(points - points[a]).T) + np.hypot(*(points - points[b]).T)
        if (detours < detours[a] * (1 + 1e-4)).sum() == 2:
            pairs.append((a, b))
    return np.array(pairs), np.array([pair in sides for pair in pairs])


def _side(origin: Floats, target: Floats, point: Floats) -> Floats:
    ahead, aside = target - origin, point - origin
    return np.asarray(ahead[..., 0] * aside[..., 1] - ahead[..., 1] * aside[..., 0])


def _crosses(a: Floats, b: Floats, c: Floats, d: Floats) -> Flags:
    return (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)


def _angle_factors(points: Floats, pairs: Ints, edge: tuple[int, int]) -> Floats:
    """0 for the edge itself, and less than 1 for those that leave its ends at a shallow angle."""
    factors = np.ones(len(pairs))
    for end, other_end in (edge, edge[::-1]):
        touching = np.flatnonzero((pairs == end).any(axis=1))
        others = pairs[touching].sum(axis=1) - end
        directions = (points[others] - points[end]) @ [1, 1j]
        angles = np.abs(
            np.angle(directions / ((points[other_end] - points[end]) @ [1, 1j]), deg=True)
        )
        factors[touching] *= np.minimum(1, angles / _SHALLOW_DEGREES) ** 4 * (others != other_end)
    return factors
