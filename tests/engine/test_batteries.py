"""Whatever a policy orders, a drone gets back in time."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outrider
from outrider import Fleet, Network, Place, PolicyError, Problem, Wait
from tests.support.instances import RING
from tests.support.tight_batteries import tight_scenario

# a and b lie 1 from the depot, on opposite sides. c lies too far.
CROSS = Problem(
    tuple(map(Place, "Dabc")),
    Network.from_points([(0, 0), (1, 0), (-1, 0), (0, 50)]),
    Fleet(1, 1, 1, endurance=5, swap_time=2),
)


class Script:
    """A policy that gives the drone these orders, one at each decision. The truck does the rest."""

    def __init__(self, *orders, truck=(3,)):
        self.orders, self.truck, self.drones = list(orders), truck, []

    def decide(self, state, solver):
        self.drones.append(state.drones[0])
        orders = {} if state.time else {0: self.truck}
        return orders | ({1: self.orders.pop(0)} if self.orders else {})


def flown(script, problem=CROSS):
    return [
        tuple(visit)
        for visit in outrider.simulate(problem.with_damage([]), script).routes[1].visits
    ]


def test_a_swap_that_an_order_leaves_out_is_added_and_shown():
    script = Script([1, 2, 1])
    assert flown(script)[2:4] == [("b", 3, 3), ("D", 4, 6)]
    assert (script.drones[1].stops, script.drones[1].battery) == ((2, 0, 1), 4)


def test_a_short_hover_changes_no_trip():
    assert flown(Script([1], Wait(2, [2]))) == [("D", 0, 0), ("a", 1, 2), ("b", 4, 4), ("D", 5, 5)]


def test_a_longer_hover_costs_a_swap():
    assert flown(Script([1], Wait(2.5, [2])))[1:4] == [
        ("a", 1, 2.5),
        ("D", 3.5, 5.5),
        ("b", 6.5, 6.5),
    ]


def test_a_wait_that_is_called_off_costs_no_swap():
    class Impatient(Script):
        def decide(self, state, solver):
            return (
                {1: state.drones[0].stops} if state.time == 1.5 else super().decide(state, solver)
            )

    # The truck reaches its village at 1.5, while the drone hovers over a.
    near = replace(CROSS, network=Network.from_points([(0, 0), (1, 0), (-1, 0), (0, 1.5)]))
    assert flown(Impatient([1], Wait(20, [2])), near)[1:] == [
        ("a", 1, 1.5),
        ("b", 3.5, 3.5),
        ("D", 4.5, 4.5),
    ]


def test_hovering_ends_while_the_drone_can_still_get_home():
    assert flown(Script([1], Wait(20, [2])))[1:4] == [("a", 1, 4), ("D", 5, 20), ("b", 21, 21)]


def test_a_drone_that_is_called_home_takes_the_way_that_fits():
    assert [visit[0] for visit in flown(Script([1], [0], truck=()), RING)] == [*"DabD"]


def test_a_village_out_of_range_is_refused():
    with pytest.raises(PolicyError, match="'c', which is out of its range"):
        flown(Script([1, 3]))


class Erratic:
    """A policy whose truck does the work, while drones get random orders, even in the air."""

    def __init__(self, seed):
        self.random, self.whims = random.Random(seed), 15

    def decide(self, state, solver):
        problem, orders = state.problem, {}
        if not state.memory:
            state.memory["begun"], orders[0] = True, sorted(problem.villages)
        in_range = [place for place in range(len(problem.places)) if problem.in_range(place)]
        for drone in state.drones:
            if self.whims and self.random.random() < 0.6:
                self.whims -= 1
                wait = self.random.choice([0, 0, 0.2, 3]) * problem.fleet.endurance
                stops = self.random.choices(in_range, k=self.random.randrange(5))
                orders[drone.number] = Wait(state.time + wait, stops)
        return orders


@settings(max_examples=5 * settings().max_examples)
@given(st.integers(0, 10**6))
def test_no_orders_drain_a_battery(seed):
    scenario = tight_scenario(seed)
    assert outrider.check(scenario, outrider.simulate(scenario, Erratic(seed))) == []
