"""Flies each sortie in a plane, with a pilot who has only the turn-back time."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outrider import Fleet, Network, Place, Problem
from outrider.model.problem import vehicle_type
from outrider.model.vehicles.turn_back import slowest_allowed, turn_back


def drone_for(points, endurance, reserve=20, look=0.0):
    places = tuple(Place(str(n), *point) for n, point in enumerate(points))
    fleet = Fleet(1, 1, 1, endurance, battery_reserve=reserve, look_time=look)
    return vehicle_type(Problem(places, Network.from_points(points), fleet), "drone")


def flown(points, look, slowness, rule):
    """Return how long the drone is in the air, and how many villages it sees."""
    time, here = 0.0, points[0]
    for number, there in enumerate(points[1:], start=1):
        flight = slowness * math.dist(here, there)
        if number <= rule.unless_at and time + flight + slowness * look > rule.time + 1e-9:
            spot = here + (there - here) * min(1, (rule.time - time) / (flight or 1))
            return rule.time + slowness * math.dist(spot, points[0]), number - 1
        time, here = time + flight + slowness * look, there
    return time + slowness * math.dist(here, points[0]), len(points) - 1


@given(st.integers(0, 10**6), st.sampled_from([0, 10, 20, 35]), st.sampled_from([0, 0.3]))
def test_a_pilot_who_obeys_it_gets_home(seed, reserve, look):
    random = np.random.default_rng(seed)
    for _ in range(20):
        points = random.random((random.integers(2, 9), 2))
        planned = sum(map(math.dist, points, np.roll(points, 1, 0))) + look * (len(points) - 1)
        battery = planned / (1 - reserve / 100) * random.choice([1, 1.05, 1.3, 3])
        drone = drone_for(points, battery, reserve, look)
        rule = turn_back(drone, 0, 0.0, 0.0, range(1, len(points)))
        assert flown(points, look, 1, rule)[1] >= 1
        for slowness in np.linspace(0.8, slowest_allowed(drone), 15):
            assert flown(points, look, slowness, rule)[0] <= battery * (1 + 1e-9)


def test_straight_out_and_back_it_leaves_half_the_reserve():
    drone = drone_for([(0, 0), (14, 0)], 35)
    assert slowest_allowed(drone) == 1.5
    assert turn_back(drone, 0, 100, 100, [1, 0]) == (pytest.approx(100 + 31.5 / 2), 1)
    assert turn_back(drone, 1, 114, 100, [0, 1]) is None


def test_a_punctual_pilot_finishes_a_round_sortie():
    turns = np.linspace(0, 2 * np.pi, 10)[:-1]
    points = 4.5 * np.column_stack([np.cos(turns), np.sin(turns)])
    rule = turn_back(drone_for(points, 35), 0, 0, 0, range(1, 9))
    assert rule.unless_at < 8 and flown(points, 0, 1, rule)[1] == 8
