"""What is on a truck, and what a village still needs. Aid is counted, never presumed."""

import pytest
from pytest import approx

from outrider import Fleet, InputError
from tests.support.tiny import (
    EAST_AND_WEST,
    LINE,
    ONE,
    notes,
    tiny,
    truck,
    truck_says,
    way,
)


def test_a_delivery_with_no_amount_is_all_that_was_needed(loaded):
    unloading = truck(truck_says(loaded, "A", "damaged", 10))
    assert (unloading.text, unloading.load) == ("Unload 6 at A, then report delivered.", 10)
    status = truck_says(loaded, "A", "delivered", 14)
    assert (status.villages["A"], truck(status).load) == ("served", 4)


@pytest.mark.parametrize(("amount", "state"), [(5.9, "damaged"), (6, "served"), (8, "served")])
def test_a_village_is_served_once_it_has_all_that_it_needs(amount, state, loaded):
    status = truck_says(loaded, "A", "delivered", 14, amount=amount)
    assert (status.villages["A"], truck(status).load) == (state, approx(10 - amount))


def test_a_truck_never_has_less_than_nothing(loaded):
    loaded.report_level("truck-1", load=3, minute=1)
    assert truck(truck_says(loaded, "A", "delivered", 14, amount=6)).load == 0


@pytest.mark.parametrize(("load", "on_board"), [(None, 10), (7, 7)])
def test_a_truck_at_its_base_is_full_unless_it_says_otherwise(load, on_board, loaded):
    loaded.report_level("truck-1", load=0, minute=1)
    reloaded = truck(truck_says(loaded, "D", "arrived", 2, load=load))
    assert (reloaded.load, reloaded.depart) == (on_board, 2 + 3)


def test_a_full_truck_needs_no_time_to_reload(loaded):
    assert truck(truck_says(loaded, "D", "arrived", 2)).depart == 2


def test_a_truck_that_only_passes_through_its_base_takes_on_nothing(start):
    mission = start(tiny(EAST_AND_WEST, Fleet(1, 0, capacity=10), edges="DA DW", demand=4))
    assert way(truck(truck_says(mission, "A", "delivered", 10))) == "DWD"
    assert truck(truck_says(mission, "D", "arrived", 20)).load == 6


def test_a_load_is_from_0_to_the_capacity(loaded):
    for load in (-0.1, 10.1):
        with pytest.raises(InputError, match="truck-1 holds 10"):
            loaded.report_level("truck-1", load=load)
    for load in (0, 10):
        assert truck(loaded.report_level("truck-1", load=load)).load == load


def test_an_empty_truck_at_its_base_is_told_to_reload(loaded):
    status = loaded.report_level("truck-1", load=0, minute=0)
    assert truck(status).text == "Reload at D, then report."


def test_a_demand_is_what_the_village_needs_in_all(loaded):
    truck_says(loaded, "A", "delivered", 14)
    status = loaded.report("A", "damaged", minute=15, demand=9)
    assert status.villages["A"] == "damaged" and "A still needs 3," in notes(status)
    assert loaded.report("A", "damaged", minute=16, demand=6).villages["A"] == "served"


def test_a_demand_of_0_does_not_serve_a_village_that_got_nothing(loaded):
    assert loaded.report("A", "damaged", minute=1, demand=0).villages["A"] == "damaged"
    assert truck(truck_says(loaded, "A", "delivered", 14)).load == 10


def test_a_new_demand_changes_what_the_truck_is_unloading(loaded):
    truck_says(loaded, "A", "damaged", 10)
    loaded.radioed()
    status = truck_says(loaded, "A", "damaged", 11, demand=8)
    assert (truck(status).amount, status.changed) == (8, ["truck-1"])


def test_a_delivery_with_no_amount_is_the_part_that_was_ordered(loaded):
    assert truck(truck_says(loaded, "A", "damaged", 10, demand=20)).amount == 10
    status = truck_says(loaded, "A", "delivered", 14)
    assert "A still needs 10," in notes(status) and "had only" not in notes(status)
    assert way(truck(status)) == "DAD"


def test_a_truck_unloads_all_that_it_has_and_comes_back_once_for_each_load(loaded):
    order = truck(truck_says(loaded, "A", "damaged", 10, demand=17, load=5))
    assert (order.amount, way(order)) == (5, "ADADAD")


def test_a_second_amount_corrects_the_first(loaded):
    truck_says(loaded, "A", "delivered", 14, amount=6)
    status = truck_says(loaded, "A", "delivered", 15, amount=5)
    assert "This corrects the delivery of entry 1." in status.notes
    assert "A still needs 1," in notes(status) and truck(status).load == 5


