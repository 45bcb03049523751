"""A drone that rides on a truck."""

import pytest

from tests.support.crews import order
from tests.support.tiny import (
    drone,
    notes,
    said,
    way,
    with_a_carried_drone,
)


def kite_says(mission, village, status, minute):
    return mission.report(village, status, vehicle="Kite", minute=minute)


def alpha_says(mission, village, status, minute):
    return mission.report(village, status, vehicle="Alpha", minute=minute)


def kite(status):
    return order(status, "Kite")


def alpha(status):
    return order(status, "Alpha")


def test_the_landing_time_leaves_the_reserve_and_a_turn_back_leads_to_the_meeting(start):
    flight = kite(start(with_a_carried_drone(endurance=40, battery_reserve=25)).status())
    assert (flight.land_by, flight.battery_until, flight.turns_to) == (30, 40, "b")
    assert flight.home_by == 16 and "Fly straight to b at " in flight.text


def test_the_truck_is_due_with_unloading_at_every_stop_on_the_way(start):
    assert kite(start(with_a_carried_drone(service=4)).status()).carrier_due == 24


def test_a_truck_counts_as_late_from_a_minute_after_the_landing_time(carried):
    kite_says(carried, "v", "intact", 8)
    assert not said(carried.status(minute=17), "meeting")  # Alpha is 7 overdue, and due at 27
    assert "Kite cannot count on Alpha at b" in said(carried.status(minute=17.1), "meeting")


def test_a_report_from_a_village_on_its_list_is_no_landing(carried):
    status = kite_says(carried, "v", "intact", 8)
    assert (kite(status).next, kite(status).land_by, kite(status).takes_off) == ("b", 26, False)


@pytest.mark.parametrize("place", ["b", "D", "a"], ids=["meeting", "take-off", "truck's stop"])
def test_a_report_from_where_it_may_land_is_a_landing(place, carried):
    status = kite_says(carried, place, "intact", 9)
    assert (kite(status).action, kite(status).meet) == ("stay", place)
    assert "must be fetched" not in notes(status) and not said(status, "meeting")


def test_off_its_list_only_an_arrival_is_a_landing(carried):
    kite_says(carried, "v", "intact", 8)
    assert kite(kite_says(carried, "v", "damaged", 9)).action == "go"
    status = kite_says(carried, "v", "arrived", 10)
    assert "Kite has landed at v, and must be fetched there." in status.notes


def test_a_drone_that_never_took_off_is_aboard_once_the_truck_is_there_too(carried):
    assert "is to come back for Kite" in notes(kite_says(carried, "D", "arrived", 3))
    assert kite(carried.status(minute=3)).meet == "D"
    status = alpha_says(carried, "D", "arrived", 4)
    assert (kite(status).meet, alpha(status).depart) == (None, 4)


def test_a_drone_that_rides_only_passes_on_the_news(start):
    mission = start(with_a_carried_drone(), "truck-only")
    status = kite_says(mission, "a", "damaged", 10)
    assert (status.villages["a"], kite(status).meet, kite(status).action) == (
        "damaged",
        None,
        "stay",
    )


def test_a_drone_that_was_thought_to_ride_has_flown_since_its_truck_last_stopped(start):
    mission = start(with_a_carried_drone(), "truck-only")
    alpha_says(mission, "a", "intact", 10)
    ahead = alpha(mission.status(minute=10)).next
    status = kite_says(mission, "v" if ahead == "b" else "b", "intact", 18)
    assert "is now taken to be in the air" in notes(status) and kite(status).battery_until == 36


def test_a_carried_drones_pace_is_learnt(carried):
    assert kite_says(carried, "v", "intact", 10).pace["drone"] == 1.2  # 12.2 over 10.2


def test_a_carried_drones_leg_is_timed_from_its_last_report(long_sortie):
    kite_says(long_sortie, "v", "intact", 8)
    assert kite_says(long_sortie, "w", "intact", 16).pace["drone"] == 1


def test_a_held_drone_leaves_out_its_villages_and_flies_to_the_meeting(carried):
    flight = kite(carried.hold("Kite", minute=3))
    assert (way(flight), flight.meet, flight.arrive) == ("b", "b", 3 + 16)
    assert flight.text.startswith("Give up the sortie, and fly to b now.")
    assert kite(kite_says(carried, "b", "intact", 19)).action == "hold"


@pytest.mark.parametrize(("percent", "target"), [(50.1, "v"), (49.9, "D")])
def test_a_drone_goes_back_if_its_battery_does_not_last_to_the_meeting(percent, target, carried):
    """It needs 5 minutes to v and 8 to b, which is half of its battery."""
    assert kite(carried.report_level("Kite", battery=percent, minute=3)).next == target


