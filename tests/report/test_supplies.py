"""What `plan` says of rations and stock, and its waybills.

One truck of 300 kg serves A, 10 km east, and then B, 20 km west. A person gets 3 kg.
"""

import json
import re
from collections import Counter
from dataclasses import replace

import pytest

import outrider
from tests.support import maps
from tests.support.command import document, run
from tests.support.pages import PHONE, overflow, serious_faults
from tests.support.printing import printed_sheets
from tests.support.tiny import lat_lon, tiny
from tests.support.waybills import text_of, waybills_in

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::outrider.InputWarning")]

RATION = "item,unit,kg,per person\nRice,bag,25,0.1\n<i>Oil</i>,litre,1,0.5\n"
SIGN = 'Red "</style>\\1'
QUICK = {"samples": 0, "effort": 0.05, "objective": "waiting"}


@pytest.fixture
def files(tmp_path):
    """Writes the input, and returns the words that plan it."""
    rows = ("D", 0, ""), ("A", 10, 100), ("B", -20, 80)
    lines = ["{},{},{},{}\n".format(name, *lat_lon(km), people) for name, km, people in rows]
    (tmp_path / "v.csv").write_text("name,lat,lon,people\n" + "".join(lines))
    (tmp_path / "r.csv").write_text(RATION)
    (tmp_path / "f.csv").write_text("kind,base,speed,capacity,driver\ntruck,D,60,0.3 t,Ana <b>\n")
    given = {"ration": tmp_path / "r.csv", "fleet": tmp_path / "f.csv", "out": tmp_path / "out"}
    options = (given | QUICK).items()
    return ["plan", tmp_path / "v.csv", *(w for key, value in options for w in (f"--{key}", value))]


def written(tmp_path, name):
    return (tmp_path / "out" / name).read_text(encoding="utf-8")


def test_a_list_and_a_track_say_what_to_load_and_leave_of_each_item(files, tmp_path):
    document(*files)
    listed = text_of(written(tmp_path, "truck-1-stops.html"))
    assert re.findall(r"(total of|leave) (\d+) kg.*?(?:That|load) is (.*?)\.", listed) == [
        (verb, kg, f"{bags} bags of Rice, {litres} litres of <i>Oil</i>")
        for kg, bags, litres in (("300", 10, 50), ("240", 8, 40))
        for verb in ("total of", "leave")
    ]
    assert "leave 240 kg. That is 8 bags of Rice" in written(tmp_path, "truck-1.gpx")


def test_each_trip_has_a_waybill(files, tmp_path):
    document(*files)
    first, second = waybills_in(written(tmp_path, "truck-1-waybills.html"))
    assert (first.number, second.number) == ("T1-01", "T1-02")
    assert second.head == {
        "Call sign": "truck-1",
        "Date": "",
        "Driver": "Ana <b>",
        "Leaves": "20 min",
        "Operation": "v",
        "Distance": "40.0 km, in straight lines",
    }
    assert second.stops == [("B", second.load)] and second.load == {"Rice": 8, "<i>Oil</i>": 40}
    assert "km 20.0 due 40 min 240 kg" in second.text


def test_the_kilometres_follow_the_roads_and_unknown_aid_is_left_to_fill_in(tmp_path):
    region = maps.on_map(tmp_path, [maps.road(maps.ROUND)], trucks=1).region
    outrider.plan(region, out=tmp_path / "out", **QUICK)
    (waybill,) = waybills_in(written(tmp_path, "truck-1-waybills.html"))
    assert (waybill.head["Distance"], waybill.head["Driver"]) == ("20.0 km, by road", "")
    assert waybill.stops == [("East", {})]


def test_large_demands_get_all_their_items_and_no_truck_is_overloaded(files, tmp_path):
    (tmp_path / "f.csv").write_text("kind,base,capacity\ntruck,D,110 kg\ntruck,D,70 kg\n")
    document(*files)
    got = {"A": Counter(), "B": Counter()}
    for path in (tmp_path / "out").glob("*-waybills.html"):
        for waybill in waybills_in(path.read_text(encoding="utf-8")):
            assert sum((Counter(items) for _, items in waybill.stops), Counter()) == waybill.load
            weight = 25 * waybill.load.get("Rice", 0) + waybill.load.get("<i>Oil</i>", 0)
            assert weight <= (110 if path.name.startswith("truck-1") else 70)
            for village, items in waybill.stops:
                got[village].update(items)
    assert got["A"]["Rice"] == pytest.approx(10, abs=1) and got["B"]["Rice"] == pytest.approx(
        8, abs=1
    )


def test_a_track_too_long_for_a_device_draws_a_repeated_trip_once(tmp_path):
    bends = [(10 * n, 50 * (n % 2)) for n in range(401)]
    options = {"trucks": 1, "truck_capacity": 1, "demand": 20}
    region = maps.on_map(tmp_path, [maps.road(bends)], **options).region
    outrider.plan(region, out=tmp_path / "out", **QUICK)
    assert written(tmp_path, "truck-1.gpx").count("<trkpt") == pytest.approx(801, abs=2)
    assert len(waybills_in(written(tmp_path, "truck-1-waybills.html"))) == 20


