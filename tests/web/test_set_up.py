"""Nothing that is typed or chosen in the set-up is lost, and the plan's screen is true."""

import zipfile

import pytest
from playwright.sync_api import expect

from outrider import Mission
from tests.support.pages import button, check_screen, on_desk_and_phone, press
from tests.support.server import server_in_a_thread

pytestmark = [pytest.mark.filterwarnings("ignore::outrider.InputWarning"), on_desk_and_phone]

ROWS = """name,lat,lon,souls,sacks
Hub,42,13,,
Ash,42.03,13,900,3
Birch,42.02,13.03,50,3
Cedar,42,13.04,60,3
Dale,41.97,13.01,70,3
"""
BAD_ROWS = ROWS.replace("42.02", "north").replace(",70,", ",many,")


@pytest.fixture
def form(page, tmp_path, laptop):
    with server_in_a_thread(tmp_path / "op.db") as address:
        page.goto(address)
        yield page


def choose_villages(page, path, text=ROWS):
    path.write_text(text)
    page.get_by_label("Villages", exact=True).set_input_files(path)


def assign(page, **headings):
    for role, heading in headings.items():
        page.select_option(f"#column-{role}", heading)
        expect(page.locator("#preview th.taken", has_text=heading)).to_be_visible()


def fill_in(page, path):
    choose_villages(page, path)
    assign(page, people="souls", demand="sacks")
    page.fill("#depot", "Hub")
    page.get_by_label("Call sign: truck-1").fill("Zebra")
    for truck in ("truck-1", "truck-2"):
        page.get_by_label(f"Carries: {truck}").fill("3")
    page.get_by_label("Everybody home soonest").check()


def assert_filled_in(page, file="mine.csv"):
    expect(page.locator("#column-people")).to_have_value("souls")
    expect(page.locator("#depot")).to_have_value("Hub")
    expect(page.get_by_label("Call sign: truck-1")).to_have_value("Zebra")
    expect(page.get_by_label("Everybody home soonest")).to_be_checked()
    assert page.evaluate("Object.values(setUpInForm().files).map(file => file.name)") == [file]


def plan(page):
    press(page, "Plan the routes")
    expect(page.locator("#draft")).to_be_visible()


def start(page, path):
    press(page, "Start now")
    page.wait_for_selector("#radio li")
    return Mission(path)


def test_the_columns_stay_assigned_when_the_file_is_mended(form, tmp_path):
    choose_villages(form, tmp_path / "mine.csv", BAD_ROWS)
    assign(form, people="souls", demand="sacks")
    expect(form.locator("#preview")).to_contain_text(["2 rows cannot be read. In row 4 ('Birch')"])
    expect(form.locator("#preview")).to_contain_text("In row 6 ('Dale')")
    check_screen(form)
    press(form, "Remove the file: Villages")
    choose_villages(form, tmp_path / "mine.csv")
    expect(form.locator("#preview")).to_contain_text("5 places found")
    form.fill("#depot", "Hub")
    plan(form)
    ash = start(form, tmp_path / "op.db").region.problem.places[1]
    assert (ash.people, ash.demand) == (900, 3)


def test_bad_rows_can_be_skipped_and_a_column_that_is_gone_is_named(form, tmp_path):
    choose_villages(form, tmp_path / "mine.csv", BAD_ROWS)
    assign(form, people="souls", demand="sacks")
    press(form, "Plan without these rows")
    expect(form.locator("#preview")).to_contain_text("Left out: Birch, Dale.")
    choose_villages(form, tmp_path / "other.csv", BAD_ROWS.replace("sacks", "bags"))
    expect(form.locator("#preview")).to_contain_text("lacks what you had chosen: “sacks”")
    form.fill("#depot", "Hub")
    plan(form)
    expect(form.locator("#draft")).to_contain_text("Birch: in row 4")


