"""Estimates each village's chance of damage from an epicentre, a ShakeMap, or flooded areas."""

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
from outrider.basics.input_warnings import caution, collecting_warnings
from outrider.basics.numbers import Flags, Floats
from outrider.basics.wording import some_of
from outrider.formats import files
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature, Part, segments_of
from outrider.formats.shakemap import Grid, grid_in
from outrider.inputs.hazard_areas import reason_not_hit, stated_chances
from outrider.inputs.layers import Role
from outrider.inputs.radius import reaches_of
from outrider.inputs.shakemap_intensities import intensities
from outrider.inputs.villages.sites import Site
from outrider.model.travel.network import EARTH_RADIUS_KM, great_circle_km
from outrider.options.roles import no_column_option
from outrider.region import sources
from outrider.region.options import (
    Options,
    epicentre_position,
)
from outrider.region.region import Hazard

# Intensity VII is where ordinary buildings begin to suffer. The curve only ranks the villages and
# gives a first guess at how common damage is. The belief soon learns that from the reports.
_DAMAGING_INTENSITY, _STEEPNESS = 7.0, 1.2
_DEPTH_KM = 10.0
_STRONG, _FELT_WIDELY, _FELT = 6.0, 5.0, 2.5  # intensities
_KM_PER_INTENSITY = 30.0  # beyond a map's edge, the intensity falls by one in this distance
# The chances of damage in an area, at its edge and far from it. At `_BESIDE_KM` from the edge, the
# chance is halfway between the last two.
_IN_AREA, _BESIDE_AREA, _FAR_FROM_AREA, _BESIDE_KM = 0.8, 0.5, 0.02, 2.0
_FARTHEST_AREA_KM = 50.0
_KM_PER_DEGREE = np.pi * EARTH_RADIUS_KM / 180

_HAZARD = Role(
    "hazard",
    kinds=(("area",), ("line",)),
    layer_names=r"event|flood|hazard|intensit|(?<![a-z])m?mi$",
)


def with_hazard(path: Path, sites: list[Site], options: Options) -> tuple[list[Site], Hazard]:
    """Return the sites with each village's chance of damage, and the hazard as a map draws it.

    A village keeps any probability that its file gives it. `path` is that file, for the warning.
    """
    villages = [site for site in sites if not site.depot]
    points = np.array([(site.x, site.y) for site in villages], dtype=np.float64)
    if options["hazard"] is None:
        chances = _chances(_intensities_from_epicentre(villages, points, options))
        drawn = Hazard(np.array([epicentre_position(options)[::-1]]), segments_of([]))
    else:
        with files.errors_naming(options["hazard"]):
            hazard_map = _HazardMap(Path(options["hazard"]), villages, points)
            chances = hazard_map.chances(options)
        drawn = Hazard(np.empty((0, 2)), segments_of(hazard_map.outlines))
    if stated := [site.label for site in villages if site.damage_probability is not None]:
        files.warn(
            path,
            f"The damage probability of {some_of(stated)} is the file's, and not the hazard's. "
            "To use the hazard's, give " + no_column_option("probability"),
        )
    estimates = iter(chances.tolist())

    def estimated(site: Site, chance: float) -> Site:
        return site._replace(damage_probability=chance) if site.damage_probability is None else site

    return [site if site.depot else estimated(site, next(estimates)) for site in sites], drawn


def severity_at(points: Floats, villages: Floats, options: Options) -> Floats:
    """Return the chance of damage that a village would have at each point, or 0 outside the hazard.

    A point is in it if it lies in an area, or is shaken at `_STRONG` or more. `villages` are the positions
    for which the hazard was read before, so nothing is warned of again.
    """
    everywhere = np.vstack([villages, points])
    sites = [Site("", "", None, None)] * len(everywhere)
    with collecting_warnings():
        if options["hazard"] is None:
            chances = _chances(_intensities_from_epicentre(sites, everywhere, options))
            is_outside = None
        else:
            hazard_map = _HazardMap(Path(options["hazard"]), sites, everywhere)
            chances, is_outside = hazard_map.chances(options), hazard_map.is_outside
    if is_outside is None:
        is_outside = chances < _chances(np.array(_STRONG))
    return np.where(is_outside, 0.0, chances)[len(villages) :]


