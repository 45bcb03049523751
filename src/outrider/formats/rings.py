"""Tells an area's outlines from its holes, in whatever order a file lists its rings."""

from dataclasses import replace

import numpy as np

from outrider.basics.longitudes import around
from outrider.basics.numbers import Floats
from outrider.formats.features import Layer, Part


def with_rings_in_order(layer: Layer) -> Layer:
    """Return the layer with an area for each outline, followed by just the holes that lie in it.

    The formats all say that the first ring is the outline and the others are holes. Many exports
    list a second outline among those, or a hole first.
    """
    features = [
        feature._replace(parts=[area for part in feature.parts for area in _areas(part)])
        if any(len(part.rings) > 1 for part in feature.parts)
        else feature
        for feature in layer.features
    ]
    return replace(layer, features=features)


def _areas(part: Part) -> list[Part]:
    """Return the part as areas. A ring is a hole if it lies within an odd number of others."""
    import shapely

    rings = [ring for ring in part.rings if len(ring) > 2]
    if len(rings) < 2:
        return [part._replace(rings=rings or part.rings)]
    shapes = shapely.make_valid([shapely.Polygon(_in_one_piece(ring, rings[0])) for ring in rings])
    sizes = shapely.area(shapes)
    outer, inner = shapely.STRtree(shapes).query(shapes, "covers")
    larger = sizes[outer] > sizes[inner]  # a ring that is repeated is no hole in itself
    outer, inner = outer[larger], inner[larger]
    depths = np.bincount(inner, minlength=len(rings))
    areas = {number: [ring] for number, ring in enumerate(rings) if depths[number] % 2 == 0}
    for outline, hole in zip(outer.tolist(), inner.tolist(), strict=True):
        if outline in areas and depths[hole] == depths[outline] + 1:
            areas[outline].append(rings[hole])
    return [Part("area", area) for area in areas.values()]


def _in_one_piece(ring: Floats, first: Floats) -> Floats:
    """Return a closed ring that is not torn at the 180th meridian, unless it spans the globe."""
    closed = np.vstack([ring, ring[:1]])
    if np.ptp(first[:, 0]) >= 360 or np.ptp(ring[:, 0]) >= 360:
        return closed
    closed[:, 0] = np.unwrap(around(closed, first[0, 0])[:, 0], period=360)
    return closed
