"""What differs over terrain for a drone that takes off from a truck."""

import numpy as np
import pytest

from outrider.flight.flights import flights_of
from outrider.model.problem import vehicle_types
from tests.support import flights, hills
from tests.support.flights import CALM, ENDS, LANDING_S, TAKEOFF_S, about_seconds, left_to_trucks

THREE = ENDS | {"Middle": (1500, 0)}


def test_the_take_off_and_the_landing_belong_to_the_sortie_and_not_to_a_leg(tmp_path):
    found = flights.read(tmp_path, carried=True, **CALM)
    assert flights.minutes(found) == about_seconds(304)
    assert found.region.problem.fleet.takeoff_time == about_seconds(TAKEOFF_S + LANDING_S)


def test_each_sortie_is_timed_with_the_longest_take_off_and_landing_of_the_region(tmp_path):
    def pit_beside_east(x, y):
        return np.where(np.hypot(x - 3040, y) < 15, 50, 200)

    level, rugged = (
        flights.read(tmp_path, THREE, ground, carried=True).region.problem.fleet.takeoff_time
        for ground in (hills.flat, pit_beside_east)
    )
    assert 60 * (rugged - level) >= 150 / 2.5 + 150 / 1.5 - 0.01


@pytest.mark.parametrize(("low", "left"), [(180, set()), (160, {"East"})])
def test_the_ceiling_is_that_of_the_lowest_place(low, left, tmp_path):
    def ground(x, y):
        return np.select([x < 700, x < 2200], [180, low], 200)

    found = flights.read(tmp_path, THREE, ground, carried=True, max_height=178)
    assert left_to_trucks(found) == left
    assert ("178 m above the lowest place" in found.said) == bool(left)


def test_a_carried_drone_needs_no_straight_way_to_the_depot(tmp_path):
    def wall(x, y):
        return np.where(abs(x - 700) < 99, 900, 200)

    options = {"places": THREE, "height": wall, "max_height": 178}
    assert left_to_trucks(flights.read(tmp_path, **options)) == {"Middle", "East"}
    assert left_to_trucks(flights.read(tmp_path, carried=True, **options)) == set()


def test_a_carried_drone_may_set_out_from_a_depot_in_a_no_fly_area(tmp_path):
    found = flights.read(tmp_path, THREE, areas=[hills.area(-99, -99, 99, 99)], carried=True)
    assert not left_to_trucks(found)
    assert flights.minutes(found, "Middle", "East") == about_seconds(154)
    assert flights.minutes(found, "depot", "East") > 24 * 60


@pytest.mark.parametrize(("meet", "lands_away"), [("depot", False), ("East", True)])
def test_a_sortie_lands_away_only_if_it_ends_elsewhere(meet, lands_away, tmp_path):
    region = flights.read(tmp_path, THREE, carried=True, **CALM).region
    stops = [region.problem.index[name] for name in ("depot", "Middle", meet)]
    drone = vehicle_types(region.problem)[-1]
    sortie = flights_of(region.problem, region.airspace).timed_sortie(
        drone, stops, pace=1, look=0, home=stops[0]
    )
    assert sortie.lands_away == lands_away
