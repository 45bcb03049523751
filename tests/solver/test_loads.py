"""Reloads, several depots, and vehicles that differ."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, FleetVehicle, InputError, Network, Place, Problem, Request, Settings
from outrider.model.problem import has_loads, vehicle_types
from outrider.solver.bounds.best import best_bound
from outrider.solver.bounds.loads import radial_bound
from outrider.solver.dispatch import solve
from outrider.solver.settings import Deadline
from tests.support.brute_force import brute_force
from tests.support.instances import ALL_SHAPES
from tests.support.loads import LINE, loaded_problem


@st.composite
def requests(draw, villages=(3, 6)):
    """Draw a request for min-max tours, for RDP*, or to replan from anywhere with any load."""
    seed, shape = draw(st.integers(0, 10**6)), draw(st.sampled_from(ALL_SHAPES))
    drones = draw(st.integers(0, 1)) if shape != "matrix" else 0
    problem = loaded_problem(seed, draw(st.integers(*villages)), shape, drones=drones)
    kind, scenario = draw(st.integers(0, 2)), problem.sample_damage(0.6, seed=seed)
    request = Request.full_information(scenario) if kind else Request.from_depot(problem)
    if kind < 2:
        return request
    starts = [
        start._replace(
            node=draw(st.integers(0, len(problem.places) - 1)),
            ready=draw(st.sampled_from([0, 0.3])),
            load=vehicle.capacity * draw(st.sampled_from([1, 0.5, 1e-3])),
        )
        if vehicle.delivers
        else start
        for start, vehicle in zip(request.starts, vehicle_types(problem), strict=True)
    ]
    return replace(request, starts=tuple(starts))


@given(requests())
def test_dp_and_the_search_agree_with_brute_force(request):
    optimum = brute_force(request)
    for method in ("dp", "search"):
        found = solve(request, Settings(method, threads=1))
        assert found.makespan == pytest.approx(optimum, rel=1e-7), method
        assert found.optimal or method == "search"
        assert replace(request, warm_start=found.tours).usable_warm_start is not None


@given(requests(villages=(3, 10)))
def test_no_bound_exceeds_the_optimum(request):
    assert best_bound(request, Deadline()) <= solve(request, Settings("dp")).makespan * (1 + 1e-9)


def test_the_radial_bound_is_tight_for_full_loads():
    places = tuple(replace(place, demand=4) for place in LINE.places)
    request = Request.from_depot(replace(LINE, places=places))
    assert radial_bound(request) == pytest.approx(2 * (1 + 2 + 3) + 2 * 0.5)


def test_a_truck_reloads_where_that_costs_least():
    """By hand: a alone takes 2, the reload 0.5, and b with c takes 6."""
    found = outrider.solve(LINE)
    assert (found.makespan, found.optimal) == (8.5, True)
    left = {visit.node: visit.delivered for visit in found.routes[0].visits}
    assert left == {"home": 0, "a": 2, "b": 2, "c": 2}


def test_each_truck_returns_to_its_own_base():
    fleet = Fleet.of([FleetVehicle("West", "truck"), FleetVehicle("East", "truck", "c", speed=0.5)])
    found = outrider.solve(LINE.with_fleet(fleet))
    ends = {route.vehicle: (route.visits[0].node, route.visits[-1].node) for route in found.routes}
    assert (ends, found.makespan) == ({"West": ("home", "home"), "East": ("c", "c")}, 4)


@pytest.mark.slow
def test_milp_takes_unlike_vehicles_but_says_that_it_takes_no_loads():
    problem = loaded_problem(0, 6, drones=0)
    assert has_loads(problem)
    with pytest.raises(InputError, match="capacit"):
        outrider.solve(problem, method="milp")
    unlimited = [replace(vehicle, capacity=None) for vehicle in problem.fleet.vehicles]
    request = Request.from_depot(problem.with_fleet(Fleet.of(unlimited)))
    assert solve(request, Settings("milp")).makespan == pytest.approx(brute_force(request))


@pytest.mark.slow
@pytest.mark.parametrize("shape", ALL_SHAPES)
def test_large_plans_pass_the_checker(shape):
    for seed in range(3):
        scenario = loaded_problem(seed, 60, shape, parts=True).sample_damage(0.6)
        found = outrider.solve(scenario, full_information=True, effort=0.02)
        assert outrider.check(scenario, found) == []


def test_a_demand_that_no_truck_holds_comes_in_full_loads_and_the_rest():
    places = (Place("home"), Place("town", demand=9))
    problem = Problem(places, Network.from_points([(0, 0), (1, 0)]), Fleet(1, 0, capacity=4))
    found = outrider.solve(problem)
    assert sorted(v.delivered for v in found.routes[0].visits if v.node == "town") == [1, 4, 4]
    assert (found.makespan, found.problem) == (6, problem)


def test_demands_in_the_wrong_unit_are_refused():
    places = (Place("home"), Place("town", demand=5e6))
    problem = Problem(places, Network.from_points([(0, 0), (1, 0)]), Fleet(1, 0, capacity=5))
    with pytest.raises(outrider.TooLargeError, match=r"'town' needs 5e.06.*one unit"):
        outrider.solve(problem)


def test_a_request_is_refused_if_its_trucks_are_too_small():
    vehicles = [FleetVehicle("Van", "truck", capacity=1), FleetVehicle("Lorry", "truck")]
    problem = LINE.with_fleet(Fleet.of(vehicles))
    with pytest.raises(InputError, match="can hold the demand of 'a'"):
        Request(problem, (outrider.Start("truck", name="Van"),), {1})


def test_a_load_is_never_ignored():
    with pytest.raises(InputError, match="no capacity that it could use up"):
        Request(LINE.with_fleet(Fleet(1, 0)), (outrider.Start("truck", load=3),), {1, 2})


def test_the_search_gives_one_truck_as_many_trips_as_it_needs():
    """Four trucks stand so far away that the fifth should make all twelve trips."""
    points = [(0, 0), (1000, 0), *((1, n / 12) for n in range(12))]
    places = tuple(Place(str(n), demand=1) for n in range(14))
    trucks = [FleetVehicle(f"T{n}", "truck", "1" if n else "0") for n in range(5)]
    problem = Problem(places, Network.from_points(points), Fleet.of(trucks, capacity=1))
    found = outrider.solve(problem, method="search")
    assert found.makespan == pytest.approx(2 * problem.network.times[0, 2:].sum())


@pytest.mark.slow
def test_hundreds_of_full_loads_are_shared_evenly():
    places = (Place("depot"), Place("near", demand=200), Place("far", demand=300))
    line = Network.from_points([(0, 0), (1, 0), (2, 0)])
    found = outrider.solve(Problem(places, line, Fleet(2, 0, capacity=1)), effort=0.02)
    assert found.makespan == (200 * 2 + 300 * 4) / 2 and found.optimal
