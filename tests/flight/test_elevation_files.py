import gzip
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio

from outrider import InputError, InputWarning
from outrider.flight.flat_map import FlatMap
from outrider.inputs.airspace.elevation import read_terrain
from tests.support import hills, maps
from tests.support.aircraft import Tile
from tests.support.maps import zipped
from tests.support.paths import shared

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

PLANE = FlatMap.round_about(np.array([(20.25, 0.25), (20.3, 0.3)]))
STEP = 1 / 1200
HEIGHTS = hills.tile_of(lambda x, y: 500 + 300 * np.sin(x / 900) * np.cos(y / 700))


def geotiff(path, heights=HEIGHTS, west=20.0, north=1.0, step=STEP, about=(), **profile):
    """`west` and `north` are those of the first height itself."""
    profile = {"crs": "EPSG:4326", "dtype": "int16", "count": 1} | profile
    corner = rasterio.Affine(step, 0, west - step / 2, 0, -step, north + step / 2)
    size = {"height": len(heights), "width": heights.shape[1]}
    with rasterio.open(path, "w", "GTiff", transform=corner, **size | profile) as file:
        file.write(heights.astype(profile["dtype"]), 1)
        for name, value in dict(about).items():
            setattr(file, name, [value])
    return path


def tile(folder, name="N00E020.hgt", heights=HEIGHTS):
    (folder / name).write_bytes(heights.tobytes())
    return folder / name


def halves(folder):
    geotiff(folder / "west.tif", HEIGHTS[:, :330])
    geotiff(folder / "east.tif", HEIGHTS[:, 330:], west=20 + 330 * STEP)
    geotiff(folder / "east_num.tif", HEIGHTS * 0 + 3)
    return folder


def gzipped(folder):
    (folder / "N00E020.hgt.gz").write_bytes(gzip.compress(HEIGHTS.tobytes(), 1))
    return folder / "N00E020.hgt.gz"


def bands(path, *names):
    with rasterio.open(geotiff(path, count=len(names)), "r+") as file:
        for number, name in enumerate(names, start=1):
            file.write((HEIGHTS * (name == "DSM")).astype("int16"), number)
            file.set_band_description(number, name)
    return path


def copernicus(folder):
    for name in ("DEM/C_DEM", "AUXFILES/C_HEM", "PREVIEW/C_DEM_QL", "PREVIEW/C_DEM_ABS_QL"):
        (path := folder / "tile" / f"{name}.tif").parent.mkdir(parents=True, exist_ok=True)
        geotiff(path, HEIGHTS if name.startswith("DEM") else HEIGHTS * 0 + 2000)
    return folder / "tile"


FORMS = {
    "lower case": lambda at: tile(at, "n00e020.SRTMGL3.HGT"),
    "zip": lambda at: zipped(at / "tiles.zip", tile(at)),
    "gzip": gzipped,
    "geotiff": lambda at: geotiff(at / "a.tif", compress="deflate", tiled=True),
    "zipped geotiff": lambda at: zipped(at / "a.zip", geotiff(at / "a.tif", dtype="float32")),
    "feet": lambda at: geotiff(
        at / "a.tif", HEIGHTS / 0.3048, dtype="float64", about={"units": "ft"}
    ),
    "scaled": lambda at: geotiff(
        at / "a.tif", HEIGHTS * 10 - 1000, about={"scales": 0.1, "offsets": 100}
    ),
    "a folder of parts": halves,
    "feet by its name": lambda at: geotiff(at / "dem_ft.tif", HEIGHTS / 0.3048, dtype="float64"),
    "feet by its system": lambda at: geotiff(
        at / "a.tif", HEIGHTS / 0.3048, dtype="float64", crs="EPSG:4326+8228"
    ),
    "the second band": lambda at: bands(at / "a.tif", "MSK", "DSM", "STK"),
    "Copernicus's folder": copernicus,
    "Copernicus's zip file": lambda at: shutil.make_archive(at / "all", "zip", copernicus(at)),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_every_form_bounds_the_same_ground(form, tmp_path):
    terrain = read_terrain(Path(FORMS[form](tmp_path)), PLANE)
    points = np.random.default_rng(0).random((5000, 2)) * (PLANE.width, PLANE.height)
    around = Tile(HEIGHTS, 20, 0).around(*PLANE.degrees(points).T)
    high, low = terrain.at(terrain.high, points), terrain.at(terrain.low, points)
    assert (high >= around.max(axis=0)).all() and (low <= around.min(axis=0)).all()
    assert (high - low).max() < 100


@pytest.mark.slow
def test_the_hgt_and_the_geotiff_of_one_tile_agree():
    flat_map = FlatMap.round_about(np.array([(10.3, 0.3), (10.6, 0.6)]))
    a = read_terrain(shared("elevation/N00E010.hgt.zip"), flat_map)
    b = read_terrain(shared("elevation/gabon_N00E010_utm.tif"), flat_map)
    assert np.ptp(a.high) > 500
    assert ((a.low <= b.high) & (b.low <= a.high)).mean() > 0.999
    assert abs((a.high - b.high).mean()) < 1
    shifts = (0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)
    gaps = [np.abs(a.high - np.roll(b.high, shift, (0, 1))).mean() for shift in shifts]
    assert gaps[0] < min(10, *gaps[1:])


def test_a_mast_in_fine_data_is_not_averaged_away(tmp_path):
    heights = np.full((2000, 2000), 100)
    heights[1001, 777] = 260
    terrain = read_terrain(geotiff(tmp_path / "a.tif", heights, 20.26, 0.29, 1e-5), PLANE)
    assert terrain.at(terrain.high, PLANE.metres(np.array([(20.26777, 0.27999)]))) == 260


@pytest.mark.slow
@pytest.mark.parametrize("void, nodata", [(-9999, None), (0, 0), (0, None), (np.nan, None), (1, 1)])
def test_no_kind_of_void_is_taken_for_ground(void, nodata, tmp_path):
    heights = HEIGHTS.astype(float)
    heights[:, 330:] = void
    terrain = read_terrain(
        geotiff(tmp_path / "a.tif", heights, dtype="float32", nodata=nodata), PLANE
    )
    west, east = terrain.at(terrain.high, PLANE.metres(np.array([(20.26, 0.27), (20.29, 0.27)])))
    assert west < 900 and east == np.inf


def test_a_real_shore_is_no_void(tmp_path):
    shore = hills.tile_of(lambda x, y: np.maximum(0, x * 0.1))
    assert np.isfinite(read_terrain(tile(tmp_path, heights=shore), PLANE).high).all()


def test_a_ridge_that_is_clipped_to_0_beside_a_real_shore_is_a_void(tmp_path):
    def clipped(x, y):
        return np.where(x < 0, 0, 5 + np.maximum(0, 600 - np.abs(y) * 0.6))

    terrain = read_terrain(tile(tmp_path, heights=hills.tile_of(clipped)), PLANE)
    points = PLANE.metres(np.array(maps.degrees([hills.at(-900, 0), hills.at(-900, 4000)])))
    assert terrain.at(terrain.high, points).tolist() == [np.inf, 0]


def test_files_that_disagree_are_reported(tmp_path):
    tile(tmp_path), geotiff(tmp_path / "other.tif", HEIGHTS // 30)
    with pytest.warns(InputWarning, match="differ by more than 100 m"):
        read_terrain(tmp_path, PLANE)


def test_tiles_join_across_the_date_line(tmp_path):
    tile(tmp_path, "S17E179.hgt", hills.tile_of(lambda x, y: 100))
    tile(tmp_path, "S17W180.hgt", hills.tile_of(lambda x, y: 300))
    ends = np.array([(179.98, -16.5), (-179.98, -16.5)])
    terrain = read_terrain(tmp_path, flat_map := FlatMap.round_about(ends))
    assert terrain.at(terrain.high, flat_map.metres(ends)).tolist() == [100, 300]
    assert np.isfinite(terrain.high).all()


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])
    return path


