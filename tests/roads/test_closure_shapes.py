"""How much a closure closes. Unless a test adds others, there is one road, from 0 to 4,000 m east."""

import math
import re

import pytest

from outrider import Mission
from tests.support.crews import order
from tests.support.maps import DIRECT, ROUND, box, degrees, feature, line, on_map, point, road

PLACES = {"depot": (0, 0), "Near": (0, 0), "Mid": (1000, 0)}
ONE_WAY, MINOR = {"oneway": "yes"}, {"highway": "residential"}


@pytest.fixture
def closing(tmp_path):
    """The road has the tags that are given."""

    def read(closure, *others, **tags):
        back = road([(4000, 0), (4000, -900), (0, -900), (0, 0)])
        return on_map(tmp_path, [road(DIRECT, **tags), back, *others], [closure], PLACES)

    return read


def closed_m(found):
    """To the nearest 10."""
    return round(1000 * float(re.search(r"and close (\S+) km", found.said)[1]))


def stop_for_mid(found):
    """How many metres from the depot it is. A village on a closed stretch is served from its end."""
    problem = found.region.problem
    return round(1000 * problem.time("truck", 0, problem.index["Mid"]))


def through(x, y, angle, half=200):
    """A straight line through a point, so many degrees off the road's direction."""
    east, north = half * math.cos(math.radians(angle)), half * math.sin(math.radians(angle))
    return [(x - east, y - north), (x + east, y + north)]


def test_a_point_closes_15_m_each_way(closing):
    found = closing(point(1001, 20))
    assert (stop_for_mid(found), closed_m(found)) == (1001 - 15, 30)


def test_a_point_closes_15_m_round_a_junction_on_each_of_its_roads(closing):
    assert closed_m(closing(point(2000, 0), road([(2000, -99), (2000, 0), (2000, 99)]))) == 60


def test_a_point_near_a_bend_closes_no_second_stretch_round_the_bend(closing):
    assert closed_m(closing(point(2010, 60))) == 30


@pytest.mark.parametrize(("away", "closed"), [(99, 30), (101, 0)])
def test_a_point_means_a_road_within_100_m(away, closed, closing):
    assert closed_m(closing(point(1000, away))) == closed


@pytest.mark.parametrize(
    ("nearest", "other", "closed"), [(20, 32, 60), (20, 34, 30), (1, 4, 60), (1, 5, 30)]
)
def test_a_point_also_means_a_road_up_to_half_as_far_again_and_3_m(nearest, other, closed, closing):
    lane = road(through(1000, nearest + other, 0), **MINOR)
    assert closed_m(closing(point(1000, nearest), lane)) == closed


@pytest.mark.parametrize(
    ("apart", "angle", "ours", "theirs", "both"),
    [
        (14, 0, {}, {}, True),
        (16, 0, {}, {}, False),
        (10, 11, {}, {}, True),
        (10, 13, {}, {}, False),
        (10, 180, {}, {}, True),
        (10, 0, {}, MINOR, False),
        (10, 0, MINOR, {}, False),
        (10, 0, {}, {"bridge": "yes"}, False),
        (10, 0, {}, {"tunnel": "yes"}, False),
        (49, 180, ONE_WAY, ONE_WAY, True),
        (51, 180, ONE_WAY, ONE_WAY, False),
        (30, 0, ONE_WAY, {"oneway": "-1"}, True),
        (30, 0, {"oneway": "-1"}, ONE_WAY, True),
        (30, 0, ONE_WAY, ONE_WAY, False),
        (30, 180, ONE_WAY, {}, False),
        (30, 180, {}, ONE_WAY, False),
        (30, 156, ONE_WAY, ONE_WAY, True),
        (30, 154, ONE_WAY, ONE_WAY, False),
        (24, 180, ONE_WAY | MINOR, ONE_WAY | MINOR, True),
        (26, 180, ONE_WAY | MINOR, ONE_WAY | MINOR, False),
        (20, 180, ONE_WAY, ONE_WAY | MINOR, False),
    ],
)
def test_which_road_is_the_other_carriageway(apart, angle, ours, theirs, both, closing):
    other = road(through(1000, apart, angle, half=25), **theirs)
    assert closed_m(closing(point(1000, 0), other, **ours)) == (60 if both else 30)


def test_a_road_that_only_begins_farther_on_is_no_other_carriageway(closing):
    assert closed_m(closing(point(1000, 0), road([(1010, 8), (1300, 8)]))) == 30


def test_a_line_along_a_road_leaves_its_first_and_last_16_m_open(closing):
    found = closing(line([(980, 0), (1512, 0)]))
    assert (stop_for_mid(found), closed_m(found)) == (980 + 16, 500)


