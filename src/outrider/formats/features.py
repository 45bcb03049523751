"""Points, lines and areas with their attributes, whichever format they came from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats, Ints
from outrider.formats.cells import tidy

Kind = Literal["point", "line", "area"]


class Part(NamedTuple):
    """One ring of x and y, or for an area its outline and then its holes.

    `nodes` are the ids of a line's points, where the format has those.
    """

    kind: Kind
    rings: list[Floats]
    nodes: Ints | None = None


class Feature(NamedTuple):
    where: str  # finds it in its file
    parts: list[Part]
    properties: Mapping[str, Any]

    @property
    def label(self) -> str:
        names = (tidy(own) for key, own in self.properties.items() if key.lower() == "name")
        return f"{self.where} ({name[:60]!r})" if (name := next(names, "")) else self.where


@dataclass(frozen=True)
class Layer:
    """`crs` is the coordinate system that the file states. The later fields are a table's."""

    features: list[Feature]
    format: str
    crs: str | None = None
    name: str = ""
    coordinates: Literal["degrees", "plane", "none"] = "degrees"
    hxl_tags: Mapping[str, str] = field(default_factory=dict)  # by heading
    decimal_mark: str | None = "."


def point(x: float, y: float) -> Part:
    return Part("point", [np.array([(x, y)])])


def ring(positions: Any, where: str) -> Floats:
    try:
        if not {*map(type, positions)} <= {list, tuple}:
            raise TypeError
        points = np.array([position[:2] for position in positions], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError(f"The coordinates of {where} must be pairs of longitude and latitude.")
    return points


def segments_of(lines: list[Floats]) -> Floats:
    """By segment, in the order of the lines: its two ends."""
    points = np.concatenate([np.empty((0, 2)), *lines])
    starts = np.ones(len(points), dtype=np.bool_)
    starts[np.cumsum([len(own) for own in lines], dtype=np.int64) - 1] = False
    return np.stack([points[starts], np.roll(points, -1, axis=0)[starts]], axis=1)


def parts_of(geometry: Any) -> Iterator[Part]:
    """Of one of Shapely's geometries."""
    import shapely

    if geometry is None or geometry.is_empty:
        return
    if (kind := geometry.geom_type) == "Polygon":
        yield Part("area", [shapely.get_coordinates(own) for own in shapely.get_rings(geometry)])
    elif kind in ("Point", "LineString", "LinearRing"):
        yield Part("point" if kind == "Point" else "line", [shapely.get_coordinates(geometry)])
    else:
        for member in shapely.get_parts(geometry):
            yield from parts_of(member)


def wkt_parts(text: str) -> list[Part]:
    import shapely

    try:
        with np.errstate(all="ignore"):
            parts = list(parts_of(shapely.from_wkt(text))) if text.count("COLLECTION") < 2 else []
    except (shapely.errors.ShapelyError, NotImplementedError):
        parts = []
    if not parts or not all(np.isfinite(own).all() for part in parts for own in part.rings):
        raise ValueError("Write it as WKT, such as LINESTRING (13.29 42.62, 13.3 42.63).")
    return parts
