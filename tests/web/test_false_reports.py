"""No slip of a finger records what nobody has said, and each slip can be taken back."""

import pytest
from playwright.sync_api import expect

from tests.support.crews import order
from tests.support.pages import (
    button,
    check_screen,
    middle_of,
    on_desk_and_phone,
    press,
    send,
    settle,
    tap_twice,
)
from tests.support.server import server_in_a_thread
from tests.web.conftest import kinds

pytestmark = [
    pytest.mark.filterwarnings("ignore::outrider.InputWarning"),
    pytest.mark.usefixtures("laptop"),
    on_desk_and_phone,
]


def when_due(mission, laptop, vehicle):
    """Move the clock on to when the vehicle is due, and return where."""
    due = order(mission.status(), vehicle)
    laptop.minute = due.due
    return due.next


@pytest.mark.parametrize(("vehicle", "label"), [("Kite", "Intact"), ("Big Red", "Damaged")])
def test_two_taps_on_a_card_record_one_report(vehicle, label, laptop, console, mission):
    village = when_due(mission, laptop, vehicle)
    expect(console.locator("#now")).not_to_have_text("08:00")
    tap_twice(console, middle_of(button(console, f"{vehicle} at {village}: {label}")), 0.9)
    settle(console)
    assert kinds(mission) == ["report"]


def test_a_burst_of_taps_ticks_off_one_order(console, mission):
    spot = middle_of(button(console, "Radioed to Big Red"))
    tap_twice(console, spot, 1.4)
    tap_twice(console, spot, 1.4)
    settle(console)
    assert kinds(mission) == ["radioed"]


def test_an_impossibly_early_arrival_is_recorded_only_once_it_is_confirmed(
    laptop, console, mission
):
    when_due(mission, laptop, "Kite")
    for answer, recorded in ((None, 1), ("No, discard it", 1), ("Yes, record it", 2)):
        send(console, "d1 intact")
        settle(console)
        if answer:
            expect(console.locator("#alarms")).to_contain_text("Kite can hardly have been at")
            assert kinds(mission) == ["report"]
            check_screen(console)
            press(console, answer)
            settle(console)
        assert kinds(mission) == ["report"] * recorded


def test_early_damage_is_taken_at_once_and_an_impossible_amount_never(console, mission):
    send(console, "d1 damaged")
    expect(console.locator("#notes")).to_contain_text("Kite can hardly have been at")
    send(console, "t1 base delivered left 40")
    expect(console.locator("#alarms")).to_contain_text("Base is a depot, and gets no aid")
    assert kinds(mission) == ["report"] and button(console, "Yes, record it").count() == 0


COVER = """([selector, spot]) => {
    const cover = document.querySelector(selector);
    cover.style.cssText = `position: fixed; z-index: 9; left: ${spot[0] - 30}px; top: ${spot[1] - 15}px`;
    showResting();
}"""


def test_a_second_tap_does_not_reach_a_button_that_the_first_has_uncovered(console, mission):
    """What covers the button is moved there, since the layout may not put it there."""
    spot = middle_of(console.locator(".card button.damaged").first)
    press(console, "Menu")
    console.evaluate(COVER, [".dialog-head button", spot])
    tap_twice(console, spot, 0.2)
    expect(console.locator("dialog")).to_be_hidden()
    console.fill("#line", "note Fuel is short")
    console.evaluate(COVER, ["#typing li", spot])
    tap_twice(console, middle_of(console.get_by_role("option")), 0.2)
    settle(console)
    assert kinds(mission) == ["note"]


def test_a_tap_on_a_suggestion_only_completes_a_line_that_is_not_whole(console, mission):
    console.fill("#line", "cani")
    tap_twice(console, middle_of(console.get_by_role("option").first), 0.2)
    assert kinds(mission) == []
    console.fill("#line", "canillo")
    console.get_by_role("option").first.click()
    expect(console.locator("#line")).to_have_value("Canillo ")
    tap_twice(console, middle_of(console.get_by_role("option", name="intact")), 0.2)
    expect(console.locator("#line")).to_have_value("Canillo intact")
    assert kinds(mission) == []
    console.click("#line")
    console.get_by_role("option").click()
    settle(console)
    assert mission.status().villages["Canillo"] == "intact"


def test_a_line_that_was_left_is_marked_and_outlasts_a_reload(console, mission):
    console.fill("#line", "canillo dama")
    console.reload()
    expect(console.locator("#typing.unsent #line")).to_have_value("canillo dama")
    assert kinds(mission) == []


def test_a_drone_that_has_landed_in_the_field_is_out_of_service(laptop, console, mission):
    laptop.minute = 29
    send(console, "d1 landed canillo")
    console.get_by_role("option", name="away from its base").click()
    settle(console)
    expect(console.locator("#alarms")).not_to_contain_text("Kite")
    assert kinds(mission) == ["lost"]


def test_undo_after_radioed_takes_back_that_and_not_the_report(console, mission):
    send(console, "canillo damaged")
    settle(console)
    press(console, "Radioed to Alpha")
    press(console, "Undo entry 2")
    settle(console)
    status = mission.status()
    assert "Alpha" in status.changed and status.villages["Canillo"] == "damaged"


@pytest.mark.parametrize("has_arrived", [False, True], ids=["never sent", "answer lost"])
def test_an_entry_that_waits_can_be_undone(has_arrived, console, mission):
    console.route("**/page/entry", lambda route: (has_arrived and route.fetch(), route.abort()))
    send(console, "canillo intact")
    expect(console.locator("#connection")).to_contain_text("1 entry will be sent")
    press(console, "Undo: A caller, on Canillo: intact")
    settle(console)
    assert kinds(mission) == ["report", "undo"] * has_arrived
    assert mission.status().villages["Canillo"] == "unknown"


def test_the_start_of_the_clock_has_no_undo_in_mid_mission(console, mission):
    mission.start_clock()
    mission.report("Canillo", "damaged")
    press(console, "Menu")
    press(console, "Log and undo")
    expect(console.locator("#log tr")).to_have_count(3)
    expect(console.locator("#log button")).to_have_count(1)


def test_lines_about_roads_and_the_whole_fleet_are_understood(laptop, page, mission):
    laptop.minute = 10
    lines = {
        "closed between canillo and kariba 08:05": {"kind": "closure", "minute": 5},
        "reopen canillo and kariba": {"kind": "reopened"},
        "t2 closed between base and canillo": {"kind": "closure", "vehicle": "Alpha"},
        "open between canillo and base at 08:10": {"kind": "reopened"},
        "hold all": {"kind": "held", "vehicle": None},
        "resume all": {"kind": "resumed", "vehicle": None},
        "lost t1": {"kind": "lost", "vehicle": "Big Red"},
    }
    with server_in_a_thread(mission.path) as address:
        page.goto(address)
        page.wait_for_selector(".card")
        for line, entry in lines.items():
            send(page, line)
            if entry["kind"] == "lost":  # Lost Creek could be meant
                page.get_by_role("option", name="Big Red is lost").click()
            settle(page)
            assert mission.log()[-1].items() >= entry.items(), line
        expect(page.locator("#radio")).not_to_contain_text("Big Red")
        mission.close_road(between=("Base", "Kariba"))
        expect(page.locator("#latest")).to_contain_text("Road closed")
        send(page, "reopen kariba")
        page.get_by_role("option", name="Open again").click()
        settle(page)
    assert mission.status().roads == []
