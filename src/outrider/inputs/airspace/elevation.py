"""Reads files of heights, in any projection and resolution, into one `Terrain`."""

import math
import re
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager
from itertools import filterfalse, product
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.flight import elevation_gaps
from outrider.flight.flat_map import FlatMap
from outrider.flight.terrain import Terrain, grid_of
from outrider.formats import archive, files
from outrider.formats.rasters import Raster, geotiff_raster, hgt_raster, tile_bounds

_TILES, _GEOTIFFS = (".hgt", ".hgt.gz"), (".tif", ".tiff", ".geotiff")
# ASTER, ALOS and Copernicus deliver masks and previews beside their heights, and users add others.
_NO_HEIGHTS = re.compile(
    r"(?i)(^|/)(preview|auxfiles)/|[_-](num|msk|stk|wbm|edm|flm|hem|acm|ql|mask)( ?\(\d+\))?\.tiff?$"
    r"|(?<![a-z])(slope|aspect|hillshade|roughness|relief)\.tiff?$"
)
_MOST_HEIGHTS, _FINEST_M = 1_000_000_000, 0.1  # of one file, within the region
_BLOCK = 512  # cells along the side of a block that is filled at once
_MOST_POINTS = 16_000_000  # heights that are read from a raster at once
_DISPUTED_M = 100
_SEAM = 20  # cells beyond a file's edge that its last heights may bear on
_CORNERS = list(product((slice(None, -1), slice(1, None)), repeat=2))


def read_terrain(path: Path, flat_map: FlatMap) -> Terrain:
    """Return the lowest and highest ground in each cell of `flat_map`, from a file or a folder.

    Where files overlap, a cell's bounds cover the heights of them all. Unknown ground is infinitely
    high.
    """
    grid = _Grid(flat_map)
    with files.errors_naming(path):
        found = _files_in(path)
    for file in found:
        with files.errors_naming(file):
            if file.suffix.lower() == ".zip":
                _add_zipped(grid, file, needs_heights=file == path)
            else:
                _add(grid, file)
    if (km2 := grid.disputed * (grid.cell / 1000) ** 2) >= 0.1:
        files.warn(
            path,
            f"Its files differ by more than {_DISPUTED_M} m over {km2:,.1f} km². Plans clear the "
            "highest and take off from the lowest. Remove any file that holds no true heights.",
        )
    known = grid.corners == 2 ** len(_CORNERS) - 1
    false_sea = elevation_gaps.false_sea(grid.high, known)
    if false_sea.any():
        files.warn(path, "It has ground at exactly 0 m below cliffs. That is taken for a void.")
    known &= ~false_sea
    if count := elevation_gaps.bridge(grid.high, grid.low, known, grid.cell):
        files.warn(
            path,
            f"Small voids in the data ({count:,}) are each taken to hide a peak of 45° upon their "
            "highest rim. No drone is sent over a larger one.",
        )
    low = np.where(known, np.floor(grid.low), np.inf)
    high = np.where(known, np.ceil(grid.high), np.inf)
    return Terrain(grid.cell, low, high)


def _with_heights(path: Path, names: list[str]) -> list[str]:
    """Return those of the paths in a folder or a zip file that hold heights, and name the others."""
    rasters = [
        name
        for name in names
        if name.lower().endswith(_TILES + _GEOTIFFS) and Path(name).name[0] != "."
    ]
    if others := [Path(name).name for name in rasters if _NO_HEIGHTS.search(name)]:
        files.note(path, f"Not read, as masks or previews: {some_of(others, 3)}.")
    return list(filterfalse(_NO_HEIGHTS.search, rasters))


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        path.stat()  # so that a missing file is reported as missing, whatever its name
        if not path.name.lower().endswith((*_TILES, *_GEOTIFFS, ".zip")) or _NO_HEIGHTS.search(
            path.name
        ):
            raise InputError(
                "Elevation is read from .hgt and GeoTIFF (.tif), also in zip files, and not from their "
                "masks or previews. Give those, or their folder."
            )
        return [path]
    names = [
        file.relative_to(path).as_posix() for file in sorted(path.rglob("[!.]*")) if file.is_file()
    ]
    found = _with_heights(path, names) + [name for name in names if name.lower().endswith(".zip")]
    if not found:
        raise InputError("There is no .hgt, GeoTIFF (.tif) or zip file in it. Check the path.")
    return [path / name for name in found]


def _add_zipped(grid: "_Grid", path: Path, *, needs_heights: bool) -> None:
    with archive.opened(path) as packed:
        members = {"/".join(archive.path_parts(member)): member for member in packed.infolist()}
        names = _with_heights(path, list(members))
        if needs_heights and not names:
            raise InputError(
                "There is no .hgt or GeoTIFF (.tif) in it. If it holds further zip files, unpack it, "
                "and give the folder."
            )
        for name in names:
            with tempfile.TemporaryDirectory() as scratch:
                _add(grid, archive.copy_out(packed, members[name], Path(name).name, Path(scratch)))


def _add(grid: "_Grid", path: Path) -> None:
    is_tile = path.name.lower().endswith(_TILES)
    if is_tile and grid.window(tile_bounds(path.name)) is None:
        return
    opened: AbstractContextManager[Raster] = hgt_raster(path) if is_tile else geotiff_raster(path)
    with opened as raster:
        grid.add(raster)