def test_a_line_that_leaves_the_road_closes_the_part_that_it_follows(closing):
    found = closing(line([(2000, 0), (3000, 0), (3000, 500)]))
    assert closed_m(found) == pytest.approx(1000 - 16, abs=15)


def test_a_short_line_along_a_road_closes_its_middle_half(closing):
    found = closing(line([(985, 0), (1025, 0)]))
    assert (stop_for_mid(found), closed_m(found)) == (995, 20)


@pytest.mark.parametrize(("away", "closed"), [(39, 500), (41, 0)])
def test_a_line_follows_a_road_within_40_m(away, closed, closing):
    assert closed_m(closing(line([(1000, away), (1532, away)]))) == closed


@pytest.mark.parametrize(("other", "closed"), [(32, 1000), (34, 500)])
def test_a_line_also_follows_a_road_that_is_about_as_near(other, closed, closing):
    lane = road([(900, 20 + other), (1700, 20 + other)], **MINOR)
    assert closed_m(closing(line([(1000, 20), (1532, 20)]), lane)) == closed


@pytest.mark.parametrize(("beside_for", "closed"), [(130, 1000), (160, 1160)])
def test_a_road_beside_a_long_line_is_its_other_carriageway_from_150_m_on(
    beside_for, closed, closing
):
    other = road([(700, 10), (700 + beside_for, 10)])
    assert closed_m(closing(line([(484, 0), (1516, 0)]), other)) == pytest.approx(closed, abs=10)


@pytest.mark.parametrize(("beside_for", "closed"), [(40, 100), (70, 170)])
def test_a_road_beside_most_of_a_short_line_is_its_other_carriageway(beside_for, closed, closing):
    other = road([(510, 10), (510 + beside_for, 10)])
    assert closed_m(closing(line([(484, 0), (616, 0)]), other)) == pytest.approx(closed, abs=10)


def test_a_line_across_closes_8_m_each_way(closing):
    found = closing(line([(1001, -99), (1001, 99)]))
    assert (stop_for_mid(found), closed_m(found)) == (1001 - 8, 20)


@pytest.mark.parametrize(("angle", "closed"), [(34, 2 * 40 / math.tan(math.radians(34))), (36, 16)])
def test_a_line_within_35_degrees_of_a_road_follows_it_and_a_steeper_one_crosses(
    angle, closed, closing
):
    assert closed_m(closing(line(through(1500, 0, angle)))) == pytest.approx(closed, abs=10)


@pytest.mark.parametrize("order_of_ends", [1, -1])
@pytest.mark.parametrize(("short_by", "closed"), [(7, 20), (9, 0)])
def test_a_stroke_may_end_8_m_short_of_the_road(short_by, closed, order_of_ends, closing):
    assert closed_m(closing(line([(1000, 200), (1000, short_by)][::order_of_ends]))) == closed


@pytest.mark.parametrize(("length", "away", "closed"), [(49, 39, 30), (51, 39, 0), (49, 41, 0)])
def test_a_stroke_of_up_to_50_m_means_the_road_within_40_m_of_its_end(
    length, away, closed, closing
):
    assert closed_m(closing(line([(1000, away + length), (1000, away)]))) == closed


def test_a_short_stroke_across_a_road_closes_only_its_crossing(closing):
    assert stop_for_mid(closing(line([(1001, -10), (1001, 10)]))) == 1001 - 8


@pytest.mark.parametrize(("away", "closed"), [(39, 60), (41, 0)])
def test_a_line_that_meets_no_road_closes_its_ends_if_both_lie_within_40_m_of_one(
    away, closed, closing
):
    arch = [(1000, 20), (1000, 300), (1500, 300), (1500, away)]
    assert closed_m(closing(line(arch))) == closed


@pytest.mark.parametrize(("away", "closed"), [(14, 80), (16, 20)])
def test_a_line_that_crosses_a_road_closes_its_ends_if_both_lie_within_15_m_of_one(
    away, closed, closing
):
    arch = [(1000, 10), (1000, 300), (1500, 300), (1500, away)]
    assert closed_m(closing(line(arch), road([(1250, 200), (1250, 400)]))) == closed


def test_a_line_that_follows_a_road_in_part_leaves_open_another_30_m_from_its_end(closing):
    found = closing(line([(2000, -10), (2200, -10), (2200, -870)]))
    assert closed_m(found) == pytest.approx(200 - 16, abs=10)


def test_a_line_of_under_a_metre_is_a_point(closing):
    assert closed_m(closing(line([(1000, 60), (1000.9, 60)]))) == 30


def test_a_line_that_ends_at_a_crossing_leaves_the_other_road_open(closing):
    crossing = road([(2000, -99), (2000, 0), (2000, 99)])
    assert closed_m(closing(line([(1468, 0), (2000, 0)]), crossing)) == 500


