"""Tables of reports."""

import pytest

from outrider import Fleet, InputWarning
from tests.support.tiny import (
    LINE,
    lat_lon,
    notes,
    tiny,
    truck,
)

VILLAGES = {"Aldea": (10, 0), "Brava": (13, 0), "Colle #1": (30, 0), "Colle #2": (40, 0)}


@pytest.fixture
def mission(start, laptop):
    started = start(tiny(VILLAGES, Fleet(1, 1, capacity=10), demand=6), "truck-only")
    laptop.minute = 60
    return started


@pytest.fixture
def take(mission, tmp_path):
    def take(*rows):
        (path := tmp_path / "calls.csv").write_text("\n".join(rows))
        return mission.import_reports(path)

    return take


def at(east, north=0):
    return "{:.7f},{:.7f}".format(*lat_lon(east, north))


def taken(mission, field="village"):
    """One field of each row that the latest import took."""
    return [row.get(field) for row in mission.log()[-1]["reports"]]


def test_a_position_stands_for_a_village_within_2_km(take, mission):
    status = take("lat,lon,status", f"{at(30, 2.1)},intact", f"{at(40, 1.9)},intact")
    assert taken(mission) == ["Colle #2"] and "1 new report, 1 left out" in notes(status)


def test_a_position_stands_for_a_village_less_than_half_as_far_as_the_next(take, mission):
    take("lat,lon,status", f"{at(11.02)},intact", f"{at(12.02)},intact")
    assert taken(mission) == ["Brava"]


def test_a_position_picks_among_namesakes(take, mission):
    take("name,lat,lon,status", f"Colle,{at(39)},intact", f"Colle,{at(13)},intact")
    assert taken(mission) == ["Colle #2"]


def test_a_position_confirms_a_name_that_is_four_fifths_alike(take, mission):
    status = take("name,lat,lon,status", f"Aldia,{at(10)},intact", f"Brav00,{at(13)},intact")
    assert taken(mission) == ["Aldea"] and "'Aldia' is taken for 'Aldea'" in notes(status)


def test_a_position_at_another_village_lets_a_row_send_a_truck_but_not_keep_one_away(take, mission):
    rows = f"Aldea,{at(13)},intact", f"Aldea,{at(13)},damaged", f"Colle #1,{at(0)},intact"
    status = take("name,lat,lon,status", *rows)
    assert (taken(mission), taken(mission, "status")) == (
        ["Aldea", "Colle #1"],
        ["damaged", "intact"],
    )
    assert "Left out: In row 2, the position is that of 'Brava'" in notes(status)
    assert notes(status).count("the position is that of") == 2  # forms are filled in at the depot


def test_a_villages_name_will_do_for_its_code(take, mission):
    status = take("code,status", "Brava,intact", "X9,intact")
    assert taken(mission) == ["Brava"] and "No village has the code 'X9'" in notes(status)


def test_a_rows_time_is_kept_between_the_start_and_now(take, mission):
    times = "07:00", "08:20", "09:05", "09:06", "noon"
    status = take("name,status,time", *(f"Aldea,damaged,{time}" for time in times))
    assert taken(mission, "minute") == [None, 20, 60, 60, 60]  # the log leaves out a 0
    assert "'09:06' has not come yet" in notes(status) and "'09:05'" not in notes(status)
    assert "'noon' is no time" in notes(status)


def test_a_row_moves_its_vehicle_only_with_a_time_since_the_start(take, mission):
    times = "07:00", "09:06", "08:01"
    status = take("name,status,vehicle,time", *(f"Brava,damaged,truck-1,{time}" for time in times))
    assert taken(mission, "vehicle") == [None, None, "truck-1"]
    assert truck(status).origin == "Brava"


def test_a_row_on_a_depot_or_of_a_drones_delivery_is_left_out(take, mission):
    status = take(
        "name,status,vehicle", "D,intact,", "Aldea,delivered,drone-1", "Brava,intact,drone-1"
    )
    assert "'D' is a depot" in notes(status) and "drone-1 brings no aid" in notes(status)
    assert taken(mission) == ["Brava"]


def test_an_amount_is_taken_only_from_a_delivery(take, mission):
    take("name,status,aid needed,aid delivered", "Aldea,delivered,9,4", "Brava,damaged,8,4")
    assert (taken(mission, "demand"), taken(mission, "amount")) == ([9, 8], [4, None])


def test_the_rows_are_counted_by_what_became_of_them(take):
    status = take("name,status", "Aldea,intact", "Aldea,intact", "Brava,", "Nowhere,intact")
    counts = "1 new report, 1 known already, 1 blank or rejected, 1 left out"
    assert (status.notes[0], status.reports) == (f"calls.csv: {counts}.", 1)
    assert "The status is read from" not in notes(status)


def test_an_import_that_was_undone_can_be_made_again(take, mission):
    take("name,status", "Aldea,damaged")
    mission.undo()
    assert take("name,status", "Aldea,damaged").villages["Aldea"] == "damaged"


def test_up_to_20_unclear_rows_are_named_in_the_notes_and_the_rest_in_warnings(take):
    rows = [f"Nowhere {number},intact" for number in range(21)]
    assert "Warnings name" not in notes(take("name,status", *rows[:20]))
    with pytest.warns(InputWarning, match="Nowhere 20") as warned:
        status = take("name,status", *rows)
    assert notes(status).count("Left out:") == 20 and len(warned) == 1
    assert "Warnings name 1 more row." in status.notes


def test_a_trucks_row_may_tell_of_a_delivery(take):
    assert take("name,status,vehicle", "Aldea,delivered,truck-1").villages["Aldea"] == "served"


def test_what_is_known_before_the_start_moves_no_vehicle(start, tmp_path):
    (known := tmp_path / "known.csv").write_text("name,status,vehicle,time\nB,damaged,truck-1,8:03")
    status = start(tiny(LINE), known=known).status()
    assert (status.villages["B"], status.reports, truck(status).origin) == ("damaged", 1, "D")
    assert status.notes[0] == "known.csv: 1 new report."
