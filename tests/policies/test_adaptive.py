from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

import outrider
from outrider import Fleet, Network, Place, Problem, Settings, Solver
from outrider.engine.operation import Operation
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.catalogue import PUBLISHED
from tests.support.instances import RING, random_problem
from tests.support.seeds import seeds

ROW = Problem(
    tuple(Place(str(n)) for n in range(41)),
    Network.from_points([(n, 0) for n in range(41)]),
    Fleet(),
)


def chances(problem, damaged=(), intact=()):
    unseen = problem.villages - {*damaged, *intact}
    state = replace(
        Operation.start(problem).state(),
        unseen=unseen,
        damaged=frozenset(damaged),
        intact=frozenset(intact),
    )
    return belief(state, 64, np.random.default_rng(0)).chances


def test_a_report_says_most_about_its_neighbours():
    before, after = chances(ROW), chances(ROW, damaged=[10])
    assert after[11] - before[11] > after[35] - before[35] > 0


def test_clustered_damage_is_learnt():
    learnt = chances(ROW, damaged=[5, 6, 8, 9], intact=[1, *range(14, 25)])
    assert learnt[7] > 0.7
    assert learnt[35] < 0.1


def test_the_users_estimates_are_the_starting_point():
    places = tuple(
        replace(place, damage_probability=0.9 if n % 2 else 0.05)
        for n, place in enumerate(ROW.places)
    )
    problem = replace(ROW, places=places)
    likely, unlikely = chances(problem)[1:3]
    assert likely > 0.5 and unlikely < 0.25
    confirmed = chances(problem, damaged=range(11, 31, 2), intact=range(12, 31, 2))
    assert confirmed[1:3] == pytest.approx([0.9, 0.05], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("fleet", [Fleet(1, 1, 1), Fleet(1, 1, 4), Fleet(2, 2, 2)])
def test_it_ends_sooner_than_every_published_policy_on_average(fleet):
    results = [
        outrider.compare(random_problem(seed, 13, fleet).sample_damage(0.3, seed=seed))
        for seed in seeds(15)
    ]
    means = {
        name: fmean(result[name].competitive_ratio for result in results)
        for name in (*PUBLISHED, "adaptive")
    }
    assert min(means, key=means.get) == "adaptive"


@pytest.mark.slow
def test_the_same_seed_gives_the_same_run():
    scenario = random_problem(5, 40, Fleet(2, 2)).sample_damage(0.3)
    first, second = (
        outrider.simulate(scenario, "adaptive", effort=0.1, threads=threads) for threads in (1, 2)
    )
    assert first.routes == second.routes


def landing(state, orders):
    drone = state.drones[0]
    return state.request([drone], ()).finish(drone.start, orders[drone.number].stops)


def test_a_late_drone_gives_up_stops_to_keep_the_promise():
    operation = Operation.start(ROW.with_fleet(Fleet(1, 1, 2)))
    operation.consult(Adaptive(), Solver(Settings(effort=0.1)))
    drone = operation.movers[1]
    drone.order(range(1, 41), 0, 0)
    drone.ready = 60  # the trucks are home at 80, and its whole list takes 40
    state = operation.state()
    orders = Adaptive().decide(state, Solver(Settings(time_limit=1e-9)))  # so it only repairs
    assert 60 < landing(state, orders) <= state.memory["promised_finish"] == 80


def test_a_late_drone_takes_the_quickest_way_home():
    operation = Operation.start(RING.with_fleet(Fleet(1, 1, 2)))
    operation.consult(Adaptive(), Solver())
    drone = operation.movers[1]
    drone.node, drone.ready, drone.stops = 1, 2.5, (1, 2, 0)
    state = operation.state()
    assert landing(state, Adaptive().decide(state, Solver(Settings(effort=1e-9)))) == 3.5
