"""Joins settlements by straight roads that never cross: a spanning tree, then sampled edges."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, QhullError, cKDTree

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.generators.terrain import Terrain

_CANDIDATES = 20  # nearest neighbours that a road may lead to
_CLIMB = 6.0  # a road over a summit costs this many times its length on top of that length
_FALL_OFF = 5.0  # an edge is drawn with the weight cost ** -_FALL_OFF
_SHALLOW_DEGREES = 35.0  # a road that leaves another at a smaller angle is less likely


def planar_edges(
    terrain: Terrain, count: int, random: np.random.Generator
) -> list[tuple[int, int]]:
    """Return `count` edges that connect all the terrain's points, or [] if that many do not fit.

    An edge is a pair of indices into `terrain.points`.
    """
    points = terrain.points
    pairs, triangulated = _candidates(points)
    a, b = points[pairs[:, 0]], points[pairs[:, 1]]
    along = a[:, None] + np.linspace(0, 1, 12)[:, None] * (b - a)[:, None]
    costs = np.hypot(*(b - a).T) * (1 + _CLIMB * terrain.height(along).max(axis=1))
    # The edges of a triangulation never cross, so neither do those of a tree among them.
    rows, columns = pairs[triangulated].T.astype(np.int32)  # SciPy up to 1.17.0 needs int32
    tree = minimum_spanning_tree(
        csr_array((costs[triangulated], (rows, columns)), shape=(len(points),) * 2)
    )
    queue = sorted(zip(*(ends.tolist() for ends in tree.nonzero()), strict=True))
    if len(queue) < len(points) - 1:
        return []
    weights = costs**-_FALL_OFF
    chosen = list[tuple[int, int]]()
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
    """Return the pairs that a road may join, and which of them are Delaunay edges.

    A pair is left out if a third point lies on the line between the two.
    """
    size, tree = len(points), cKDTree(points)
    try:
        triangles = Delaunay(points).simplices
        sides = {
            (min(corners[i - 1], corners[i]), max(corners[i - 1], corners[i]))
            for corners in triangles.tolist()
            for i in range(3)
        }
    except QhullError:  # two points, or all in one line
        sides = {(a, b) for b in range(size) for a in range(b)}
    near = np.asarray(tree.query(points, min(size, _CANDIDATES + 1))[1])
    pairs = []
    for a, b in sorted(
        sides | {(min(a, b), max(a, b)) for a, row in enumerate(near.tolist()) for b in row[1:]}
    ):
        detours = np.hypot(*(points - points[a]).T) + np.hypot(*(points - points[b]).T)
        if (detours < detours[a] * (1 + 1e-4)).sum() == 2:
            pairs.append((a, b))
    return np.array(pairs), np.array([pair in sides for pair in pairs])


def _side(origin: Floats, target: Floats, point: Floats) -> Floats:
    """Return a value above 0 where `point` is left of the line from `origin` to `target`."""
    ahead, aside = target - origin, point - origin
    return np.asarray(ahead[..., 0] * aside[..., 1] - ahead[..., 1] * aside[..., 0])


def _crosses(a: Floats, b: Floats, c: Floats, d: Floats) -> Flags:
    """Return where the line from `a` to `b` crosses, not merely touches, that from `c` to `d`."""
    return (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)


def _angle_factors(points: Floats, pairs: Ints, edge: tuple[int, int]) -> Floats:
    """Return what the weight of each pair is multiplied by, now that `edge` is chosen.

    That is 0 for the edge itself, and less than 1 for pairs that leave its ends at a shallow angle.
    """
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
