"""Checks each move's predicted cost against routes timed anew, with none of the search's code."""

import math
from dataclasses import replace
from itertools import pairwise

import numba
import numpy as np
import pytest

from outrider import Fleet, FleetVehicle, Problem, Request, Start
from outrider.solver.search import cuts as cutting
from outrider.solver.search import insertion, k_opt
from outrider.solver.search.neighbours import neighbour_lists
from outrider.solver.search.ruin_recreate import ruin_and_recreate
from outrider.solver.search.starting_runs import first_runs
from outrider.solver.search.state import NOWHERE
from outrider.solver.settings import Deadline
from tests.support.brute_force import plain_vehicle
from tests.support.instances import ALL_SHAPES, random_problem
from tests.support.loads import loaded_problem


@numba.njit
def relocate(search, village, after):
    insertion.remove(search, village)
    trip = search.trips[search.nodes[after]["trip"]]
    travel = insertion.detour(search, np.int64(trip["layer"]), village, after)
    predicted = trip["duration"] + insertion.time_added(trip, search.nodes[village], travel)
    insertion.insert(search, village, after)
    return predicted


@numba.njit
def random_k_opt(search, move, cuts, first_cycle):
    for cut in range(cuts):
        cutting.cut_at_random(search, move, cut, np.int64(NOWHERE))
    cutting.close_cycle(move, np.int64(0), first_cycle)
    cutting.close_cycle(move, first_cycle, cuts)
    return k_opt.try_k_opt(search, move, cuts, np.inf)


def with_batteries(shape, seed):
    scenario = random_problem(seed, 16, Fleet(2, 2), shape, extras=True).sample_damage(0.2)
    problem = scenario.problem
    near = min(problem.villages, key=lambda v: problem.time("drone", v, 0))
    starts = [Start("truck"), Start("truck", 3, 0.2), Start("drone")]
    starts.append(Start("drone", near, 0.1, 0.8 * problem.fleet.endurance))
    return Request(problem, starts, problem.villages - {3, near}, scenario.damaged, {1, 2})


def with_loads(shape, seed):
    problem = loaded_problem(seed, 14, shape, drones=1)
    first, *others = Request.from_depot(problem).starts
    starts = [first._replace(node=3, ready=0.2, load=3), *others]
    return Request(problem, starts, problem.villages - {3}, {6, 7}, {4, 5})


def with_like_trucks(shape, seed):
    return Request.from_depot(random_problem(seed, 16, Fleet(3, 0), shape))


class Run:
    """A search under way, with two networks, service, limited trips and vehicles already out."""

    def __init__(self, request, seed):
        self.request, self.problem = request, request.problem
        (self.annealer,) = first_runs(self.request, seed, 1, Deadline())
        self.search = self.annealer.search
        vehicles = self.search.vehicles
        vehicles["log_multiplier"] = -np.random.default_rng(seed).random(len(vehicles))
        self.annealer._try_k_opt_moves(0, 0.0)

    def recomputed(self):
        """Return each trip's duration, each vehicle's finish, and whether the plan is allowed."""
        request, places, links = self.request, self.problem.places, self.search.nodes["next"]
        size, finishes = len(request.stops), [start.ready for start in request.starts]
        durations, visited, begun, allowed = [], [], set(), True
        for number, vehicle in enumerate(self.search.trips["vehicle"]):
            start, spare = request.starts[vehicle], vehicle in begun
            specs = plain_vehicle(self.problem, start)
            begun.add(vehicle)
            stops, node = [], links[size + 2 * number]
            while node < size:
                stops.append(request.stops[node])
                node = links[node]
            visited += stops
            path = [specs.base if spare else start.node, *stops, specs.base]
            duration = sum(specs.times[a][b] for a, b in pairwise(path))
            if start.kind == "truck":
                served = [places[v] for v in stops if v not in request.intact]
                duration += sum(place.service for place in served)
                load = specs.capacity if spare else min(specs.capacity, start.load)
                allowed &= sum(place.demand for place in served) <= load * (1 + 1e-9)
            else:
                allowed &= duration <= (specs.endurance if spare else start.battery) * (1 + 1e-9)
                allowed &= not any(v in request.for_trucks or places[v].truck_only for v in stops)
            durations.append(duration)
            finishes[vehicle] += duration + specs.turnaround * bool(spare and stops)
        assert sorted(visited) == list(request.stops)
        return durations, finishes, allowed

    def energy(self, finishes):
        control = self.search.control[0]
        scaled = np.array(finishes) / control["softness"] + self.search.vehicles["log_multiplier"]
        soft_maximum = control["softness"] * np.logaddexp.reduce(scaled)
        return control["makespan_weight"] * soft_maximum + control["total_weight"] * sum(finishes)


@pytest.fixture(params=ALL_SHAPES)
def runs(request):
    makers = (with_batteries, with_loads, with_like_trucks)
    runs = [Run(make(request.param, seed), seed) for make in makers for seed in range(8)]
    assert any(run.request.has_sorties for run in runs)
    return runs


