"""What goes wrong at a radio desk, in Chromium."""

import inspect
import os
import shutil

import pytest
from playwright.sync_api import expect

from outrider import Mission
from outrider.web.bodies import ENTRY_BODIES
from tests.support.crews import order
from tests.support.pages import JARGON, check_screen, overflow, press, send, settle
from tests.support.paths import DATA
from tests.support.server import server_in_a_thread
from tests.web.conftest import VILLAGES, kinds

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")


def report(village, status, vehicle=None, **more):
    named = {"vehicle": vehicle} if vehicle else {}
    return {"action": "report", "fields": {"village": village, "status": status} | named | more}


def test_a_line_is_sent_as_it_stands_only_if_it_has_one_meaning(console, mission):
    due = order(mission.status(), "Kite").next
    sure = {
        "t2 canillo damaged 14:20": report("Canillo", "damaged", "Alpha", time="14:20"),
        "14:20 BIG RED at Canillo intact": report("Canillo", "intact", "Big Red", time="14:20"),
        "canillo is damaged needs 1,5": report("Canillo", "damaged", demand=1.5),
        "truck 1 kariba dam delivered left 2": report(
            "Kariba Dam", "delivered", "Big Red", amount=2
        ),
        "d1 base landed 40% +12.5": report("Base", "arrived", "Kite", battery=40, minute=12.5),
        "d1 landed": report("Base", "arrived", "Kite"),
        "t2 depot arrived": report("Base", "arrived", "Alpha"),
        "alpha at canillo, no damage": report("Canillo", "intact", "Alpha"),
        "alpha canillo not damaged": report("Canillo", "intact", "Alpha"),
        "canillo destroyed, needs 500 kg": report("Canillo", "damaged", demand=0.5),
        "alpha canillo delivered 2t": report("Canillo", "delivered", "Alpha", amount=2),
        "alpha 20 min late": {"action": "report_late", "fields": {"vehicle": "Alpha", "delay": 20}},
        "road closed between canillo and lost creek": {
            "action": "close_road",
            "fields": {"between": ["Canillo", "Lost Creek"]},
        },
        "lost creek intact": report("Lost Creek", "intact"),
        "Bản Mè damaged": report("Bản Mè", "damaged"),
        "twin #2 intact": report("Twin #2", "intact"),
        "kite intact": report(due, "intact", "Kite"),
        "t1 New Camp damaged": report("New Camp", "damaged", "Big Red"),
        "kite 35%": {"action": "report_level", "fields": {"vehicle": "Kite", "battery": 35}},
        "send t2 to canillo": {
            "action": "send",
            "fields": {"vehicle": "Alpha", "village": "Canillo"},
        },
        "hold": {"action": "hold", "fields": {}},
        "t1 reloaded": report("Base", "reloaded", "Big Red"),
        "d1 reloaded": report("Base", "arrived", "Kite"),
        "note t1 hold": {"action": "note", "fields": {"text": "t1 hold"}},
    }
    unsure = ["t2 can damaged", "t2 canillo dam", "t1 kariba dam", "ban me damaged", "twin intact"]
    unsure += ["t1 running fine", "t1 ok", "d1 is damaged", "t1 delivered 2", "t1 late 14.20"]
    unsure += ["canillo damaged needs 1.500 kg", "Note Hill damaged", "t1 delivered 1.5"]
    unsure += ["t2 canillo", "t2", "h", "damaged", "canillo damaged needs 1,500", "constructor"]
    unsure += ["t1 lost", "all intact", "hold all t1"]  # the first could begin Lost Creek
    unsure += ["t1 t2 canillo damaged", "canillo not urgent"]
    unsure += ["canillo damaged not delivered", "canillo damaged needs 3 pallets", "big intact"]
    unsure += [
        "t2 canillo damaged 1420",
        "closed between can and kariba",
        "alpha broken down",
        "undo",
    ]
    for line, meant in (sure | dict.fromkeys(unsure)).items():
        console.fill("#line", line)
        found = console.evaluate(
            "typedLine.items.filter(reading => reading.sure).map(reading => reading.entry)"
        )
        assert found == [meant] * bool(meant), line

    send(console, "t1 is fine")
    console.keyboard.press("Enter")
    send(console, "t2 can dam")
    expect(console.locator("#line")).to_have_value("Alpha Canillo damaged")
    assert kinds(mission) == []
    console.keyboard.press("Enter")
    settle(console)
    assert mission.status().villages["Canillo"] == "damaged"


