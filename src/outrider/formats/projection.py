"""Turns a layer's coordinates into longitudes and latitudes."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.formats.features import Layer
from outrider.options.table import option

# WGS 84, and the systems that lie within two metres of it.
_DEGREES = {f"EPSG:{code}" for code in (4326, 4258, 4269, 4674, 4979)}

GIVE_CRS = "Give " + option("crs") + " with their EPSG code, such as 32633 for UTM zone 33 north."


def system_named(text: str) -> str:
    """Return a coordinate system that GeoJSON or OSMnx names as "EPSG:code", or else unchanged."""
    code = re.search(r"EPSG\W+(?:[\d.]+[:/])?(\d+)", text, re.IGNORECASE)
    return "EPSG:4326" if re.search("CRS:?84", text) else f"EPSG:{code[1]}" if code else text


def all_points(layer: Layer) -> Floats:
    """Return every point of every feature, as rows of x and y."""
    rings = [ring for feature in layer.features for part in feature.parts for ring in part.rings]
    return np.concatenate(rings) if rings else np.empty((0, 2))


def look_projected(points: Floats) -> bool:
    """Return whether most of the points lie beyond ±360, and so cannot be degrees."""
    return bool(2 * (np.abs(points) > 360).any(axis=1).sum() > len(points))


def in_degrees(layer: Layer, given: str | None) -> Layer:
    """Return the layer with its coordinates as longitudes and latitudes.

    `given` is the system that the user named. It applies only if the coordinates cannot be degrees
    and the file states no system other than degrees.
    """
    points = all_points(layer)
    system = layer.crs if layer.crs not in _DEGREES else None
    if system is None and look_projected(points):
        if (system := given) is None:
            raise InputError("Its coordinates are not degrees, but projected. " + GIVE_CRS)
    elif system and not look_projected(points) and len(points) and _crs(system).is_projected:
        raise InputError(
            f"It states the projection {_crs(system).name}, but its coordinates look like degrees. "
            "Set the right system, and export it again."
        )
    if system is None:
        if layer.format != "table":  # a table's rows are checked later, with more to go by
            _checked_on_earth(layer, points)
        return replace(layer, coordinates="degrees")
    points = _checked_on_earth(layer, projected_back(points, system))
    sizes = [
        len(ring) for feature in layer.features for part in feature.parts for ring in part.rings
    ]
    rings = iter(np.split(points, np.cumsum(sizes, dtype=np.int64)))
    features = [
        feature._replace(
            parts=[part._replace(rings=[next(rings) for _ in part.rings]) for part in feature.parts]
        )
        for feature in layer.features
    ]
    return replace(layer, features=features, crs=None, coordinates="degrees")


def projected_back(points: Floats, system: str) -> Floats:
    """Convert rows of x and y in `system` to rows of longitude and latitude."""
    return np.column_stack(_transformer(system).transform(*(axis.tolist() for axis in points.T)))


def _transformer(system: str, *, inverse: bool = False) -> Any:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        source, target = (4326, _crs(system)) if inverse else (_crs(system), 4326)
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            f"The system {_crs(system).name!r} is not tied to the Earth. Export the file in WGS 84."
        ) from None


def projector(system: str) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    """Return a function from longitudes and latitudes to x and y in `system`."""
    return _transformer(system, inverse=True).transform  # type: ignore[no-any-return]


def _crs(system: str) -> Any:
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        # A PROJ string, alone or within WKT, can name files.
        if re.search(r"grids=[^@]|init=|file=|PARAMETERFILE", system, re.IGNORECASE):
            raise pyproj.exceptions.CRSError(system)
        return pyproj.CRS(f"EPSG:{system}" if system.isdecimal() else system)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"The coordinate system {system[:80]!r} is unknown. Give an EPSG code, such as 32633, "
            "or export the file in WGS 84."
        ) from None


def _checked_on_earth(layer: Layer, points: Floats) -> Floats:
    """Return the layer's `points`, or refuse the first feature that has one beyond ±360."""
    if (wrong := ~(np.abs(points) <= 360).all(axis=1)).any():
        sizes = [
            sum(len(ring) for part in feature.parts for ring in part.rings)
            for feature in layer.features
        ]
        feature = layer.features[np.searchsorted(np.cumsum(sizes), wrong.argmax(), side="right")]
        raise InputError(
            f"The coordinates of {feature.where} are no place on Earth. Mend them, or export the "
            "file in WGS 84 (EPSG:4326)."
        )
    return points
