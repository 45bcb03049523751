"""Small cases in which two features meet, such as loads and carried drones in a mission."""

import numpy as np
import pytest

import outrider
from outrider import Fleet, FleetVehicle, Mission, Network, Place, Problem, Request, Start
from outrider.policies.adaptive import search
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.solver.bounds.best import best_bound
from outrider.solver.settings import Deadline
from tests.support.command import run
from tests.support.crews import next_report
from tests.support.instances import random_problem
from tests.support.paths import shared
from tests.support.tight_batteries import SLACK

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")


def on_a_plane(fleet, **villages):
    """Each village is given as its x, its y and its demand."""
    rows = {"D": (0, 0, 0)} | villages
    places = tuple(Place(name, x, y, demand=demand) for name, (x, y, demand) in rows.items())
    return Problem(places, Network.from_points([row[:2] for row in rows.values()]), fleet)


def punctual(scenario, path, **options):
    """Return the minute of the last report of punctual crews, and each status."""
    mission = Mission.start(scenario.problem, path, threads=1, **options)
    seen, end = [mission.status(minute=0)], 0.0
    while report := next_report(seen[-1], scenario):
        seen.append(mission.report(**report))
        end = report["minute"]
    assert seen[-1].finished
    return end, seen


def test_a_bound_allows_a_drone_the_way_through_its_base():
    """Airways count as metric, although a village may be reachable only from the base."""
    air = Network(np.array([[0, 5, 5], [5, 0, 6e4], [5, 6e4, 0]]), metric=True)
    roads = Network.from_points([(0, 0), (100, 0), (0, 100)])
    problem = Problem(tuple(map(Place, "Dab")), roads, Fleet(1, 1, 1, endurance=20), air)
    request = Request(problem, [Start("truck"), Start("drone", 1, battery=15)], {2})
    assert best_bound(request, Deadline()) <= request.finish(request.starts[1], (0, 2)) == 15


@pytest.mark.slow
def test_andorra_with_needs_closures_and_terrain_gets_its_forecast(tmp_path):
    files = shared("villages/andorra_with_needs")
    options = """--truck-weight 26 --truck-height 3.9 --truck-width 2.55 --epicentre 42.58,1.55
        --magnitude 6.0 --objective waiting --service-time 30 --reload-time 45 --look-time 2
        --autopilot dji --threads 1"""
    result = run(
        *("plan", files / "villages.csv", "--fleet", files / "fleet.csv", "--out", tmp_path),
        *("--roads", shared("roads/andorra.osm.pbf"), "--closed", files / "closures.csv"),
        *("--elevation", shared("elevation/N42E001.hgt.zip"), *options.split()),
    )
    assert result.exit_code == 0 and "What to expect" in result.stdout


def test_a_drone_that_passes_over_a_known_place_has_not_landed(tmp_path):
    network = Network.from_edges(list("Dabc"), [(1, 0, 3), (2, 0, 8), (3, 1, 6)])
    problem = Problem(tuple(map(Place, "Dabc")), network, Fleet(1, 1, 2))
    scenario = outrider.read(problem, carried=True).problem.with_damage(["b"])
    end, seen = punctual(scenario, tmp_path / "op.db")
    assert end <= outrider.simulate(scenario, "truck-only").makespan * SLACK
    assert not any("must be fetched" in note for status in seen for note in status.notes)


def test_a_planned_part_of_a_large_demand_keeps_the_promise(tmp_path):
    problem = on_a_plane(Fleet(1, 0, capacity=3, reload_time=5), a=(5, 0, 5), b=(0, 5, 1))
    _, seen = punctual(problem.with_damage(["a"]), tmp_path / "op.db")
    assert seen[-1].promise_kept


@pytest.mark.slow
@pytest.mark.parametrize("effort", [0.05, 1])
def test_taking_a_drone_aboard_is_no_delay(effort, tmp_path):
    villages = {"a": (7, -1, 1), "b": (3, -2, 2), "c": (-2, -6, 3), "d": (8, -5, 1)}
    flights = 0
    for alpha in (2, 3, 4):
        problem = on_a_plane(
            Fleet(1, 1, alpha, capacity=3, reload_time=5), **villages, e=(-1, 9, 1)
        )
        scenario = outrider.read(problem, carried=True).problem.with_damage(["b", "e"])
        end, seen = punctual(scenario, tmp_path / f"{alpha}.db", effort=effort)
        assert seen[-1].promise_kept
        assert end <= outrider.simulate(scenario, "truck-only", effort=effort).makespan * SLACK
        flights += any(order.meet for status in seen for order in status.orders)
    assert flights


def test_a_base_at_no_distance_from_the_depot_keeps_no_truck_shuttling():
    names = "D", "B0", "B1", "a", "b"
    network = Network.from_edges(names, [(1, 0, 0), (2, 0, 3), (3, 2, 7), (4, 1, 25), (4, 3, 10)])
    bases = (Place(name, depot=True) for name in names[:3])
    villages = (
        Place(name, service=5, demand=demand, damage_probability=0.1)
        for name, demand in (("a", 1), ("b", 5))
    )
    trucks = FleetVehicle("T0", "truck", "B0", 0.5, 3), FleetVehicle("T1", "truck", "B1", 1, 3)
    scenario = Problem((*bases, *villages), network, Fleet.of(trucks)).with_damage(["a"])
    assert not outrider.check(scenario, outrider.simulate(scenario, effort=0.05))


def counted(monkeypatch, method):
    """Return a list that gains the arguments of each call of that method of `Lookahead`."""
    calls, original = [], getattr(Lookahead, method)

    def noting(lookahead, *arguments, **options):
        calls.append(arguments)
        return original(lookahead, *arguments, **options)

    monkeypatch.setattr(Lookahead, method, noting)
    return calls


@pytest.mark.slow
def test_idle_vehicles_add_no_plans_to_price(monkeypatch):
    calls, priced = counted(monkeypatch, "cost"), []
    for vehicles in (10, 200):
        calls.clear()
        scenario = random_problem(0, 6, Fleet(vehicles, vehicles)).sample_damage(0.5)
        outrider.simulate(scenario, effort=0.05)
        priced.append(len(calls))
    assert 0 < priced[1] < 2 * priced[0]


@pytest.mark.slow
def test_a_forecast_with_loads_tries_at_most_four_times_the_moves(monkeypatch):
    """The times themselves are compared in `benchmarks.planner`."""
    monkeypatch.setattr(search, "_FEWEST_FIRST_MOVES", 0)
    calls, tried = counted(monkeypatch, "annealed"), []
    points = {f"v{n}": (n * 7 % 31 - 15, n * 11 % 29 - 14, 1 + n % 5) for n in range(60)}
    for loads in ({}, {"capacity": 20, "reload_time": 20}):
        calls.clear()
        problem = on_a_plane(Fleet(2, 1, 3, 45, **loads), **points)
        assert outrider.plan(problem, samples=3, effort=0.05, threads=1).forecast
        tried.append(sum(count for _, _, count, _ in calls))
    assert 0 < tried[1] <= 4 * tried[0]
