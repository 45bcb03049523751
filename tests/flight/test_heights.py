"""How high a flight is, and what ground keeps a drone away."""

import math

import numpy as np
import pytest

from outrider import InputError
from outrider.flight.flat_map import FlatMap
from outrider.flight.profiles import profiles_over
from outrider.flight.rules import FlightRules
from outrider.flight.terrain import grid_of
from tests.support import flights, hills
from tests.support.flights import ENDS, VOID, heights, left_to_trucks
from tests.support.maps import DEGREE_M


def block(x, y, top, half_width=10):
    """Flat ground at 200 m, with a square of another height on it."""
    return lambda east, north: np.where(
        np.maximum(abs(east - x), abs(north - y)) <= half_width, top, 200
    )


def test_with_no_elevation_every_waypoint_is_at_the_altitude(tmp_path):
    plan = flights.planned(tmp_path, altitude=120)
    assert heights(plan) == [120] * 3 and plan.sorties[0].return_height == 120


@pytest.mark.slow
@pytest.mark.parametrize(
    ("aside", "cleared"), [(40, True), (-40, True), (120, False), (-120, False)]
)
def test_a_leg_clears_what_stands_within_50_m_of_its_line(aside, cleared, tmp_path):
    plan = flights.planned(tmp_path, height=block(1500, aside, 300))
    assert (max(heights(plan)) >= 300 + 80) == cleared


def test_a_leg_does_not_dip_into_a_valley(tmp_path):
    plan = flights.planned(tmp_path, height=block(1500, 0, 50, half_width=600))
    over_the_rim = heights(plan)[0]
    assert heights(plan) == [over_the_rim] * 3
    in_warm_air = 200 + 1.08 * (over_the_rim - 200)
    assert flights.figures(plan)["Greatest height above the ground"] == f"{in_warm_air - 50:.0f} m"


def waypoints_over(ground):
    """The cells and heights of a line over a row of cells, with no clearance."""
    ends = np.array([[0.5, 0.5]]), np.array([[len(ground) - 0.5, 0.5]])
    (count,), (shares,), (levels,) = profiles_over(np.float32([ground]), 1.0, *ends, 0)
    return list(zip(shares[:count] * (len(ground) - 1), levels[:count], strict=True))


@pytest.mark.parametrize(
    ("top", "expected"), [(9, [(0, 10), (2, 10)]), (11, [(0, 10), (1, 11), (2, 10)])]
)
def test_ground_up_to_10_m_above_the_ends_of_a_leg_needs_no_waypoint(top, expected):
    assert waypoints_over([0, top, 0]) == expected


@pytest.mark.parametrize(("rise", "between"), [(24, [(2, 58)]), (26, [(1, 36), (3, 36)])])
def test_a_leg_is_lifted_by_up_to_25_m_where_that_saves_a_waypoint(rise, between):
    # The slopes up to a flat top would meet as far above it as it is above the ends.
    waypoints = waypoints_over([0, 10 + rise, 10 + rise, 10 + rise, 0])
    assert waypoints == [(0, 10), *between, (4, 10)]


def test_a_leg_turns_over_another_village_where_that_is_quicker(tmp_path):
    places = ENDS | {"Pass": (1500, 800)}
    found = flights.read(tmp_path, places, block(1500, 0, 1500, half_width=200))
    by_the_pass = flights.minutes(found, "depot", "Pass") + flights.minutes(found, "Pass", "East")
    assert flights.minutes(found, "depot", "East") == pytest.approx(by_the_pass)


@pytest.mark.parametrize(("away", "launch_height"), [(40, 170), (140, 200)])
def test_heights_above_the_launch_point_count_from_the_lowest_ground_within_50_m(
    away, launch_height, tmp_path
):
    plan = flights.planned(tmp_path, height=block(-away, 0, 170))
    assert f"should show {launch_height} to " in plan.sheet


@pytest.mark.parametrize(
    ("autopilot", "ceiling"), [("ardupilot", 3000), ("px4", 3000), ("dji", 500)]
)
def test_the_greatest_height_that_holds_unless_another_is_given(autopilot, ceiling):
    assert FlightRules(autopilot).ceiling == ceiling


@pytest.mark.parametrize(("autopilot", "most"), [("ardupilot", 3000), ("px4", 3000), ("dji", 1500)])
def test_no_greater_height_can_be_given_than_the_autopilot_allows(autopilot, most, tmp_path):
    options = {"height": hills.flat, "autopilot": autopilot}
    assert not left_to_trucks(flights.read(tmp_path, max_height=most, **options))
    with pytest.raises(InputError, match=f"up to the {most:,}"):
        flights.read(tmp_path, max_height=most + 1, **options)


@pytest.mark.parametrize(("rise", "left"), [(22, set()), (36, {"East"})])
def test_the_ceiling_leaves_room_for_the_clearance_and_35_m_of_lifting(rise, left, tmp_path):
    # An aircraft that is 178 m up in warm air is 150 m up in cold air.
    found = flights.read(tmp_path, height=block(3000, 0, 200 + rise), max_height=178)
    assert left_to_trucks(found) == left
    assert ("since it would take a climb to more than 178 m" in found.said) == bool(left)


