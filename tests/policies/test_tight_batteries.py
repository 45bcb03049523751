"""The guarantees, where a sortie takes exactly the endurance or a detour beats the direct leg."""

import pytest

import outrider
from outrider import Fleet, Network, Place, Problem
from tests.support.instances import RING
from tests.support.paths import DATA
from tests.support.seeds import seeds
from tests.support.tight_batteries import faults, tight_scenario


def test_regretless_with_a_sortie_of_exactly_the_endurance():
    result = outrider.compare(DATA / "regretless-slower.json")
    assert result["regretless"].makespan <= result["truck-only"].makespan == 65


@pytest.mark.parametrize("seed", range(4))
def test_adaptive_keeps_a_seen_village_that_is_the_way_home(seed):
    x = 200
    truck = [
        [0, 1, x, x, x],
        [x, 0, 5, x, x],
        [1, x, 0, 10, 10],
        [10, x, x, 0, 10],
        [10, x, x, x, 0],
    ]
    drone = [[0, 1, x, 2, 5], [1, 0, x, x, x], [x, x, 0, x, x], [50, 1, x, 0, x], [5, x, x, x, 0]]
    networks = map(Network.from_matrix, (truck, drone))
    problem = Problem(
        tuple(map(Place, "DBFAC")), next(networks), Fleet(1, 1, 1, 55), next(networks)
    )
    result = outrider.compare(problem.with_damage([]), seed=seed)
    assert result["adaptive"].makespan <= result["truck-only"].makespan == 36


def test_policies_fly_a_ring_that_fits_only_as_a_whole():
    result = outrider.compare(RING.with_damage([]))
    assert (result.optimum.makespan, result.optimum.optimal) == (1.5, True)
    assert [result[name].makespan for name in ("optimistic", "efhs", "efha")] == [1.5] * 3


@pytest.mark.slow
@pytest.mark.parametrize("first", seeds(100)[::25])
def test_no_promise_is_broken_and_no_bound_is_false(first):
    for seed in range(first, first + 25):
        assert faults(tight_scenario(seed), seed) == [], seed
