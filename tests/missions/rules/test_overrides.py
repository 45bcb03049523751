"""What the coordinator decides, and what that costs."""

import pytest
from pytest import approx

from outrider import Fleet, InputError
from tests.support.crews import planned
from tests.support.tiny import (
    LINE,
    ONE,
    drone,
    lat_lon,
    notes,
    tiny,
    truck,
    truck_says,
    way,
)


def test_an_urgent_village_comes_after_the_leg_under_way(driving):
    status = driving.mark_urgent("C", minute=1)
    assert (way(truck(status)), status.urgent) == ("ACBD", ["C"])
    assert driving.report("C", "intact", minute=2).urgent == []


def test_urgent_villages_come_in_the_order_in_which_they_were_marked(driving):
    for village in "CBC":
        status = driving.mark_urgent(village, minute=0)
    assert (way(truck(status)), status.urgent) == ("CBAD", ["C", "B"])


@pytest.mark.parametrize(("east", "chosen"), [(-9, 1), (-11, 2)])
def test_an_urgent_village_goes_to_the_truck_that_is_there_soonest(east, chosen, two_trucks):
    """At 11 km west, truck-1 would need 10 + 21 minutes. truck-2 needs 20 + 9."""
    two_trucks.add_village("U", at=lat_lon(east), minute=1)
    assert truck(two_trucks.mark_urgent("U", minute=1), chosen).stops[0] == "U"


def test_a_truck_that_will_unload_first_is_there_later(two_trucks):
    two_trucks.add_village("U", at=lat_lon(-9), minute=1)
    two_trucks.report("A", "damaged", minute=1)
    assert truck(two_trucks.mark_urgent("U", minute=1), 2).stops[0] == "U"


def test_an_urgent_village_is_left_to_the_truck_that_was_sent_there(two_trucks):
    two_trucks.add_village("U", at=lat_lon(12), minute=1)
    two_trucks.send("truck-2", "U", minute=1)
    status = two_trucks.mark_urgent("U", minute=1)
    assert [way(order) for order in status.orders] == ["AD", "WUD"]


def test_only_a_village_that_may_need_aid_can_be_urgent(driving):
    driving.report("B", "intact")
    with pytest.raises(InputError, match="B is intact"):
        driving.mark_urgent("B")


def test_an_urgent_village_that_is_cut_off_waits_for_its_road(dead_end):
    dead_end.close_road(between=("B", "C"))
    status = dead_end.mark_urgent("C")
    assert "C is cut off from the depot" in notes(status) and "C" not in planned(status)


def test_a_vehicle_that_is_sent_goes_there_once(driving):
    assert way(truck(driving.send("truck-1", "C", minute=1))) == "ACBD"
    assert way(truck(truck_says(driving, "A", "intact", 10))) == "CBD"
    assert way(truck(truck_says(driving, "C", "intact", 30))) == "BD"


def test_a_mission_is_not_finished_while_a_vehicle_is_sent_somewhere(start):
    mission = start(tiny(ONE))
    assert mission.report("A", "intact", minute=0).finished
    assert not mission.send("truck-1", "A", minute=0).finished


def test_dropping_a_village_calls_off_the_errand_to_it(driving):
    driving.send("truck-1", "C", minute=1)
    assert way(truck(driving.drop_village("C", minute=2))) == "ABD"


def test_a_drone_is_sent_only_as_far_as_leaves_its_reserve(start):
    mission = start(tiny({"A": (40, 0), "B": (40.2, 0)}, Fleet(1, 1, endurance=50)))
    with pytest.raises(InputError, match="cannot reach B and return with its reserve"):
        mission.send("drone-1", "B")
    assert way(drone(mission.send("drone-1", "A"))) == "AD"


def test_a_drone_that_is_sent_far_fetches_a_battery_first(start):
    mission = start(tiny({"A": (10, 0), "W": (-35, 0)}, Fleet(1, 1, endurance=50)), "truck-only")
    mission.send("drone-1", "A", minute=0)
    assert way(drone(mission.send("drone-1", "W", minute=1))).startswith("ADW")


@pytest.mark.parametrize(("split", "first"), [(False, "DC"), (True, "CD")])
def test_a_truck_that_is_sent_with_too_little_aid_reloads_first_unless_it_may_split(
    split, first, start
):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=10), demand=6), split=split)
    truck_says(mission, "A", "delivered", 10)
    assert way(truck(mission.send("truck-1", "C", minute=10))).startswith(first)


def test_a_truck_can_be_sent_for_the_morning_while_everybody_is_held(driving):
    driving.hold(minute=0)
    assert truck(driving.send("truck-1", "C", minute=0)).action == "hold"
    assert truck(driving.resume(minute=600)).next == "C"


def test_a_held_truck_has_as_much_of_its_leg_left_when_it_resumes(driving):
    driving.hold(minute=4)
    driving.hold(minute=20)
    resumed = truck(driving.resume(minute=34))
    assert (resumed.next, resumed.depart, resumed.due) == ("A", 30, 40)


def test_a_held_truck_has_as_much_of_its_unloading_left_when_it_resumes(driving):
    truck_says(driving, "A", "damaged", 10)
    driving.hold("truck-1", minute=12)
    assert truck(driving.resume("truck-1", minute=42)).due == 46