def test_entries_queue_while_the_server_is_busy_and_count_once_if_an_answer_is_lost(
    console, mission
):
    held = []
    console.route("**/page/entry", lambda route: held.append(route), times=1)
    press(console, "Menu")
    press(console, "Add a vehicle")
    console.get_by_role("radio", name="truck").check()
    press(console, "Enter it")
    send(console, "canillo damaged")
    send(console, "kariba intact")
    expect(console.locator("#latest")).to_contain_text("Sending 3 entries")
    expect(console.locator(".place.damaged")).to_have_count(1)
    held[0].fetch()
    held[0].abort()
    settle(console)
    assert kinds(mission) == ["added", "report", "report"]
    expect(console.locator(".card")).to_have_count(4)


def test_a_report_from_the_map_moves_no_vehicle(console, mission):
    village = order(mission.status(), "Alpha").next
    console.get_by_title(village, exact=True).click()
    check_screen(console)
    press(console, "Damaged")
    settle(console)
    assert (mission.log()[-1]["village"], mission.log()[-1]["vehicle"]) == (village, None)
    press(console, "Undo entry 1")
    settle(console)
    assert mission.status().villages[village] == "unknown"


def test_a_refused_report_stays_until_it_is_mended(console, mission):
    send(console, "t1 New Camp damaged")
    settle(console)
    console.reload()
    expect(console.locator("#alarms")).to_contain_text("There is no village 'New Camp'")
    check_screen(console)
    press(console, "Mend it, or add the village…")
    console.get_by_label("Its position").fill("42.05, 13.01")
    press(console, "Enter it")
    expect(console.locator("#waiting")).to_contain_text("New CampBig Red unloads")
    expect(console.locator("#alarms")).to_be_hidden()
    expect(console.get_by_title("New Camp", exact=True)).to_be_visible()


def test_alarms_and_orders_follow_the_clock_with_no_entry(laptop, console, mission):
    laptop.minute = 29  # too late to get home from any first stop
    expect(console.locator("#alarms")).to_contain_text("Kite")
    expect(console.locator("#radio li").first).to_contain_text("Kite: Your battery counts as empty")
    expect(console.locator("#now")).to_have_text("08:29")
    press(console, "Kite at Base: Landed")
    expect(console.locator("#alarms")).not_to_contain_text("Kite")


@pytest.mark.parametrize("size", [(844, 390), (1024, 768), (768, 1024), (320, 568)])
def test_no_pane_is_squeezed_or_covered(size, console, mission):
    mission.report("Canillo", "damaged")
    mission.report("Canillo", "intact")
    console.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    console.get_by_role("button", name="It is damaged").click(trial=True)
    for pane in ("#radio", "#vehicles"):
        box = console.locator(pane).bounding_box()
        assert box["width"] >= 300 and box["height"] >= 60, pane
    assert overflow(console) == (0, 0)


def test_a_drone_that_rides_is_drawn_on_its_truck(page, read_text, tmp_path):
    region = read_text("v.csv", VILLAGES, depot="Base", carried=True, drone_endurance=30)
    mission = Mission.start(region, tmp_path / "op.db", effort=0.05)
    for village in region.problem.ids[1:]:
        mission.report(village, "damaged", minute=0)
    with server_in_a_thread(mission.path) as address:
        page.goto(address)
        expect(page.locator(".vehicle")).to_have_count(2)
        truck, drone = page.evaluate("map.routes.tracks.map(track => track.markers[0].getLatLng())")
    assert truck == drone


