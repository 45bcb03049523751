"""Every policy on roads that hold surprises, mixed with every feature. OUTRIDER_EXAMPLES tries more."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import outrider
from outrider.engine.operation import Operation
from outrider.model.problem import servable
from tests.support.blockages import (
    CLOSED_M,
    QUICK,
    any_policy,
    in_metres,
    on_a_graph,
    town,
    town_faults,
    with_surprises,
)
from tests.support.builds import with_builds
from tests.support.mixed import mixed_scenario, with_many_loads
from tests.support.seeds import seeds

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::outrider.InputWarning")]


@pytest.mark.parametrize(
    "seed", [*seeds(80), 788]
)  # in the last, a truck turns short of a blockage
def test_no_truck_in_a_town_passes_a_blockage_and_no_village_is_forgotten(seed, tmp_path):
    assert town_faults(seed, tmp_path) == []


@pytest.mark.parametrize("seed", seeds(60))
def test_no_truck_on_a_graph_takes_a_blocked_edge(seed):
    scenario = on_a_graph(seed)
    scenario = with_many_loads(scenario, seed) if seed % 4 == 1 else scenario
    scenario = with_surprises(with_builds(scenario, seed) if seed % 4 == 2 else scenario, seed)
    problem = scenario.problem
    if not servable(problem):
        return
    run = outrider.simulate(scenario, any_policy(seed, problem), seed=seed, **QUICK)
    driven = {
        tuple(sorted(problem.index[visit.node] for visit in leg))
        for route in run.routes
        if route.kind == "truck"
        for leg in pairwise(route.visits)
    }
    assert driven.isdisjoint(scenario.roads.blocked)


@pytest.mark.parametrize("seed", seeds(40))
def test_no_run_beats_the_bound_for_known_roads(seed, tmp_path):
    """`compare` raises an error if one does, or if the checker faults the reference."""
    if seed % 2:
        scenario = town(seed, tmp_path).read(travel_noise=0.3 * (seed % 3 == 0)).scenario(0.6)
    else:
        scenario = with_surprises((on_a_graph if seed % 4 else mixed_scenario)(seed), seed)
    result = outrider.compare(scenario, ["adaptive", "truck-only", "efha"], seed=seed, **QUICK)
    assert all(run.cut_off.keys() <= _cut_off(result) for run in result.policies)


def _cut_off(result):
    return {village["node"] for village in result.to_dict()["cut_off"]}


def decisions_in(scenario, policy, monkeypatch):
    """Return the run, and at each decision all that the policy was shown and what it ordered."""
    decisions, consult = [], Operation.consult

    def noting(operation, *arguments):
        state = operation.state()
        times = [
            n.times.tobytes() for n in (state.problem.network, *state.problem.networks.values())
        ]
        shown = state.vehicles, state.unseen, state.damaged, state.replan, times
        consult(operation, *arguments)
        decisions.append((state.time, shown, [mover.stops for mover in operation.movers]))

    with monkeypatch.context() as patch:
        patch.setattr(Operation, "consult", noting)
        return outrider.simulate(scenario, policy, **QUICK), decisions


def assert_alike_before(moment, some, others):
    before = [[d for d in decisions if d[0] < moment - 1e-6] for decisions in (some, others)]
    assert before[0] == before[1]


@pytest.mark.parametrize("seed", seeds(40))
def test_in_a_town_no_decision_depends_on_a_blockage_before_somebody_is_there(
    seed, tmp_path, monkeypatch
):
    made = town(seed, tmp_path)
    if len(made.blocked) < 2:
        return
    extra, noise = made.blocked[seed % len(made.blocked)], 0.3 * (seed % 4 == 0)
    fewer = made.read([at for at in made.blocked if at != extra], travel_noise=noise).scenario(0.6)
    all_of_them = made.read(travel_noise=noise).scenario(0.6)
    policy = any_policy(seed, fewer.problem)
    run, with_it = decisions_in(all_of_them, policy, monkeypatch)
    found = [s for s in run.log.found if math.dist(in_metres(s.spot), extra) <= CLOSED_M + 0.1]
    moment = found[0].time if found else math.inf
    assert_alike_before(moment, with_it, decisions_in(fewer, policy, monkeypatch)[1])
    if found:
        assert _was_there(run, found[0], extra)


def _was_there(run, discovery, at):
    problem = run.scenario.problem
    (route,) = (route for route in run.routes if route.vehicle == discovery.vehicle)
    n = next(n for n, visit in enumerate(route.visits) if visit.arrive >= discovery.time - 1e-6)
    if route.kind == "truck":
        line = in_metres(run.log.driven[route.vehicle, n])
        return min(math.dist(point, at) for point in line) <= CLOSED_M + 0.1
    place = problem.places[problem.index[route.visits[n].node]]
    is_over_it = math.dist(in_metres((place.x, place.y)), at) <= 250 + CLOSED_M
    return is_over_it and math.isclose(route.visits[n].arrive, discovery.time)


@pytest.mark.parametrize("seed", seeds(40))
def test_on_a_graph_none_depends_on_an_edge_before_a_vehicle_is_at_its_end(seed, monkeypatch):
    scenario = with_surprises(on_a_graph(seed), seed)
    problem, truth = scenario.problem, scenario.roads
    edge = tuple(sorted(random.Random(seed).choice(list(problem.network.edges))))
    flipped = replace(truth, blocked=tuple(set(truth.blocked) ^ {edge}))
    policy = any_policy(seed, problem)
    run, some = decisions_in(scenario, policy, monkeypatch)
    visits = (visit for route in run.routes for visit in route.visits)
    moment = min((v.arrive for v in visits if problem.index[v.node] in edge), default=math.inf)
    others = decisions_in(replace(scenario, roads=flipped), policy, monkeypatch)[1]
    assert_alike_before(moment, some, others)