def written(path, text):
    path.write_text(text)
    return path


FAULTS = {
    "Download or copy it again": lambda at: cut(tile(at), 2_000_000),
    "Give it back the name": lambda at: tile(at, "tile.hgt"),
    "It is damaged": lambda at: cut(geotiff(at / "a.tif"), 300_000),
    "It is no GeoTIFF": lambda at: written(at / "a.tif", "<VRTDataset/>"),
    "holds no heights": lambda at: geotiff(at / "a.tif", HEIGHTS // 4, dtype="uint8"),
    "does not say where it lies": lambda at: geotiff(at / "a.tif", crs=None),
    "above the ellipsoid": lambda at: geotiff(at / "a.tif", crs="EPSG:4979"),
    "metres or feet": lambda at: geotiff(at / "a.tif", about={"units": "degree"}),
    "There is no .hgt or GeoTIFF": lambda at: zipped(at / "a.zip", written(at / "a.txt", "x")),
    "Check the path": lambda at: at,
    "No such file": lambda at: at / "N00E020.hgt",
    "Elevation is read from": lambda at: written(at / "a.asc", "ncols 3"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_file_is_named_with_its_mend(fault, tmp_path):
    path = FAULTS[fault](tmp_path)
    with pytest.raises(InputError, match=fault) as error:
        read_terrain(path, PLANE)
    assert str(error.value).startswith(str(path))


def sparse(path, side, step, **blocks):
    """Write only the header of a grid of so many heights."""
    corner = rasterio.Affine(step, 0, 20.275 - side * step / 2, 0, -step, 0.275 + side * step / 2)
    profile = {"crs": "EPSG:4326", "dtype": "int16", "compress": "deflate", "sparse_ok": True}
    rasterio.open(path, "w", "GTiff", side, side, 1, transform=corner, **profile, **blocks).close()
    return path


UNSURE = {
    "grid is in feet": lambda at: geotiff(at / "dem_3ft.tif", crs="EPSG:2232", step=3),
    "look like feet": lambda at: geotiff(at / "a.tif", HEIGHTS + 8600),
    "Export that one band": lambda at: bands(at / "a.tif", "b1", "b2"),
    "masks or previews": lambda at: copernicus(at) / "AUXFILES/C_HEM.tif",
    "limit of 250 MB": lambda at: sparse(at / "a.tif", 40_000, 1e-5, blockysize=40_000),
    "1,000,000,000 heights": lambda at: sparse(at / "a.tif", 60_000, 1e-6, tiled=True),
    "limits are 0.1 m": lambda at: sparse(at / "a.tif", 1000, 1e-8),
}


@pytest.mark.parametrize("fault", UNSURE)
def test_what_may_be_no_heights_in_metres_or_is_too_large_is_refused(fault, tmp_path):
    with pytest.raises(InputError, match=fault):
        read_terrain(UNSURE[fault](tmp_path), PLANE)