def test_a_late_truck_is_met_where_it_is_if_the_battery_allows(carried):
    kite_says(carried, "v", "intact", 8)
    carried.report_level("Kite", battery=100, minute=8)
    status = alpha_says(carried, "a", "intact", 23)
    assert kite(status).meet == "a" and alpha(status).action == "stay"


def test_a_drone_lands_without_a_late_truck_that_it_cannot_reach(carried):
    kite_says(carried, "v", "intact", 8)
    flight = kite(alpha_says(carried, "a", "intact", 18))
    assert (flight.meet, flight.carrier_late) == ("b", True)


def test_a_truck_that_waits_at_the_meeting_has_been_due_since_it_came(carried):
    kite_says(carried, "v", "intact", 8)
    alpha_says(carried, "a", "intact", 10)
    alpha_says(carried, "b", "intact", 20)
    assert kite(carried.report("v", "damaged", minute=22)).carrier_due == 20


def test_a_drone_on_a_lost_truck_stays_with_it(start):
    status = start(with_a_carried_drone(), "truck-only").lose_vehicle("Alpha", minute=3)
    assert kite(status).text == "Stay with Alpha."
    assert "Alpha, which carries Kite, is lost. Once" in said(status, "meeting")


def test_a_truck_that_is_cut_off_from_its_drone_does_not_wait_for_it(carried):
    kite_says(carried, "b", "intact", 16)
    assert not said(carried.close_road(between=("a", "b"), minute=16), "meeting")
    status = carried.close_road(between=("D", "b"), minute=16)
    assert "is cut off, and cannot fetch it at b" in said(status, "meeting")
    assert "Kite" not in alpha(status).text and kite(status).carrier_due is None


def test_a_new_drone_rides_on_no_truck(carried):
    status = carried.add_vehicle("drone", minute=1)
    assert "drone-2 flies from its base" in notes(status) and drone(status, 2).carrier is None


def test_starting_the_clock_anew_puts_off_a_take_off_that_nobody_has_confirmed(carried, laptop):
    laptop.minute = 30
    flight = kite(carried.start_clock())
    assert (flight.origin, flight.depart, flight.land_by) == ("D", 0, 26)


def test_setting_the_time_back_keeps_a_drone_in_the_air_that_has_reported(carried, laptop):
    laptop.minute = 308
    carried.report("v", "intact", vehicle="Kite")
    flight = kite(carried.set_time("08:08"))
    assert (flight.origin, flight.depart, flight.battery_until) == ("v", 8, 26)


@pytest.mark.parametrize(("percent", "ahead"), [(73.4, "vwb"), (73.2, "vb")])
def test_a_drone_that_is_low_on_battery_leaves_out_villages(percent, ahead, long_sortie):
    """It has 22 minutes of its flight left, which is 73.3% of the battery."""
    assert way(kite(long_sortie.report_level("Kite", battery=percent, minute=2))) == ahead


def test_a_drone_leaves_out_a_village_that_is_dropped(long_sortie):
    assert way(kite(long_sortie.drop_village("w", minute=2))) == "vb"


def test_a_drone_that_is_held_over_a_village_leaves_out_the_rest(long_sortie):
    kite_says(long_sortie, "v", "intact", 8)
    assert way(kite(long_sortie.hold("Kite", minute=8))) == "b"


@pytest.mark.parametrize(("minute", "ahead"), [(14, "cb"), (14.1, "bc")])
def test_a_late_truck_leaves_out_its_stops_before_the_meeting(minute, ahead, long_sortie):
    alpha_says(long_sortie, "a", "intact", 8)
    kite_says(long_sortie, "v", "intact", 8)
    status = alpha_says(long_sortie, "a", "arrived", minute)
    stops = way(alpha(status)).replace("w", "")  # Kite has yet to report on w
    assert stops.startswith(ahead) and not kite(status).carrier_late


def test_a_drone_that_reports_from_a_later_village_has_not_landed(long_sortie):
    assert way(kite(long_sortie.report("w", "intact", minute=1))) == "vb"
    flight = kite(kite_says(long_sortie, "w", "arrived", 14))
    assert (flight.action, flight.meet, flight.battery_until) == ("go", "b", 30)


@pytest.mark.parametrize(("percent", "place"), [(53, "b"), (52, "D")])
def test_a_drone_gives_up_a_meeting_that_would_take_half_of_its_reserve(percent, place, start):
    """Held after 3 minutes, it may need 16 to b. Half of the reserve is 5, and 21 of 40 are 52.5%."""
    mission = start(with_a_carried_drone(endurance=40, battery_reserve=25))
    mission.report_level("Kite", battery=percent, minute=3)
    assert kite(mission.hold("Kite", minute=3)).meet == place


