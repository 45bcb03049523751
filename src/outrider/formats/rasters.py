"""Reads grids of heights: SRTM's .hgt tiles, and GeoTIFF."""

import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.numbers import Floats
from outrider.formats import files
from outrider.formats.projection import projector

_MAX_TILE_BYTES = 250 * files.MB
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ON_EARTH_M = -500, 9000  # anything else marks a void
_FOOT = 0.3048
_METRES_PER_UNIT = {
    r"m|met(er|re)s?": 1.0,
    r"ft|f(oo|ee)t|(us[ _-]?)?(survey[ _-])?f(oo|ee)?t(_?us)?": _FOOT,
}
_NAME_THE_UNIT = "End the file's name with their unit, as in dem_feet.tif or dem_metres.tif."
_MOST_VOID_MARKS = 5
_NO_HEIGHTS = re.compile("(?i)slope|aspect|hillshade|mask|error")
# Of several bands, the surface comes first, since a drone must clear the trees too.
_BAND_NAMES = r"dsm|surface", r"(dem|dtm|elev(ation)?|heights?|altitude)(\W.*|_(m|ft|feet))?"


class Raster(NamedTuple):
    """An open grid of heights in metres, with NaN where it has a void.

    `locate` turns longitudes and latitudes into fractional rows and columns. Each height belongs to
    the point whose row and column are whole numbers. `read` returns the heights in a slice of rows
    and a slice of columns.
    """

    shape: tuple[int, int]
    bounds: tuple[float, float, float, float]  # west, south, east and north, in degrees
    locate: Callable[[Floats, Floats], tuple[Floats, Floats]]
    read: Callable[[slice, slice], NDArray[np.float32]]


def tile_name(lon: float, lat: float) -> str:
    """Return the name of the SRTM tile that covers a point, such as N42E001.hgt."""
    east, north = math.floor((lon + 180) % 360 - 180), math.floor(lat)
    return f"{'S' if north < 0 else 'N'}{abs(north):02}{'W' if east < 0 else 'E'}{abs(east):03}.hgt"


def tile_bounds(name: str) -> tuple[float, float, float, float]:
    """Return the west, south, east and north edges, in degrees, of the tile with this name."""
    named = re.search(r"(?i)([NS])(\d\d)_?([EW])(\d{3})(?!\d)", name)
    if not named or int(named[2]) > 90 or int(named[4]) > 180:
        raise InputError(
            f"Only its name says where a .hgt tile lies, and {name!r} does not. Give it back the "
            "name that it came with, such as N42E001.hgt."
        )
    south = int(named[2]) * (-1 if named[1] in "Ss" else 1)
    west = int(named[4]) * (-1 if named[3] in "Ww" else 1)
    return west, south, west + 1, south + 1


