"""A day in the console, from the preselected shift to the next morning."""

import pytest
from playwright.sync_api import expect

from outrider import Mission
from tests.support.crews import order
from tests.support.pages import check_screen, on_desk_and_phone, press, settle
from tests.support.server import server_in_a_thread

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

# Each village is 40 minutes from the one before it.
VILLAGES = "name,lat,lon\nHub,42,1.5\nAsh,42.18,1.5\nBirch,42.36,1.5\nCedar,42.54,1.5\n"


@on_desk_and_phone
def test_the_set_up_preselects_a_shift(page, tmp_path, laptop):
    laptop.minute = 14 * 60 + 45
    (villages := tmp_path / "villages.csv").write_text(VILLAGES)
    with server_in_a_thread(tmp_path / "op.db") as address:
        page.goto(address)
        expect(page.get_by_label("Shift: its hours, or daylight")).to_have_value("07:00-19:00")
        page.get_by_label("Villages", exact=True).set_input_files(villages)
        page.fill("#depot", "Hub")
        press(page, "Plan the routes")
        press(page, "Start now")
        expect(page.locator("#radio")).to_contain_text("Rest at Hub until 07:00 on 3 Mar")
        check_screen(page)
    orders = Mission(tmp_path / "op.db").status().orders
    assert all(order.depart > 8 * 60 for order in orders if order.next)


@on_desk_and_phone
def test_the_alarm_of_a_late_crew_offers_a_longer_shift(page, tmp_path, laptop):
    (villages := tmp_path / "villages.csv").write_text(VILLAGES)
    hours = {"shift": "07:00-13:00", "timezone": "Europe/Andorra"}
    mission = Mission.start(villages, tmp_path / "op.db", trucks=1, objective="waiting", **hours)
    laptop.minute = 290
    mission.report("Ash", "intact", vehicle="truck-1")
    with server_in_a_thread(mission.path) as address:
        page.goto(address)
        expect(page.locator("#alarms")).to_contain_text("was to stop by 13:00")
        check_screen(page)
        if page.get_by_role("button", name="Act…").count():
            press(page, "Act…")
        press(page, "Lengthen its shift…")
        page.locator("dialog [name=minutes]").fill("120")
        press(page, "Enter it")
        settle(page)
        expect(page.locator("#alarms")).not_to_contain_text("truck-1")
        assert page.errors == []
    assert order(mission.status(), "truck-1").shift_ends == 420
