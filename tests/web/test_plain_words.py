import ast
import re
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from outrider import Mission
from outrider.web.bodies import PlanForm
from outrider.web.plain_words import plainly
from outrider.web.set_up import FIELDS
from tests.support.paths import ROOT
from tests.web.test_queue import enter, served

# No field of the page leads to a message about one of these.
NOT_ON_THE_PAGE = {
    "alpha",
    "carried",
    "damage-probability",
    "matrix",
    "prior",
    "road-speed",
    "trucks",
}
NOT_ON_THE_PAGE |= {"drones", "fleet"}
NEVER_SHOWN = re.compile("has no role")


def messages():
    """Every string in what reads files and takes entries, with a word for each of its blanks."""
    for package in ("formats", "inputs", "roads", "region", "missions", "flight", "report"):
        for path in (ROOT / "src/outrider" / package).rglob("*.py"):
            tree = ast.parse(path.read_text())
            inner = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, ast.JoinedStr):
                    inner |= set(map(id, node.values))
                    parts = [
                        own.value if isinstance(own, ast.Constant) else "roads"
                        for own in node.values
                    ]
                    yield "".join(parts)
                elif isinstance(node, ast.Constant) and id(node) not in inner:
                    yield str(node.value)


def test_no_message_names_an_option_on_the_page():
    named = [own for own in messages() if re.search(r"\B--\w", own) and not NEVER_SHOWN.search(own)]
    left = {own: set(re.findall(r"--([\w-]+)", plainly(own))) - NOT_ON_THE_PAGE for own in named}
    assert len(named) > 50 and {own: flags for own, flags in left.items() if flags} == {}


def test_the_form_has_a_field_for_all_that_a_mission_is_planned_with():
    elsewhere = {"depot", "objective", "sheet", "name_column", "lat_column", "lon_column"}
    in_the_table = {"fleet", "trucks", "drones", "carried", "truck_capacity", "drone_endurance"}
    in_the_table |= {"truck_speed", "drone_speed"}
    for_research = {"policy", "seed", "prior"}
    assert PlanForm.model_fields.keys() - FIELDS.keys() == elsewhere | in_the_table | for_research


@pytest.mark.parametrize(
    ("fields", "fleet", "said"),
    [
        ({"service_time": "soon"}, "", "“Minutes to unload” needs a number."),
        ({"battery_reserve": "95"}, "", "“Battery reserve, %” is 95."),
        ({"magnitude": "6"}, "", "“Epicentre” and “Magnitude” go together."),
        ({}, "kind,endurance\ntruck,\ndrone,long\n", "The fleet: In row 2"),
    ],
)
def test_a_fault_in_the_form_is_named_by_its_label(fields, fleet, said, tmp_path):
    files = {"villages": ("v.csv", "name,lat,lon\nA,42,13\nB,42.1,13\n")}
    files |= {"fleet": ("fleet-table.csv", fleet)} if fleet else {}
    answer = served(tmp_path / "op.db").post("/page/plan", files=files, data=fields)
    assert answer.json()["error"].startswith(said)


def test_warnings_about_flight_plans_come_with_the_files(read_text, tmp_path, recwarn):
    region = read_text("v.csv", "name,lat,lon\nA,42,13\nB,42.07,13\n", drone_endurance=20)
    mission = Mission.start(region, tmp_path / "op.db", "efhs")
    (warning,) = served(mission.path).get("/page/files").json()["warnings"]
    assert "of its battery" in warning and "“Elevation”" in warning


def test_no_warning_is_lost_while_another_thread_silences_its_own(tmp_path):
    files = {"villages": ("v.csv", "name,lat,lon\nA,42,13\nB,42.1,13\nLost,,\n")}
    done = threading.Event()

    def compile_():
        while not done.wait(0.0001):
            with warnings.catch_warnings(action="ignore"):
                done.wait(0.005)

    with warnings.catch_warnings(), ThreadPoolExecutor() as pool:
        pool.submit(compile_)
        try:
            answer = served(tmp_path / "op.db").post("/page/plan", files=files, data={"depot": "A"})
        finally:
            done.set()
    assert len(answer.json()["warnings"]) == 3


def test_a_fault_in_an_entry_is_no_validators_message(mission):
    answer = enter(served(mission.path), "report_level", vehicle="Kite", battery="low")
    assert answer.json()["error"].startswith("“Battery, %” needs a number.")


def test_degrees_under_x_and_y_are_never_planned_as_a_plane(tmp_path):
    client = served(tmp_path / "op.db")
    files = {"villages": ("v.csv", "name,X,Y\nA,-8.2,31.2\nB,-8.1,31.1\n")}
    assert "no latitude" in client.post("/page/preview", files=files).json()["fault"]
    assert "no latitude" in client.post("/page/plan", files=files).json()["error"]
    assigned = {"assigned": '{"lat": "Y", "lon": "X"}'}
    assert " min" in client.post("/page/plan", files=files, data=assigned).json()["finish"]
