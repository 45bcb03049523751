import json
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, Request, Settings, Start, TooLargeError
from outrider.model.problem import vehicle_type
from outrider.solver.bounds.best import best_bound
from outrider.solver.dispatch import solve
from outrider.solver.dp.table import known_table
from outrider.solver.settings import Deadline
from tests.support.brute_force import brute_force
from tests.support.instances import ALL_SHAPES, random_problem, scenarios
from tests.support.paths import DATA, shared


@st.composite
def requests(draw, sizes=(2, 6)):
    """Draw a request for min-max tours, for RDP*, or to replan from anywhere."""
    scenario = draw(scenarios(sizes, ALL_SHAPES, draw(st.booleans()), most=2))
    problem, kind = scenario.problem, draw(st.integers(0, 2))
    if kind < 2:
        return Request.full_information(scenario) if kind else Request.from_depot(problem)
    nodes = st.sampled_from([0, *sorted(problem.villages - problem.beyond_drones)])
    starts = tuple(
        Start(vehicle_kind, draw(nodes), draw(st.sampled_from([0, 0.3, 2])))
        for vehicle_kind in problem.fleet.kinds
    )
    return Request(problem, starts, problem.villages - {starts[0].node}, scenario.damaged)


@given(requests())
def test_all_methods_agree_with_brute_force(request):
    optimum = brute_force(request)
    for method in ("dp", "search") if request.has_sorties else ("dp", "search", "milp"):
        found = solve(request, Settings(method, threads=1))
        assert found.makespan == pytest.approx(optimum, rel=1e-7), method
        assert found.optimal or method == "search"
        assert replace(request, warm_start=found.tours).usable_warm_start is not None


@given(requests(sizes=(4, 11)))
def test_no_bound_exceeds_the_optimum(request):
    assert best_bound(request, Deadline()) <= solve(request, Settings("dp")).makespan * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("line", (DATA / "exact.jsonl").read_text().splitlines(), ids=lambda _: "")
def test_values_of_an_independent_solver(line, read_text):
    case = json.loads(line)
    region, expected = read_text("case.json", json.dumps(case["instance"])), case["expected"]
    result = outrider.compare(region)
    found = {run.policy: run.makespan for run in result.policies}
    found |= {"optimum": result.optimum.makespan, "minmax": outrider.solve(region).makespan}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_published_optima_of_tsplib():
    for line in shared("tsplib/optima.csv").read_text().split()[1:]:
        name, optimum = line.split(",")
        region = outrider.read(shared(f"tsplib/{name}"), trucks=1, drones=0)
        if len(region.problem.places) <= 175:
            found = outrider.solve(region)
            assert found.makespan == int(optimum), name
            assert found.optimal or len(region.problem.places) > 100, name


def test_ties_go_to_the_least_total_time():
    points = [(0, 0), (100, 0), (0, 1), (0, 2), (0, 3)]
    places = tuple(outrider.Place(str(n)) for n in range(5))
    problem = outrider.Problem(places, outrider.Network.from_points(points), Fleet(3, 0))
    for method in ("dp", "milp", "search"):
        assert sorted(
            solve(Request.from_depot(problem), Settings(method)).finishes
        ) == pytest.approx([0, 6, 200])


def test_one_table_serves_every_policy_and_speed():
    problem = random_problem(0, 10)
    outrider.solve(problem)
    table = known_table(vehicle_type(problem, "truck"), tuple(problem.villages))
    outrider.compare(problem, damage_probability=0.4, alpha=3, trucks=2, drones=2)
    assert table is not None and known_table(vehicle_type(problem, "drone"), (1,)) is table


def test_dp_refuses_what_would_not_fit():
    with pytest.raises(TooLargeError, match=r"needs [\d,.]+ GB"):
        outrider.solve(random_problem(0, 40), method="dp")


def test_the_size_limit_is_checked_before_any_matrix_is_made():
    with pytest.raises(TooLargeError, match="limit of 12,000"):
        outrider.Network.from_points(np.zeros((500_000, 2)))


@pytest.mark.slow
def test_the_search_does_not_depend_on_the_number_of_threads():
    request = Request.from_depot(random_problem(1, 80, Fleet(2, 2)))
    one, two, other = (
        solve(request, Settings(seed=s, threads=t, effort=0.1)) for s, t in [(1, 1), (1, 2), (2, 1)]
    )
    assert one == two
    assert one.tours != other.tours
    assert not one.optimal and 0 < one.lower_bound < one.makespan


@pytest.mark.slow
@pytest.mark.parametrize("shape", ALL_SHAPES)
def test_large_plans_pass_the_checker(shape):
    for seed in range(3):
        scenario = random_problem(seed, 60, Fleet(2, 3), shape, extras=True).sample_damage(0.3)
        assert (
            outrider.check(scenario, outrider.solve(scenario, full_information=True, effort=0.02))
            == []
        )


@pytest.mark.slow
def test_a_warm_start_is_never_made_worse():
    request = Request.from_depot(random_problem(2, 120, Fleet(3, 0)))
    good = solve(request, Settings(effort=0.3))
    assert (
        solve(replace(request, warm_start=good.tours), Settings(effort=0.01)).makespan
        <= good.makespan
    )


@pytest.mark.parametrize(("method", "size"), [("search", 300), ("milp", 30), ("dp", 22)])
def test_a_stopped_method_returns_a_whole_plan_and_claims_nothing(method, size):
    stop, problem = threading.Event(), random_problem(3, size, Fleet(2, 1))
    stop.set()
    found = outrider.solve(problem, method=method, stop=stop)
    assert outrider.check(problem, found) == []
    assert not found.optimal and 0 < found.lower_bound < found.makespan


@pytest.mark.slow
def test_milp_under_a_time_limit_returns_its_best_plan_and_bound():
    problem = random_problem(4, 40, Fleet(2, 2))
    found = outrider.solve(problem, method="milp", time_limit=1)
    assert outrider.check(problem, found) == []
    assert not found.optimal and 0 < found.lower_bound < found.makespan


def test_the_search_gives_a_drone_as_many_sorties_as_it_needs():
    """Each sortie reaches one village of the ring, and the truck is too slow to be of use."""
    turns = np.arange(24) * np.pi / 12
    points = [(0, 0), *zip(np.cos(turns), np.sin(turns), strict=True)]
    places = tuple(outrider.Place(str(n)) for n in range(25))
    fleet = Fleet(1, 1, alpha=100, endurance=0.0201)
    problem = outrider.Problem(places, outrider.Network.from_points(points), fleet)
    assert outrider.solve(problem, effort=0.05).makespan == pytest.approx(24 * 0.02)
