"""The chances of blocked roads: from a file, from the hazard, and after the first news."""

import math
import re
from itertools import pairwise

import numpy as np
import pytest

from outrider import InputError
from outrider.engine.roads.advice import risk_in_words
from outrider.engine.roads.state import RoadState
from outrider.model.problem import has_road_risk, stretches
from tests.support import hills
from tests.support.blockages import in_metres, town, two_ways
from tests.support.maps import DIRECT, ROUND, box, degrees, geojson, line, point, road
from tests.support.seeds import seeds


def chance_of_any(read):
    return 1 - np.prod(1 - read.region.problem.network.links.chance)


@pytest.mark.parametrize(
    ("shape", "chance"),
    [
        (point(3000, 5, probability=0.6), 0.6),
        (point(3000, 5), 0.3),
        (line([(500, 0), (3500, 0)], probability=0.6), 0.6),
        (box(1000, -50, 1200, 50, probability=0.6), 0.6),
        (box(1000, -50, 2000, 50, probability=0.5), 0.75),  # twice 500 m
    ],
)
def test_the_chance_of_a_shape(shape, chance, tmp_path):
    assert chance_of_any(two_ways(tmp_path, [shape])) == pytest.approx(chance, abs=0.002)


def test_where_shapes_overlap_the_greater_chance_holds(tmp_path):
    shapes = [box(1000, -50, 1200, 50, probability=chance) for chance in (0.2, 0.6)]
    assert chance_of_any(two_ways(tmp_path, shapes)) == pytest.approx(0.6, abs=0.002)


def test_a_stretch_is_no_village_and_takes_no_village_s_name(tmp_path):
    places = {"depot": (0, 0), "stretch 1": (4000, 0)}
    read = two_ways(tmp_path, [point(3000, 0)], places=places)
    problem = read.region.problem
    (stretch,) = (problem.places[number] for number in stretches(problem))
    assert stretch.id == "stretch 2" and problem.villages == {1}
    assert in_metres((stretch.x, stretch.y)) == pytest.approx([3000, 0], abs=15)
    assert "Each is given the chance 0.3" in read.said and "30 m of road at risk" in read.said


def test_shapes_that_meet_no_road_are_warned_of(tmp_path):
    read = two_ways(tmp_path, [point(9000, 9000)])
    assert "None of its shapes meets a road" in read.said
    assert not has_road_risk(read.region.problem)


@pytest.mark.parametrize("chance", [-0.2, 250, "likely"])
def test_a_chance_that_is_none_is_refused_with_its_place(chance, tmp_path):
    with pytest.raises(InputError, match=r"road_risk\.geojson.*feature 1"):
        two_ways(tmp_path, [point(3000, 0, probability=chance)])


@pytest.mark.parametrize("option", ["road_risk", "blocked"])
def test_both_files_need_roads(option, read_text, tmp_path):
    (shapes := tmp_path / "shapes.geojson").write_text(geojson(point(3000, 0)))
    with pytest.raises(InputError, match="--roads"):
        read_text("v.csv", "name,lat,lon\ndepot,0,20\nEast,0,20.04\n", **{option: shapes})


def with_a_bridge(tmp_path, area, **options):
    (hazard := tmp_path / "flood.geojson").write_text(geojson(area))
    roads = [(0, 0), (2000, 0)], road([(2000, 0), (2100, 0)], bridge="yes"), [(2100, 0), (4000, 0)]
    return two_ways(tmp_path, roads=[*roads, ROUND], hazard=hazard, **options)


def test_a_bridge_in_the_hazard_is_at_risk_unless_a_file_says_where(tmp_path):
    flood = box(1500, -500, 4500, 500, probability=0.5)
    read = with_a_bridge(tmp_path, flood)
    assert chance_of_any(read) == pytest.approx(0.4 * 0.5, abs=0.002)
    assert "100 m of road on bridges, at fords or under steep slopes" in read.said
    by_file = with_a_bridge(tmp_path, flood, risk=[point(3000, 0, probability=0.7)])
    assert chance_of_any(by_file) == pytest.approx(0.7, abs=0.002)


