from dataclasses import replace

import pytest

import outrider
from outrider import Fleet
from tests.support.instances import random_problem
from tests.support.paths import shared


@pytest.mark.parametrize("shape", ["points", "matrix"])
def test_it_depends_on_nothing_about_the_drones(shape):
    problem = random_problem(3, 60, Fleet(3, 0), shape)
    no_fly = [replace(place, truck_only=n % 3 == 1) for n, place in enumerate(problem.places)]
    variants = [
        problem,
        problem.with_fleet(Fleet(3, 2, 2, endurance=0.5, swap_time=0.1)),
        problem.with_fleet(Fleet(3, 5, 0.7, endurance=1.2)),
        replace(problem, places=no_fly, fleet=Fleet(3, 1)),
        replace(problem, drone_network=random_problem(4, 60).network, fleet=Fleet(3, 1, 1, 0.9)),
    ]
    runs = {
        outrider.simulate(variant.sample_damage(0.3), "truck-only", effort=0.02).routes[:3]
        for variant in variants
    }
    assert len(runs) == 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::outrider.InputWarning")
def test_nor_on_their_endurance_in_italy():
    options = {"trucks": 3, "drones": 3, "service_time": 10, "effort": 0.05}
    ends = {
        outrider.simulate(
            shared("villages/italy2016.csv"), "truck-only", drone_endurance=minutes, **options
        ).makespan
        for minutes in (None, 35, 90)
    }
    assert len(ends) == 1