def test_a_held_truck_does_not_begin_to_unload(driving):
    driving.hold(minute=9)
    assert truck(truck_says(driving, "A", "damaged", 10)).action == "hold"
    assert truck(driving.resume(minute=30)).due == 36


def test_a_hold_of_everybody_leaves_each_truck_its_villages(two_trucks):
    status = two_trucks.hold(minute=0)
    assert [way(order) for order in status.orders] == ["AD", "WD"]
    assert "With this" not in notes(status) and not status.alarms
    assert "Still held" not in notes(two_trucks.resume(minute=1))


def test_one_vehicle_can_be_resumed_from_a_hold_of_everybody(two_trucks):
    two_trucks.hold(minute=0)
    status = two_trucks.resume("truck-2", minute=0)
    assert [order.action for order in status.orders] == ["hold", "go"]


def test_an_override_says_how_it_moves_the_finish_and_the_mean_wait(two_trucks):
    """truck-2 alone is at A after 10 minutes, and at W after 46. They took 10 and 20."""
    for village in "AW":
        assert two_trucks.report(village, "damaged", minute=0).cost is None
    status = two_trucks.hold("truck-1", minute=0)
    assert status.cost == approx({"finish": 72 - 46, "mean_wait": 28 - 15})
    assert "finish is 26 min later, and the mean wait for aid is 13 min longer" in notes(status)
    status = two_trucks.resume("truck-1", minute=0)
    assert "finish is 26 min sooner, and the mean wait for aid is 13 min shorter" in notes(status)
    assert two_trucks.note("Fuel is short").cost is None


@pytest.mark.parametrize(("delay", "change"), [(0.24, "unchanged"), (0.26, "under a minute later")])
def test_a_cost_of_under_half_a_minute_is_no_change(delay, change, start):
    status = start(tiny(ONE)).slow_road(delay, between=("D", "A"))
    assert f"the expected finish is {change}," in notes(status)


def test_no_preview_is_recorded(dead_end):
    dead_end.slow_road(4, between=("B", "C"))
    before = dead_end.path.read_bytes()
    previews = [
        dead_end.send("truck-1", "C", preview=True),
        dead_end.mark_urgent("C", preview=True),
        dead_end.drop_village("C", preview=True),
        dead_end.add_village("U", at=lat_lon(35), preview=True),
        dead_end.slow_road(4, between=("A", "B"), preview=True),
        dead_end.reopen_road(between=("B", "C"), preview=True),
        dead_end.hold(preview=True),
        dead_end.resume(preview=True),
    ]
    assert all(status.cost and "Nothing was recorded" in notes(status) for status in previews)
    assert dead_end.path.read_bytes() == before


def test_an_empty_note_is_refused(driving):
    with pytest.raises(InputError, match="The note is empty"):
        driving.note("  ")


def test_a_truck_that_is_sent_to_an_intact_village_needs_no_aid_for_it(start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=10), demand=6))
    mission.report("C", "intact", minute=0)
    truck_says(mission, "A", "delivered", 10)
    assert truck(mission.send("truck-1", "C", minute=10)).next == "C"


def test_a_truck_can_be_sent_to_the_village_that_it_is_driving_to(driving):
    assert way(truck(driving.send("truck-1", "A", minute=3))) == "ABCD"


def test_a_closure_calls_off_a_trucks_errand_but_not_a_drones(start):
    mission = start(tiny(LINE, Fleet(1, 1), edges="DA AB BC"), "truck-only")
    mission.report("C", "intact")
    mission.send("truck-1", "C")
    assert "C" not in planned(mission.close_road(between=("B", "C")))
    assert drone(mission.send("drone-1", "C")).next == "C"


def test_a_truck_that_was_overdue_when_it_was_held_is_due_when_it_resumes(driving):
    driving.hold(minute=15)
    assert truck(driving.resume(minute=30)).due == 30


def test_a_hold_that_is_resumed_gives_a_drone_in_the_air_no_more_time(flying):
    flying.hold("drone-1", minute=2)
    assert drone(flying.resume("drone-1", minute=3)).due == 4


@pytest.mark.parametrize("override", ["send", "mark_urgent"])
def test_a_driving_truck_hears_where_it_is_to_go_next(override, driving):
    driving.radioed()
    named = ("truck-1", "C") if override == "send" else ("C",)
    status = getattr(driving, override)(*named, minute=1)
    assert (truck(status).text, status.changed) == ("Go to A. After that, go to C.", ["truck-1"])
    assert truck(truck_says(driving, "A", "intact", 10)).text == "Go to C."


@pytest.mark.parametrize("policy", ["adaptive", "truck-only"])
def test_a_truck_that_is_resumed_at_a_damaged_village_unloads_there(policy, start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=4), service=6, demand=3), policy)
    mission.hold(minute=1)
    truck_says(mission, "B", "damaged", 20)
    assert truck(mission.resume(minute=900)).text.startswith("Unload 3 at B")


@pytest.mark.parametrize("policy", ["adaptive", "truck-only"])
def test_a_reload_goes_when_its_reason_does(policy, start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=4), demand=4), policy)
    for village in "AB":
        mission.report(village, "damaged", minute=0)
    first = truck(mission.status(minute=1)).next
    later = truck(mission.drop_village(first, minute=1)).stops
    assert later[0] != "D" and "DD" not in "".join(later)
