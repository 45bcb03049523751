"""Points, lines and areas with their properties, whichever map format they came from."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from outrider.formats.table import Feature
from outrider.model.errors import InputError
from outrider.model.numbers import Floats


class Part(NamedTuple):
    """One ring of (longitude, latitude) rows, or for an area its outline and then its holes."""

    kind: Literal["point", "line", "area"]
    rings: list[Floats]


class Shape(NamedTuple):
    where: str
    parts: list[Part]
    properties: Mapping[str, Any]


def ring(positions: Any, where: str) -> Floats:
    try:
        if not all(isinstance(position, list | tuple) for position in positions):
            raise TypeError
        points = np.array([position[:2] for position in positions], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError(f"The coordinates of {where} must be pairs of longitude and latitude.")
    if (np.abs(points) > 360).any():
        raise InputError(
            f"The coordinates of {where} are not degrees. Export the file in WGS 84 (EPSG:4326)."
        )
    return points


def as_features(shapes: Iterable[Shape]) -> list[Feature]:
    """Villages: each point, and the middle of each area. Lines are no villages."""
    features = []
    for shape in shapes:
        spots = [part.rings[0][0] for part in shape.parts if part.kind == "point"]
        outlines = [part.rings[0] for part in shape.parts if part.kind == "area"]
        if outlines and not spots:
            corners = np.vstack(outlines)
            spots = [(corners.min(axis=0) + corners.max(axis=0)) / 2]
        features += [Feature(shape.where, float(x), float(y), shape.properties) for x, y in spots]
        if not spots:
            where = f"{shape.where}, a line," if shape.parts else shape.where
            features.append(Feature(where, None, None, shape.properties))
    return features
