"""What a report does to a village and to a vehicle, and which reports are refused."""

import pytest

from outrider import Fleet, InputError
from tests.support.crews import planned
from tests.support.tiny import (
    LINE,
    ONE,
    drone_says,
    notes,
    tiny,
    truck,
    truck_says,
    way,
)


def test_a_report_with_no_vehicle_moves_nobody(driving):
    status = driving.report("B", "damaged", minute=4)
    assert status.villages == {"A": "unknown", "B": "damaged", "C": "unknown"}
    assert (truck(status).origin, truck(status).next, truck(status).arrive) == ("D", "A", 10)


def test_a_silent_vehicle_stays_on_its_leg(driving):
    late = truck(driving.report("C", "intact", minute=25))
    assert (late.origin, late.next, late.due, late.arrive, late.overdue) == ("D", "A", 10, 25, 15)


def test_a_vehicle_that_is_elsewhere_goes_on_from_there_and_misses_nothing(driving):
    status = truck_says(driving, "B", "intact", 20)
    assert "truck-1 was expected at A. Its orders now start from B." in status.notes
    assert (truck(status).origin, truck(status).depart) == ("B", 20)
    assert planned(status) == {"A", "C", "D"}


def test_a_truck_that_has_not_left_yet_sets_out_from_its_report(driving):
    status = truck_says(driving, "D", "arrived", 7)
    assert (truck(status).depart, truck(status).arrive) == (7, 17)
    assert "was expected" not in notes(status)


def test_a_truck_that_finds_damage_unloads_and_then_goes_on(driving):
    unloading = truck(truck_says(driving, "A", "damaged", 10))
    assert (unloading.text, unloading.due) == ("Unload at A, then report delivered.", 16)
    assert (unloading.amount, unloading.load, unloading.stops) == (None, None, ["B", "C", "D"])
    status = truck_says(driving, "A", "delivered", 16)
    assert (status.villages["A"], truck(status).depart, way(truck(status))) == ("served", 16, "BCD")
    assert status.notes == []


def test_a_truck_that_moves_on_without_a_delivery_has_the_village_planned_again(driving):
    truck_says(driving, "A", "damaged", 10)
    status = truck_says(driving, "B", "intact", 26)
    assert "left A without reporting a delivery" in notes(status) and "A" in planned(status)


def test_a_truck_stops_unloading_where_no_aid_is_needed_after_all(driving):
    truck_says(driving, "A", "damaged", 10)
    onward = truck(driving.settle("A", "intact", minute=12))
    assert (onward.action, onward.depart, onward.arrive) == ("go", 12, 22)


def test_a_truck_that_is_still_there_unloads_at_damage_that_it_had_missed(driving):
    truck_says(driving, "A", "intact", 10)
    unloading = truck(truck_says(driving, "A", "damaged", 10))
    assert (unloading.action, unloading.due) == ("unload", 16)


def test_a_village_that_a_lost_truck_was_unloading_at_goes_to_another(two_trucks):
    truck_says(two_trucks, "A", "damaged", 10)
    assert "A" not in way(truck(two_trucks.status(), 2))
    assert "A" in way(truck(two_trucks.lose_vehicle("truck-1", minute=11), 2))


def test_a_delivery_with_no_vehicle_is_that_of_the_truck_that_unloads_there(driving):
    truck_says(driving, "A", "damaged", 10)
    driving.report("B", "delivered", minute=12)
    driving.report("A", "delivered", minute=16)
    assert [entry["vehicle"] for entry in driving.log()[2:]] == [None, "truck-1"]


def test_damage_at_a_served_village_is_planned_again_only_once_it_is_settled(driving):
    driving.report("B", "delivered", minute=3)
    status = driving.report("B", "damaged", minute=4)
    assert "Aid has been delivered to B, at 08:03" in notes(status) and "B" not in planned(status)
    assert driving.settle("B", "intact", minute=5).villages["B"] == "served"
    status = driving.settle("B", "damaged", minute=5)
    assert status.villages["B"] == "damaged" and "B" in planned(status)


def test_a_drone_that_sees_damage_at_a_served_village_disputes_nothing(flying):
    flying.report("A", "delivered", minute=1)
    assert "has been delivered" not in notes(drone_says(flying, "A", "damaged", 5))


