import io
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from fastapi.testclient import TestClient

from outrider import Mission
from outrider.web.app import make_app
from tests.support.instances import random_problem
from tests.support.paths import COMMAND
from tests.support.server import running_server

VILLAGES = b"name,lat,lon\nBase,42,13\nA,42.1,13\nB,42,13.1\nLost,,\n"


def client_for(tmp_path, host="127.0.0.1", token=None, address="localhost:8000"):
    """In this process: no socket is opened, whatever the host."""
    return TestClient(make_app(tmp_path / "op.db", host, token), base_url=f"http://{address}")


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


def test_reports_sent_at_once_from_the_command_line_and_the_page_all_arrive(tmp_path):
    path = Mission.start(random_problem(0, 17), tmp_path / "op.db", effort=0.05).path
    with running_server(path) as address, ThreadPoolExecutor(16) as pool:

        def send(number):
            if number <= 4:
                return (
                    subprocess.run(
                        [
                            *COMMAND,
                            "mission",
                            "report",
                            path,
                            "--village",
                            f"p{number}",
                            "--status",
                            "damaged",
                        ]
                    ).returncode
                    == 0
                )
            body = {"village": f"p{number}", "status": "damaged"}
            return httpx.post(
                f"{address}/api/report", json=body, timeout=200, trust_env=False
            ).is_success

        assert all(pool.map(send, range(1, 17)))
    status = Mission(path).status()
    assert (status.reports, set(status.villages.values())) == (16, {"damaged"})
