"""The pace is the time taken over the time planned.

Both begin with a fifth of the usual time, so that one short leg does not decide it. The usual leg
is the mean one from the depot: on `LINE`, 20 minutes for a truck and 10 for a drone. One timing moves
the pace by at most 15%, or a drone's by a third.
"""

import pytest
from pytest import approx

from outrider import Fleet, FleetVehicle
from tests.support.tiny import (
    LINE,
    drone,
    drone_says,
    tiny,
    truck,
    truck_says,
)

SIX_IN_A_ROW = {name: (10 * number, 0) for number, name in enumerate("ABCEFG", 1)}


@pytest.mark.parametrize(("taken", "pace"), [(11.4, 1.1), (8.6, 0.9), (29, 1.15), (4, 0.87)])
def test_a_trucks_pace_is_learnt_from_its_leg(taken, pace, driving):
    status = truck_says(driving, "A", "intact", taken)
    assert status.pace == {"truck": pace, "drone": 1, "unloading": 1}
    assert truck(status).arrive == approx(taken + 10 * pace)


@pytest.mark.parametrize(("slowness", "pace"), [(1.4, 1.38), (5, 2.89), (0.1, 0.55)])
def test_many_legs_move_the_pace_to_between_a_half_and_thrice(slowness, pace, start):
    villages = {name: (10 * number, 0) for number, name in enumerate("ABCEFGHIJKLMNO", 1)}
    mission = start(tiny(villages), "truck-only")
    for number, village in enumerate(villages, 1):
        status = truck_says(mission, village, "intact", 10 * number * slowness)
    assert status.pace["truck"] == approx(pace, rel=0.05)


@pytest.mark.parametrize(("taken", "pace"), [(10.5, 1), (10.6, 1.04), (9.5, 1), (9.4, 0.96)])
def test_a_change_of_under_4_percent_is_ignored(taken, pace, driving):
    assert truck_says(driving, "A", "intact", taken).pace["truck"] == pace


@pytest.mark.parametrize(("taken", "pace"), [(6.4, 1.2), (8.5, 1.33), (3, 1)])
def test_drones_are_counted_on_to_be_slower_but_never_quicker_than_stated(taken, pace, flying):
    status = drone_says(flying, "A", "intact", taken)
    assert status.pace == {"truck": 1, "drone": pace, "unloading": 1}
    assert drone(status).arrive == approx(taken + 5 * pace)


@pytest.mark.parametrize(
    ("minutes", "pace"),
    [((5, 15, 25, 35, 45), (3.5 + 40) / (3.5 + 20)), ((15, 20, 25, 30, 35), (3.5 + 35) / 28.5)],
    ids=["slower of late", "quicker of late"],
)
def test_the_last_4_flights_count_by_themselves_where_they_are_slower(minutes, pace, start):
    mission = start(tiny(SIX_IN_A_ROW, Fleet(1, 1)), "efha")
    for village, minute in zip(SIX_IN_A_ROW, minutes, strict=False):
        status = drone_says(mission, village, "intact", minute)
    assert status.pace["drone"] == round(pace, 2)


@pytest.mark.parametrize(("reserve", "pace"), [(20, 1.5 / 1.125), (0, 1.5)])
def test_a_sortie_leaves_half_of_the_reserve_at_the_pace_of_the_slowest_leg(reserve, pace, start):
    """The first leg has a pace of 12.75 over 8.5. The others are on time."""
    mission = start(tiny(SIX_IN_A_ROW, Fleet(1, 1, endurance=200, battery_reserve=reserve)), "efha")
    for number, village in enumerate(SIX_IN_A_ROW):
        status = drone_says(mission, village, "intact", 9.25 + 5 * number)
    assert status.pace["drone"] == approx(pace, rel=0.04)


@pytest.mark.slow
def test_only_the_last_30_timings_count(start):
    """The first leg is long, and takes twice its time. Then the truck goes to and fro on time."""
    mission = start(tiny({"A": (1000, 0), "B": (1020, 0), "C": (2000, 0)}), "truck-only")
    paces = []
    for leg in range(31):
        here, there = "BA" if leg % 2 else "AB"
        paces.append(truck_says(mission, here, "intact", 2000 + 20 * leg).pace["truck"])
        mission.send("truck-1", there, minute=2000 + 20 * leg)
    assert paces[29] > 1.5 and paces[30] == 1