@pytest.mark.slow
def test_removal_and_insertion(runs):
    random = np.random.default_rng(0)
    for run in runs:
        size = len(run.request.stops)
        for _ in range(30):
            heads = range(size, len(run.search.nodes), 2)
            village = random.integers(size)
            after = random.choice([node for node in (*range(size), *heads) if node != village])
            predicted = relocate(run.search, village, after)
            durations, finishes, _ = run.recomputed()
            assert predicted == pytest.approx(durations[run.search.nodes["trip"][village]])
            assert run.search.vehicles["finish"] == pytest.approx(finishes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cuts", "first_cycle"), [(2, 2), (3, 3), (4, 4), (5, 5), (4, 2), (5, 3), (7, 7)]
)
def test_k_opt(runs, cuts, first_cycle):
    applied = 0
    for run in runs:
        for _ in range(60):
            before = run.search.nodes["next"].copy()
            predicted = random_k_opt(run.search, run.annealer._k_opt, cuts, first_cycle)
            _, finishes, allowed = run.recomputed()
            assert allowed and run.search.vehicles["finish"] == pytest.approx(finishes)
            if predicted < math.inf:
                applied += 1
                assert predicted == pytest.approx(run.energy(finishes))
            else:
                assert (run.search.nodes["next"] == before).all()
    assert applied >= 20


@pytest.mark.slow
@pytest.mark.parametrize("temperature", [0.0, 0.3])
def test_whole_rounds_know_the_energy_and_go_uphill_only_when_warm(runs, temperature):
    rises = falls = 0
    for run in runs:
        annealer, energy = run.annealer, run.energy(run.recomputed()[1])
        for step in range(60):
            if step % 2:
                annealer._try_k_opt_moves(1, temperature)
            else:
                ruin_and_recreate(run.search, annealer._ruin, 1, temperature)
            _, finishes, allowed = run.recomputed()
            energy, before = run.energy(finishes), energy
            assert allowed and run.search.control["energy"][0] == pytest.approx(energy)
            rises, falls = rises + (energy > before + 1e-9), falls + (energy < before - 1e-9)
    assert falls > 0 and (rises > 0) == (temperature > 0)


@pytest.mark.slow
@pytest.mark.parametrize("trucks", [1, 4])
def test_chains_alone_untangle_a_plan_and_never_close_a_subtour(trucks):
    """With any gain allowed, a chain makes the first closing that it tries, which must be valid."""
    problem = random_problem(0, 120, Fleet(trucks, 0), "points")
    run = Run(Request.from_depot(problem), 0)
    annealer = run.annealer
    annealer._lin_kernighan = annealer._lin_kernighan._replace(chain_share=1.0)
    run.search.control["makespan_weight"], run.search.control["total_weight"] = 0, 1
    most_cuts = 0
    for _ in range(100):
        before = run.search.nodes["next"].copy()
        annealer._try_k_opt_moves(1, 1e6)
        _, finishes, _ = run.recomputed()
        assert run.search.vehicles["finish"] == pytest.approx(finishes)
        tried = annealer._k_opt.ends["node"][2] != NOWHERE
        assert (run.search.nodes["next"] != before).any() or not tried
        annealer._k_opt.ends["node"][2] = NOWHERE
        most_cuts = max(most_cuts, np.count_nonzero(annealer._chain.gains))
    tangled = sum(finishes)
    annealer._try_k_opt_moves(50_000, 0.0)
    assert most_cuts > 10 and sum(run.recomputed()[1]) < 0.9 * tangled


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("villages", [1, 2, 9, 60])
def test_neighbours_are_the_nearest_with_ties_in_order(symmetric, villages):
    times = np.random.default_rng(villages).integers(0, 12, (70, 70)).astype(float)
    spans = np.minimum(times, times.T)
    times = spans.copy() if symmetric else times
    times.flags.writeable = False
    places = np.r_[np.arange(69, 69 - villages, -1), 0, 0, 3]
    near, candidates = neighbour_lists(times, symmetric, places, villages, 10, 3, 6)
    for node, place in enumerate(places):
        ranked = np.argsort(spans[place, places[:villages]], kind="stable")
        assert near[node].tolist() == ranked[ranked != node][: min(10, villages - 1)].tolist()
        assert node not in candidates[node] and len(set(candidates[node])) == len(candidates[node])


def test_with_no_time_to_search_the_trucks_of_every_base_have_work():
    problem = random_problem(0, 80, Fleet(1, 0), "points")
    places = tuple(replace(place, depot=n < 2) for n, place in enumerate(problem.places))
    fleet = Fleet.of(FleetVehicle(f"T{n}", "truck", places[n % 2].id) for n in range(4))
    request = Request.from_depot(Problem(places, problem.network, fleet))
    assert all(first_runs(request, 0, 1, Deadline())[0].tours)
