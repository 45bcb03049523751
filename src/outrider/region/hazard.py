"""Each village's chance of damage, from an epicentre, a ShakeMap, or areas such as a flood's."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator, RegularGridInterpolator
from scipy.spatial import QhullError
from scipy.special import expit

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.formats import cells, files
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature, Part, segments_of
from outrider.formats.shakemap import Grid, grid_in
from outrider.inputs.layers import Role
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.tags import tags_of
from outrider.inputs.shakemap_intensities import intensities
from outrider.inputs.tables.columns import find_columns
from outrider.inputs.tables.records import Record
from outrider.inputs.villages.sites import Site
from outrider.model.travel.network import EARTH_RADIUS_KM, great_circle_km
from outrider.options.roles import no_column_option
from outrider.region import sources
from outrider.region.options import (
    Options,
    epicentre_position,
)
from outrider.region.region import Hazard

# Intensity VII is where ordinary buildings begin to suffer. The curve only orders the villages and
# gives a first level: the belief soon takes the level from the reports.
_DAMAGING_INTENSITY, _STEEPNESS = 7.0, 1.2
_DEPTH_KM = 10.0
_FELT_WIDELY, _FELT = 5.0, 2.5  # intensities
_KM_PER_INTENSITY = 30.0  # beyond the edge of a map
_IN_AREA, _BESIDE_AREA, _FAR_FROM_AREA, _BESIDE_KM = 0.8, 0.5, 0.02, 2.0
_FARTHEST_AREA_KM = 50.0
_KM_PER_DEGREE = np.pi * EARTH_RADIUS_KM / 180

_HAZARD = Role("hazard", (("area",), ("line",)), r"event|flood|hazard|intensit|(?<![a-z])m?mi$")


def with_hazard(path: Path, sites: list[Site], options: Options) -> tuple[list[Site], Hazard]:
    """A village's own probability comes first."""
    villages = [site for site in sites if not site.depot]
    points = np.array([(site.x, site.y) for site in villages], dtype=np.float64)
    if options["hazard"] is None:
        chances = _chances(_around_epicentre(villages, points, options))
        drawn = Hazard(np.array([epicentre_position(options)[::-1]]), segments_of([]))
    else:
        with files.about(options["hazard"]):
            mapped = _Mapped(Path(options["hazard"]), villages, points)
            chances = mapped.chances(options)
        drawn = Hazard(np.empty((0, 2)), segments_of(mapped.outlines))
    if own := [site.label for site in villages if site.damage_probability is not None]:
        files.warn(
            path,
            f"The damage probability of {some_of(own)} is the file's, and not the hazard's. "
            "To use the hazard's, give " + no_column_option("probability"),
        )
    found = iter(chances.tolist())

    def estimated(site: Site, chance: float) -> Site:
        return site._replace(damage_probability=chance) if site.damage_probability is None else site

    return [site if site.depot else estimated(site, next(found)) for site in sites], drawn


def _chances(intensity: Floats) -> Floats:
    return np.asarray(expit(_STEEPNESS * (np.maximum(intensity, 1) - _DAMAGING_INTENSITY)))


def predicted_intensity(magnitude: float, epicentral_km: Floats) -> Floats:
    """Allen, Wald and Worden (2012), Journal of Seismology 16, 409–433: the hypocentral model."""
    km = np.hypot(epicentral_km, _DEPTH_KM)
    near_source = -0.209 + 2.042 * np.exp(magnitude - 5)
    far = 0.078 * np.log(np.maximum(km, 50) / 50)
    return np.asarray(2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(km, near_source)) + far)


def _around_epicentre(villages: Sequence[Site], points: Floats, options: Options) -> Floats:
    (lat, lon), magnitude = epicentre_position(options), options["magnitude"] or 0.0
    km = great_circle_km(lat, lon, points[:, 1], points[:, 0])
    intensity = predicted_intensity(magnitude, km)
    said = (
        f"The epicentre {lat:g}, {lon:g} is {km.min():,.0f} km from the nearest village, "
        f"{villages[int(km.argmin())].name!r}, where magnitude {magnitude:g} gives an intensity of only "
        f"{max(1, intensity.max()):.1f}. Check both, and that the latitude comes first."
    )
    if intensity.max() < _FELT:
        raise InputError(said)
    if intensity.max() < _FELT_WIDELY:
        caution(said)
    return intensity