def test_the_pace_of_unloading_is_learnt(driving):
    truck_says(driving, "A", "damaged", 10)
    status = truck_says(driving, "A", "delivered", 16.72)
    assert status.pace == {"truck": 1, "drone": 1, "unloading": 1.1}  # 7.92 over 7.2
    assert truck(truck_says(driving, "B", "damaged", 26.72)).due == approx(26.72 + 6.6)


def test_a_new_pace_leaves_the_legs_that_are_under_way(two_trucks):
    truck_says(two_trucks, "A", "intact", 10)
    status = truck_says(two_trucks, "D", "arrived", 31.5)
    assert (status.pace["truck"], truck(status, 2).due) == (1.15, 20)


def test_a_leg_is_timed_against_the_stated_pace_and_not_the_learnt_one(driving):
    truck_says(driving, "A", "intact", 12)
    assert truck_says(driving, "B", "intact", 26).pace["truck"] == 1.25  # 30 over 24


def test_a_slow_drone_also_looks_longer(start):
    mission = start(tiny(LINE, Fleet(1, 1, look_time=2)), "efha")
    status = drone_says(mission, "A", "intact", 14)
    assert status.pace["drone"] == 1.33
    assert drone(status).arrive == approx(14 + (5 + 2) * status.pace["drone"])


def test_a_delivery_with_no_report_of_the_arrival_is_timed_without_its_unloading(driving):
    status = truck_says(driving, "A", "delivered", 11.4 + 6)
    assert (status.pace["truck"], truck(status).depart) == (1.1, 17.4)


def test_a_delivery_that_is_told_on_arrival_still_takes_its_time(driving):
    status = truck_says(driving, "A", "delivered", 10)
    assert (status.pace["truck"], truck(status).depart) == (1, 16)


def test_a_leg_to_another_village_teaches_nothing(driving):
    assert truck_says(driving, "C", "intact", 25).pace["truck"] == 1


@pytest.mark.parametrize("resumed", [False, True])
def test_a_leg_with_a_hold_teaches_nothing(resumed, driving):
    driving.hold(minute=2)
    if resumed:
        driving.resume(minute=4)
    assert truck_says(driving, "A", "intact", 25).pace["truck"] == 1


def test_an_unloading_with_a_hold_teaches_nothing(driving):
    truck_says(driving, "A", "damaged", 10)
    driving.hold(minute=11)
    assert truck_says(driving, "A", "delivered", 25).pace["unloading"] == 1


def test_an_undone_report_teaches_nothing(driving):
    truck_says(driving, "A", "intact", 17)
    driving.report("C", "intact", minute=18)
    assert driving.undo(1).pace["truck"] == 1


@pytest.mark.parametrize(("back", "pace"), [(8, 1), (13, 1.25), (50, 1.33), (51, 1)])
def test_a_drone_that_is_back_without_having_arrived_is_at_least_that_slow(back, pace, flying):
    """It would have taken 10 minutes to A and back. Beyond its battery, it was not all flight."""
    assert drone_says(flying, "D", "arrived", back).pace["drone"] == pace


def test_the_pace_slows_a_vehicle_from_its_stated_speed(start):
    mission = start(tiny(LINE, Fleet.of([FleetVehicle("truck-1", "truck", speed=2)])))
    status = truck_says(mission, "A", "intact", 10)
    assert status.pace["truck"] == 1.15
    assert truck(status).arrive == approx(10 + 5 * status.pace["truck"])


def test_a_new_pace_leaves_an_unloading_that_is_under_way(two_trucks):
    two_trucks.report("W", "damaged", vehicle="truck-2", minute=20)
    truck_says(two_trucks, "A", "damaged", 10)
    status = truck_says(two_trucks, "A", "delivered", 23.2)
    assert (status.pace["unloading"], truck(status, 2).due) == (1.15, 26)


def test_a_drone_that_was_at_home_already_teaches_nothing_by_its_wait(flying):
    drone_says(flying, "D", "arrived", 8)
    assert drone_says(flying, "D", "arrived", 22).pace["drone"] == 1  # 9 since its take-off


def test_a_truck_that_comes_back_to_its_base_teaches_nothing(driving):
    assert truck_says(driving, "D", "arrived", 25).pace == {"truck": 1, "drone": 1, "unloading": 1}