def _chances(intensity: Floats) -> Floats:
    """Return the chance of damage at each Modified Mercalli intensity."""
    return np.asarray(expit(_STEEPNESS * (np.maximum(intensity, 1) - _DAMAGING_INTENSITY)))


def predicted_intensity(magnitude: float, epicentral_km: Floats) -> Floats:
    """Return the Modified Mercalli intensity at each distance from the epicentre, in km.

    This is the hypocentral model of Allen, Wald and Worden (2012), Journal of Seismology 16,
    409–433, at a depth of `_DEPTH_KM`.
    """
    km = np.hypot(epicentral_km, _DEPTH_KM)
    near_source = -0.209 + 2.042 * np.exp(magnitude - 5)
    far = 0.078 * np.log(np.maximum(km, 50) / 50)
    return np.asarray(2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(km, near_source)) + far)


def _intensities_from_epicentre(
    villages: Sequence[Site], points: Floats, options: Options
) -> Floats:
    """Return the intensity at each village. Warn if all are weak, and refuse if none is felt."""
    (lat, lon), magnitude = epicentre_position(options), options["magnitude"] or 0.0
    km = great_circle_km(lat, lon, points[:, 1], points[:, 0])
    intensity = predicted_intensity(magnitude, km)
    message = (
        f"The epicentre {lat:g}, {lon:g} is {km.min():,.0f} km from the nearest village, "
        f"{villages[int(km.argmin())].name!r}, where magnitude {magnitude:g} gives an intensity of only "
        f"{max(1, intensity.max()):.1f}. Check both, and that the latitude comes first."
    )
    if intensity.max() < _FELT:
        raise InputError(message)
    if intensity.max() < _FELT_WIDELY:
        caution(message)
    return intensity


