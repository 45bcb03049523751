"""Heights in air that is colder or warmer than the barometer assumes."""

from dataclasses import replace

import numpy as np
import pytest

import outrider
from tests.support import flights, hills
from tests.support.aircraft import flown, parameters_with, plans_in

ENDS = {"depot": (0, 0), "East": (4000, 0)}


def slope(rise):
    """The depot lies at 1,500 m, and East on level ground that is `rise` metres higher."""
    return lambda x, y: 1500 + rise * np.clip((x - 500) / 3000, 0, 1)


@pytest.mark.slow
@pytest.mark.parametrize("autopilot", ["ardupilot", "px4", "dji"])
@pytest.mark.parametrize(("rise", "colder"), [(1000, 20), (-1000, -20)])
def test_a_climb_in_cold_air_and_a_descent_in_warm_air_keep_the_clearance(
    autopilot, rise, colder, tmp_path
):
    plan = hills.planned(tmp_path, ENDS, slope(rise), autopilot=autopilot, max_height=1500)
    sortie = flown(plans_in(plan.out)[0], plan.tile, colder)
    assert 80 <= sortie.clearance(plan.tile) < 110
    assert 80 <= sortie.clearance_going_home(plan.tile) < 110


@pytest.mark.slow
@pytest.mark.parametrize(("max_height", "seen"), [(1300, False), (1310, True)])
def test_the_greatest_height_that_was_given_holds_in_warm_air(max_height, seen, tmp_path):
    # 1,000 m of ground, 80 of clearance and 35 of lifting are read as 1,212 m in cold air. In warm
    # air, that reading is 1,309 m.
    plan = hills.planned(tmp_path, ENDS | {"West": (-999, 0)}, slope(1000), max_height=max_height)
    sortie = flown(plans_in(plan.out)[0], plan.tile, colder=-20)
    assert ("East" in plan.seen) == seen and sortie.samples()[2].max() - 1500 <= max_height


@pytest.mark.parametrize(("rise", "left"), [(345, set()), (346, {"East"})])
def test_the_autopilots_own_ceiling_is_one_on_its_reading(rise, left, tmp_path):
    # A reading of 500 m is 460 m in cold air, of which the clearance and the lifting take 115.
    found = flights.read(
        tmp_path, height=lambda x, y: np.where(x > 1500, 200 + rise, 200), autopilot="dji"
    )
    assert flights.left_to_trucks(found) == left


def test_a_sortie_that_was_timed_above_the_ceiling_gets_no_file(tmp_path):
    region = flights.read(tmp_path, height=hills.ridge).region
    airspace = replace(region.airspace, rules=replace(region.airspace.rules, max_height=700))
    with pytest.warns(outrider.InputWarning, match="no flight plan.*climb more than 700 m"):
        outrider.plan(replace(region, airspace=airspace), "efhs", samples=0, out=tmp_path / "out")
    assert not list((tmp_path / "out").glob("*sortie*"))


@pytest.mark.parametrize(("ground", "celsius"), [(2000, 2), (2308, 0.1)])
def test_arducopter_is_told_the_standard_temperature_and_never_0(ground, celsius, tmp_path):
    plan = flights.planned(tmp_path, height=lambda x, y: ground)
    assert parameters_with(plans_in(plan.out)[0])["BARO_GND_TEMP"] == celsius


def test_the_sheet_gives_the_air_that_heights_allow_for_or_says_that_they_do_not(tmp_path):
    assert "within -6 to 33 °C" in flights.planned(tmp_path, height=hills.flat).sheet
    assert "Nothing has been added for that" in flights.planned(tmp_path).sheet


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("edge", [-40, 400], ids=["beside", "on"])
def test_a_depot_at_unknown_ground_does_not_keep_carried_drones_from_other_places(edge, tmp_path):
    def ground(x, y):
        return np.select([x < edge, x < 700], [flights.VOID, 100], 200)

    places = flights.ENDS | {"Middle": (1500, 0)}
    found = flights.read(tmp_path, places, ground, carried=True)
    assert flights.minutes(found, "Middle", "East") == flights.about_seconds(154)
    airspace, depot = found.region.airspace, found.region.airspace.points(found.region.problem)[0]
    assert not np.isnan(airspace.height_over(depot, depot))
