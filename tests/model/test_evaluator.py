import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outrider import Fleet, Network, Place, Problem, Request, Start
from outrider.model.problem import vehicle_type
from outrider.model.vehicles.evaluator import Segment, join
from outrider.model.vehicles.step import end_trip, step
from outrider.solver.request import allows
from tests.support.tight_batteries import tight_scenario

# D - a - b on a line: a drone needs 1 to a, and 2 to b.
LINE = Problem(
    (Place("D"), Place("a", service=5), Place("b", service=7)),
    Network.from_points([(0, 0), (2, 0), (4, 0)]),
    Fleet(1, 1, alpha=2, endurance=4, swap_time=10),
)


@pytest.mark.parametrize(
    ("start", "tour", "finish", "fits"),
    [
        (Start("truck"), (1, 2), 20, True),
        (Start("truck"), (1, 0, 2), 24, True),
        (Start("drone"), (1, 2), 4, True),
        (Start("drone"), (1, 0, 2), 16, True),
        (Start("drone"), (0, 1, 0, 0, 2, 0), 16, True),  # no swap but between two real trips
        (Start("drone"), (2, 1, 2), 6, False),
        (Start("drone", 1, ready=3, battery=3), (2,), 6, True),
        (Start("drone", 1, ready=3, battery=2.9), (2,), 6, False),
        (Start("drone", 1, ready=3, battery=2.9), (0, 2), 18, True),
        (Start("drone", 0, ready=3, battery=1), (0, 1), 15, True),
        (Start("drone", 2, ready=3, battery=0), (), 5, True),  # there is no other plan
    ],
)
def test_routes_worked_out_by_hand(start, tour, finish, fits):
    request = Request.from_depot(LINE)
    assert (request.finish(start, tour), allows(request, start, tour)) == (finish, fits)


def test_a_drone_may_not_take_a_trucks_village():
    request = Request.full_information(LINE.with_damage(["a"]))
    assert [allows(request, Start("drone"), (stop,)) for stop in (1, 2)] == [False, True]


@pytest.mark.parametrize(("endurance", "fits"), [(0.3, True), (0.3 * (1 - 1e-9), False)])
def test_only_rounding_is_forgiven(endurance, fits):
    network = Network.from_matrix([[0, 0.1], [0.2, 0]])  # which add up to more than 0.3
    problem = Problem(LINE.places[:2], network, Fleet(1, 1, 1, endurance))
    assert problem.in_range(1) == fits


def test_segments_join_in_any_order():
    a, b, c = (
        Segment(1, 1, 2.0, 1, 1, 6.0),
        Segment(2, 2, 0.5, 1, 0, 0),
        Segment(3, 3, 4.0, 1, 1, 1),
    )
    assert join(join(a, 1.0, b), 8.0, c) == join(a, 1.0, join(b, 8.0, c)) == (1, 3, 15.5, 3, 2, 7)


@given(st.integers(0, 10**6), st.data())
def test_compiled_and_plain_agree_with_plain_sums(seed, data):
    problem = tight_scenario(seed).problem
    fleet, drone = problem.fleet, vehicle_type(problem, "drone")
    villages = st.sampled_from(sorted(problem.villages))
    trips = data.draw(st.lists(st.lists(villages, min_size=1, max_size=3), min_size=1, max_size=3))
    times = (problem.drone_network or problem.network).times / fleet.alpha
    durations = [math.fsum(times[leg] for leg in pairwise([0, *trip, 0])) for trip in trips]
    finish = sum(durations) + fleet.swap_time * (len(trips) - 1)

    tour, at = [stop for trip in trips for stop in (0, *trip)], drone.position(0, 0.0, np.inf)
    for stop in tour:
        at = step(drone.plan_profile, at, stop)
    at = end_trip(drone.plan_profile, at)
    request = Request(problem, [Start("drone")], ())
    assert at.arrived == request.finish(Start("drone"), tour) == pytest.approx(finish)
    assert at.feasible == allows(request, Start("drone"), tour)
    assert at.feasible == (max(durations) <= fleet.endurance * (1 + 2e-10))


def test_a_request_ignores_intact_places_that_do_not_exist():
    request = Request(LINE, [Start("truck")], {1, 2}, intact={-1, 1, 7})
    assert request.finish(Start("truck"), reversed((1, 2))) == 15