def test_a_file_that_changed_after_it_was_chosen_is_named(console, tmp_path):
    (path := tmp_path / "mine.csv").write_text("name,lat,lon\nA,north,3\n")
    console.evaluate("COMMANDS.setUp()")
    console.get_by_label("Villages", exact=True).set_input_files(path)
    expect(console.locator("#preview")).to_contain_text("In row 2")
    path.write_text("name,lat,lon\nA,42,3\nB,42.1,3\n")
    os.utime(path, (0, 0))
    console.fill("#depot", "A")
    press(console, "Plan the routes")
    expect(console.locator("#plan-fault")).to_contain_text("mine.csv has changed")


def test_two_arabic_names_keep_their_order(console, mission):
    mission.close_road(between=("حلب", "دمشق"))
    expect(console.locator("#latest")).to_contain_text("between حلب and دمشق")
    console.evaluate(
        "patch(byId('loading'), 'then حلب, دمشق, 14:20'); byId('loading').hidden = false"
    )
    lefts = console.evaluate(
        """[...byId('loading').childNodes].map(node => {
            const range = document.createRange();
            range.selectNode(node);
            return range.getBoundingClientRect().left;
        })"""
    )
    assert len(lefts) == 5 and lefts == sorted(lefts)


def test_every_entry_and_each_of_its_arguments_is_on_the_page(console):
    forms = console.evaluate(
        "Object.fromEntries(Object.values(MENU).flat().map(action => [action, Object.keys(ENTRIES[action].fields)]))"
    )
    assert forms.keys() | {"radioed", "undo"} == ENTRY_BODIES.keys()
    assert forms.pop("reopen_road") == ["at", "time"]
    for method, fields in forms.items():
        arguments = inspect.signature(getattr(Mission, method)).parameters.keys()
        assert set(fields) == arguments - {"self", "minute", "preview"}, method
        console.evaluate("openEntry", method)
    assert console.errors == []


def test_a_practice_mission_puts_the_real_one_aside_until_it_is_reopened(console, mission):
    send(console, "canillo damaged")
    settle(console)
    press(console, "Menu")
    press(console, "Begin a new mission")
    press(console, "Practise on a made-up region")
    expect(console.locator("#preview")).to_contain_text("19 places found")
    press(console, "Plan the routes")
    press(console, "Start now")
    console.wait_for_selector("#radio li")
    drone = order(Mission(mission.path).status(), "drone-1")
    press(console, f"drone-1 at {drone.next}: Intact")
    settle(console)
    assert Mission(mission.path).status().minute == pytest.approx(drone.due, abs=0.1)
    press(console, "Menu")
    press(console, "Earlier missions")
    console.get_by_role("button", name="Mission, begun").click()
    expect(console.locator("#waiting")).to_contain_text("Canillo")
    assert len(list(mission.path.parent.glob("*.db"))) == 2 and console.errors == []


@pytest.mark.parametrize(
    "stored", ["version-1/mission.db", "version-2/mission.db", "version-2/carried.db"]
)
def test_a_stored_mission_is_shown(stored, page, tmp_path):
    mission = Mission(shutil.copy(DATA / stored, tmp_path))
    with server_in_a_thread(mission.path) as address:
        page.goto(address)
        expect(page.locator(".card")).to_have_count(len(mission.status().orders))
        expect(page.locator(".vehicle")).to_have_count(len(mission.routes().routes))
        page.get_by_label("List of").last.click()
        expect(page.locator(".whole-list")).to_be_visible()
        assert JARGON.findall(page.inner_text("body")) == [] and page.errors == []


def test_a_missing_token_is_asked_for(page, mission):
    with server_in_a_thread(mission.path, token="secret-token") as address:
        page.goto(address)
        page.get_by_label("token=").fill("secret-token")
        page.keyboard.press("Enter")
        expect(page.locator(".card")).to_have_count(3)
