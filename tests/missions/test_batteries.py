"""A mission's orders show the real trips, and follow a drone that is late."""

import shutil

import pytest

import outrider
from outrider import Fleet, Mission, Network, Place, Problem
from tests.support.crews import play
from tests.support.paths import DATA
from tests.support.tight_batteries import tight_scenario

# Four villages, 1 from the depot and 2 from each other: a battery takes two of them.
STAR = Problem(
    tuple(map(Place, "Dabcd")),
    Network.from_matrix([[0, 1, 1, 1, 1], *[[1, 2, 2, 2, 2]] * 4], metric=True),
    Fleet(1, 1, 1, endurance=4, swap_time=1, battery_reserve=0),
)


def shape(order):
    return "".join("D" if stop == "D" else "v" for stop in (order.next, *order.stops))


def test_a_late_drone_is_sent_for_a_battery_sooner(tmp_path):
    mission = Mission.start(STAR, tmp_path / "op.db", "efhs")
    drone = mission.status().orders[1]
    assert shape(drone) == "vvDvvD"
    late = mission.report(drone.next, "intact", vehicle="drone-1", minute=1.1)
    assert shape(late.orders[1]) == "DvDvDvD"  # at its real pace, two no longer fit


@pytest.mark.slow
def test_stored_orders_that_leave_out_swaps_are_completed(tmp_path):
    mission = Mission(shutil.copy(DATA / "version-1/mission-without-swaps.db", tmp_path))
    assert shape(mission.status().orders[1]).count("D") == 1
    assert outrider.check(mission.region.problem, mission.routes()) == []
    assert play(mission, mission.region.problem.with_damage([])).finished


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["regretless", "optimistic", "efha", "adaptive"])
def test_a_mission_flies_tight_sorties_as_the_simulator_does(policy, tmp_path):
    for seed in range(12):
        scenario = tight_scenario(seed)
        if not any(place.truck_only for place in scenario.problem.places):
            mission = Mission.start(
                scenario, tmp_path / f"{seed}.db", policy, effort=0.1, battery_reserve=0
            )
            simulated = outrider.simulate(scenario, policy, effort=0.1).makespan
            assert play(mission, scenario).expected_finish == pytest.approx(simulated), seed