def test_a_reload_and_back_lose_nothing(form, tmp_path):
    fill_in(form, tmp_path / "mine.csv")
    form.reload()
    assert_filled_in(form)
    check_screen(form)
    plan(form)
    form.reload()
    expect(form.locator(".card").first).to_contain_text("Zebra")
    form.go_back()
    expect(form.locator("#set-up")).to_be_visible()
    assert_filled_in(form)
    press(form, "Empty the form…")
    press(form, "Empty it")
    expect(form.locator("#depot")).to_have_value("")
    assert form.errors == []


def test_a_practice_run_loses_nothing(form, tmp_path):
    fill_in(form, tmp_path / "mine.csv")
    press(form, "Practise on a made-up region")
    expect(form.locator("#preview")).to_contain_text("19 places found")
    form.reload()
    press(form, "Back to my own set-up")
    assert_filled_in(form)

    press(form, "Practise on a made-up region")
    expect(form.locator("#preview")).to_contain_text("19 places found")
    form.get_by_label("Minutes to unload").fill("7")
    choose_villages(form, tmp_path / "newer.csv")
    assert_filled_in(form, "newer.csv")
    expect(form.get_by_label("Minutes to unload")).to_have_value("7")


def test_a_fleet_from_a_file_can_be_taken_back(form, tmp_path):
    form.get_by_label("Call sign: truck-1").fill("Zebra")
    (fleet := tmp_path / "fleet.csv").write_text("name,kind\nYak,truck\n")
    form.locator("#fleet-file").set_input_files(fleet)
    expect(form.get_by_label("Call sign: truck-1")).to_have_value("Yak")
    press(form, "Back to the fleet as it was")
    expect(form.get_by_label("Call sign: truck-1")).to_have_value("Zebra")


def test_a_plan_with_no_truck_says_that_it_brings_no_aid(form, tmp_path):
    choose_villages(form, tmp_path / "mine.csv")
    expect(form.locator("#preview")).to_contain_text("5 places found")
    form.fill("#depot", "Hub")
    for _ in range(2):
        press(form, "Remove truck-1")
    plan(form)
    expect(form.locator("#draft")).to_contain_text("There is no truck, so no aid will be delivered")


def test_the_aid_for_each_village_takes_a_unit_and_a_card_counts_its_list(form, tmp_path):
    choose_villages(form, tmp_path / "mine.csv")
    form.fill("#depot", "Hub")
    form.get_by_label("Carries: truck-1").fill("0.6 t")
    form.get_by_label("Carries: truck-2").fill("550 kg")
    form.get_by_label("Aid for each village").fill("500 kg")
    plan(form)
    press(form, "List of truck-1")
    expect(form.locator(".whole-list")).to_contain_text("reloads")
    stops = form.locator(".whole-list li").count()
    expect(form.locator(".card .heard").first).to_have_text(f"{stops} stops")
    region = start(form, tmp_path / "op.db").region
    assert (region.problem.places[1].demand, region.aid_unit) == (0.5, "t")


def test_a_new_plan_has_its_own_files_and_each_earlier_mission_its_name(console, mission, tmp_path):
    press(console, "Menu")
    press(console, "Begin a new mission")
    expect(button(console, "Menu")).to_be_hidden()
    fill_in(console, tmp_path / "mine.csv")
    plan(console)
    press(console, "Menu")
    with console.expect_download() as download:
        press(console, "Download the crews' files")
    names = zipfile.ZipFile(download.value.path()).namelist()
    assert "truck-1--Zebra.gpx" in names and "Alpha" not in " ".join(names)
    press(console, "Close")
    start(console, mission.path)
    press(console, "Menu")
    press(console, "Earlier missions")
    console.get_by_role("button", name="“villages”: Mission, begun").click()
    expect(console.locator(".card").first).to_contain_text("Big Red")
    press(console, "Menu")
    press(console, "Earlier missions")
    expect(console.locator("dialog")).to_contain_text("“mine”: Mission, begun")