def test_routes_have_rounded_figures_with_units(files, tmp_path):
    document(*files, "--service-time", 1 / 3)
    route = json.loads(written(tmp_path, "routes.geojson"))["features"][0]["properties"]
    figures = [route[key] for key in ("finish", "time_unit", "km", "aid", "aid_unit")]
    assert figures == [60.7, "min", 60, 540, "kg"]


def test_the_plan_says_when_the_stock_runs_out_and_who_goes_without(files, tmp_path):
    plenty, scarce = document(*files), document(*files, "--stock", "0.36 t")
    assert scarce["routes"] == plenty["routes"] and plenty["aid"]["stock"] == []
    assert scarce["aid"]["stock"] == [
        {
            "base": "D",
            "stock": 360,
            "runs_out": pytest.approx(20),
            "truck": "truck-1",
            "trip": 2,
            "goes_without": [{"village": "B", "lacks": pytest.approx(180), "people": 60}],
        }
    ]
    for said in (run(*files, "--stock", 360).stdout, text_of(written(tmp_path, "report.html"))):
        assert "enough for the aid to expect, but 180 kg too little if all is damaged" in said
        assert "If so, D runs out after 20 min, as truck-1 loads for its trip 2" in said
        assert "Going without: B (180 kg, 60 people)" in said
    first, second = waybills_in(written(tmp_path, "truck-1-waybills.html"))
    listed = text_of(written(tmp_path, "truck-1-stops.html"))
    assert "left for this trip" not in first.text and "may be 180 kg short here" in listed
    assert all("D has only 60 kg left for this trip" in text for text in (second.text, listed))


@pytest.mark.parametrize(
    ("stock", "words"),
    [
        (540, "D holds 540 kg, which is enough even if all is damaged"),
        (539, "Going without: B (1 kg)"),
        (100, "about 62 kg less than the aid to expect"),
        (0, "D runs out at the start"),
    ],
)
def test_the_stock_is_set_beside_the_aid_to_expect(stock, words, files):
    assert words in run(*files, "--stock", stock).stdout


def test_each_base_runs_out_by_itself():
    trucks = [outrider.FleetVehicle(name, "truck", name.upper()) for name in "de"]
    places = {"A": (5, 0), "E": (100, 0), "B": (95, 0)}
    region = outrider.Region(tiny(places, outrider.Fleet.of(trucks), demand=4))
    aid = outrider.plan(replace(region, stock=(("D", 9), ("E", 1))), **QUICK).aid
    lacking = [[(row.village, row.lacks) for row in base.goes_without] for base in aid.stock]
    assert lacking == [[], [("B", 3)]]


@pytest.mark.parametrize(
    ("split", "demands", "rule"),
    [
        (True, (4, 4), "village, leave what you have,"),
        (False, (4, 4), "village, leave none of it: report, reload, and return. Skip"),
        (False, (4, 7), "and return. Only at B, leave what you have."),
    ],
)
def test_what_to_do_with_too_little_follows_the_rule_in_force(split, demands, rule, tmp_path):
    details = {name: {"demand": demand} for name, demand in zip("AB", demands, strict=True)}
    fleet = outrider.Fleet(1, 0, capacity=5, split=split)
    problem = tiny({"A": (10, 0), "B": (20, 0)}, fleet, details=details)
    outrider.plan(problem, out=tmp_path / "out", **QUICK)
    assert rule in text_of(written(tmp_path, "truck-1-stops.html"))


@pytest.fixture
def long_trips(tmp_path):
    """Plans three trips, the longest of which needs several sheets, and returns the folder."""
    fleet = outrider.Fleet.of([outrider.FleetVehicle(SIGN, "truck", capacity=30)])
    problem = tiny({f"v{n}": (n, 0) for n in range(1, 63)}, fleet, demand=1)
    outrider.plan(problem, "truck-only", out=tmp_path, **QUICK)
    return tmp_path


@pytest.mark.parametrize(
    ("ending", "headings"),
    [
        ("stops", "StopPlaceLatitude,longitudeArriveLeaveAidandwayToreport"),
        ("waybills", "StopPlaceItemQuantityReceivedNameandsignature"),
    ],
)
def test_every_printed_sheet_has_the_call_sign_the_headings_and_its_number(
    ending, headings, long_trips, page
):
    sheets = printed_sheets(page, next(long_trips.glob(f"*-{ending}.html")))
    assert len(sheets) > (3 if ending == "waybills" else 1) and page.errors == []
    for number, sheet in enumerate(sheets, start=1):
        assert f"of{SIGN.replace(' ', '')}" in sheet and headings in sheet
        assert f"Page{number}of{len(sheets)}" in sheet
        assert len(re.findall("WaybillT1-", sheet)) == (ending == "waybills")


@pytest.mark.parametrize("screen", [PHONE])
def test_the_pages_can_be_read_on_a_phone(files, tmp_path, page):
    document(*files)
    for name in ("truck-1-stops.html", "truck-1-waybills.html"):
        page.goto((tmp_path / "out" / name).as_uri())
        assert overflow(page)[0] == 0 and serious_faults(page) == []
