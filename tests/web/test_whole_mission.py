"""Plays a whole mission in Chromium, from the upload to the finish."""

import zipfile

import pytest
from playwright.sync_api import expect

from outrider import Mission
from tests.support.any_entries import report_due
from tests.support.crews import a_point_on, longest_leg
from tests.support.pages import DESK, PHONE, Finger, Keyboard, check_screen, settle
from tests.support.server import running_server, server_in_a_thread

HOSTILE = "<img src=x onerror=alert(1)>"
KEPT = "Rivergate", "Juniper", "Iron Mill", "Red Cliff", "Fern Valley", "Larch End", "Pine Saddle"
DAMAGED = {HOSTILE, "Fern Valley", "Pine Saddle"}


@pytest.fixture
def villages(demo_files, tmp_path):
    """Return a file with headings that Outrider cannot know, and a village that no road reaches."""
    rows = [row.split(",") for row in (demo_files / "villages.csv").read_text().splitlines()]
    lines = [f"{name},{lat},{lon},300,2" for name, lat, lon, _ in rows if name in KEPT]
    text = "\n".join(["name,up,across,souls,demand (t)", *lines, "Eyrie,46.45,10.2,9,1\n"])
    (path := tmp_path / "villages.csv").write_text(text.replace("Juniper", HOSTILE))
    return path


class Coordinator:
    def __init__(self, page, user, path, laptop):
        self.page, self.user, self.path, self.laptop = page, user, path, laptop

    def press(self, name):
        self.user.press(self.page.get_by_role("button", name=name, exact=True).first)

    def enter(self, name):
        self.press(name)
        settle(self.page)

    def write(self, label, text):
        self.user.write(self.page.get_by_label(label, exact=True).locator("visible=true"), text)

    def type(self, line):
        self.write("Type a report", line)
        self.page.keyboard.press("Enter")
        expect(self.page.locator("#line")).to_have_value("")

    def set_up(self, villages, roads):
        page, user = self.page, self.user
        user.upload(page.get_by_label("Villages", exact=True), villages)
        user.upload(page.get_by_label("Roads", exact=True), roads)
        expect(page.locator("#preview")).to_contain_text("No row names the coordinates")
        check_screen(page)
        for role, heading in (("lat", "up"), ("lon", "across"), ("people", "souls")):
            with page.expect_response("**/page/preview"):
                user.choose(page.locator(f"#column-{role}"), heading)
            expect(page.locator("#preview th.taken", has_text=heading)).to_be_visible()
        expect(page.locator("#preview")).to_contain_text("8 places found")
        self.write("Depot", "riverg")
        page.keyboard.press("Enter")
        for truck in ("truck-1", "truck-2"):
            self.write(f"Carries: {truck}", "3 t")
        self.write("Minutes per battery: drone-1", "45")
        if not self.laptop:  # the real clock may show any hour of the night
            self.write("Shift: its hours, or daylight", "")
        self.press("Plan the routes")
        expect(page.locator("#draft")).to_contain_text("Eyrie")
        check_screen(page)

    def next_report(self):
        mission = Mission(self.path)
        return report_due(mission, mission.status(), DAMAGED)

    def take(self, report):
        """Enter a report: typed with its time at a keyboard, or with one tap on a phone."""
        vehicle, village, status = report["vehicle"], report["village"], report["status"]
        if isinstance(self.user, Keyboard):
            return self.type(f"{vehicle[0]}{vehicle[-1]} {village} {status} +{report['minute']!r}")
        self.laptop.minute = max(self.laptop.minute, report["minute"])
        card = self.page.locator(".card", has_text=vehicle)
        wanted = card.locator(f"button.{status}")
        return self.user.press(wanted if wanted.count() else card.locator("button.arrived"))

    def play(self, reports):
        for _ in range(reports):
            if (report := self.next_report()) is None:
                return
            self.take(report)
            settle(self.page)

    def resume(self, minute):
        if self.laptop:
            self.laptop.minute = minute
            self.press("Resume everybody")
        else:
            self.type(f"resume +{minute}")
        settle(self.page)
        assert Mission(self.path).status().minute == pytest.approx(minute, abs=1)
        expect(self.page.locator("#alarms")).not_to_contain_text("truck")

    def close_a_road(self):
        mission, page = Mission(self.path), self.page
        lat, lon = a_point_on(mission, longest_leg(mission.status()), 0.7)
        self.press("Menu")
        check_screen(page)
        self.press("A road is closed")
        if isinstance(self.user, Keyboard):
            self.write("Position on the road", f"{lat}, {lon}")
        else:
            self.press("Pick on the map")
            page.wait_for_function("() => !map.toFit")
            spot = page.evaluate("at => map.map.latLngToContainerPoint(at)", [lat, lon])
            page.locator("#map").tap(position={"x": spot["x"] + 3, "y": spot["y"] + 3})
        expect(page.get_by_label("Position on the road")).not_to_have_value("")
        check_screen(page)
        self.enter("Enter it")
        expect(page.locator("#radio")).to_contain_text("The road is closed")