class _Grid:
    """The lowest and highest ground in each cell of the flat map, gathered from several rasters.

    A cell's bounds cover every height that a reader might interpolate from within it. `corners` has
    a bit for each corner of a cell, which is set once that corner lies in a file that has no void
    there. A cell is known when all four are set.
    """

    def __init__(self, flat_map: FlatMap):
        self.flat_map = flat_map
        self.cell, shape = grid_of(flat_map)
        self.low, self.high = np.full((2, *shape), np.nan, np.float32)
        self.disputed = 0  # the number of cells on whose height the files disagree
        self.corners = np.zeros(shape, np.uint8)

    def window(self, bounds: tuple[float, float, float, float]) -> tuple[range, range] | None:
        """Return the rows and columns that a file with these bounds may touch, or None if none."""
        west, south, east, north = bounds
        width = (east - west) % 360 or 360
        middle = self.flat_map.metres(np.array([west + width / 2, south]))[0]
        half = self.flat_map.east_m * width / 2 if width < 180 else np.inf
        bottom, top = self.flat_map.metres(np.array([(west, south), (west, north)]))[:, 1]
        spans_m = np.array([(bottom, top), (middle - half, middle + half)])
        spans = spans_m / self.cell + (-_SEAM, _SEAM)
        rows, columns = (
            range(*np.clip(np.nan_to_num(span), 0, size).astype(int))
            for span, size in zip(spans, self.high.shape, strict=True)
        )
        return (rows, columns) if rows and columns else None

    def add(self, raster: Raster) -> None:
        """Widen the cells' bounds to cover the raster's heights, a block of cells at a time."""
        if window := self.window(raster.bounds):
            rows, columns = window
            self._check_size(raster, len(rows) * len(columns))
            for row, column in product(range(0, len(rows), _BLOCK), range(0, len(columns), _BLOCK)):
                for block in self._located(raster, rows[row:][:_BLOCK], columns[column:][:_BLOCK]):
                    self._add_block(raster, *block)

    def _check_size(self, raster: Raster, cells: int) -> None:
        """Refuse a raster that has too many heights in so many cells, before any is read."""
        west, south, east, north = raster.bounds
        bottom, top = self.flat_map.metres(np.array([(west, south), (west, north)]))[:, 1]
        m2 = ((east - west) % 360 or 360) * self.flat_map.east_m * (top - bottom)
        m2_each = m2 / math.prod(raster.shape)
        if m2_each < 0.9 * _FINEST_M**2 or min(m2, cells * self.cell**2) / m2_each > _MOST_HEIGHTS:
            raise TooLargeError(
                f"Its heights are {math.sqrt(m2_each):.2g} m apart. The limits are {_FINEST_M} m, and "
                f"{_MOST_HEIGHTS:,} heights within the region. Resample it to 10 m, keeping the maximum."
            )

    def _located(
        self, raster: Raster, rows: range, columns: range
    ) -> Iterator[tuple[tuple[slice, slice], Floats]]:
        """Yield blocks of cells, each with the raster's row and column at its cells' corners.

        A block is halved until it is small enough to read at the raster's resolution.
        """
        x, y = np.meshgrid(
            np.r_[columns.start : columns.stop + 1], np.r_[rows.start : rows.stop + 1]
        )
        lon, lat = np.moveaxis(self.flat_map.degrees(np.stack([x, y], axis=-1) * self.cell), -1, 0)
        positions = np.nan_to_num(raster.locate(lon, lat), nan=-9, posinf=-9, neginf=-9)
        extent = np.minimum(np.ptp(positions, axis=(1, 2)), raster.shape)
        if extent.prod() <= _MOST_POINTS or max(len(rows), len(columns)) == 1:
            yield (slice(rows.start, rows.stop), slice(columns.start, columns.stop)), positions
            return
        for halves in product(
            *((span[: len(span) // 2], span[len(span) // 2 :]) for span in (rows, columns))
        ):
            if all(halves):
                yield from self._located(raster, *halves)

    def _add_block(self, raster: Raster, cells: tuple[slice, slice], positions: Floats) -> None:
        last = np.array(raster.shape)[:, None, None] - 1
        inside = ((positions >= -0.5 - 1e-6) & (positions <= last + 0.5 + 1e-6)).all(axis=0)
        # Beyond its edge, a file's heights count as far as the next file's first row.
        beside = ((positions > -1) & (positions < last + 1)).all(axis=0)
        if not beside.any():
            return
        corners = np.array([positions[:, *corner] for corner in _CORNERS])
        first = np.clip(np.floor(corners.min(axis=0)), 0, last).astype(np.int64)
        final = np.clip(np.ceil(corners.max(axis=0)), 0, last).astype(np.int64)
        start, stop = first.min(axis=(1, 2)), final.max(axis=(1, 2)) + 1
        heights = raster.read(*map(slice, start.tolist(), stop.tolist()))
        first, final = first - start[:, None, None], final - start[:, None, None]
        covered = np.sum(
            [inside[corner] << bit for bit, corner in enumerate(_CORNERS)], 0, np.uint8
        )
        low, high = np.full((2, *covered.shape), np.nan, np.float32)
        whole = covered > 0
        touched = np.any([beside[corner] for corner in _CORNERS], axis=0)
        for down, right in product(*map(range, (final - first).max(axis=(1, 2)) + 1)):
            sample = heights[
                np.minimum(first[0] + down, final[0]), np.minimum(first[1] + right, final[1])
            ]
            np.fmin(low, sample, out=low, where=touched)
            np.fmax(high, sample, out=high, where=touched)
            whole &= ~np.isnan(sample)
        gap = np.maximum(low - self.high[cells], self.low[cells] - high)
        self.disputed += int(np.count_nonzero(gap > _DISPUTED_M))
        self.low[cells] = np.fmin(self.low[cells], low)
        self.high[cells] = np.fmax(self.high[cells], high)
        self.corners[cells] |= covered * whole