class _Mapped:
    """A file's hazard at the villages. Positions are in km, on a plane through the first village."""

    def __init__(self, path: Path, villages: Sequence[Site], points: Floats):
        self._path, self._villages, self._origin = path, villages, points[0]
        self._at, self.outlines = self._flat(points), list[Floats]()

    def _flat(self, points: Floats) -> Floats:
        """A line that crosses the 180th meridian stays whole."""
        east = np.unwrap(points[:, 0] - self._origin[0], period=360)
        east -= 360 * np.round(east.mean() / 360)
        narrowing = math.cos(math.radians(self._origin[1]))
        degrees = np.column_stack([east * narrowing, points[:, 1] - self._origin[1]])
        return np.asarray(degrees * _KM_PER_DEGREE)

    def chances(self, options: Options) -> Floats:
        if grid := grid_in(self._path):
            return _chances(self._on_grid(grid))
        layer = sources.read_map(self._path, _HAZARD, options)
        shapes, left_out = [], []
        for own in layer.features:
            parts = [part for part in own.parts if part.kind != "point"]
            if parts and max(map(condition, tags_of(own.properties))).verdict != Verdict.INTACT:
                shapes.append(own._replace(parts=parts, properties=unpacked(own.properties)))
            else:
                left_out.append(own.label)
        if shapes and left_out:
            files.warn(
                self._path,
                f"Left out, as points, without a shape, or marked as undamaged: {some_of(left_out, 3)}.",
            )
        self.outlines = [ring for own in shapes for part in own.parts for ring in part.rings]
        levels = intensities(shapes, f"{self._path.name} {layer.name}")
        areas = [n for n, own in enumerate(shapes) if any(p.kind == "area" for p in own.parts)]
        if levels is None and not areas:
            raise InputError(
                "It holds no areas, and no contour lines with a value. Give the areas that were hit "
                "as polygons."
            )
        if lines := [shapes[n].label for n in sorted({*range(len(shapes))} - {*areas}) if areas]:
            files.warn(self._path, f"Only its areas count, and not the lines {some_of(lines, 3)}.")
        if levels is None:
            return self._in_areas([shapes[n] for n in areas])
        if areas:
            return _chances(self._in_bands([shapes[n] for n in areas], [levels[n] for n in areas]))
        return _chances(self._between_contours(shapes, levels))

    def _on_grid(self, grid: Grid) -> Floats:
        flat = self._flat(np.column_stack([grid.lon, grid.lat]))
        (xs, columns), (ys, rows) = (
            np.unique(axis.round(4), return_inverse=True) for axis in flat.T
        )
        table = np.full((len(xs), len(ys)) if len(xs) * len(ys) == len(flat) else (1, 1), np.nan)
        if table.size > 1:
            table[columns, rows] = grid.intensity
        if np.isnan(table).any() or min(table.shape) < 2:
            raise InputError("Its points do not form a whole grid. Download it again.")
        nearest = np.clip(self._at, (xs[0], ys[0]), (xs[-1], ys[-1]))
        beyond = np.hypot(*(self._at - nearest).T)
        return self._fading(RegularGridInterpolator((xs, ys), table)(nearest), beyond)

    def _between_contours(self, shapes: Sequence[Feature], levels: Sequence[float]) -> Floats:
        """Lines end at the edge of a map, so they are joined by triangles and not taken as rings."""
        pairs = zip(shapes, levels, strict=True)
        lines = [(self._flat(part.rings[0]), level) for own, level in pairs for part in own.parts]
        corners = np.vstack([line for line, _ in lines])
        values = np.concatenate([np.full(len(line), level) for line, level in lines])
        try:
            inside = LinearNDInterpolator(corners, values)(self._at)
        except (QhullError, ValueError):
            raise InputError("Its contour lines enclose nothing. Give the whole map.") from None
        nearest, km = self._nearest(shapely.points(corners))
        known = ~np.isnan(inside)
        return self._fading(np.where(known, inside, values[nearest]), np.where(known, 0, km))

    def _in_bands(self, shapes: Sequence[Feature], levels: Sequence[float]) -> Floats:
        return self._fading(*self._highest(shapes, levels))

    def _in_areas(self, shapes: Sequence[Feature]) -> Floats:
        given = [_own_probability(shape) for shape in shapes]
        chances, km = self._highest(shapes, [_IN_AREA if own is None else own for own in given])
        if km.min() > _FARTHEST_AREA_KM:
            raise self._elsewhere(km)
        if set(given) == {None} and (unused := _differing(shapes)):
            files.warn(
                self._path,
                f"Its areas all count as hit, whatever their {some_of(map(repr, unused))}. To grade "
                "them, give each a property named probability, or mmi for shaking.",
            )
        if km.all():
            files.warn(
                self._path, f"No village lies in an area; the nearest is {km.min():.1f} km off."
            )
        beside = _FAR_FROM_AREA + (_BESIDE_AREA - _FAR_FROM_AREA) / (1 + (km / _BESIDE_KM) ** 2)
        found = np.where(km > 0, beside * chances / _IN_AREA, chances)
        if len(found) > 1 and not np.ptp(found):
            files.warn(
                self._path,
                "Every village lies in its areas, so they are all alike to it. For bands of "
                "intensity, give each a property named mmi.",
            )
        return found

    def _highest(self, shapes: Sequence[Feature], values: Sequence[float]) -> tuple[Floats, Floats]:
        """The highest value of the areas that hold a village, or else the nearest's; and its km."""
        pairs = zip(shapes, values, strict=True)
        parts = [(p, value) for own, value in pairs for p in own.parts if p.kind == "area"]
        parts = [(part, value) for part, value in parts if part.rings and len(part.rings[0]) > 2]
        if not parts:
            raise InputError("Its areas have fewer than three corners. Export it again.")
        areas, own = [self._polygon(part) for part, _ in parts], np.array([v for _, v in parts])
        nearest, km = self._nearest(areas)
        found = own[nearest]
        village, area = shapely.STRtree(areas).query(shapely.points(self._at), "intersects")
        np.maximum.at(found, village, own[area])
        return found, km

    def _polygon(self, part: Part) -> Any:
        outline, *holes = (self._flat(ring) for ring in part.rings if len(ring) > 2)
        closed = [np.vstack([ring, ring[:1]]) for ring in (outline, *holes)]
        return shapely.Polygon(closed[0], closed[1:])

    def _nearest(self, geometries: Any) -> tuple[Any, Floats]:
        tree, points = shapely.STRtree(geometries), shapely.points(self._at)
        (_, nearest), km = tree.query_nearest(points, return_distance=True, all_matches=False)
        return nearest, km

    def _fading(self, intensity: Floats, km_beyond: Floats) -> Floats:
        if km_beyond.all():
            raise self._elsewhere(km_beyond)
        if off := [
            site.label for site, km in zip(self._villages, km_beyond, strict=True) if km > 1
        ]:
            files.warn(
                self._path,
                f"It does not reach {some_of(off)}. The shaking is taken to fade beyond its edge.",
            )
        if intensity.max() < _FELT_WIDELY:
            files.warn(
                self._path,
                f"Its highest intensity at a village is only {intensity.max():.1f}. Check that it maps "
                "the shaking of this earthquake.",
            )
        return intensity - km_beyond / _KM_PER_INTENSITY

    def _elsewhere(self, km: Floats) -> InputError:
        return InputError(
            f"It covers none of the villages: the nearest, {self._villages[int(km.argmin())].name!r}, is "
            f"about {km.min():,.0f} km away. Check that it maps this disaster, longitudes first."
        )


def _differing(shapes: Sequence[Feature]) -> list[str]:
    keys = dict.fromkeys(key for shape in shapes for key in shape.properties)
    return [key for key in keys if len({str(own.properties.get(key)) for own in shapes}) > 1]


def _own_probability(shape: Feature) -> float | None:
    headings = list(map(str, shape.properties))
    row = [cells.tidy(value) for value in shape.properties.values()]
    columns = find_columns(headings, [], {}, ["probability"])
    return Record(shape.where, row, headings, columns, can_ignore=False).value(
        "probability", cells.probability
    )
