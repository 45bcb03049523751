import inspect
import io
import re
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import httpx
import pytest
from fastapi.testclient import TestClient

from outrider import Mission
from outrider.web.app import make_app
from tests.support.instances import random_problem
from tests.support.paths import COMMAND, DATA
from tests.support.server import running_server

VILLAGES = b"name,lat,lon\nBase,42,13\nA,42.1,13\nB,42,13.1\nLost,,\n"


def client_for(tmp_path, host="127.0.0.1", token=None, address="localhost:8000"):
    """Return a client that calls the app in this process, with no socket, whatever the host."""
    return TestClient(make_app(tmp_path / "op.db", host, token), base_url=f"http://{address}")


@pytest.mark.slow
def test_a_mission_through_the_json_api(tmp_path):
    client, upload = client_for(tmp_path), {"villages": ("../../v.csv", VILLAGES)}
    assert client.post("/api/places", files=upload).json() == {"places": ["Base", "A", "B"]}
    draft = client.post(
        "/api/plan", files=upload, data={"depot": "Base", "trucks": 1, "drones": 1}
    ).json()
    assert "'Lost' is skipped" in draft["warnings"][0]
    assert not list(tmp_path.iterdir())
    assert client.post("/api/start").json()["villages"] == {"A": "unknown", "B": "unknown"}
    assert (
        client.post("/api/report", json={"village": "a", "status": "damaged"}).json()["villages"][
            "A"
        ]
        == "damaged"
    )
    assert client.post("/api/undo").json()["villages"]["A"] == "unknown"
    assert len(client.post("/api/add-vehicle", json={"kind": "drone"}).json()["orders"]) == 3
    assert (
        client.post("/api/lose-vehicle", json={"vehicle": "drone-1"}).json()["orders"][1]["action"]
        == "lost"
    )
    assert len(client.get("/api/log").json()["entries"]) == 5
    assert "truck-1.gpx" in zipfile.ZipFile(io.BytesIO(client.get("/api/files").content)).namelist()
    assert "running" in client.post("/api/plan", files=upload).json()["error"]


def test_errors_name_the_users_file_and_no_path_of_the_server(tmp_path):
    answer = client_for(tmp_path).post(
        "/api/plan", files={"villages": ("mine.csv", b"name,lat,lon\nA,north,3\n")}
    )
    assert answer.status_code == 400
    assert answer.json()["error"].startswith("mine.csv: In row 2")


@pytest.mark.parametrize("field", ["roads", "closed", "matrix", "policy", "out"])
def test_no_request_names_a_path(field, tmp_path):
    (tmp_path / "trap.py").write_text(f"open({str(tmp_path / 'sprung')!r}, 'w')")
    data = {field: f"{tmp_path}/trap.py:Trap"}
    assert (
        client_for(tmp_path)
        .post("/api/plan", files={"villages": ("v.csv", VILLAGES)}, data=data)
        .status_code
        == 400
    )
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({}, 200),
        ({"Origin": "http://localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9000"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_host_and_origin_are_checked(headers, code, tmp_path):
    assert client_for(tmp_path).get("/api/progress", headers=headers).status_code == code


def test_the_token_is_required_where_there_is_one(tmp_path):
    client = client_for(tmp_path, "0.0.0.0", "secret-token", "192.0.2.1:8000")
    assert [client.get(url).status_code for url in ("/", "/api/progress", "/?token=wrong")] == [
        401
    ] * 3
    assert (
        client.get("/api/progress", headers={"Authorization": "Bearer secret-token"}).status_code
        == 200
    )
    assert [client.get(url).status_code for url in ("/?token=secret-token", "/api/progress")] == [
        200
    ] * 2


def test_requests_have_a_size_limit(tmp_path):
    client = client_for(tmp_path)
    assert client.post("/api/plan", headers={"Content-Length": "300000001"}).status_code == 413
    assert client.post("/api/report", json={"village": "x" * 20_000}).status_code == 413
    assert client.post("/api/plan", content=iter([b"endless"])).status_code == 411


def test_each_entry_has_a_route_whose_fields_are_the_arguments_of_its_method(tmp_path):
    described = client_for(tmp_path).get("/openapi.json").json()
    others = {"start", "status", "log", "routes", "export", "region", "import_reports"}
    methods = {name for name in vars(Mission) if name[0] != "_"} - others
    for name in methods:
        body = described["paths"]["/api/" + name.replace("_", "-")]["post"]["requestBody"]
        schema = re.search(r"schemas/(\w+)", str(body))[1]
        fields = described["components"]["schemas"][schema]["properties"]
        assert {"self", *fields} == set(inspect.signature(getattr(Mission, name)).parameters), name
    assert len(methods) > 15


@pytest.mark.slow
def test_the_coordinator_is_in_charge_through_the_json_api(tmp_path):
    client = client_for(tmp_path)

    def post(route, **body):
        return client.post(f"/api/{route}", json=body).raise_for_status().json()

    files = {"villages": ("v.csv", VILLAGES), "known": ("k.csv", b"village,status\nB,damaged\n")}
    fields = {"depot": "Base", "drone_endurance": 40, "truck_capacity": 5, "demand": 2}
    client.post("/api/plan", files=files, data=fields | {"timezone": "Asia/Manila"})
    status = post("start", wait=True)
    assert (status["villages"]["B"], status["started"]) == ("damaged", None)
    assert post("start-clock")["started"].endswith("+08:00")
    assert post("radioed")["changed"] == []
    refused = client.post("/api/report", json={"village": "C", "status": "damaged"})
    assert (refused.status_code, refused.json()["can_add"]) == (400, True)
    assert post("report", village="C", status="damaged", at=[42.05, 13.05])["villages"]["C"]
    entries = client.get("/api/log").json()
    assert post("mark-urgent", village="A", preview=True)["cost"].keys() == {"finish", "mean_wait"}
    assert client.get("/api/log").json() == entries
    assert post("hold", vehicle="truck-1")["orders"][0]["action"] == "hold"
    assert post("slow-road", between=["Base", "A"], delay=5)["roads"]
    assert post("reopen-road", between=["Base", "A"])["roads"] == []
    table = {"reports": ("mine.csv", b"village,status\nA,intact\nZ,intact\n")}
    first, second = (client.post("/api/import", files=table).json() for _ in range(2))
    assert first["villages"]["A"] == "intact" and first["reports"] == second["reports"]
    assert first["notes"][0] == "mine.csv: 1 new report, 1 left out."
    names = zipfile.ZipFile(io.BytesIO(client.get("/api/files").content)).namelist()
    assert {"situation.html", "mission-villages.csv", "mission-log.csv"} <= set(names)


@pytest.mark.slow
@pytest.mark.parametrize("stored", [None, "version-1/mission.db"])
def test_reports_sent_at_once_from_the_command_line_and_the_page_all_arrive(stored, tmp_path):
    path = tmp_path / "op.db"
    if stored:
        shutil.copy(DATA / stored, path)
    else:
        Mission.start(random_problem(0, 17), path, effort=0.05)
    before = Mission(path).status()

    with running_server(path) as address, ThreadPoolExecutor(16) as pool:

        def send(number, village):
            if number < 2:
                words = "report", path, "--village", village, "--status", "damaged"
                return subprocess.run([*COMMAND, "mission", *words]).returncode == 0
            body = {"village": village, "status": "damaged"}
            return httpx.post(
                f"{address}/api/report", json=body, timeout=200, trust_env=False
            ).is_success

        assert all(pool.map(send, count(), before.villages))
    status = Mission(path).status()
    assert status.reports == before.reports + len(before.villages)
    assert set(status.villages.values()) == {"damaged"}
