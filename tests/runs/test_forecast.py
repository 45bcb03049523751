"""The shortcuts that a forecast or a study takes must not change what is played."""

import signal
import subprocess
from dataclasses import replace

import pytest

import outrider
from outrider import Fleet
from outrider.engine.simulator import first_decision, run, run_on
from outrider.model.vehicles.fleet import with_drones_carried
from outrider.policies.adaptive.intermittent import Intermittent
from outrider.policies.catalogue import BUILT_IN, PUBLISHED
from outrider.policies.deciding_arrivals import decision_due
from outrider.solver.dispatch import RegionSolver, Solver
from outrider.solver.request import Request
from outrider.solver.settings import Settings
from tests.support.paths import COMMAND

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

FLEETS = {
    "plain": Fleet(2, 2),
    "batteries": Fleet(2, 2, endurance=0.9, swap_time=0.05),
    "loads": Fleet(2, 1, capacity=2, reload_time=0.1),
    "carried": with_drones_carried(Fleet(1, 1, endurance=0.5)),
}


def region(kind, nodes, fleet, seed=0):
    problem = outrider.generate(kind, nodes, seed=seed).problem
    places = tuple(replace(place, service=0.05 * (seed % 2), demand=1) for place in problem.places)
    return replace(problem, places=places, fleet=FLEETS[fleet])


@pytest.mark.slow
@pytest.mark.parametrize("fleet", ["plain", "batteries", "loads"])
@pytest.mark.parametrize("kind", ["random", "mountain"])
def test_a_shared_first_decision_and_passed_arrivals_change_no_run(kind, fleet):
    for seed in range(4):
        problem, solver = region(kind, 9, fleet, seed), Solver()
        for policy in (BUILT_IN[name]() for name in PUBLISHED):
            begun, due = first_decision(problem, policy, solver), decision_due(policy, problem)
            for scenario in map(problem.sample_damage, (0, 0.3, 0.7)):
                assert run_on(begun, scenario, policy, solver, due) == run(scenario, policy, solver)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["last-return", "last-delivery", "waiting"])
@pytest.mark.parametrize("fleet", FLEETS)
def test_adaptive_as_forecast_makes_valid_runs_and_keeps_its_promise(fleet, objective):
    for kind, nodes, seed in (("random", 26, 1), ("mountain", 10, 2)):
        problem = replace(region(kind, nodes, fleet, seed), objective=objective)
        solver = Solver(Settings(effort=0.02, threads=1))
        begun = first_decision(problem, BUILT_IN["adaptive"](), solver)
        for scenario in map(problem.sample_damage, (0.3, 0.9)):
            plan = run_on(begun, scenario, Intermittent(), solver)
            assert outrider.check(scenario, plan) == []
            if objective == "last-return":
                alone = run(scenario, BUILT_IN["truck-only"](), solver)
                assert plan.makespan <= alone.makespan * (1 + 1e-6)


def test_fleets_share_only_the_answers_that_they_have_in_common():
    problem, solver = region("random", 8, "plain"), RegionSolver()
    slower = tuple(replace(place, service=1) for place in problem.places)
    fleets = Fleet(2, 1), Fleet(2, 2, 3), Fleet(2, 2, 3, 0.7), Fleet(1, 1), Fleet(2, capacity=2)
    for fleet in fleets:
        for kinds in (["truck"] * fleet.trucks, fleet.kinds):
            request = Request.from_depot(problem.with_fleet(fleet), kinds)
            assert solver.solve(request) == Solver().solve(request)
    assert len(solver._answers) == 2 * len(fleets) - 2
    for other in (region("random", 8, "plain", seed=2), replace(problem, places=slower)):
        request = Request.from_depot(other, ["truck"] * 2)  # as a user's policy might ask
        assert solver.solve(request) == Solver().solve(request)


@pytest.mark.slow
def test_the_forecast_plans_from_the_crews_tours_on_any_number_of_threads():
    problem, options = region("random", 24, "batteries"), {"effort": 0.05, "samples": 1}
    one, two = (outrider.plan(problem, "truck-only", threads=n, **options) for n in (1, 2))
    assert one.forecast == two.forecast
    assert {row.mean for row in one.forecast.expectations[:1]} == {one.makespan}


@pytest.mark.slow
def test_carried_drones_are_forecast_in_a_large_region_only_when_asked():
    problem = region("random", 24, "batteries")
    usual, asked = (outrider.plan(problem, effort=0.01, samples=n).forecast for n in (None, 1))
    assert usual.carried_left_out and "carried" not in usual.drone_uses
    assert not asked.carried_left_out and "carried" in asked.drone_uses


@pytest.mark.slow
def test_the_crews_have_their_files_before_the_forecast(tmp_path):
    (tmp_path / "v.csv").write_text("name,lat,lon\ndepot,42,13\na,42.1,13\nb,42,13.1\nc,42.1,13.1")
    (out := tmp_path / "out").mkdir()
    (out / "report.html").write_text("of an earlier plan")
    words = [*COMMAND, "plan", tmp_path / "v.csv", "--out", out, "--samples", "100000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, **pipes) as process:
        try:
            told = next(line for line in process.stderr if "The crews' files are in" in line)
            early = {path.name: path.read_bytes() for path in out.iterdir()}
        finally:
            process.send_signal(signal.SIGINT)
        said, _ = process.communicate()
    assert str(out) in told and "What to expect" not in said and process.returncode == 0
    assert {"truck-1-stops.html", "truck-1.gpx", "routes.geojson"} <= early.keys()
    assert {path.name for path in out.iterdir()} - early.keys() == {"report.html"}
    assert all((out / name).read_bytes() == content for name, content in early.items())


def test_a_failing_forecast_costs_neither_the_orders_nor_the_report(tmp_path, monkeypatch):
    def failing(*_):
        raise AssertionError("a bug")

    monkeypatch.setattr("outrider.api.forecast", failing)
    with pytest.warns(outrider.InputWarning, match="The forecast failed.*AssertionError: a bug"):
        orders = outrider.plan(region("random", 6, "plain"), out=tmp_path, effort=0.05)
    assert orders.forecast is None and orders.routes[0].visits
    assert "First orders" in (tmp_path / "report.html").read_text(encoding="utf-8")