class _HazardMap:
    """Reads a file's hazard at the villages.

    Positions are in km, on a plane whose origin is the first village. `chances` fills `outlines`
    with the file's rings and lines, in degrees. For areas that were hit, it flags the villages that are
    in none as `is_outside`.
    """

    def __init__(self, path: Path, villages: Sequence[Site], points: Floats):
        self._path, self._villages, self._origin = path, villages, points[0]
        self._narrowing = math.cos(math.radians(self._origin[1]))  # of a degree of longitude
        self._village_points, self.outlines = self._on_plane(points), list[Floats]()
        self.is_outside: Flags | None = None

    def _on_plane(self, points: Floats) -> Floats:
        """Return longitudes and latitudes in km. A line across the 180th meridian stays whole."""
        east = np.unwrap(points[:, 0] - self._origin[0], period=360)
        east -= 360 * np.round(east.mean() / 360)
        degrees = np.column_stack([east * self._narrowing, points[:, 1] - self._origin[1]])
        return np.asarray(degrees * _KM_PER_DEGREE)

    def chances(self, options: Options) -> Floats:
        """Return each village's chance of damage, from the file's grid, areas or contours."""
        if grid := grid_in(self._path):
            return _chances(self._on_grid(grid))
        layer = sources.read_map(self._path, _HAZARD, options)
        shapes, left_out = [], []
        for feature in layer.features:
            widened = map(self._widened, feature.parts, reaches_of(feature))
            parts = [part for part in widened if part.kind != "point"]
            mark = reason_not_hit(feature)
            if parts and not mark:
                shapes.append(
                    feature._replace(parts=parts, properties=unpacked(feature.properties))
                )
            else:
                left_out.append(f"{feature.label}: {mark}" if mark else feature.label)
        why = "Left out, as points, without a shape, or marked as not hit: {names}."
        files.warn_of(self._path, left_out, why, 3)
        self.outlines = [ring for shape in shapes for part in shape.parts for ring in part.rings]
        levels = intensities(shapes, f"{self._path.name} {layer.name}")
        areas = [
            n for n, shape in enumerate(shapes) if any(part.kind == "area" for part in shape.parts)
        ]
        if levels is None and not areas:
            raise InputError(
                "It holds no areas that were hit, and no contour lines with a value. Give the areas that were hit "
                "as polygons."
            )
        lines = [shapes[n].label for n in sorted({*range(len(shapes))} - {*areas}) if areas]
        files.warn_of(self._path, lines, "Only its areas count, and not the lines {names}.", 3)
        if levels is None:
            return self._in_areas([shapes[n] for n in areas])
        if areas:
            return _chances(self._in_bands([shapes[n] for n in areas], [levels[n] for n in areas]))
        return _chances(self._between_contours(shapes, levels))

    def _widened(self, part: Part, metres: float) -> Part:
        """Return the part as an area with so many metres added all round, or as it is for none."""
        if not metres:
            return part
        line = self._on_plane(np.vstack([part.rings[0], part.rings[0][-1:]]))
        shape = self._polygon(part) if part.kind == "area" else shapely.LineString(line)
        scale = _KM_PER_DEGREE * np.array([self._narrowing, 1])
        rings = shapely.get_rings(shape.buffer(metres / 1000))
        return Part(
            "area", [shapely.get_coordinates(ring) / scale + self._origin for ring in rings]
        )

    def _on_grid(self, grid: Grid) -> Floats:
        """Return the intensity at each village, interpolated on a ShakeMap's grid."""
        grid_points = self._on_plane(np.column_stack([grid.lon, grid.lat]))
        (xs, columns), (ys, rows) = (
            np.unique(axis.round(4), return_inverse=True) for axis in grid_points.T
        )
        table = np.full(
            (len(xs), len(ys)) if len(xs) * len(ys) == len(grid_points) else (1, 1), np.nan
        )
        if table.size > 1:
            table[columns, rows] = grid.intensity
        if np.isnan(table).any() or min(table.shape) < 2:
            raise InputError("Its points do not form a whole grid. Download it again.")
        nearest = np.clip(self._village_points, (xs[0], ys[0]), (xs[-1], ys[-1]))
        beyond = np.hypot(*(self._village_points - nearest).T)
        return self._fading(RegularGridInterpolator((xs, ys), table)(nearest), beyond)

    def _between_contours(self, shapes: Sequence[Feature], levels: Sequence[float]) -> Floats:
        """Return the intensity at each village, interpolated between contour lines.

        Lines end at the edge of a map, so they are joined by triangles and not taken as rings.
        """
        pairs = zip(shapes, levels, strict=True)
        lines = [
            (self._on_plane(part.rings[0]), level) for shape, level in pairs for part in shape.parts
        ]
        corners = np.vstack([line for line, _ in lines])
        values = np.concatenate([np.full(len(line), level) for line, level in lines])
        try:
            inside = LinearNDInterpolator(corners, values)(self._village_points)
        except (QhullError, ValueError):
            raise InputError("Its contour lines enclose nothing. Give the whole map.") from None
        nearest, km = self._nearest(shapely.points(corners))
        known = ~np.isnan(inside)
        return self._fading(np.where(known, inside, values[nearest]), np.where(known, 0, km))

    def _in_bands(self, shapes: Sequence[Feature], levels: Sequence[float]) -> Floats:
        """Return the intensity at each village, from areas that each have one."""
        return self._fading(*self._highest(shapes, levels))

    def _in_areas(self, shapes: Sequence[Feature]) -> Floats:
        """Return each village's chance of damage, from the areas that were hit."""
        stated = stated_chances(shapes)
        chances, km = self._highest(
            shapes, [_IN_AREA if chance is None else chance for chance in stated]
        )
        if km.min() > _FARTHEST_AREA_KM:
            raise self._covers_no_village(km)
        if set(stated) == {None} and (unused := _differing_properties(shapes)):
            files.warn(
                self._path,
                f"Its areas all count as hit, whatever their {some_of(map(repr, unused))}. To grade "
                "them, give each a property named probability, or mmi for shaking.",
            )
        if km.all():
            files.warn(
                self._path, f"No village lies in an area; the nearest is {km.min():.1f} km off."
            )
        self.is_outside = km > 0
        beside = _FAR_FROM_AREA + (_BESIDE_AREA - _FAR_FROM_AREA) / (1 + (km / _BESIDE_KM) ** 2)
        estimates = np.where(km > 0, beside * chances / _IN_AREA, chances)
        if len(estimates) > 1 and not np.ptp(estimates):
            files.warn(
                self._path,
                "Every village lies in its areas, so they are all alike to it. For bands of "
                "intensity, give each a property named mmi.",
            )
        return estimates

    def _highest(self, shapes: Sequence[Feature], values: Sequence[float]) -> tuple[Floats, Floats]:
        """Return each village's value, and its distance in km from the nearest area.

        The value is the highest among the areas that hold the village, or else that of the nearest.
        """
        pairs = zip(shapes, values, strict=True)
        parts = [
            (part, value) for shape, value in pairs for part in shape.parts if part.kind == "area"
        ]
        parts = [(part, value) for part, value in parts if part.rings and len(part.rings[0]) > 2]
        if not parts:
            raise InputError("Its areas have fewer than three corners. Export it again.")
        areas, area_values = (
            [self._polygon(part) for part, _ in parts],
            np.array([value for _, value in parts]),
        )
        nearest, km = self._nearest(areas)
        village_values = area_values[nearest]
        village, area = shapely.STRtree(areas).query(
            shapely.points(self._village_points), "intersects"
        )
        np.maximum.at(village_values, village, area_values[area])
        return village_values, km

    def _polygon(self, part: Part) -> Any:
        outline, *holes = (self._on_plane(ring) for ring in part.rings if len(ring) > 2)
        closed = [np.vstack([ring, ring[:1]]) for ring in (outline, *holes)]
        return shapely.Polygon(closed[0], closed[1:])

    def _nearest(self, geometries: Any) -> tuple[Any, Floats]:
        """Return the index of the geometry nearest to each village, and its distance in km."""
        tree, points = shapely.STRtree(geometries), shapely.points(self._village_points)
        (_, nearest), km = tree.query_nearest(points, return_distance=True, all_matches=False)
        return nearest, km

    def _fading(self, intensity: Floats, km_beyond: Floats) -> Floats:
        """Return the intensities, lowered by how far each village lies beyond the map's edge.

        Refuse a map that covers no village. Warn if it misses some, or if the shaking is weak.
        """
        if km_beyond.all():
            raise self._covers_no_village(km_beyond)
        uncovered = [
            site.label for site, km in zip(self._villages, km_beyond, strict=True) if km > 1
        ]
        files.warn_of(
            self._path,
            uncovered,
            "It does not reach {names}. The shaking is taken to fade beyond its edge.",
        )
        if intensity.max() < _FELT_WIDELY:
            files.warn(
                self._path,
                f"Its highest intensity at a village is only {intensity.max():.1f}. Check that it maps "
                "the shaking of this earthquake.",
            )
        return intensity - km_beyond / _KM_PER_INTENSITY

    def _covers_no_village(self, km: Floats) -> InputError:
        return InputError(
            f"It covers none of the villages: the nearest, {self._villages[int(km.argmin())].name!r}, is "
            f"about {km.min():,.0f} km away. Check that it maps this disaster, longitudes first."
        )


def _differing_properties(shapes: Sequence[Feature]) -> list[str]:
    """Return the names of the properties whose values are not the same in all shapes."""
    keys = dict.fromkeys(key for shape in shapes for key in shape.properties)
    return [key for key in keys if len({str(shape.properties.get(key)) for shape in shapes}) > 1]
