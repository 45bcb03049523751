"""The columns and cells of a table of reports."""

import hashlib

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outrider import InputError, Mission
from tests.formats.test_fuzz import mutations
from tests.support.paths import ROOT

VILLAGES = (
    "name,code,lat,lon,demand (kg)\nDepot,,42,13,\nAlder,X1,42.1,13,900\nBirch,X2,42,13.1,900\n"
)


@pytest.fixture
def mission(read_text, laptop, tmp_path):
    """It began at 08:00, which is 07:00 UTC, and an hour has passed."""
    region = read_text("v.csv", VILLAGES, trucks=1, truck_capacity=9000, reload_time=1)
    started = Mission.start(region, tmp_path / "op.db", "truck-only", timezone="Europe/Rome")
    laptop.minute = 60
    return started


@pytest.fixture
def take(mission, tmp_path):
    """Imports these rows, and gives the notes on them."""

    def imported(*rows, **options):
        (tmp_path / "reports.csv").write_text("\n".join(rows))
        return " ".join(mission.import_reports(tmp_path / "reports.csv", **options).notes)

    return imported


def logged(mission, field):
    """Of each report that was imported."""
    return [report.get(field) for entry in mission.log()[1:] for report in entry["reports"]]


@pytest.mark.parametrize(
    ("heading", "status", "cells"),
    [
        (
            "status",
            "damaged",
            "minor,Heavily damaged,partially_destroyed,collapsed,flooded,affected",
        ),
        ("status", "intact", "undamaged,OK.,no visible damage,not affected"),
        ("status", "delivered", "delivered,Aid delivered,served"),
        ("Was this village damaged?", "damaged", "yes,1"),
        ("survey/damage", "intact", "no,0"),
        ("Damage level", "damaged", "High,3 - Severe,Badly damaged"),
        ("¿Hay daños?", "damaged", "Sí"),
    ],
)
def test_the_words_for_each_status(heading, status, cells, take, mission):
    take(f"village,{heading},uuid", *(f"Alder,{cell},{cell}" for cell in cells.split(",")))
    assert logged(mission, "status") == [status] * len(cells.split(","))


@pytest.mark.parametrize(("other", "alder"), [("severe", "intact"), ("damaged", "unknown")])
def test_none_is_a_grade_only_beside_other_grades(other, alder, take, mission):
    take("village,damage", "Alder,None", f"Birch,{other}")
    assert mission.status().villages == {"Alder": alder, "Birch": "damaged"}


def test_rows_that_are_blank_or_rejected_are_counted(take):
    notes = take("village,status,ReviewState", "Alder,,", "Alder,intact,rejected", "Birch,intact,")
    assert "1 new report, 2 blank or rejected." in notes


@pytest.mark.parametrize(
    "rows",
    [
        ["Survey", "Which village are you in?,Extent of damage", "Birch,major"],
        ["village,status", "#loc,#status", "Birch,major"],
        ["name,settlement,state", "Anna,Birch,major"],
        ["ADM2_PCODE,ADM4_PCODE,status", "X1,X2,major"],
        ["village,code,status", "n/a,X2,major"],
        ["GPS,status", "42.0 13.1 900 5,major"],
        ["GPS,village,status", "no fix,Birch,major"],
        ["lat,lon,village,status", "42.1,,Birch,major"],
        ["lat_dd,lon_dd,status", "42,13.1,major"],
        ["KEY,village,status", "1,Birch,major"],
    ],
)
def test_the_village_and_its_status_are_found(rows, take, mission):
    assert take(*rows).startswith("reports.csv: 1 new report.")
    assert mission.status().villages == {"Alder": "unknown", "Birch": "damaged"}


@pytest.mark.parametrize(
    ("headings", "cells", "minute"),
    [
        ("start,end,time", "08:01,08:02,08:03", 3),
        ("start,end", "08:01,08:02", 2),
        ("_submission_time,start", "2026-03-02T07:30:00,08:01", 1),
        ("_submission_time", "2026-03-02T07:30:00", 30),
        ("_submission_time", "2026-03-02T08:30:00+01:00", 30),
        ("time", "2026-03-02T08:30:00", 30),
        ("time,timestamp", "08:01,08:02", 1),
    ],
)
def test_a_reports_time_is_its_own_or_the_forms_end_start_or_submission(
    headings, cells, minute, take, mission
):
    take(f"village,status,{headings}", f"Alder,damaged,{cells}")
    assert logged(mission, "minute") == [minute]


def test_amounts_are_read_in_their_unit_and_by_the_tables_decimal_mark(take, mission):
    take(
        "village;status;aid needed (t);aid delivered",
        "Alder;damaged;1,500;",
        "Birch;served;;2,5 kg",
    )
    assert (logged(mission, "demand"), logged(mission, "amount")) == ([1500, None], [None, 2.5])