def test_a_bridge_outside_the_hazard_is_not(tmp_path):
    assert not has_road_risk(with_a_bridge(tmp_path, box(3000, -500, 4500, 500)).region.problem)


def test_a_ford_in_the_hazard_is_at_risk(tmp_path):
    (hazard := tmp_path / "flood.geojson").write_text(geojson(box(1, -9, 4500, 9, probability=1)))
    read = two_ways(tmp_path, roads=[DIRECT, point(2000, 0, ford="yes")], hazard=hazard)
    assert chance_of_any(read) == pytest.approx(0.4, abs=0.002)


@pytest.mark.parametrize(("slope", "is_at_risk"), [(0.3, False), (1.2, True)])
def test_a_road_under_a_steep_slope_is_at_risk(slope, is_at_risk, tmp_path):
    def valley_side(x, y):
        return 200 + slope * np.clip(y, 0, 1000) * (abs(x - 2000) < 500)

    (tile := tmp_path / "N00E020.hgt").write_bytes(hills.tile_of(valley_side).tobytes())
    (hazard := tmp_path / "h.geojson").write_text(
        geojson(box(*hills.at(1, -99), *hills.at(5e3, 99)))
    )
    places = {"depot": hills.at(0, 0), "East": hills.at(4000, 0)}
    options = {"places": places, "roads": [list(places.values())], "drones": 1}
    problem = two_ways(tmp_path, hazard=hazard, elevation=tile, **options).region.problem
    assert has_road_risk(problem) == is_at_risk
    for place in (problem.places[number] for number in stretches(problem)):
        assert math.dist(in_metres((place.x, place.y)), hills.at(2000, 0)) < 700


def test_a_blockage_makes_its_neighbours_likelier_and_an_open_road_less_likely(tmp_path):
    network = two_ways(tmp_path, [point(x, 0) for x in (500, 3000, 3400)]).region.problem.network
    before, news = RoadState(network, network.links, cautious=True), [tuple(degrees((3400, 0)))]

    def rise(after, x):
        (link,) = network.links.at(tuple(degrees((x, 0))))
        return after.hazard[link] / before.hazard[link]

    blocked, seen_open = before.knowing(news, ()), before.knowing((), news)
    assert rise(blocked, 3000) > 1.2 * rise(blocked, 500) > 1.2
    assert rise(seen_open, 3000) < rise(seen_open, 500) < 1


@pytest.mark.parametrize("seed", seeds(20))
def test_a_crew_that_goes_by_the_named_points_runs_no_more_risk_than_was_planned(seed, tmp_path):
    problem = town(seed, tmp_path, with_risk=True).read(blocked=[]).problem
    if not has_road_risk(problem):
        return
    links = problem.network.links
    state = RoadState(problem.network, links, cautious=True)

    junctions = {
        tuple(links.line(link)[-side]): ends[side]
        for link, ends in enumerate(links.ends)
        for side in (0, 1)
    }

    def junction(name):
        if name in problem.index:
            return links.stops[problem.index[name]]
        lat, lon = map(float, name.removeprefix("the road at ").split(", "))
        return next((j for at, j in junctions.items() if math.dist(at, (lon, lat)) < 2e-5), None)

    for village in problem.villages:
        named = re.search(
            r"go by (.*?)( \(|\. |\.$)", risk_in_words(problem, "T0", state, 0, village)
        )
        via = named[1].split(", then ") if named else []
        stops = list(map(junction, ["Hub", *via, problem.ids[village]]))
        if None in stops:  # a point along one of two roads between the same junctions
            continue
        driven = sum(state.hazard[state.quickest.way(*leg).links].sum() for leg in pairwise(stops))
        planned = state.hazard[state.finder.way(stops[0], stops[-1]).links].sum()
        assert driven <= planned + 0.02 * len(stops)