@pytest.mark.parametrize(("off", "closed"), [(0.9, 0), (1.1, 500)])
def test_a_line_within_a_metre_of_a_railway_closes_no_road_beside_that(off, closed, closing):
    railway = line([(0, 20), (4000, 20)], railway="rail")
    assert closed_m(closing(line([(1000, 20 + off), (1532, 20 + off)]), railway)) == closed


def test_a_line_on_a_road_closes_it_though_a_tram_runs_there_too(closing):
    assert closed_m(closing(line([(1000, 0), (1532, 0)]), line(DIRECT, railway="tram"))) == 500


@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {"tunnel": "yes"}, {}], ids=str)
def test_an_area_closes_all_that_is_inside_it(tags, closing):
    inside = road([(1400, 20), (1450, 20)], **tags)
    assert closed_m(closing(box(1300, -50, 1500, 50), inside)) == 200 + 50


def test_an_area_leaves_its_holes_open(closing):
    ring, hole = box(1300, -50, 1600, 50), box(1400, -20, 1500, 20)
    ring["geometry"]["coordinates"] += hole["geometry"]["coordinates"]
    assert closed_m(closing(ring)) == 200


def test_an_area_with_no_width_is_a_line(closing):
    assert closed_m(closing(box(1500, -99, 1500, 99))) >= 16


def test_what_was_gone_already_is_not_counted_as_closed(closing):
    ruin = road([(1400, 20), (1450, 20)], status="destroyed")
    assert closed_m(closing(box(1300, -50, 1500, 50), ruin)) == 200


SIDE_ROAD = road([(2000, 0), (2000, 300)])


@pytest.mark.parametrize(
    ("closure", "doubt"),
    [
        (point(1000, 29), None),
        (point(1000, 31), "lies 31 m from the road that it closes"),
        (point(1971, 5), "lies 29 m from another road, which stays open"),
        (point(1969, 5), None),
        (point(1971, 0.9), None),
        (point(1971, 1.1), "lies 29 m from another road, which stays open"),
        (line([(1000, -145), (1000, 145)]), None),
        (line([(1000, -155), (1000, 155)]), "mostly follows no road, and closes those it meets"),
        (line([(1000, 0), (1500, 0), (1500, 400)]), None),
        (
            line([(1000, 0), (1350, 0), (1350, 400)]),
            "mostly follows no road, and closes those it meets",
        ),
        (line([(1900, 99), (2100, 99)]), "runs beside a road that stays open"),
        (line([(1900, 101), (2100, 101)]), None),
        (feature("MultiPoint", [(1000, 0), (1000, 500)], {}), "meets no road in 1 of its parts"),
    ],
)
def test_a_closure_that_may_not_close_what_was_meant_is_named(closure, doubt, closing):
    said = re.search(r"Check on the map: feature 1 (.*?)\.", closing(closure, SIDE_ROAD).said)
    assert (said and said[1]) == doubt


@pytest.mark.parametrize(("away", "off", "named"), [(39, 2, True), (43, 2, False), (39, 0, False)])
def test_a_line_along_one_road_names_another_within_40_m_unless_it_is_exact(
    away, off, named, closing
):
    lane = road([(900, away), (1700, away)], **MINOR)
    assert ("runs beside" in closing(line([(1000, off), (1500, off)]), lane).said) == named


@pytest.fixture
def mission(tmp_path):
    """One truck, which has just set out for East."""
    region = on_map(tmp_path, [road(DIRECT), road(ROUND)], trucks=1).region
    return Mission.start(region, tmp_path / "op.db", effort=0.05)


@pytest.mark.parametrize(("delay", "arrival"), [(3, 4 + 3), (7, 10)])
def test_a_slow_spot_costs_its_delay_unless_the_way_round_is_quicker(delay, arrival, mission):
    mission.report("East", "damaged", vehicle="truck-1", minute=4)
    mission.slow_road(delay, at=degrees((1000, 0))[::-1], minute=4)
    (route,) = mission.routes().routes
    assert route.finish == pytest.approx(4 + arrival, abs=0.01)


def test_a_truck_gets_no_farther_than_a_closure_before_it_turns_back(mission):
    truck = order(mission.close_road(at=degrees((1000, 0))[::-1], minute=3), "truck-1")
    assert truck.turns_back and truck.due == pytest.approx(3 + 1, abs=0.02)


@pytest.mark.parametrize(("beyond", "cut_off"), [(1.5, ["Mid"]), (2.5, [])])
def test_in_a_mission_a_closure_within_2_m_of_a_stop_is_right_on_it(beyond, cut_off, tmp_path):
    region = on_map(tmp_path, [road(DIRECT)], places=PLACES, trucks=1).region
    mission = Mission.start(region, tmp_path / "op.db", effort=0.05, wait=True)
    assert mission.close_road(at=degrees((1000 + beyond, 20))[::-1], minute=0).cut_off == cut_off
