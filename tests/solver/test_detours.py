"""Drones on a matrix in which the way round is quicker than the direct leg."""

import pytest

import outrider
from outrider import Fleet, InputError, Network, Place, Problem, Request, Solver, Start
from tests.support.instances import RING

# a and c are in range only by way of b.
FORK = Problem(
    tuple(map(Place, "Dabc")),
    Network.from_matrix([[0, 9, 1, 9], [1, 0, 9, 9], [9, 1, 0, 1], [1, 9, 9, 0]]),
    Fleet(0, 1, 1, endurance=3, swap_time=0.5),
)


@pytest.mark.parametrize("method", ["dp", "search"])
@pytest.mark.parametrize("trucks", [0, 1])
def test_a_sortie_may_fit_though_no_round_trip_does(method, trucks):
    found = outrider.solve(RING, method=method, trucks=trucks, drones=1)
    assert (found.makespan, found.lower_bound, found.optimal) == (1.5, 1.5, True)


@pytest.mark.parametrize("method", ["dp", "search"])
def test_drones_alone_pass_a_village_twice_if_they_must(method):
    found = outrider.solve(FORK, method=method)
    assert outrider.check(FORK, found) == []
    assert found.makespan == 6.5


def test_a_drone_that_has_set_out_gets_home_by_the_way_that_fits():
    request = Request(RING, [Start("drone", node=1, ready=0.5, battery=1.5)], ())
    found = Solver().solve(request)
    assert (found.tours, found.makespan) == (((2,),), 1.5)


def test_a_drone_with_a_fresh_battery_far_out_takes_what_is_beyond_the_others():
    line = Network.from_points([(0, 0), (2, 0), (3, 0)])
    problem = Problem(RING.places, line, Fleet(1, 1, 2, endurance=2))
    request = Request(problem, [Start("truck"), Start("drone", node=1)], {2})
    assert problem.beyond_drones == {2}
    assert Solver().solve(request, prove=True).makespan == 2


def test_what_no_way_reaches_is_refused():
    with pytest.raises(InputError, match="No drone can take 'a', 'b'"):
        RING.with_fleet(Fleet(0, 1, 2, endurance=1.4))
