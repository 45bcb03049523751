"""The spreadsheets and the situation report."""

import csv
import io
import re

from pytest import approx

from outrider import Fleet
from tests.support.crews import exported
from tests.support.tiny import LINE, ONE, lat_lon, tiny, truck_says


def table(mission, name, *columns):
    rows = csv.DictReader(io.StringIO(exported(mission)[name]))
    return [tuple(row[column] for column in columns) for row in rows]


def villages(mission, *columns):
    return table(mission, "mission-villages.csv", *columns)


def printed(mission, name="situation.html"):
    """The page's words, without its markup."""
    body = exported(mission)[name].partition("<body")[2]
    return " ".join(re.sub("<[^>]*>", "", re.sub("</td>|</p>", " ", body)).split())


def test_a_village_has_its_first_report_that_agrees_with_its_state(driving):
    driving.report("A", "damaged", minute=1)
    driving.report("B", "damaged", minute=2)
    truck_says(driving, "A", "intact", 10)
    truck_says(driving, "B", "delivered", 26)
    assert villages(driving, "state", "reported", "reported_by", "served", "remarks") == [
        ("intact", "2026-03-02 08:10", "truck-1", "", "reports disagree"),
        ("served", "2026-03-02 08:02", "", "2026-03-02 08:26", ""),
        ("unknown", "", "", "", ""),
    ]


def test_a_truck_is_due_as_if_each_unseen_village_before_were_damaged(driving):
    truck_says(driving, "A", "damaged", 10)
    assert villages(driving, "next_truck", "truck_due", "needs") == [
        ("truck-1", f"2026-03-02 {time}", "") for time in ("08:10", "08:26", "08:42")
    ]


def test_a_village_has_the_aid_that_it_got_and_still_needs(loaded):
    assert villages(loaded, "needs", "delivered") == [("", "")]
    truck_says(loaded, "A", "delivered", 14, amount=4, load=0)
    ((needs, delivered, due),) = villages(loaded, "needs", "delivered", "truck_due")
    assert (float(needs), float(delivered), due) == (2, 4, "2026-03-02 08:37")


def test_a_village_has_its_position_and_is_marked_as_urgent_or_cut_off(dead_end):
    dead_end.mark_urgent("B")
    dead_end.close_road(between=("B", "C"))
    assert villages(dead_end, "remarks") == [("",), ("urgent",), ("cut off",)]
    assert tuple(map(float, villages(dead_end, "lat", "lon")[0])) == approx(lat_lon(10))


def test_the_log_has_every_entry_in_words_and_marks_the_undone(start):
    mission = start(tiny(LINE, Fleet(1, 1, endurance=50, capacity=10), demand=2), "truck-only")
    mission.report("B", "damaged", demand=3)
    mission.report("B", "damaged")
    mission.undo()
    mission.report_level("drone-1", battery=40)
    mission.report_late("truck-1", 5)
    mission.slow_road(4, between=("B", "C"))
    mission.close_road(between=("A", "C"), vehicle="truck-1")
    mission.hold()
    mission.resume("truck-1")
    mission.settle("C", "intact")
    assert table(mission, "mission-log.csv", "what", "undone") == [
        ("Mission started", ""),
        ("B: damaged, demand 3", "yes"),
        ("B: damaged, repeats 1", "yes"),
        ("Entry 1 undone", ""),
        ("drone-1, battery 40%", ""),
        ("truck-1 needs 5 minutes more", ""),
        ("Road slower by 4 between B and C", ""),
        ("Road closed between A and C (truck-1)", ""),
        ("Everybody held", ""),
        ("truck-1 resumed", ""),
        ("C: settled as intact", ""),
    ]


def test_the_log_has_each_row_of_an_import(driving, tmp_path, laptop):
    laptop.minute = 9
    (calls := tmp_path / "calls.csv").write_text("name,status,time\nB,intact,08:04\n")
    driving.import_reports(calls)
    assert table(driving, "mission-log.csv", "entry", "time", "what")[1:] == [
        ("1", "2026-03-02 08:09", "1 report from calls.csv"),
        ("1", "2026-03-02 08:04", "B: intact"),
    ]


def test_the_report_sums_up_the_villages_the_finish_and_the_pace(start):
    mission = start(tiny(LINE))
    mission.report("C", "damaged", minute=1)
    truck_says(mission, "A", "intact", 17)
    text = printed(mission)
    assert "As of 02 Mar 2026, 08:17 (Europe/Rome)" in text
    assert "1 not yet seen, 1 intact, 1 waiting, 0 served. Expected finish: 09:14 (" in text
    assert "Driving has taken 15% more time than planned. The orders allow for that." in text
    assert "truck-1 A, 08:17 Go to B. Not yet radioed. 08:28" in text
    assert "if work resumes" not in text and "Flying" not in text


def test_the_report_says_when_work_is_held_done_or_left_with_no_truck(start):
    mission = start(tiny(ONE))
    mission.hold()
    assert "if work resumes now" in printed(mission)
    mission.resume()
    truck_says(mission, "A", "intact", 10)
    assert "The vehicles in service are home by 08:20" in printed(mission)
    mission.settle("A", "damaged", minute=10)
    mission.lose_vehicle("truck-1", minute=10)
    assert "There is no expected finish" in printed(mission)


def test_the_report_shows_a_crew_as_overdue_after_a_quarter_of_a_minute(driving, laptop):
    laptop.minute = 10.2
    assert "overdue" not in printed(driving)
    laptop.minute = 10.25
    assert "08:10, under a minute overdue" in printed(driving)


def test_the_report_lists_first_the_waiting_villages_that_have_no_truck(dead_end):
    dead_end.close_road(between=("B", "C"))
    for village in "ABC":
        dead_end.report(village, "damaged")
    rows = "C 08:00 none yet cut off A 08:00 truck-1, 08:10 B 08:00 truck-1, 08:26"
    assert rows in printed(dead_end)


def test_a_trucks_list_has_its_order_and_every_closure_even_if_radioed(dead_end):
    dead_end.close_road(between=("B", "C"))
    dead_end.radioed()
    assert "Go to A. The road is closed between B and C." in printed(dead_end, "truck-1-stops.html")


def test_the_report_lists_the_served_by_their_time_the_unseen_and_the_dropped(start):
    mission = start(tiny(LINE | {"E": (40, 0)}))
    mission.report("B", "delivered", minute=1)
    mission.report("A", "delivered", minute=2)
    mission.drop_village("E", minute=2)
    text = printed(mission)
    assert "2 served, 1 dropped." in text and "B (08:01), A (08:02)." in text
    assert "Not yet seen: 1 C." in text and "E: dropped" in text and "allow for" not in text


def test_the_report_says_when_things_were_quicker_than_planned(driving):
    truck_says(driving, "A", "intact", 6)
    assert "Driving has taken 13% less time" in printed(driving)


def test_the_log_names_the_delivery_that_an_entry_corrects(loaded):
    truck_says(loaded, "A", "delivered", 14)
    truck_says(loaded, "A", "delivered", 15, amount=5)
    corrected = "A: delivered (truck-1), amount 5, corrects 1"
    assert table(loaded, "mission-log.csv", "what")[-1] == (corrected,)


def test_places_on_no_map_have_no_time_of_day(carried):
    carried.report("a", "intact", minute=3)
    assert villages(carried, "reported", "x")[0] == ("3.0", "")
    assert "As of 3." in printed(carried)


def test_a_trucks_list_says_when_it_was_made(driving):
    driving.report("C", "intact", minute=7)
    assert "As of 02 Mar 2026, 08:07 (Europe/Rome)." in printed(driving, "truck-1-stops.html")
