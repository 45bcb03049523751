"""Roads at risk in the console: on the map, in the typed line, and on a stretch's card."""

import pytest
from playwright.sync_api import expect

from outrider import Mission
from tests.support.maps import geojson, point, road, table
from tests.support.pages import check_screen, on_desk_and_phone, press, send, settle
from tests.support.server import server_in_a_thread

pytestmark = [pytest.mark.filterwarnings("ignore::outrider.InputWarning"), on_desk_and_phone]

FILES = {
    "villages": ("v.csv", table({"Hub": (0, 0), "East": (8000, 0), "North": (0, 8000)})),
    "roads": ("r.geojson", geojson(road([(8000, 0), (0, 0), (0, 8000)]))),
    "road_risk": ("risk.geojson", geojson(point(3000, 0), point(0, 5000), point(6000, 0))),
}


def test_from_the_set_up_to_the_reports_on_stretches(page, tmp_path, laptop):
    with server_in_a_thread(tmp_path / "op.db") as address:
        page.goto(address)
        for field, (name, text) in FILES.items():
            (tmp_path / name).write_text(text)
            page.locator(f"[name={field}]").set_input_files(tmp_path / name)
        page.fill("#depot", "Hub")
        page.fill("[name=shift]", "")
        press(page, "Plan the routes")
        press(page, "Start now")
        page.wait_for_selector("#radio li")
        mission, key = Mission(tmp_path / "op.db"), ".legend [data-key={}]".format
        assert not page.locator(key("at_risk")).evaluate("entry => entry.hidden")
        assert page.locator(key("open")).evaluate("entry => entry.hidden")

        for line in ("stretch 1 open", "stretch 2 blocked", "check stretch 3"):
            send(page, line)
            settle(page)
        assert list(mission.status().stretches.values()) == ["open", "blocked", "at risk"]
        assert mission.log()[-1]["kind"] == "check asked" and mission.status().cut_off == ["North"]
        assert not page.locator(key("open")).evaluate("entry => entry.hidden")
        fills = page.locator("path.stretch").evaluate_all(
            "all => all.map(p => p.getAttribute('fill'))"
        )
        assert len(set(fills)) == 3
        check_screen(page)

        page.evaluate("openVillage('stretch 3')")
        expect(page.locator("dialog")).to_contain_text("may be blocked · a check is asked for")
        check_screen(page)
        press(page, "Open")
        settle(page)
        assert mission.status().stretches["stretch 3"] == "open"

        send(page, "East open")
        settle(page)
        assert mission.status().reports == 3
