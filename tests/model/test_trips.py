import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outrider import Fleet, Network, Place, Problem
from outrider.model.problem import vehicle_type
from outrider.model.vehicles.trips import (
    trips_of,
    with_swaps,
    without_forced_swaps,
    without_needless,
)
from tests.support.instances import RING
from tests.support.tight_batteries import tight_scenario

STAR = Problem(
    tuple(map(Place, "Dabc")),
    Network.from_edges("Dabc", [(0, 1, 1), (0, 2, 1), (0, 3, 3)]),
    Fleet(1, 1, 1, endurance=4),
)


def completed(problem, stops, place=0, battery=math.inf):
    drone = vehicle_type(problem, "drone")
    return with_swaps(drone, drone.order_profile, drone.position(place, 0.0, battery), stops)


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        ((1, 2), (1, 2)),
        ((1, 2, 1), (1, 2, 0, 1)),
        ((1, 0, 2), (1, 0, 2)),
        ((0, 1, 0, 0, 0, 2, 0), (1, 0, 2, 0)),
        ((1, 3, 2), (1, 2)),
    ],
)
def test_swaps_are_added_as_late_as_can_be_and_only_once(stops, expected):
    assert completed(STAR, stops) == expected


def test_a_detour_is_added_where_only_that_fits():
    assert completed(RING, (2, 0)) == (1, 2, 0)
    assert completed(RING, (0,), place=1, battery=1.5) == (2, 0)


@st.composite
def routes(draw):
    problem = tight_scenario(draw(st.integers(0, 10**6))).problem
    return problem, draw(st.lists(st.integers(0, len(problem.villages)), max_size=10))


def durations(problem, stops):
    times = (problem.drone_network or problem.network).times / problem.fleet.alpha
    trips = trips_of(vehicle_type(problem, "drone"), stops)
    return [sum(times[leg] for leg in pairwise([0, *trip, 0])) for trip in trips if trip]


@settings(max_examples=5 * settings().max_examples)
@given(routes())
def test_any_order_is_completed_to_trips_that_fit(route):
    problem, stops = route
    whole = completed(problem, (*stops, 0))
    assert max(durations(problem, whole), default=0) <= problem.fleet.endurance * (1 + 1e-9)
    following = iter(whole)
    assert all(stop in following for stop in stops if stop and problem.in_range(stop))
    assert completed(problem, whole) == whole


@settings(max_examples=5 * settings().max_examples)
@given(routes())
def test_forced_swaps_come_back_where_they_were(route):
    problem, stops = route
    whole, drone = completed(problem, (*stops, 0)), vehicle_type(problem, "drone")
    giant_tour = without_forced_swaps(drone, drone.position(0, 0.0, math.inf), whole)
    assert completed(problem, giant_tour) == whole


def test_a_swap_by_choice_stays_in_the_giant_tour():
    drone = vehicle_type(STAR, "drone")
    at = drone.position(0, 0.0, math.inf)
    assert without_forced_swaps(drone, at, (1, 0, 2, 1, 0, 2)) == (1, 0, 2, 1, 2)


@settings(max_examples=5 * settings().max_examples)
@given(routes(), st.data())
def test_dropping_needless_stops_keeps_the_others_and_lengthens_no_trip(route, data):
    problem, stops = route
    wanted = data.draw(st.sets(st.sampled_from(sorted(problem.villages))))
    drone = vehicle_type(problem, "drone")
    kept = without_needless(drone, 0, stops, wanted)
    assert [stop for stop in kept if stop in wanted] == [stop for stop in stops if stop in wanted]
    useful = [trip for trip in trips_of(drone, stops) if wanted.intersection(trip)]
    for trip, after in zip(useful, durations(problem, kept), strict=True):
        assert after <= durations(problem, trip)[0] * (1 + 1e-12)
    assert wanted.issuperset(set(kept) - {0}) or not drone.network.metric