@pytest.mark.parametrize(
    ("heading", "first", "second", "is_new"),
    [
        ("uuid,time", "a,08:10", "a,08:20", False),
        ("instanceID,time", "uuid:a,08:10", "a,08:10", False),
        ("uuid,time", "a,08:10", "b,08:10", True),
        ("id,time", "1,08:10", "2,08:10", False),
        ("id,time", "1,08:10", "1,08:20", True),
        ("time", "2026-03-02 08:10:01", "2026-03-02T08:10:01.000+01:00", False),
        ("time", "2026-03-02 08:10:01", "2026-03-02 08:10:02", True),
        ("lat,lon", "42.1,13", "42.10001,13", False),
        ("lat,lon", "42.1,13", "42.1001,13", True),
        ("uuid,demand", "a,5", "a,6", True),
    ],
)
def test_a_row_is_known_by_what_it_says_with_its_uuid_or_its_time_and_position(
    heading, first, second, is_new, take
):
    take(f"village,status,{heading}", f"Alder,damaged,{first}")
    assert (
        "known already" not in take(f"village,status,{heading}", f"ALDER,damaged,{second}")
    ) == is_new


def test_a_submission_whose_status_was_edited_is_a_new_report(take):
    take("village,status,uuid", "Alder,intact,a")
    assert "1 new report." in take("village,status,uuid", "Alder,damaged,a")


@pytest.mark.parametrize(
    ("heading", "columns", "fault"),
    [
        ("village,status", {"colour": "status"}, "no role 'colour'"),
        ("remark,status", {}, "No row names a village and its damage"),
        ("village,remark", {}, "No row names a village and its damage"),
        ("village,status", {"status": ""}, "No column holds a village and its damage"),
        ("village,town,status", {}, "could each hold the village"),
    ],
)
def test_a_table_whose_columns_are_unclear_is_refused(heading, columns, fault, take):
    with pytest.raises(InputError, match=fault):
        take(heading, "Alder,damaged", columns=columns)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time (UTC)", "07:30"),
        ("time_utc", "2026-03-02 07:30"),
        ("Time (GMT+3)", "10:30"),
        ("time (Asia/Kathmandu)", "13:15"),
        ("time (CET)", "08:30"),
        ("Time (local)", "08:30"),
        ("time,time zone", "02:30,UTC-5"),
        ("time", "0730Z"),
        ("time", "07:30 UTC"),
        ("Timestamp", "2026/03/02 1:15:00 PM GMT+5:45"),
        ("Timestamp", "3/2/2026 2:30:00 AM GMT-5"),
        ("date,time", "2026-03-02,08:30"),
        ("date,time", "02.03.2026,0830"),
        ("Date,Heure", "02/03/2026,8h30"),
        ("date,time", "2 Mar 2026,8:30 am"),
        ("date,time", "2026-03-02 00:00:00,08:30:00"),
        ("date", "2026-03-02 08:30"),
        ("Date/Time", "2026-03-02 08:30"),
        ("end", "46083.3541667"),
        ("Time (Z)", "07:30"),
        ("Time (Nairobi)", "10:30"),
        ("CreationDate", "3/2/2026 7:30:00 AM"),
        ("Date of flood,Date of visit,time", "2026-01-02,2026-03-02,08:30"),
    ],
)
def test_a_time_keeps_its_zone_and_its_date(headings, cells, take, mission):
    take(f"village,status,{headings}", f"Alder,intact,{cells}")
    assert logged(mission, "minute") == [30]


IN_DOUBT = [
    ("time", "noon"),
    ("time", "11:00"),
    ("time", "08:30 IST"),
    ("time (PST)", "08:30"),
    ("date,time", "2026-03-03,08:30"),
    ("date,time", "last week,08:30"),
    ("_validation_status", "On Hold"),
    ("ReviewState", "hasIssues"),
    ("verified", "pending"),
    ("verified", "no"),
    ("lat,lon", "42.1,"),
    ("aid needed", "lots"),
    ("aid needed (litres)", "20"),
]
NOT_OURS = [
    ("time", "2024-06-02 08:30"),
    ("date,time", "2024-03-02,08:30"),
    ("date", "02/03/2025"),
    ("today,end", "2024-03-02,2026-03-02T08:30:00+01:00"),
    ("lat,lon", "43.1,13.5"),
    ("GPS", "42.3 13.0 0 5"),
    ("code", "X977"),
    ("x,y", "13.5,43.1"),
    ("GPS", "43 14"),
    ("Record your location", "43.1 13.5 0 5"),
    ("WKT", "POINT (13.5 43.1)"),
    ("time,_submission_time", "08:30,2024-05-14T09:00:00"),
    ("Assessed on", "2024-05-14"),
    ("Date (mm/dd/yyyy)", "01/03/2026"),
    ("Statut de validation", "Rejeté"),
    ("Approved by supervisor", "No"),
    ("Duplicate", "yes"),
    ("_validation_status", "validation_status_not_approved"),
    ("review_status", "REJECTED"),
    ("interview__status", "RejectedBySupervisor"),
    ("approved", "no"),
    ("rejected", "yes"),
]


