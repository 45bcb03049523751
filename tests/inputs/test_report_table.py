"""The columns and cells of a table of reports."""

import pytest

from outrider import InputError, Mission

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
        ("village,town,status", {}, "could each hold the village"),
    ],
)
def test_a_table_whose_columns_are_unclear_is_refused(heading, columns, fault, take):
    with pytest.raises(InputError, match=fault):
        take(heading, "Alder,damaged", columns=columns)
