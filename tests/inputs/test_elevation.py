"""From files of heights to the ground that a drone must clear."""

import numpy as np
import pyproj
import pytest
import rasterio

from outrider import InputError
from tests.support import flights, hills, maps
from tests.support.flights import VOID, heights, left_to_trucks


@pytest.mark.parametrize(("shore", "left"), [(59, set()), (61, {"East"})])
def test_ground_at_0_m_is_a_void_where_most_of_its_shore_is_above_60_m(shore, left, tmp_path):
    found = flights.read(tmp_path, height=lambda x, y: np.where(x > 2000, 0, shore))
    assert left_to_trucks(found) == left and ("below cliffs" in found.said) == bool(left)


@pytest.mark.parametrize(("cliff", "left"), [(119, set()), (121, {"East"})])
def test_ground_at_0_m_is_a_void_below_any_cliff_of_over_120_m(cliff, left, tmp_path):
    def coast(x, y):
        return np.select([x > 2000, abs(y) < 150], [0, cliff], 5)

    assert left_to_trucks(flights.read(tmp_path, height=coast)) == left


def test_a_small_void_hides_a_peak_of_45_degrees_upon_its_highest_rim(tmp_path):
    def holed(x, y):
        return np.select([np.hypot(x - 1500, y) < 150, y > 140], [VOID, 300], 200)

    peak = max(heights(flights.planned(tmp_path, height=holed))) - 80
    assert 300 + 150 <= peak < 300 + 150 + 100


def test_a_small_void_is_as_low_as_its_lowest_rim_for_a_take_off(tmp_path):
    def holed(x, y):
        return np.select([np.hypot(x, y) < 150, y > 140], [VOID, 170], 200)

    assert "should show 170 to " in flights.planned(tmp_path, height=holed).sheet


def test_a_narrow_void_that_is_open_to_the_edge_of_the_data_is_not_bridged(tmp_path):
    def split(x, y):
        return np.where(abs(x - 1500) < 50, VOID, 200)

    assert left_to_trucks(flights.read(tmp_path, height=split)) == {"East"}


@pytest.fixture
def two_files(tmp_path):
    """Plans over a folder with flat ground at 200 m in one file, and other ground in a second."""

    def plan(height, name="second.tif"):
        (tmp_path / "data").mkdir()
        flights.surveyed(tmp_path, hills.flat).rename(tmp_path / "data" / "first.tif")
        flights.surveyed(tmp_path, height).rename(tmp_path / "data" / name)
        return flights.planned(tmp_path, elevation=tmp_path / "data")

    return plan


@pytest.mark.slow
@pytest.mark.parametrize(("other", "warned"), [(299, False), (301, True), (99, True)])
def test_where_files_overlap_plans_clear_the_highest_and_take_off_from_the_lowest(
    other, warned, two_files
):
    plan = two_files(lambda x, y: other)
    assert min(heights(plan)) >= max(200, other) + 80
    assert f"should show {min(200, other)} to " in plan.sheet
    assert ("differ by more than 100 m" in plan.said) == warned


@pytest.mark.parametrize(("side", "warned"), [(300, False), (420, True)])
def test_files_that_differ_over_less_than_a_tenth_of_a_square_km_get_no_warning(
    side, warned, two_files
):
    plan = two_files(
        lambda x, y: np.where((abs(x - 1500) < side / 2) & (abs(y) < side / 2), 400, 200)
    )
    assert ("differ by more than" in plan.said) == warned


@pytest.mark.parametrize("name", ["._first.tif", "first_MSK.tif"])
def test_hidden_files_and_masks_hold_no_heights(name, two_files):
    assert max(heights(two_files(lambda x, y: 900, name))) < 900


def test_a_geotiff_in_another_projection_has_its_hill_in_the_same_place(tmp_path):
    to_utm = pyproj.Transformer.from_crs(4326, 32634, always_xy=True).transform
    east, north = to_utm(*maps.degrees(hills.at(3000, 0)))
    ground = np.full((101, 251), 200, "int16")
    ground[50, 200] = 400
    corner = rasterio.Affine(20, 0, east - 200.5 * 20, 0, -20, north + 50.5 * 20)
    path, profile = tmp_path / "utm.tif", {"count": 1, "crs": "EPSG:32634", "dtype": "int16"}
    with rasterio.open(path, "w", "GTiff", 251, 101, transform=corner, **profile) as file:
        file.write(ground, 1)
    around = {"W": (2860, 0), "E": (3140, 0), "N": (3000, 140), "S": (3000, -140)}
    found = flights.read(tmp_path, flights.ENDS | around, elevation=path, max_height=200)
    assert "climb to more than 200 m above the launch point: 'East', 'E'." in found.said


def test_a_zip_file_of_zipped_tiles_is_to_be_unpacked(tmp_path):
    (tmp_path / "N00E020.hgt.zip").touch()
    with pytest.raises(InputError, match="it holds further zip files"):
        flights.read(
            tmp_path, elevation=maps.zipped(tmp_path / "all.zip", tmp_path / "N00E020.hgt.zip")
        )


def test_in_a_folder_far_tiles_and_zip_files_of_other_things_are_passed_over(tmp_path):
    (tmp_path / "N50E020.hgt").write_text("cut short")
    (tmp_path / "notes.txt").touch()
    maps.zipped(tmp_path / "notes.zip", tmp_path / "notes.txt")
    assert not left_to_trucks(flights.read(tmp_path, height=hills.flat, elevation=tmp_path))