@pytest.mark.parametrize("status", ["intact", "delivered"])
@pytest.mark.parametrize(("headings", "cells"), IN_DOUBT + NOT_OURS)
def test_a_row_in_doubt_is_named_and_clears_no_village(headings, cells, status, take, mission):
    assert "row 2" in take(f"village,status,{headings}", f"Alder,{status},{cells}")
    assert mission.status().villages["Alder"] == "unknown"


@pytest.mark.parametrize(("headings", "cells"), IN_DOUBT + NOT_OURS)
def test_damage_counts_when_in_doubt_but_not_when_it_is_of_another_time_or_place(
    headings, cells, take, mission
):
    assert "row 2" in take(f"village,status,{headings}", f"Alder,damaged,{cells}")
    counts = (headings, cells) in IN_DOUBT
    assert mission.status().villages["Alder"] == ("damaged" if counts else "unknown")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("date", "2026-03-02"),
        ("date,time", "2026-03-01,17:00"),
        ("lat,lon", "0,0"),
        ("lat,lon", "42.0,13.0"),
        ("code", "ZZ-0042"),
        ("_validation_status", "Approved"),
        ("review_status", "NONE"),
        ("state", "Kerala"),
    ],
)
def test_what_raises_no_doubt(headings, cells, take, mission):
    take(f"village,status,{headings}", f"Alder,intact,{cells}")
    assert mission.status().villages["Alder"] == "intact"


def test_a_row_that_is_rejected_after_its_import_is_named(take):
    take("village,status,uuid,review_status", "Alder,intact,a,")
    assert "since been rejected" in take(
        "village,status,uuid,review_status", "Alder,intact,a,rejected"
    )


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("amount", "200"),
        ("Quantity (t)", "0.2"),
        ("kg delivered", "200"),
        ("delivered", "200"),
        ("Quantité livrée", "200 kg"),
        ("qty,unit", "0.2,tonnes"),
        ("amount (25 kg bags)", "8"),
        ("kg", "200"),
        ("Quantity dispatched (kg),Received (kg)", "1000,200"),
    ],
)
def test_a_part_delivery_leaves_the_village_waiting(headings, cells, take, mission):
    take(f"village,status,{headings}", f"Alder,delivered,{cells}")
    assert logged(mission, "amount") == [200] and mission.status().villages["Alder"] == "damaged"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("rice", "200"),
        ("amount", "?"),
        ("amount", "half"),
        ("No. of bags", "8"),
        ("Delivered so far", "400"),
    ],
)
def test_a_delivery_of_an_unclear_amount_serves_nobody(heading, cell, take, mission):
    rows = f"village,status,{heading}", f"Alder,delivered,{cell}", "Birch,intact,"
    assert f"'{heading}'" in take(*rows) and mission.status().villages["Alder"] == "unknown"
    take(*rows, columns={"amount": ""})
    assert mission.status().villages["Alder"] == "served"


def test_equal_deliveries_are_told_apart_by_waybill_or_date_and_otherwise_named(take, mission):
    assert "repeat an earlier one" in take("village,status,amount", *["Alder,delivered,100"] * 2)
    rows = "village,status,amount,waybill", "Alder,delivered,100,W1", "Alder,delivered,100,W2"
    assert "1 new report, 1 known already." in take(*rows)
    assert "0 new reports, 2 known already." in take(*rows)
    take("village,status,amount,date", *(f"Birch,delivered,100,2026-03-0{day}" for day in (1, 2)))
    assert logged(mission, "amount") == [100] * 4


def test_the_key_of_a_row_is_the_one_that_released_missions_hold(take, mission):
    take("village,status,time,lat,lon,aid delivered (kg)", "Alder,delivered,08:10,42.1,13,500")
    content = "(('0810', [42.1, 13.0]), ['alder', '', ''], 'delivered', None, Amount(value=500.0, unit='kg'))"
    assert logged(mission, "row") == [hashlib.sha256(content.encode()).hexdigest()[:20]]