@pytest.mark.parametrize(("minute", "state"), [(15.9, "damaged"), (16, "served")])
def test_a_second_amount_adds_up_if_the_truck_was_told_to_unload_more(minute, state, loaded):
    """It is to unload the rest from minute 14 to 18, and is believed from halfway."""
    assert truck(truck_says(loaded, "A", "delivered", 14, amount=4)).amount == 2
    assert truck_says(loaded, "A", "delivered", minute, amount=2).villages["A"] == state


def test_an_amount_from_no_vehicle_is_first_set_against_what_the_trucks_brought(loaded):
    truck_says(loaded, "A", "delivered", 14, amount=2, load=0)
    assert "still needs 3," in notes(loaded.report("A", "delivered", minute=15, amount=3))
    assert "still needs 2," in notes(loaded.report("A", "delivered", minute=16, amount=1))


def test_a_served_village_takes_no_more_aid_unless_an_amount_is_given(loaded):
    loaded.report("A", "delivered", minute=1)
    assert "Aid has been delivered" in notes(loaded.report("A", "delivered", minute=2, amount=1))
    status = truck_says(loaded, "A", "delivered", 14)
    assert truck(status).load == 10 and "Aid has been delivered" not in notes(status)


@pytest.mark.parametrize(("split", "ahead"), [(True, "ADAD"), (False, "DAD")])
def test_a_truck_with_room_for_all_but_little_on_board_still_reloads(split, ahead, start):
    mission = start(tiny(ONE, Fleet(1, 0, capacity=10), service=4, demand=6), split=split)
    assert way(truck(truck_says(mission, "A", "damaged", 10, load=1))) == ahead


def test_an_amount_at_another_village_corrects_nothing(start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=20), demand=6))
    truck_says(mission, "A", "delivered", 10, amount=6)
    status = truck_says(mission, "C", "delivered", 30, amount=6)
    assert "corrects" not in notes(status) and truck(status).load == 8


def test_what_is_being_unloaded_is_not_counted_on_for_the_next_village(start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=10), service=4, demand=6), split=False)
    for village in "BC":
        mission.report(village, "damaged", minute=0)
    assert truck(truck_says(mission, "A", "damaged", 10)).stops[0] == "D"


def test_a_demand_counts_what_was_delivered_already(loaded):
    loaded.report("A", "delivered", minute=1, amount=2)
    assert "A still needs 0.5," in notes(loaded.report("A", "damaged", minute=2, demand=2.5))
    assert "still needs" not in notes(loaded.report("A", "damaged", minute=3, demand=2))


def test_a_caller_who_tells_of_less_than_the_trucks_brought_takes_nothing_away(loaded):
    truck_says(loaded, "A", "delivered", 14, amount=4, load=0)
    assert "still needs 2," in notes(loaded.report("A", "delivered", minute=15, amount=1))
    assert "still needs 2," in notes(loaded.report("A", "delivered", minute=16, amount=3))


def test_a_truck_that_had_too_little_is_taken_to_have_left_all_of_it(loaded):
    loaded.report_level("truck-1", load=2, minute=1)
    assert "truck-1 had only 2." in notes(truck_says(loaded, "A", "delivered", 14))


@pytest.mark.parametrize("figures", [{"amount": 40}, {"amount": 10.1}, {"amount": 6, "load": 5}])
def test_a_truck_cannot_have_left_more_than_it_holds(figures, loaded):
    truck_says(loaded, "A", "damaged", 10)
    with pytest.raises(InputError, match="truck-1 holds 10, so it cannot have left"):
        truck_says(loaded, "A", "delivered", 14, **figures)
    assert loaded.status().villages["A"] == "damaged"


def test_a_table_cannot_say_so_either(loaded, tmp_path):
    (table := tmp_path / "t.csv").write_text(
        "village,status,vehicle,amount delivered\nA,delivered,truck-1,40"
    )
    status = loaded.import_reports(table, minute=14)
    assert "cannot have left 40" in notes(status) and status.villages["A"] == "unknown"


@pytest.mark.parametrize("figure", ["amount", "demand"])
def test_a_depot_gets_no_aid(figure, loaded):
    with pytest.raises(InputError, match="D is a depot, and gets no aid"):
        truck_says(loaded, "D", "delivered", 20, **{figure: 2})


@pytest.mark.parametrize("arrival_is_reported", [False, True])
def test_a_truck_that_has_reloaded_leaves_at_once(arrival_is_reported, start):
    mission = start(tiny(ONE, Fleet(1, 0, capacity=10, reload_time=15), demand=20))
    truck_says(mission, "A", "delivered", 10)
    if arrival_is_reported:
        assert truck(truck_says(mission, "D", "arrived", 20)).depart == 35
    status = truck_says(mission, "D", "reloaded", 29)
    assert (truck(status).text, truck(status).depart, truck(status).load) == ("Go to A.", 29, 10)
    assert status.pace["truck"] == 1


def test_nobody_reloads_at_a_village(loaded):
    with pytest.raises(InputError, match="only at a depot"):
        truck_says(loaded, "A", "reloaded", 10)