@pytest.mark.parametrize(("rise", "left"), [(55, set()), (71, {"East"})])
def test_no_village_is_flown_to_whose_return_would_need_more_than_the_ceiling(rise, left, tmp_path):
    # A leg could go round the block by way of Pass, but an automatic return goes over it.
    places = ENDS | {"Pass": (3000, 900)}
    found = flights.read(tmp_path, places, block(1500, 0, 200 + rise), max_height=178)
    assert "Pass" not in left_to_trucks(found)
    assert ("would take a climb to more than 178 m" in found.said) == bool(left)


def test_a_village_that_only_a_return_could_reach_is_said_to_have_no_way(tmp_path):
    found = flights.read(tmp_path, height=block(1500, 0, 250), max_height=178)
    assert "it has no way over known ground below the greatest height: 'East'" in found.said


def test_a_base_is_refused_where_the_ceiling_is_below_the_clearance(tmp_path):
    with pytest.raises(
        InputError, match=r"take off from 'depot'.*more than 100 m above the launch"
    ):
        flights.read(tmp_path, height=hills.flat, max_height=100)


@pytest.mark.parametrize(
    ("ground", "altitude", "warned"),
    [(hills.flat, 39, True), (hills.flat, 40, False), (None, 39, False)],
)
def test_a_clearance_below_40_m_over_the_data_gets_a_warning(ground, altitude, warned, tmp_path):
    plan = flights.planned(tmp_path, height=ground, altitude=altitude)
    assert ("less than trees" in plan.said) == warned


@pytest.mark.parametrize(("level", "warned"), [(-9, False), (-11, True)])
def test_a_base_more_than_10_m_below_the_sea_gets_a_warning(level, warned, tmp_path):
    found = flights.read(tmp_path, height=lambda x, y: level)
    assert (f"lies {-level} m below sea level" in found.said) == warned


def test_ground_counts_as_below_the_sea_only_as_far_as_the_highest_base_is(tmp_path):
    def ground(x, y):
        return np.select([x < -480, x < 500], [-20, -60], -300)

    fleet = flights.fleet_table(tmp_path, ("A", -500, 36, 60), ("B", 0, 36, 60))
    assert "lies 20 m below sea level" in flights.read(tmp_path, height=ground, **fleet).said


@pytest.mark.parametrize(("across", "left"), [(400, set()), (540, {"East"})])
def test_a_void_of_up_to_500_m_is_flown_over(across, left, tmp_path):
    found = flights.read(tmp_path, height=block(1500, 0, VOID, across / 2))
    assert left_to_trucks(found) == left
    assert ("Small voids in the data (1)" in found.said) == (not left)


@pytest.mark.parametrize(("altitude", "least", "most"), [(5, 20, 20), (30, 30, 33)])
def test_the_return_height_is_the_clearance_but_at_least_20_m(altitude, least, most, tmp_path):
    plan = flights.planned(tmp_path, height=hills.flat, altitude=altitude)
    assert least <= plan.sorties[0].return_height <= most


def test_the_return_height_clears_ground_that_is_under_the_village_itself(tmp_path):
    plan = flights.planned(tmp_path, height=block(3050, 0, 300))
    assert 100 + 80 <= plan.sorties[0].return_height <= 1.1 * (100 + 80)


@pytest.mark.parametrize(("span", "margin"), [(1000, 5000), (25_000, 5000), (40_000, 8000)])
def test_the_terrain_is_kept_for_5_km_round_the_villages_or_a_fifth_of_their_span(span, margin):
    flat_map = FlatMap.round_about(np.array([(20, 0), (20 + span / DEGREE_M, 0)]))
    assert (flat_map.width, flat_map.height) == pytest.approx(
        (span + 2 * margin, 2 * margin), abs=1
    )


@pytest.mark.parametrize("lat", [60, -60])
def test_a_margin_on_the_flat_map_is_never_less_on_the_ground(lat):
    flat_map = FlatMap.round_about(np.array([(10.0, lat)]))
    nearest_the_pole = math.radians(60 + 5000 / DEGREE_M)
    west, east = flat_map.metres(np.array([(10.0, lat), (10.01, lat)]))[:, 0]
    assert east - west == pytest.approx(0.01 * DEGREE_M * math.cos(nearest_the_pole))
    assert (west, flat_map.width) == pytest.approx((5000, 10_000))


@pytest.mark.parametrize(("km", "cell"), [(10, 30), (100, 30), (208, 60)])
def test_cells_are_30_m_up_to_about_100_km_by_100(km, cell):
    side, (rows, columns) = grid_of(FlatMap(20, 0, DEGREE_M, 1000 * km, 1000 * km))
    assert side == pytest.approx(cell, abs=0.1)
    assert rows == columns and (rows - 1) * side < 1000 * km <= rows * side
