"""Entries that waited in a browser, and plans from several tabs."""

import pytest
from fastapi.testclient import TestClient

from outrider import InputError, Mission
from outrider.web.app import make_app
from tests.web.conftest import VILLAGES

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")


def served(path):
    return TestClient(make_app(path, "127.0.0.1", None), base_url="http://localhost")


def enter(client, action, key="a", seconds=0, mission=None, **fields):
    mission = mission or client.get("/page/view").json()["mission"]
    entry = {"mission": mission, "key": key, "seconds": seconds, "action": action, "fields": fields}
    return client.post("/page/entry", json=entry)


def plan(client, route="/page/plan", **fields):
    files = {"villages": ("v.csv", VILLAGES.encode())}
    return client.post(route, files=files, data={"depot": "Base"} | fields).json()["draft"]


def start(client, draft, replaces=None):
    body = {"draft": draft, "wait": False, "practice": False, "replaces": replaces}
    return client.post("/page/start", json=body)


def test_an_entry_counts_once_even_across_a_restart(mission):
    answers = [enter(served(mission.path), "add_vehicle", kind="truck").json() for _ in range(2)]
    assert answers[0] == answers[1] and len(mission.status().orders) == 4
    enter(served(mission.path), "add_vehicle", key="b", kind="truck")
    assert len(mission.status().orders) == 5


@pytest.mark.parametrize("overtaken", [False, True])
def test_an_entry_that_waited_keeps_its_time(overtaken, laptop, mission):
    laptop.minute = 20
    if overtaken:
        mission.report("Kariba", "intact")
    enter(served(mission.path), "report", seconds=900, village="Canillo", status="damaged")
    assert mission.log()[-1]["minute"] == 5


def test_a_time_that_was_set_is_as_of_when_it_was_typed(laptop, mission):
    laptop.minute = 20
    enter(served(mission.path), "set_time", seconds=600, time="09:00")
    assert mission.status().now == pytest.approx(70)


def test_each_tab_starts_its_own_plan(tmp_path):
    client = served(tmp_path / "op.db")
    first, second = plan(client, trucks=1), plan(client, trucks=3)
    assert start(client, first).is_success
    assert len(Mission(tmp_path / "op.db").status().orders) == 1
    assert "Another mission is running" in start(client, second).json()["error"]


def test_a_program_starts_its_own_plan(tmp_path):
    client = served(tmp_path / "op.db")
    first, _, _ = plan(client, "/api/plan", trucks=1), plan(client, "/api/plan"), plan(client)
    assert len(client.post("/api/start", json={"draft": first}).json()["orders"]) == 1


@pytest.mark.slow
def test_nothing_meant_for_a_mission_reaches_the_one_that_replaced_it(mission):
    client, other_server = served(mission.path), served(mission.path)
    old, log = client.get("/page/view").json()["mission"], mission.log()
    assert start(client, plan(client), old).is_success
    for server in (client, other_server, other_server):
        assert "another mission" in enter(server, "note", mission=old, text="late").json()["error"]
    with pytest.raises(InputError, match="another mission"):
        mission.note("late")
    (aside,) = [earlier["file"] for earlier in client.get("/page/earlier").json()["missions"]]
    assert Mission(mission.path.with_name(aside)).log() == log
    assert len(Mission(mission.path).log()) == 1
    present = client.get("/page/view").json()["mission"]
    assert client.post("/page/reopen", json={"file": "fleet.csv", "replaces": present}).is_error
