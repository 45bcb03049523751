"""Flight plans that begin at one stop of a truck, and end at another."""

import json
import warnings

import pytest

import outrider
from tests.support import hills, maps
from tests.support.aircraft import documents_of, flown, items_of

ROW = {"depot": (-9000, -1500), **{f"r{n}": (-7000 + 3000 * n, -1500) for n in range(7)}}
PLACES = ROW | {f"s{n}": (-3000 + 3000 * n, 1500) for n in range(3)} | {"in": (6000, 3000)}
AREA = hills.area(5500, 2500, 6500, 3500)


def planned(folder, height=hills.ridge, **options):
    villages, usual, tile = hills.files_for(folder, PLACES, height, [AREA])
    usual |= {"carried": True, "prior": 0.02, "objective": "waiting", "drone_endurance": 30}
    with warnings.catch_warnings(action="ignore"):
        result = outrider.plan(villages, out=folder / "out", **usual | {"samples": 0} | options)
    assert not outrider.check(result.problem, result)
    assert any(sortie.origin != sortie.to for sortie in result.routes[1].sorties)
    return result, tile


@pytest.mark.slow
@pytest.mark.parametrize(("autopilot", "ending"), [("ardupilot", "plan"), ("dji", "kmz")])
def test_each_plan_clears_the_ground_and_lands_at_its_meeting_place(autopilot, ending, tmp_path):
    result, tile = planned(tmp_path, autopilot=autopilot, max_height=1200)
    for number, sortie in enumerate(result.routes[1].sorties, start=1):
        path = tmp_path / f"out/drone-1-sortie-{number}.{ending}"
        flight, ends = (
            flown(path, tile),
            [maps.degrees(hills.at(*PLACES[place])) for place in (sortie.origin, sortie.to)],
        )
        assert [*flight.points[0][:2], *flight.points[-1][:2]] == pytest.approx(
            [*ends[0], *ends[1]], abs=1e-4
        )
        assert flight.clearance(tile) >= 80 and flight.clearance_going_home(tile) >= 80
        assert flight.minutes() <= 24 and "in" not in (sortie.origin, *sortie.villages, sortie.to)
        if sortie.origin != sortie.to and autopilot == "dji":
            config = documents_of(path)["wpmz/waylines.wpml"]
            assert config.findtext(".//{*}finishAction") == "autoLand"
            assert config.findtext(".//{*}exitOnRCLost") == "goContinue"
        elif sortie.origin != sortie.to:
            command, *_, lat, lon, _ = items_of(path)[-1]
            assert (command, lon, lat) == pytest.approx((21, *ends[1]), abs=1e-4)


def test_the_lists_and_the_map_show_where_to_launch_and_to_meet(tmp_path, page):
    result, _ = planned(tmp_path, None, samples=1)
    sorties, out = result.routes[1].sorties, tmp_path / "out"
    page.goto((out / "truck-1-stops.html").as_uri())
    for number, sortie in enumerate(sorties, start=1):
        launch = page.locator("tr", has_text=f"Launch drone-1, sortie {number}:")
        assert launch.locator("strong").inner_text() == sortie.origin
    page.goto((out / "drone-1-stops.html").as_uri())
    landings = page.locator("tr", has_text="Land here by 24 min after take-off, with or without")
    assert landings.locator("strong").all_inner_texts() == [sortie.to for sortie in sorties]
    page.goto((out / "report.html").as_uri())
    assert page.locator(".sortie-end").count() == 2 * len(sorties) and not page.errors
    assert page.get_by_title(f"drone-1, sortie 1: meet truck-1 at {sorties[0].to}").count() == 1
    assert "carried on the trucks" in page.locator("#drone-gains").inner_text()
    (line,) = [
        feature
        for feature in json.loads((out / "routes.geojson").read_text())["features"]
        if "sorties" in feature["properties"]
    ]
    assert line["properties"]["sorties"] == [
        sortie | {time: round(sortie[time], 1) for time in ("takeoff", "landing")}
        for sortie in result.to_dict()["routes"][1]["sorties"]
    ]
