"""Rations, stock and new needs by the command line, over HTTP and in the console."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from outrider import Mission
from tests.support.command import document, run
from tests.support.pages import check_screen, on_desk_and_phone, press, settle
from tests.support.server import server_in_a_thread
from tests.support.waybills import waybills_in
from tests.web.test_api import client_for

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::outrider.InputWarning")]

FILES = {
    "villages": "name,lat,lon,people\nHub,42,13,\nAsh,42.03,13,100\nBirch,42.02,13.03,50\n",
    "ration": "item,unit,kg,per person\nRice,bag,20,0.1\n",
    "fleet": "name,kind,capacity,driver\nZebra,truck,100 kg,Ana\n",
}


@pytest.fixture
def paths(tmp_path):
    for role, text in FILES.items():
        (tmp_path / f"{role}.csv").write_text(text)
    return {role: tmp_path / f"{role}.csv" for role in FILES}


def test_by_the_command_line(paths, tmp_path):
    options = "--ration", paths["ration"], "--fleet", paths["fleet"], "--stock", "0.16 t"
    started = run(
        "mission", "start", paths["villages"], *options, "--mission", op := tmp_path / "o"
    )
    assert "ALARM: Hub is running out: 60 kg is left there" in started.stdout
    assert "Stock: 60 kg at Hub, and 100 kg on the trucks" in started.stdout
    assert document("mission", "add-stock", op, 40)["stock"] == {"Hub": 100}
    document("mission", "report", op, "--village", "Ash", "--status", "delivered")
    assert document("mission", "add-need", op, "Ash", 230)["goes_without"] == {"Ash": 30}


def test_over_http(tmp_path):
    client = client_for(tmp_path)
    files = {role: (f"{role}.csv", text) for role, text in FILES.items()}
    client.post("/api/plan", files=files, data={"depot": "Hub", "stock": "160 kg"})
    assert "5 bags of Rice" in client.post("/api/start").json()["orders"][0]["text"]
    assert client.post("/api/add-stock", json={"amount": 40}).json()["stock"] == {"Hub": 100}
    client.post("/api/report", json={"village": "Ash", "status": "delivered"})
    status = client.post("/api/add-need", json={"village": "Ash", "amount": 20}).json()
    assert status["villages"]["Ash"] == "damaged"
    zipped = zipfile.ZipFile(io.BytesIO(client.get("/api/files").content))
    waybills = waybills_in(zipped.read("truck-1--Zebra-waybills.html").decode())
    assert {waybill.head["Driver"] for waybill in waybills} == {"Ana"}


@pytest.mark.parametrize(("sent", "split"), [("", True), ("false", False)])
def test_the_set_up_says_whether_demands_may_be_split(sent, split, tmp_path):
    client = client_for(tmp_path)
    files = {role: (f"{role}.csv", text) for role, text in FILES.items()}
    client.post("/api/plan", files=files, data={"depot": "Hub", "split": sent})
    client.post("/api/start")
    (path,) = tmp_path.glob("*.db")
    assert Mission(path).region.problem.fleet.split is split


@on_desk_and_phone
def test_in_the_console(paths, tmp_path, page, laptop):
    with server_in_a_thread(tmp_path / "op.db") as address:
        page.goto(address)
        for role in ("villages", "ration"):
            page.get_by_label(role.title(), exact=True).set_input_files(paths[role])
        page.fill("#depot", "Hub")
        page.set_input_files("#fleet-file", paths["fleet"])
        expect(page.get_by_label("Driver: truck-1")).to_have_value("Ana")
        page.get_by_label("Stock at the depot").fill("160 kg")
        press(page, "Plan the routes")
        press(page, "Start now")
        expect(page.locator("#alarms")).to_contain_text("Hub is running out")
        check_screen(page)
        if page.get_by_role("button", name="Act…").count():
            press(page, "Act…")
        press(page, "Stock has arrived…")
        page.get_by_label("Aid that has arrived, kg").fill("500")
        press(page, "Enter it")
        settle(page)
        expect(page.locator("#stock")).to_contain_text("560 kg at Hub")
        mission = Mission(tmp_path / "op.db")
        mission.report("Ash", "delivered")
        expect(page.locator("#counts")).to_contain_text("1 served")
        page.evaluate("openVillage('Ash')")
        press(page, "It needs more…")
        page.get_by_label("Further aid needed, kg").fill("20")
        press(page, "Enter it")
        expect(page.locator("#waiting")).to_contain_text("needs 20 kg")
    assert mission.region.drivers == (("Zebra", "Ana"),) and page.errors == []
