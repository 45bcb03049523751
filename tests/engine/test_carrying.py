from dataclasses import replace

import pytest

import outrider
from outrider import Flight, Plan, PolicyError, Sortie, Visit, Wait
from tests.support.carrying import VALLEY

D, A, B, C, V = range(5)


class Fixed:
    """A policy that gives the truck these stops, and `later` orders by the decision's number."""

    def __init__(self, *stops, later=None):
        self.orders, self.states = {0: {0: stops}} | (later or {}), []

    def decide(self, state, solver):
        self.states.append(state)
        return self.orders.get(len(self.states) - 1, {})


def play(policy, damaged="", problem=VALLEY):
    return outrider.simulate(problem.with_damage(damaged), policy)


def test_the_truck_waits_for_its_drone_and_takes_it_along():
    truck, drone = play(Fixed(A, Sortie(1, [V], B), B, C, D)).routes
    assert drone.carrier == "Alpha" and drone.sorties == (Flight("a", 1, ("v",), "b", 3),)
    assert [tuple(visit) for visit in truck.visits[2:4]] == [("b", 2, 3), ("c", 4, 4)]
    assert [visit.node for visit in drone.visits] == list("DavbcD") and drone.finish == 7


def test_a_drone_flies_a_loop_while_the_truck_unloads_and_is_swapped_before_the_next():
    truck, drone = play(Fixed(A, Sortie(1, [V], A), Sortie(1, [C], B), B, D), "a", LONGER).routes
    assert [(sortie.takeoff, sortie.landing) for sortie in drone.sorties] == [(1, 3), (3.25, 6.25)]
    assert truck.visits[1] == ("a", 1, 3.25)


def test_a_swap_is_made_on_the_road():
    sorties = (
        play(Fixed(Sortie(1, [V], A), A, B, Sortie(1, [C], B), D), "", LONGER).routes[1].sorties
    )
    assert (sorties[0].landing, sorties[1].takeoff) == (3, 4)


def test_a_drone_takes_off_only_when_its_battery_will_last_until_the_truck_comes():
    slow = replace(VALLEY, places=tuple(replace(place, service=5) for place in VALLEY.places))
    (sortie,) = play(Fixed(A, Sortie(1, [V], B), B, C, D), "a", slow).routes[1].sorties
    assert (sortie.takeoff, sortie.landing) == (4.5, 7)


def test_hovering_drains_the_battery():
    orders = A, Sortie(1, [B], C), B, C, V, D
    short = VALLEY.with_fleet(replace(VALLEY.fleet, endurance=2.2))
    assert play(Fixed(*orders), "", short).routes[1].sorties[0].landing == 3
    with pytest.raises(
        PolicyError, match=r"Kite needs 2.5 from 'a' until it meets Alpha.*lasts 2.2"
    ):
        play(Fixed(*orders), "b", short)


def test_a_policy_sees_where_its_drone_is_and_can_move_the_meeting():
    policy = Fixed(Sortie(1, [A], B), B, C, V, D, later={1: {0: [B, C, V, D], 1: [B, C]}})
    (sortie,) = play(policy, "", LONGER).routes[1].sorties
    assert (sortie.villages, sortie.to) == (("a", "b"), "c")
    aboard, aloft = (state.drones[0] for state in policy.states[:2])
    assert (aboard.carrier, aboard.meet, aloft.meet, aloft.stops) == (0, None, B, (B,))
    assert policy.states[-2].drones[0].node == policy.states[-2].trucks[0].node


@pytest.mark.parametrize(
    ("orders", "said"),
    [
        ({1: [V]}, "Kite rides on Alpha. To fly it, put a Sortie"),
        ({1: [Sortie(1, [V], A)]}, "Kite rides on Alpha"),
        ({0: [Sortie(0, [V], A), A]}, "Alpha does not carry vehicle 0"),
        ({0: [A, Sortie(1, [V], D), B]}, "Kite is to meet Alpha at 'D', where that truck does not"),
        ({0: [Sortie(1, [], A), A]}, "a list of one village or more"),
        ({0: Wait(1, [Sortie(1, [9], A), A])}, "Vehicle 1 was sent to 9"),
        ({0: [Sortie(1, [A], B), A, Sortie(1, [V], B), B]}, "at 'a', but has not landed"),
    ],
)
def test_orders_that_cannot_be_followed_are_explained(orders, said):
    with pytest.raises(PolicyError, match=said):
        play(Fixed(later={0: orders}))


LONGER = VALLEY.with_fleet(replace(VALLEY.fleet, endurance=4))


def changed(route, number, **times):
    visits = list(route.visits)
    visits[number] = visits[number]._replace(**times)
    return replace(route, visits=tuple(visits))


def test_the_checker_knows_the_meeting():
    truck, drone = play(Fixed(A, Sortie(1, [V], B), B, C, D)).routes

    def faults(truck=truck, drone=drone, **fleet):
        problem = VALLEY.with_fleet(replace(VALLEY.fleet, **fleet))
        return " ".join(outrider.check(problem, Plan((truck, drone))))

    assert not faults()
    assert "lands at 'b' at time 3, when Alpha is not there" in faults(changed(truck, 2, depart=2))
    assert "at time 1, when Alpha is not there" in faults(changed(truck, 1, arrive=1.5, depart=1.5))
    assert "flies for 2, but its endurance is 1.9" in faults(endurance=1.9)
    assert "too fast from 'a' to 'v'" in faults(takeoff_time=0.1)
    assert "from 'a' to 'v' on no sortie" in faults(drone=replace(drone, sorties=()))
    assert "from 'b' to 'c' on no sortie" in faults(drone=changed(drone, 4, arrive=3.5))
    assert "rides on None, but its carrier is Alpha" in faults(drone=replace(drone, carrier=None))
    stranger = replace(drone, visits=(*drone.visits[:2], Visit("c", 2, 2), *drone.visits[3:]))
    assert "its visits do not show that sortie" in faults(drone=stranger)


def test_the_checker_knows_the_swap():
    run = play(Fixed(A, Sortie(1, [V], A), Sortie(1, [C], B), B, D), "", LONGER)
    slower = LONGER.with_fleet(replace(LONGER.fleet, swap_time=0.3))
    assert outrider.check(slower, run) == [
        "Kite takes off from 'a' at time 3.25, before its battery is swapped."
    ]