def test_a_drone_cannot_take_back_damage_that_it_has_seen(flying):
    drone_says(flying, "A", "damaged", 5)
    assert drone_says(flying, "A", "intact", 5).villages["A"] == "damaged"


def test_an_arrival_says_nothing_about_the_village(driving):
    driving.report("A", "intact", minute=1)
    status = truck_says(driving, "A", "arrived", 10)
    assert status.villages["A"] == "intact" and not status.alarms


def test_a_late_report_moves_no_vehicle_that_has_reported_since(driving):
    truck_says(driving, "B", "intact", 20)
    status = truck_says(driving, "A", "intact", 10)
    assert (status.villages["A"], status.minute) == ("intact", 20)
    assert (truck(status).origin, way(truck(status))) == ("B", "CD")


def test_only_a_truck_can_judge_a_village_that_is_for_trucks_only(start):
    mission = start(tiny(LINE, Fleet(1, 1), details={"A": {"truck_only": True}}))
    assert drone_says(mission, "A", "arrived", 4).villages["A"] == "unknown"
    assert "only drone-1's position is taken" in notes(drone_says(mission, "A", "damaged", 5))
    assert "from the air" not in notes(drone_says(mission, "B", "intact", 9))
    with pytest.raises(InputError, match="Nothing is known of A yet"):
        truck_says(mission, "A", "arrived", 10)
    status = truck_says(mission, "A", "intact", 10)
    assert status.villages["A"] == "intact" and "from the air" not in notes(status)


def test_damage_at_a_dropped_village_sends_nobody(driving):
    driving.drop_village("B", minute=1)
    status = driving.report("B", "damaged", minute=2)
    assert "B was dropped, and gets no aid" in notes(status) and "B" not in planned(status)


@pytest.mark.parametrize(("minute", "doubted"), [(40, False), (40.1, True)])
def test_a_report_after_twice_the_expected_finish_may_be_mistyped(minute, doubted, start):
    status = start(tiny(ONE)).report("A", "intact", minute=minute)
    assert ("If it is mistyped" in notes(status)) == doubted


def test_the_count_of_reports_includes_repeated_and_undone_ones(driving):
    driving.report("B", "intact", minute=1)
    driving.report("B", "intact", minute=2)
    driving.note("Fuel is short")
    assert driving.undo(1).reports == 2


def test_reports_that_make_no_sense_are_refused(flying):
    for report, message in [
        ({"village": "D"}, "say which --vehicle has arrived"),
        ({"status": "arrived"}, "say which --vehicle has arrived"),
        ({"status": "arrived", "vehicle": "truck-1"}, "Nothing is known of A yet"),
        ({"status": "arrived", "vehicle": "drone-1"}, "Nothing is known of A yet"),
        ({"status": "delivered", "vehicle": "drone-1"}, "brings no aid"),
        ({"amount": 1}, "An amount goes with the status delivered"),
        ({"status": "delivered", "amount": -0.1}, "The amount is -0.1"),
        ({"demand": -0.1}, "The demand is -0.1"),
        ({"demand": float("inf")}, "The demand is inf"),
        ({"battery": 50}, "needs its drone"),
        ({"load": 5}, "needs a truck that has a capacity"),
    ]:
        with pytest.raises(InputError, match=message):
            flying.report(**{"village": "A", "status": "intact"} | report)
    assert len(flying.log()) == 1


def test_a_truck_that_is_ready_early_leaves_early(driving):
    truck_says(driving, "A", "damaged", 10)
    assert truck(truck_says(driving, "A", "delivered", 13)).depart == 13


def test_a_report_during_a_reload_does_not_begin_it_anew(loaded):
    loaded.report_level("truck-1", load=0, minute=1)
    truck_says(loaded, "D", "arrived", 2)
    assert truck(truck_says(loaded, "D", "arrived", 4, load=9)).depart == 5


def test_a_truck_unloads_at_known_damage_that_is_anothers_village(two_trucks):
    two_trucks.report("W", "damaged", minute=1)
    assert truck(truck_says(two_trucks, "W", "arrived", 15)).action == "unload"
