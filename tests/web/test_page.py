import os
import zipfile

from playwright.sync_api import expect

import outrider
from outrider import Mission
from tests.support.crews import next_report
from tests.support.server import running_server


def settle(page):
    expect(page.locator("body[aria-busy]")).to_have_count(0, timeout=120_000)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def photograph(page, name):
    if folder := os.environ.get("OUTRIDER_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)


def report_by_keyboard(page, report):
    page.get_by_label("Village", exact=True).fill(report["village"])
    page.get_by_label("Who is there").select_option(report["vehicle"])
    page.get_by_label("Time, as 14:20").fill(f"+{report['minute']!r}")
    for _ in range(1 + ["intact", "damaged", "delivered", "arrived"].index(report["status"])):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    settle(page)


def test_a_mission_from_upload_to_finish(page, demo_files, tmp_path):
    path, villages = tmp_path / "op.db", tmp_path / "villages.csv"
    text = (
        (demo_files / "villages.csv").read_text().replace("Juniper", "<img src=x onerror=alert(1)>")
    )
    villages.write_text(text)
    scenario = outrider.read(villages, depot="Rivergate").scenario()
    villages.write_text(text + "Eyrie,46.45,10.2,no\n")

    with running_server(path) as address:
        page.goto(address)
        page.get_by_label("Villages:").set_input_files(villages)
        page.get_by_label("Roads, optional").set_input_files(demo_files / "roads.geojson")
        expect(page.locator("#depots option")).to_have_count(20, timeout=60_000)
        page.get_by_label("Depot:").fill("Rivergate")
        page.get_by_label("Minutes to unload").fill("10")
        photograph(page, "setup")
        press(page, "Plan the routes")
        expect(page.locator("#warnings")).to_contain_text("Eyrie is not in the plan")
        photograph(page, "draft")
        press(page, "Start the mission")
        mission = Mission(path)
        for _ in range(5):
            report_by_keyboard(page, next_report(mission.status(), scenario))

        before = mission.status()
        unknown = next(name for name, state in before.villages.items() if state == "unknown")
        page.get_by_title(unknown, exact=True).click()
        press(page, "Damaged")
        assert mission.status().villages[unknown] == "damaged"
        press(page, "Undo the last entry")
        assert mission.status().villages == before.villages
        expect(page.locator("#log .undone")).to_contain_text(unknown)

        page.get_by_text("A road is closed").click()
        press(page, "Pick the spot on the map")
        way = mission.region.roads.way(0, 1)
        spot = page.evaluate(
            "at => map.map.latLngToContainerPoint([at[1], at[0]])", way[len(way) // 2].tolist()
        )
        page.locator("#map").click(position={"x": spot["x"], "y": spot["y"]})
        press(page, "Close the road")
        expect(page.locator(".closure")).to_have_count(1)
        photograph(page, "running")
        assert page.errors == []
        orders = page.locator("#orders").inner_text()

    expect(page.locator("#error")).to_contain_text("does not answer", timeout=20_000)
    with running_server(path, port=address.rpartition(":")[2]):
        page.set_viewport_size({"width": 800, "height": 1100})
        page.reload()
        expect(page.locator("#orders")).to_have_text(orders, use_inner_text=True, timeout=60_000)
        page.errors.clear()
        photograph(page, "tablet")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").click()
        assert "truck-1.gpx" in zipfile.ZipFile(download.value.path()).namelist()
        for _ in range(100):
            if not mission.status().finished:
                report_by_keyboard(page, next_report(mission.status(), scenario))
        expect(page.locator("#headline")).to_contain_text("All work within reach is done")
        photograph(page, "finished")
    assert page.errors == []
    assert all(url.startswith((address, "data:")) for url in page.requested)
