"""What `plan` prints and writes for an operation of several days."""

import re

import pytest

import outrider
from tests.support.command import document, run
from tests.support.waybills import waybills_in

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

# Each village is 40 minutes from the hub, in another direction.
VILLAGES = """name,lat,lon,people,demand (t)
Hub,42,1.5,,
Ash,42.18,1.5,300,3
<b>Birch,41.82,1.5,100,1
"""
CALENDAR = "--start", "2026-03-02 16:30", "--timezone", "Europe/Andorra", "--shift", "07:00-19:00"


@pytest.fixture
def plan(tmp_path):
    (villages := tmp_path / "villages.csv").write_text(VILLAGES)
    options = "--service-time", 20, "--objective", "waiting", "--samples", 0, "--out", tmp_path
    return lambda *more, by=run: by("plan", villages, *options, *more)


def rows(path):
    table = path.read_text().split('<table id="stops">')[1].split("</table>")[0]
    return [
        " ".join(re.sub("<.*?>", " ", row, flags=re.S).split()) for row in table.split("</tr>")
    ][1:-1]


def test_the_table_by_day_in_json_on_the_terminal_and_in_the_report(plan, tmp_path):
    days = plan("--trucks", 1, *CALENDAR, by=document)["days"]
    figures = [
        [day[key] for key in ("date", "seen", "served", "people", "delivered")] for day in days
    ]
    assert figures == [["2026-03-02", 1, 1, 300, 3], ["2026-03-03", 1, 1, 100, 1]]
    assert [day["waiting"] for day in days] == [["<b>Birch"], []]
    assert re.search(
        r"2, Tuesday 3 March 2026 +1 +1 +100 +1 t +0", plan("--trucks", 1, *CALENDAR).stdout
    )
    assert "Aid reaches <bdi>&lt;b&gt;Birch</bdi>." in (tmp_path / "report.html").read_text()


def test_a_list_and_its_waybills_come_by_day(plan, tmp_path):
    plan("--trucks", 1, *CALENDAR)
    listed = rows(tmp_path / "truck-1-stops.html")
    assert (listed[0], listed[4]) == ("Day 1, Monday 2 March 2026", "Day 2, Tuesday 3 March 2026")
    assert "18:10 on 2 Mar" in listed[3] and "Stay the night here." in listed[3]
    assert "07:00 on 3 Mar Load 1 t." in listed[5]
    waybills = waybills_in((tmp_path / "truck-1-waybills.html").read_text())
    assert [waybill.head["Date"] for waybill in waybills] == ["02 Mar 2026", "03 Mar 2026"]


def test_a_night_in_the_field_says_when_to_unload(plan, tmp_path):
    result = plan("--trucks", 1, *CALENDAR, "--nights", "field")
    assert "After day 1, truck-1 stays at <b>Birch." in result.stdout
    listed = rows(tmp_path / "truck-1-stops.html")
    assert "Stay the night here, and unload in the morning." in listed[3]
    assert "07:20 on 3 Mar If damaged, leave 1 t." in listed[5]


def test_a_pilot_is_told_the_day_and_the_last_take_off_of_each_sortie(plan, tmp_path):
    plan(*CALENDAR, "--start", "2026-03-02 17:45", "--drone-endurance", 60, "--policy", "efhs")
    page = (tmp_path / "drone-1-stops.html").read_text()
    assert "Sortie 1, at 17:45 on 2 Mar" in page
    assert re.search(r"Sortie 2, at 07:\d\d on 3 Mar", page)
    assert re.search(r"Do not take off after 1[78]:\d\d on 2 Mar", page)


def test_the_fleet_table_gives_shifts_and_first_days(plan, tmp_path):
    table = "name,kind,shift,available from\nA,truck,7am-7pm,2026-03-04\nB,truck,17:00-18:50,\n"
    (fleet := tmp_path / "fleet.csv").write_text(table)
    routes = plan("--fleet", fleet, *CALENDAR[:4], by=document)["routes"]
    assert [len(route["visits"]) for route in routes] == [1, 5]
    assert routes[1]["visits"][0]["depart"] == 30
    fleet.write_text(table.replace("2026-03-04", "04/03/2026"))
    assert "row 2 ('A'), 'available from' is '04/03/2026'. Write a date" in " ".join(
        plan("--fleet", fleet).stderr.split()
    )


def test_with_no_shift_a_long_list_is_warned_of(plan):
    result = plan("--trucks", 1, "--truck-speed", 5)
    assert "take up to 16 h 41 min, with no rest. Give --shift" in " ".join(result.stderr.split())
    assert plan("--trucks", 1, by=document)["days"] == []


@pytest.mark.slow
def test_a_study_plans_in_shifts(tmp_path):
    (tmp_path / "villages.csv").write_text(VILLAGES)
    keys = 'instances = ["villages.csv"]\ndamage_probabilities = [1]\nshift = "07:00-09:00"\n'
    (design := tmp_path / "days.toml").write_text(keys)
    assert "Shifts need a start" in run("study", design, "--out", tmp_path / "out").stderr
    design.write_text(keys + "start = 2026-06-01 07:00:00\n")
    rows = outrider.study(design, out=tmp_path / "out", threads=1)
    assert len(rows) == 6 and all(row.makespan > 1440 for row in rows)