@contextmanager
def hgt_raster(path: Path) -> Iterator[Raster]:
    """Open an SRTM tile, which may be gzipped. It shares its edges with its neighbours."""
    west, _, _, north = bounds = tile_bounds(path.name)
    data = files.read_bytes(path, _MAX_TILE_BYTES)
    if path.suffix.lower() == ".gz":
        data = files.gunzipped(data, _MAX_TILE_BYTES)
    side = math.isqrt(len(data) // 2)
    if 2 * side**2 != len(data) or side < 2 or (side - 1) % 60:
        raise InputError(
            f"A .hgt tile has 2,884,802 or 25,934,402 bytes, and this has {len(data):,}. "
            "Download or copy it again."
        )
    heights = np.frombuffer(data, ">i2").reshape(side, side)

    def locate(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return (north - lat) * (side - 1), ((lon - west + 180) % 360 - 180) * (side - 1)

    yield Raster((side, side), bounds, locate, lambda *window: _on_earth(heights[window]))


@contextmanager
def geotiff_raster(path: Path) -> Iterator[Raster]:
    """Open a GeoTIFF of heights. GDAL may use only that driver, and is shown no other file."""
    import rasterio

    with path.open("rb") as file:
        if file.read(4) not in _TIFF:
            raise InputError("It is no GeoTIFF, whatever its name. Export or download it again.")
    isolated = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO")
    try:
        with isolated, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(path.resolve(), driver="GTiff")
        with isolated, dataset:
            yield _raster_of(dataset)
    except rasterio.errors.RasterioError as error:
        reason = str(error.__cause__ or error)[-150:]
        raise InputError(f"It is damaged ({reason}). Export or download it again.") from None


def _raster_of(dataset: Any) -> Raster:
    from rasterio.warp import transform_bounds
    from rasterio.windows import Window

    band = _band_of_heights(dataset)
    # GDAL unpacks a whole block, of all bands, to read one height.
    block = (
        math.prod(dataset.block_shapes[band])
        * dataset.count
        * np.dtype(dataset.dtypes[band]).itemsize
    )
    if block > _MAX_TILE_BYTES:
        raise TooLargeError(
            f"It is stored in blocks that are larger than the limit of {_MAX_TILE_BYTES // files.MB} MB. "
            "Export it again in tiles, as a Cloud Optimized GeoTIFF is."
        )
    if not dataset.crs or dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(
            "It does not say where it lies. Export it as a GeoTIFF with its coordinate system inside."
        )
    if re.search(r'(?i)AXIS\["ellipsoidal height', dataset.crs.to_wkt(version="WKT2_2019")):
        raise InputError(
            "Its heights are above the ellipsoid, which is up to 100 m from sea level. Convert them "
            "to EGM96 or EGM2008."
        )
    system = dataset.crs.to_wkt()
    to_pixel = ~dataset.transform
    scale, offset = dataset.scales[band], dataset.offsets[band]
    unit = _metres_in_unit(dataset, band)
    project = projector(system)
    extent = np.sort(np.reshape(dataset.bounds, (2, 2)), axis=0)
    bounds = transform_bounds(dataset.crs, "EPSG:4326", *extent.ravel())

    def locate(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = project(lon, lat)
        if dataset.crs.is_geographic:
            x = x - 360 * np.round((x - extent[:, 0].mean()) / 360)
        a, b, c, d, e, f = to_pixel[:6]
        return d * x + e * y + f - 0.5, a * x + b * y + c - 0.5

    def read(rows: slice, columns: slice) -> NDArray[np.float32]:
        given = dataset.read(band + 1, window=Window.from_slices(rows, columns), masked=True)
        heights = given.astype(np.float64).filled(np.nan) * scale + offset
        # A few such values are marks for voids.
        too_high = heights[(heights > _ON_EARTH_M[1]) & (heights < _ON_EARTH_M[1] / _FOOT)]
        if not unit and len(np.unique(too_high)) > _MOST_VOID_MARKS:
            raise InputError(
                f"It has heights up to {too_high.max():,.0f}, which look like feet. {_NAME_THE_UNIT}"
            )
        return _on_earth(heights * (unit or 1.0))

    return Raster(dataset.shape, bounds, locate, read)


def _band_of_heights(dataset: Any) -> int:
    """Return the index of the only band, or of the one whose name says that it holds the heights."""
    bands = [n for n, colour in enumerate(dataset.colorinterp) if colour.name != "alpha"]
    for pattern in _BAND_NAMES:
        named = [n for n in bands if re.fullmatch(pattern, (dataset.descriptions[n] or "").lower())]
        bands = named or bands
    colours = {dataset.colorinterp[n].name for n in bands}
    if (
        not bands
        or colours & {"palette", "red"}
        or dataset.dtypes[0][:5] in ("uint8", "int8", "compl")
    ):
        raise InputError(
            "It is a picture or a mask, and holds no heights. Give an elevation model."
        )
    if len(bands) == 1 and (word := _NO_HEIGHTS.search(dataset.descriptions[bands[0]] or "")):
        raise InputError(f"Its band holds the {word[0]}, and no heights. Give an elevation model.")
    if len(bands) > 1:
        raise InputError(
            f"It has {len(bands)} bands, and their names do not say which holds the heights. Export "
            "that one band by itself."
        )
    return bands[0]


def _metres_in_unit(dataset: Any, band: int) -> float | None:
    """Return the metres in the unit of height, or None if the file names none and metres are usual."""
    wkt = dataset.crs.to_wkt(version="WKT2_2019")
    vertical = re.search(r'VERTCRS\[.*?LENGTHUNIT\["([^"]*)"', wkt)
    tags = {key.lower(): value for key, value in (dataset.tags() | dataset.tags(band + 1)).items()}
    tagged = (
        tags[key]
        for key in tags
        if re.fullmatch(r"((z|vertical|height|elevation)_?)?units?(type)?", key)
    )
    if stated := dataset.units[band] or (vertical and vertical[1]) or next(tagged, ""):
        for pattern, metres in _METRES_PER_UNIT.items():
            if re.fullmatch(pattern, stated.strip().lower()):
                return metres
        raise InputError(f"Its heights are in {stated[:30]!r}. Export them in metres or feet.")
    # In a name, "30 m" or "3ft" is the size of a cell.
    names = f"{dataset.descriptions[band]} {Path(dataset.name).stem}".lower()
    if word := re.search(r"(?<![a-z\d])(?<!\d[ _-])(feet|ft|met(er|re)s)(?![a-z])", names):
        return _FOOT if word[0].startswith("f") else 1.0
    if dataset.crs.is_projected and dataset.crs.linear_units_factor[1] != 1:
        raise InputError(
            f"Its grid is in feet, and it does not say whether its heights are. {_NAME_THE_UNIT}"
        )
    return None


def _on_earth(heights: NDArray[Any]) -> NDArray[np.float32]:
    """Return the heights, with NaN for any that no ground on Earth has."""
    possible = (heights >= _ON_EARTH_M[0]) & (heights <= _ON_EARTH_M[1])
    return np.where(possible, heights, np.nan).astype(np.float32)
