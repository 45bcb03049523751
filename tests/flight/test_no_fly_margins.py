"""How near a no-fly area a drone comes, and which shapes are areas."""

import math

import numpy as np
import pytest

from outrider import InputError
from tests.support import flights, hills, maps
from tests.support.flights import ENDS, TAKEOFF_S, about_seconds, left_to_trucks, minutes
from tests.support.hills import area, at

ASIDE = area(0, 900, 99, 999)
AROUND_EAST = [at(2800, -200), at(3200, -200), at(3200, 200), at(2800, 200)]


@pytest.mark.parametrize(("gap", "left"), [(49, {"East"}), (51, set())])
def test_a_village_within_50_m_of_an_area_goes_to_a_truck(gap, left, tmp_path):
    assert left_to_trucks(flights.read(tmp_path, areas=[area(3000 + gap, -99, 3500, 99)])) == left


@pytest.mark.parametrize(("gap", "stretches"), [(49, 2), (51, 1)])
def test_a_leg_that_would_pass_within_50_m_of_an_area_turns(gap, stretches, tmp_path):
    found = flights.read(tmp_path, areas=[area(1490, gap, 1510, 500)])
    assert minutes(found) == about_seconds(TAKEOFF_S + 300 + 4 * stretches)


def test_a_way_leads_round_one_area_after_another(tmp_path):
    found = flights.read(
        tmp_path, areas=[area(950, -3000, 1050, 350), area(1950, -350, 2050, 3000)]
    )
    # It turns near (900, 400), (1100, 400), (1900, −400) and (2100, −400), or cuts those corners.
    metres = 2 * math.hypot(900, 400) + 2 * 200 + math.hypot(800, 800)
    assert minutes(found) == about_seconds(TAKEOFF_S + metres / 10 + 5 * 4, within=8)


def test_a_drone_flies_within_the_hole_of_an_area_and_round_its_corners(tmp_path):
    hole = [at(-500, -500), at(1500, -500), at(1500, 600), at(1600, 600), at(1600, -500)]
    hole += [at(3500, -500), at(3500, 999), at(-500, 999), at(-500, -500)]
    ring = area(-2000, -2000, 5000, 2000)
    ring["geometry"]["coordinates"].append(maps.degrees(hole))
    metres = math.hypot(1450, 650) + 200 + math.hypot(1350, 650)
    found = flights.read(tmp_path, areas=[ring])
    assert minutes(found) == about_seconds(TAKEOFF_S + metres / 10 + 3 * 4, within=5)


def test_each_village_that_is_left_to_trucks_is_named_once_with_its_reason(tmp_path):
    places = ENDS | {"Other": (3000, 60)}
    found = flights.read(tmp_path, places, areas=[area(2900, -99, 3100, 99)])
    assert "since each lies in a no-fly area, or within 50 m of one: 'East', 'Other'." in found.said


def test_a_village_that_is_for_trucks_anyway_is_not_named(tmp_path):
    villages, options, _ = hills.files_for(tmp_path, ENDS, None, [area(2900, -99, 3100, 99)])
    header, depot, east = villages.read_text().splitlines()
    villages.write_text(f"{header},truck only\n{depot},\n{east},yes\n")
    assert maps.read(villages, no_fly=options["no_fly"]).said == ""


@pytest.mark.parametrize(("gap", "left"), [(49, {"East"}), (51, set())])
def test_a_line_whose_ends_are_within_50_m_is_an_area(gap, left, tmp_path):
    outline = maps.line([*AROUND_EAST, at(2800, -200 + gap)])
    found = flights.read(tmp_path, areas=[ASIDE, outline])
    assert left_to_trucks(found) == left and ("no radius: feature 2" in found.said) == (not left)


def test_a_line_there_and_back_is_no_area(tmp_path):
    cable = maps.line([at(1500, -99), at(1500, 99), at(1500, -99)])
    assert "no radius: feature 2" in flights.read(tmp_path, areas=[ASIDE, cable]).said


def test_a_circle_bars_its_whole_radius_on_every_side(tmp_path):
    turns = np.radians(np.arange(0, 90, 5.625))
    inside = {
        f"V{n}": (3000 + 1049 * np.cos(turn), 1049 * np.sin(turn)) for n, turn in enumerate(turns)
    }
    places = {"depot": (0, 0), "Outside": (3000 - 1060, 0)} | inside
    found = flights.read(tmp_path, places, areas=[maps.point(*at(3000, 0), radius="1 km")])
    assert left_to_trucks(found) == inside.keys()


@pytest.mark.parametrize(("x", "warned"), [(7900, False), (8100, True), (400_000, True)])
def test_areas_that_are_all_over_5_km_from_the_villages_get_a_warning(x, warned, tmp_path):
    found = flights.read(tmp_path, areas=[area(x, 0, x + 99, 99)])
    assert ("None of its areas is near the villages" in found.said) == warned


def test_a_mission_keeps_areas_far_beyond_its_first_villages(tmp_path):
    mission = flights.started(tmp_path, areas=[area(40_000, -999, 42_000, 999)])
    status = mission.add_village("Far", at=flights.lat_lon(41_000, 0), minute=0)
    assert "since it lies in a no-fly area" in " ".join(status.notes)


def test_an_area_across_the_180th_meridian_is_in_one_piece(read_text, tmp_path):
    corners = "179.99 -0.01, -179.99 -0.01, -179.99 0.01, 179.99 0.01, 179.99 -0.01"
    (tmp_path / "areas.csv").write_text(f'WKT\n"POLYGON (({corners}))"\n')
    text = "name,lat,lon\ndepot,0,-179.98\nInside,0,179.995\nBeyond,0,179.98\n"
    places = read_text("v.csv", text, no_fly=tmp_path / "areas.csv").problem.places
    assert [place.truck_only for place in places] == [False, True, False]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Mast,,,500 m", r"row 3 \('Mast'\) is no area.*its coordinates"),
        ("Mast,0.3,20.3,", r"row 3 \('Mast'\) is no area"),
    ],
)
def test_every_row_of_a_table_must_be_an_area(row, fault, tmp_path):
    (tmp_path / "areas.csv").write_text(f"name,lat,lon,radius\nHelipad,0.3,20.3,500 m\n{row}\n")
    with pytest.raises(InputError, match=fault):
        flights.read(tmp_path, no_fly=tmp_path / "areas.csv")


def test_a_feature_of_a_map_with_no_shape_only_gets_a_warning(tmp_path):
    shapeless = {"type": "Feature", "properties": {}, "geometry": None}
    assert "no radius: feature 2" in flights.read(tmp_path, areas=[ASIDE, shapeless]).said