@pytest.mark.parametrize(
    ("screen", "user"), [(DESK, Keyboard), (PHONE, Finger)], ids=["desk", "phone"]
)
def test_a_mission_from_upload_to_finish(page, user, villages, demo_files, tmp_path, request):
    """Typed lines carry their times, so the real command serves them. Taps need a test's clock."""
    path, laptop = tmp_path / "op.db", request.getfixturevalue("laptop") if user is Finger else None
    coordinator = Coordinator(page, user(page), path, laptop)
    serving = server_in_a_thread if laptop else running_server
    with serving(path) as address:
        page.goto(address)
        coordinator.set_up(villages, demo_files / "roads.geojson")
        coordinator.press("Brief the crews first")
        coordinator.enter("Radioed to drone-1")
        assert Mission(path).status().changed == ["truck-1", "truck-2"]
        coordinator.enter("All radioed")
        coordinator.enter("The crews set out now")
        expect(page.locator(".card").first).to_contain_text("Load 3 of 3 t")
        assert Mission(path).region.problem.objective == "waiting"

        coordinator.close_a_road()
        coordinator.play(2)
        coordinator.type("pine saddle damaged")
        settle(page)
        expect(page.locator("#waiting")).to_contain_text("300 people · needs 2 t")
        coordinator.press("Menu")
        coordinator.press("A village is urgent")
        coordinator.write("Village", "Pine Saddle")
        coordinator.press("What would change?")
        expect(page.locator("dialog")).to_contain_text("the mean wait for aid is")
        assert Mission(path).status().urgent == []
        coordinator.enter("Enter it")
        assert Mission(path).status().urgent == ["Pine Saddle"]
        coordinator.press("Menu")
        coordinator.press("A road is open again")
        coordinator.enter("Enter it")

        coordinator.press("Menu")
        coordinator.press("Hold, as for the night")
        coordinator.enter("Enter it")
        expect(page.locator("#radio")).to_contain_text("Everybody is held")
        check_screen(page)
        assert page.errors == []

    coordinator.type("note The generator was off")
    expect(page.locator("#connection")).to_contain_text("1 entry will be sent")
    check_screen(page)
    with serving(path, port=address.rpartition(":")[2]):
        page.reload()
        settle(page)
        page.errors.clear()
        coordinator.resume(600)
        coordinator.press("Menu")
        with page.expect_download() as download:
            coordinator.press("Download the crews' files")
        assert "truck-1.gpx" in zipfile.ZipFile(download.value.path()).namelist()
        expect(page.locator("dialog")).to_contain_text("no flight plan has ever been flown")
        coordinator.press("Close")
        coordinator.play(60)
        expect(page.locator("#finish")).to_have_text("Finished")
        coordinator.press("List of truck-1")
        check_screen(page)
        assert page.errors == []

    mission = Mission(path)
    assert {
        name for name, state in mission.status().villages.items() if state == "served"
    } == DAMAGED
    assert [entry["kind"] for entry in mission.log()].count("note") == 1
    assert page.locator(".label", has_text=HOSTILE).count() == 1
    assert all(url.startswith((address, "data:", "blob:")) for url in page.requested)