def test_an_overdue_drone_is_sent_to_its_meeting_after_its_turn_back_time(start):
    mission = start(with_a_carried_drone(endurance=40, battery_reserve=25))
    late = mission.status(minute=29)  # 40, less 8 minutes to b at the slowest, is 26.7
    assert "Call it in: it is to land at b, and report." in said(late, "battery")
    assert "Fly straight to b, land, and report." in kite(late).text


def test_a_drone_with_no_endurance_has_no_time_to_land_by(start):
    flight = kite(start(with_a_carried_drone(endurance=float("inf"))).status())
    assert (flight.land_by, flight.battery_until) == (None, None)
    assert "Meet Alpha at b, and report the landing." in flight.text


def test_a_drone_does_not_take_off_while_its_truck_is_held(carried):
    assert kite(carried.hold("Alpha", minute=0)).text == "Ride on Alpha. Do not take off."


def test_a_drone_that_is_taken_aboard_needs_its_swap_before_it_can_have_flown(long_sortie):
    kite_says(long_sortie, "b", "intact", 20)
    alpha_says(long_sortie, "b", "arrived", 24)
    flight = kite(kite_says(long_sortie, "c", "intact", 40))
    assert flight.battery_until == 24 + 2 + 30


def test_a_drone_that_is_lost_while_it_rides_was_last_with_its_truck(start):
    mission = start(with_a_carried_drone(), "truck-only")
    alpha_says(mission, "a", "intact", 10)
    assert kite(mission.lose_vehicle("Kite", minute=10)).origin == "a"


def test_the_route_of_a_drone_whose_truck_is_lost_ends_at_the_meeting_place(carried):
    carried.lose_vehicle("Alpha", minute=3)
    (route,) = carried.routes().routes
    assert [(visit.node, visit.arrive) for visit in route.visits] == [("D", 0), ("v", 8), ("b", 16)]


def test_a_landing_at_an_unseen_meeting_place_is_taken(carried):
    kite_says(carried, "v", "intact", 8)
    status = kite_says(carried, "b", "arrived", 16)
    assert (kite(status).action, kite(status).meet, status.villages["b"]) == (
        "stay",
        "b",
        "unknown",
    )


@pytest.mark.parametrize("truck", [None, "Alpha"], ids=["everybody", "the truck"])
def test_a_drone_returns_to_its_truck_that_is_held_on_the_road(truck, carried):
    status = carried.hold(truck, minute=2)
    assert (way(kite(status)), kite(status).due, alpha(status).action) == ("D", 6, "hold")
    assert "land beside it" in kite(status).text and not status.alarms
    assert kite(kite_says(carried, "D", "arrived", 6)).meet is None
    status = carried.resume(truck, minute=600)
    assert way(alpha(status)).index("D") == len(way(alpha(status))) - 1
    assert "Fetch" not in alpha(status).text


def test_a_drone_returns_to_its_truck_that_is_held_at_a_village(carried):
    kite_says(carried, "v", "intact", 8)
    alpha_says(carried, "a", "damaged", 10)
    flight = kite(carried.hold(minute=10))
    assert (way(flight), flight.carrier_late, flight.lands_beside) == ("a", False, False)


def test_a_drone_that_cannot_reach_its_held_truck_lands_without_it(carried):
    kite_says(carried, "v", "intact", 8)
    carried.report_level("Kite", battery=31, minute=8)
    flight = kite(carried.hold(minute=8))
    assert (flight.arrive, flight.carrier_late, flight.lands_beside) == (16, True, False)


def test_a_truck_that_goes_on_meets_its_drone_at_a_place_again(carried):
    carried.hold(minute=2)
    status = carried.resume(minute=3)
    assert not kite(status).lands_beside and kite(status).meet in way(alpha(status))


def test_a_drone_is_not_told_to_wait_for_a_truck_that_is_lost(carried):
    assert "land at b without it" in kite(carried.lose_vehicle("Alpha", minute=3)).text
    text = kite(kite_says(carried, "b", "intact", 16)).text
    assert text == "Stay on the ground at b, and do not take off. Alpha is not coming."


def test_a_drone_that_has_landed_hears_that_its_truck_is_lost(carried):
    kite_says(carried, "b", "intact", 16)
    carried.radioed()
    assert carried.lose_vehicle("Alpha", minute=17).changed == ["Kite"]


def test_a_drone_that_turns_back_in_time_can_land_in_time(start):
    flight = kite(start(with_a_carried_drone(endurance=60, battery_reserve=50)).status())
    assert (flight.turn_back, flight.land_by) == (22, 30)  # it needs 8 minutes from v to b


def test_a_drone_is_not_told_to_land_sooner_than_it_can(start):
    mission = start(with_a_carried_drone(endurance=40, battery_reserve=25))
    flight = kite(kite_says(mission, "v", "intact", 23))
    assert flight.land_by == flight.arrive > 30
