"""Reports in bulk, and the spreadsheets that a mission writes."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest

from outrider import InputError, Mission
from tests.support.crews import exported, order, planned

VILLAGES = """name,pcode,lat,lon
Depot,X00,42.0,13.0
San Vito,X01,42.1,13.0
Colle,X02,42.0,13.1
Colle,X03,42.2,13.2
Piè del Monte,X04,42.1,13.2
"""

KOBO = """"start";"end";"assessment/village";"assessment/gps";"assessment/_gps_latitude";"assessment/_gps_longitude";"assessment/_gps_altitude";"assessment/damage_level";"_id";"_uuid";"_submission_time";"_validation_status";"_status"
"2026-03-02T08:05:00.000+01:00";"2026-03-02T08:10:00.000+01:00";"san_vito";"";"";"";"";"severe";"1";"aa-1";"2026-03-02T07:40:00";"";"submitted_via_web"
"2026-03-02T08:15:00.000+01:00";"2026-03-02T08:20:00.000+01:00";"Colle";"42.2001 13.2 900 5";"42.2001";"13.2";"900";"none";"2";"aa-2";"2026-03-02T07:41:00";"";"submitted_via_web"
"2026-03-02T08:25:00.000+01:00";"2026-03-02T08:30:00.000+01:00";"pie_del_monte";"";"";"";"";"none";"3";"aa-3";"2026-03-02T07:42:00";"Not Approved";"submitted_via_web"
"""  # noqa: E501

ODK = """SubmissionDate,site-pcode,site-point-Latitude,site-point-Longitude,site-point-Accuracy,damaged,meta-instanceID,KEY,SubmitterName,Status,ReviewState
2026-03-02T07:10:00.000Z,x01,,,,yes,uuid:1,uuid:1,Team 1,,
2026-03-02T07:20:00.000Z,,42.199,13.201,4,no,uuid:2,uuid:2,Team 1,,approved
2026-03-02T07:30:00.000Z,X04,,,,no,uuid:3,uuid:3,Team 2,,rejected
"""  # noqa: E501

OWN = "Village;Status;Time\nSan Vito;Destroyed!;08:10\nColle #2;no damage;02/03/2026 08:20\nPiè del Monte;;\n"


@pytest.fixture
def region(read_text):
    return read_text("villages.csv", VILLAGES, trucks=1)


@pytest.fixture
def take(mission, laptop, tmp_path):
    laptop.minute = 60

    def take(text, **options):
        (path := tmp_path / "reports.csv").write_text(text)
        return mission.import_reports(path, **options)

    return take


@pytest.mark.slow
@pytest.mark.parametrize("text", [KOBO, ODK, OWN], ids=["kobo", "odk", "own"])
def test_a_table_is_taken_once(text, take, mission):
    first = take(text)
    assert first.villages == {
        "San Vito": "damaged",
        "Colle #1": "unknown",
        "Colle #2": "intact",
        "Piè del Monte": "unknown",
    }
    assert [row["minute"] for row in mission.log()[1]["reports"]] == [10, 20]
    before = mission.path.read_bytes()
    assert "0 new reports, 2 known already" in take(text).notes[0]
    assert mission.path.read_bytes() == before
    assert set(mission.undo().villages.values()) == {"unknown"}


def test_a_later_export_as_a_workbook_adds_only_its_new_rows(take, mission, tmp_path):
    take(KOBO)
    rows = list(csv.reader(io.StringIO(KOBO.replace("Not Approved", "Approved")), delimiter=";"))
    book = openpyxl.Workbook()
    book.active.append(rows[0])
    for row in rows[1:]:
        book.active.append(
            [*(datetime.fromisoformat(cell).replace(tzinfo=None) for cell in row[:2]), *row[2:]]
        )
    book.save(tmp_path / "kobo.xlsx")
    assert mission.import_reports(tmp_path / "kobo.xlsx").villages["Piè del Monte"] == "intact"
    assert [(row["village"], row["minute"]) for row in mission.log()[2]["reports"]] == [
        ("Piè del Monte", 30)
    ]


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("Colle,,,,intact", "could be 'Colle #1' or 'Colle #2'"),
        ("Casale,,42.1001,13.0,intact", "There is no village 'Casale'"),
        ("San Vito,X04,,,intact", "is that of 'Piè del Monte'"),
        (",,42.05,13.05,intact", "No position lies clearly at one"),
        ("San Vito,,,,maybe", "Write damaged, intact or delivered"),
        ("San Vito,,,,yes", "Write damaged, intact or delivered"),
    ],
)
def test_a_row_that_is_unclear_is_named_and_the_others_are_taken(row, why, take):
    status = take(f"village,code,lat,lon,status\n{row}\nPie del Monte,,,,damaged\n")
    assert "In row 2" in status.notes[1] and why in status.notes[1]
    assert list(status.villages.values()) == ["unknown", "unknown", "unknown", "damaged"]


def test_other_headings_are_asked_for(take):
    text = "Where?,How bad?\nSan Vito,damaged\n"
    with pytest.raises(InputError, match="--column status=HEADING"):
        take(text)
    assert (
        take(text, columns={"name": "Where?", "status": "How bad?"}).villages["San Vito"]
        == "damaged"
    )


def test_a_row_moves_a_vehicle_only_if_it_says_when(take):
    take("village,status,vehicle,time\nSan Vito,intact,Truck 1,08:50\n")
    assert (
        order(take("village,status,vehicle\nColle #1,intact,truck-1\n"), "truck-1").origin
        == "San Vito"
    )


def test_known_damage_is_in_the_first_orders(region, tmp_path):
    (known := tmp_path / "known.csv").write_text(
        "name,damaged\nSan Vito,no\nColle #1,yes\nColle #2,\n"
    )
    mission = Mission.start(region, tmp_path / "op.db", known=known)
    assert planned(mission.status()) == {"Colle #1", "Colle #2", "Piè del Monte", "Depot"}
    assert (Mission(mission.path).status().villages["Colle #1"], len(mission.log())) == (
        "damaged",
        1,
    )


def test_the_spreadsheets_give_times_of_day_and_can_be_read_again(
    mission, region, tmp_path, laptop
):
    laptop.minute = 60
    mission.report("X01", "damaged", vehicle="truck-1", time="08:25")
    mission.report("San Vito", "delivered", vehicle="truck-1", time="8.40")
    mission.report("Colle #2", "damaged")
    files = exported(mission)
    rows = list(csv.DictReader(io.StringIO(files["mission-villages.csv"])))
    assert [rows[0][key] for key in ("code", "state", "reported", "served")] == [
        "X01",
        "served",
        "2026-03-02 08:25",
        "2026-03-02 08:40",
    ]
    assert (rows[2]["state"], rows[2]["next_truck"]) == ("damaged", "truck-1")
    assert "3,2026-03-02 09:00,60.0,report,Colle #2,,Colle #2: damaged," in files["mission-log.csv"]
    assert (
        "Waiting for aid: 1" in files["situation.html"]
        and "San Vito</bdi> (08:40)" in files["situation.html"]
    )
    following = Mission.start(
        region, tmp_path / "next.db", known=tmp_path / "exported/mission-villages.csv"
    )
    assert following.status().villages == mission.status().villages


def test_an_answer_to_another_question_is_not_taken_for_the_villages_state(take):
    with pytest.raises(InputError, match="could each hold the status"):
        take("village,houses/damaged,shelter/status\nSan Vito,no,destroyed\n")
    assert (
        "'houses/damaged' as the status" in take("village,houses/damaged\nColle #1,no\n").notes[1]
    )
    for heading in ("bridge/damaged", "État de la route"):
        with pytest.raises(InputError, match="No row names a village and its damage"):
            take(f"village,{heading}\nColle #1,intact\n")
    question = "Is the village free of damage?"
    status = take(f"village,{question}\nSan Vito,no\n", columns={"status": question})
    assert status.villages["San Vito"] == "unknown" and "1 left out" in status.notes[0]
    assert take("village,Is the village damaged?\nSan Vito,yes\n").villages["San Vito"] == "damaged"


@pytest.mark.parametrize("heading", ["admin4_pcode", "village_id", "community code", "loc_code"])
def test_a_code_is_found_under_the_same_heading_in_both_tables(heading, read_text, tmp_path):
    region = read_text("villages.csv", VILLAGES.replace("pcode", heading), trucks=1)
    mission = Mission.start(region, tmp_path / "op.db", effort=0.1)
    (tmp_path / "calls.csv").write_text(f"{heading},status\nX03,damaged\n")
    assert mission.import_reports(tmp_path / "calls.csv").villages["Colle #2"] == "damaged"