def test_a_missions_own_export_starts_the_next_where_it_ended(mission, tmp_path):
    mission.report("Alder", "damaged", demand=600)
    mission.report("Alder", "delivered", amount=600)
    mission.report("Birch", "damaged", demand=2500)
    mission.export(tmp_path / "out")
    known = tmp_path / "out/mission-villages.csv"
    following = Mission.start(mission.region, tmp_path / "next.db", "truck-only", known=known)
    assert following.status().villages == {"Alder": "served", "Birch": "damaged"}
    assert [report.get("demand") for report in following.log()[0]["reports"]] == [None, 2500]


def test_the_notes_say_which_columns_were_used(take):
    notes = take("Dorf,Zustand,water (l),priority", "Alder,zerstört,40,high")
    assert (
        "Read 'Dorf' as the village, 'Zustand' as the status. Not used: 'water (l)', 'priority'."
        in notes
    )


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("amount,time 600,08:30", "amount,time 600,8:30:00"),
        ("amount,date 600,2026-03-02", "amount,date 600,02/03/2026"),
        ("amount 600", "amount(kg) 600"),
        ("amount,uuid 600,a", "amount,uuid 650,a"),
        ("amount,uuid,waybill 600,a,W1", "amount,uuid,waybill 600,b,w1"),
    ],
)
def test_a_delivery_that_is_written_anew_does_not_count_twice(first, second, take, mission):
    for headings, cells in (first.split(), second.split()):
        notes = take(f"village,status,{headings}", f"Alder,delivered,{cells}")
    assert "Left out: In row 2" in notes and logged(mission, "amount") == [600]


@pytest.mark.parametrize(("minutes_later", "alder"), [(10, "damaged"), (90, "served")])
def test_a_form_may_repeat_a_delivery_that_was_radioed(minutes_later, alder, take, mission, laptop):
    mission.report("Alder", "delivered", amount=450, minute=30)
    laptop.minute = 200
    take(
        "village,status,amount,time",
        f"Alder,delivered,450,{8 + (30 + minutes_later) // 60}:{(30 + minutes_later) % 60:02}",
    )
    assert mission.status().villages["Alder"] == alder


def test_other_rows_show_whether_the_day_comes_first(take, mission):
    notes = take("village,status,date", "Alder,intact,03/02/2026", "Birch,intact,25/01/2026")
    assert "2 left out" in notes and set(mission.status().villages.values()) == {"unknown"}


def test_dates_that_leave_their_order_open_get_a_note(take):
    assert "02/03/2026 may have the day or" in take(
        "village,status,date", "Alder,intact,02/03/2026"
    )
    assert "may have the day or" not in take(
        "village,status,date (dd/mm/yy)", "Birch,intact,02/03/2026"
    )


def test_a_village_that_needs_aid_is_not_cleared(take):
    assert "yet needs aid" in take("village,status,needs", "Alder,intact,500")


@pytest.mark.parametrize(
    ("value", "shown_as", "amounts"),
    [
        (0.125, '0.000 "t"', [125]),
        (1.125, r"#,##0.0\ \t", [1125]),
        (200, "#,##0", [200]),
        ("=8*25", "0", []),
    ],
)
def test_a_workbooks_cell_is_read_as_it_is_shown(value, shown_as, amounts, mission, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["village", "status", "amount"])
    book.active.append(["Alder", "delivered", value])
    book.active["C2"].number_format = shown_as
    book.save(tmp_path / "r.xlsx")
    notes = " ".join(mission.import_reports(tmp_path / "r.xlsx").notes)
    assert logged(mission, "amount") == amounts and (amounts or "'=8*25'" in notes)


FULL_TABLE = (
    b"village,code,status,date,time (UTC),lat,lon,GPS,vehicle,needs,amount,unit,waybill,review_status\n"
    b"Alder,X1,delivered,02/03/2026,07:10,42.1,13,42.1 13.0,truck-1,900,4 x 25 kg,kg,W1,approved\n"
    b"Birch,X2,intact,46083,2026-03-02 07:20 GMT+0,,,,,,,,,\n"
)


@given(data=st.data())
def test_no_damage_to_a_table_crashes_its_import(data, mission, tmp_path):
    (path := tmp_path / "r.csv").write_bytes(data.draw(mutations(FULL_TABLE)))
    try:
        notes = mission.import_reports(path).notes
    except InputError as error:
        assert error.file is not None
    else:
        assert "new report" in notes[0]


def test_an_export_with_minutes_for_its_times_starts_a_mission_too(tmp_path):
    first = Mission.start(ROOT / "examples/worked-example.json", tmp_path / "a.db", "truck-only")
    first.report("v1", "intact", minute=3)
    villages = first.report("v2", "delivered", minute=4).villages
    first.export(tmp_path)
    known = tmp_path / "mission-villages.csv"
    assert (
        Mission.start(first.region, tmp_path / "b.db", "truck-only", known=known).status().villages
        == villages
    )
