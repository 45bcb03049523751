"""What the attributes of a road file say, in whichever words an export has them."""

import pytest

from outrider import InputError
from outrider.inputs.roads.passability import Verdict, condition
from tests.support import osm
from tests.support.maps import DIRECT, ROUND, box, line, on_map, point, road
from tests.support.osm import tags

OPEN, SHUT, THERE, BACK = (4, 4), (10, 10), (4, 10), (10, 4)
STATEMENTS = {
    Verdict.GONE: "status=3 - closed, status=the bridge is closed., status=washed_out, bridge=ruins,"
    " status=possibly destroyed, damage=severe, status=major damage, status=under construction,"
    " closed=yes, open=no, damaged=partly collapsed, damaged_bridge=x, type=totally destroyed,"
    " folder=abandoned, note=bridge out, tunnel=disused, status=gesperrt",
    Verdict.UNCLEAR: "status=possibly damaged, status=not destroyed, status=debris cleared, status=3,"
    " closed=sometimes, hazard=landslide, obstacle=flood, note=was open but is closed now,"
    " type=abandoned mine road",
    Verdict.INTACT: "status=open, status=road is repaired, grading=not affected, closed=no,"
    " passable=yes, folder=undamaged, closed=reopened",
    Verdict.UNSAID: "status=good, grading=not analysed, damaged=no, destroyed_bridge=no, note=open,"
    " note=abandoned, note=not closed, note=flood, hazard=animals, surface=broken, folder=north,"
    ' sidewalk_status=closed, old_status=closed, other_tags="a"=>"b"',
}


@pytest.mark.parametrize("verdict", STATEMENTS, ids=lambda verdict: verdict.name)
def test_what_each_statement_says_of_a_road(verdict):
    verdicts = {text: condition(tags(text)).verdict for text in STATEMENTS[verdict].split(", ")}
    assert verdicts == dict.fromkeys(verdicts, verdict)


def test_of_several_statements_the_worst_holds():
    texts = "status=open|note=x", "status=open|grading=3", "grading=3|closed=yes"
    expected = [Verdict.INTACT, Verdict.UNCLEAR, Verdict.GONE]
    assert [condition(tags(text)).verdict for text in texts] == expected


@pytest.mark.parametrize(
    ("text", "kph"),
    [
        ("type=21110-Highways|oneway=no", 80),
        ("info=Trunk road", 60),
        ("class=tertiary_link|type=Primary Road", 30),
        ("txt=Local Road", 20),
        ("obj_type=Cart Track", 10),
        ("category=Ferry line", 5),
        ("type=River Road", 25),
        ("colour=red", 25),
        ("fclass=primary|max_speed=30.0", 30),
        ("fclass=primary|Speed Limit=30", 30),
        ("osm.highway=service|maxspeed_h=12", 12),
        ("route=shuttle_train", 5),
    ],
)
def test_a_layer_without_osms_tags_is_classed_by_its_own_attributes(text, kph, tmp_path):
    found = on_map(
        tmp_path, [line(DIRECT, **tags(text)), line([(0, 0), (-9, 0)])], truck_speed=None
    )
    assert found.km()[0] == pytest.approx(240 / kph, abs=0.01)


@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("fclass=primary|oneway=F", THERE),
        ("fclass=primary|oneway=T", BACK),
        ("fclass=primary|oneway=yes", THERE),
        ("highway=primary|One way=T", THERE),
        ("type=Trail", SHUT),
        ("type=River", SHUT),
        ("power=line", SHUT),
        ("highway=", SHUT),
        ("highway=NaN", SHUT),
        ("highway=proposed", SHUT),
        ("highway=disused|disused=primary", SHUT),
        ("abandoned:highway=yes", SHUT),
        ("highway=primary|access=<Null>", OPEN),
        ("highway=primary|access_restrictions={'when': {'during': 1}, 'type': 'denied'}", OPEN),
    ],
)
def test_which_lines_of_such_a_layer_a_truck_may_use(text, km, tmp_path):
    assert on_map(tmp_path, [line(DIRECT, **tags(text)), road(ROUND)]).km() == km


def test_a_blank_class_counts_as_a_road_where_all_are_blank(tmp_path):
    found = on_map(tmp_path, [line(DIRECT, highway=""), line(ROUND, highway="")])
    assert found.km() == OPEN and "No class of road is given for 2 of its lines" in found.said


def test_roads_with_a_class_and_no_limits_need_no_warning(tmp_path):
    assert (
        on_map(tmp_path, [road(DIRECT, name="High Street"), point(9, 0, highway="crossing")]).said
        == ""
    )


def test_the_warning_on_limits_stays_until_weight_and_height_are_both_given(tmp_path):
    said = on_map(tmp_path, [road(DIRECT, maxheight="5")], truck_weight=18).said
    assert "a truck of 18 t that is 3.5 m high, 2.5 m wide and 8 m long" in said


@pytest.mark.parametrize(
    ("merged", "km", "said"),
    [
        ({"oneway": ["no", "yes"]}, THERE, ""),
        ({"oneway": ["-1", "yes"]}, SHUT, "1 one-way in both directions"),
        (
            {"status": ["open", "closed"]},
            SHUT,
            "1 marked as destroyed, damaged or closed (feature 1: status=closed)",
        ),
        ({"seasonal": ["no", "yes"]}, OPEN, "1 closed at times"),
        ({"maxweight": [*range(30, 20, -1), 7]}, SHUT, "1 with a weight or size limit"),
    ],
    ids=str,
)
def test_a_merged_line_is_as_bad_as_the_worst_of_its_ways(merged, km, said, tmp_path):
    found = on_map(tmp_path, [road(DIRECT, **merged), road(ROUND)])
    assert found.km() == km and said in found.said


@pytest.mark.slow
def test_a_limit_on_one_road_counts_among_many_different_limits(tmp_path):
    others = [road([(n, -50), (n, -60)], maxweight=20 + n, tags={"n": n}) for n in range(510)]
    for barred in (road(DIRECT, maxweight=7), road(DIRECT, tags={"access": "no"})):
        assert on_map(tmp_path, [*others, barred, road(ROUND)]).km() == SHUT


@pytest.mark.parametrize(
    ("text", "blocks_within", "named_within"),
    [
        ("barrier=debris", 30, 100),
        ("bridge=collapsed", 30, 100),
        ("status=closed", 3, 30),
        ("barrier=bollard", 0.5, 0.5),
    ],
)
def test_how_near_a_road_a_point_must_be_to_block_it_or_to_be_named(
    text, blocks_within, named_within, tmp_path
):
    def at(metres):
        found = on_map(tmp_path, [road(DIRECT), road(ROUND), point(1000, metres, **tags(text))])
        return found.km(), "feature 3" in found.said

    assert at(0.95 * blocks_within) == (SHUT, True)
    assert at(1.05 * blocks_within)[0] == OPEN
    assert at(0.95 * named_within)[1] and not at(1.05 * named_within)[1]


@pytest.mark.parametrize(
    ("beside", "km"),
    [
        (point(1000, 20, man_made="bridge", status="destroyed"), SHUT),
        (point(1000, 0, railway="bridge", status="destroyed"), OPEN),
        (point(1000, 0, highway="street_lamp", status="destroyed"), OPEN),
        (point(1000, 0, amenity="parking", access="private"), OPEN),
        (point(1000, 0, amenity="parking", barrier="bollard"), SHUT),
        (line([(1000, -9), (1000, 0), (1000, 9)], barrier="fence"), OPEN),
        (line([(1000, -9), (1000, 9)], barrier="debris"), SHUT),
        (box(900, -20, 950, 20, highway="primary", status="flooded"), SHUT),
    ],
)
def test_only_what_belongs_to_the_road_blocks_it(beside, km, tmp_path):
    assert on_map(tmp_path, [road(DIRECT), road(ROUND), beside]).km() == km


def test_debris_blocks_only_the_nearest_road(tmp_path):
    roads = [
        road(DIRECT),
        road(ROUND),
        road([(900, 21), (1100, 21)]),
        point(1000, 11, barrier="debris"),
    ]
    assert on_map(tmp_path, roads).km() == OPEN


@pytest.mark.parametrize(
    ("beside", "doubt"),
    [
        (box(900, -20, 950, 20, natural="landslide"), "1 in a mapped landslide"),
        (point(900, 0, ford="yes"), "1 fords"),
    ],
)
def test_a_landslide_or_a_ford_on_a_road_leaves_it_open_in_doubt(beside, doubt, tmp_path):
    found = on_map(tmp_path, [road(DIRECT), beside])
    assert found.km() == OPEN and doubt in found.said


@pytest.mark.parametrize(("apart", "km"), [(1.9, SHUT), (2.1, OPEN)])
def test_a_road_that_is_gone_closes_its_copy_within_2_m(apart, km, tmp_path):
    copy = road([(1000, apart), (1500, apart)], status="destroyed")
    assert on_map(tmp_path, [road(DIRECT), road(ROUND), copy]).km() == km


def test_a_road_that_is_gone_leaves_open_one_that_it_only_forks_from(tmp_path):
    fork = road([(2000, 0), (2050, 1), (2500, 300)], status="destroyed")
    assert on_map(tmp_path, [road(DIRECT), road(ROUND), fork]).km() == OPEN


def test_in_osm_a_destroyed_way_leaves_open_a_new_one_in_its_place(tmp_path):
    nodes = osm.node(1, (0, 0)), osm.node(2, (4000, 0))
    ways = osm.way(1, (1, 2), "destroyed:highway=primary"), osm.way(2, (1, 2), "highway=track")
    assert on_map(tmp_path, osm.written(tmp_path / "r.osm", *nodes, *ways)).km() == OPEN


@pytest.mark.parametrize(
    "text", ["access=no", "maxheight=2", "maxweight:hgv=3", "closed=yes", "damage:type=destroyed"]
)
def test_in_osm_a_node_that_bars_trucks_is_read(text, tmp_path):
    nodes = (
        osm.node(1, (0, 0)),
        osm.node(2, (2000, 0), text),
        osm.node(3, (4000, 0)),
        osm.node(4, (0, 3000)),
    )
    ways = osm.way(1, (1, 2, 3), "highway=primary"), osm.way(2, (1, 4, 3), "highway=primary")
    assert on_map(tmp_path, osm.written(tmp_path / "r.osm", *nodes, *ways)).km() == (8, 8)


@pytest.mark.parametrize(
    ("roads", "fault"),
    [
        ([road(DIRECT, access="no")], "no road that a truck may use.*1 closed to trucks"),
        ([road([(0, 0), (0, 0)])], "no length"),
    ],
)
def test_a_file_with_no_road_to_drive_is_refused(roads, fault, tmp_path):
    with pytest.raises(InputError, match=fault):
        on_map(tmp_path, roads)


@pytest.mark.parametrize(
    ("closure", "km"),
    [
        (line([(1000, 0), (1500, 0)], railway="rail"), OPEN),
        (line([(1000, 0), (1500, 0)], railway="tram", highway="primary"), SHUT),
        (point(1000, 0, railway="level_crossing"), SHUT),
        (line([(1000, 0), (1500, 0)], status=["open", "closed"]), SHUT),
        (line([(1000, 0), (1500, 0)], status="open", barrier=["no", "bollard"]), SHUT),
        (line([(1000, 300), (1500, 300)], radius="200 m"), OPEN),
        (point(1000, 300, note="around 2 km east of the depot"), OPEN),
        (line([(1000, -300), (1500, -300)], buffer="400 m"), SHUT),
    ],
)
def test_which_features_of_a_file_of_closures_close_a_road(closure, km, tmp_path):
    assert on_map(tmp_path, [road(DIRECT), road(ROUND)], [closure]).km() == km


def test_beside_a_trace_a_forms_own_position_closes_nothing(tmp_path):
    (tmp_path / "c.csv").write_text(
        "geopoint,geotrace\n0.0 20.01 300 5,0.01 20.0 300 5;0.02 20.0 300 5\n"
    )
    assert on_map(tmp_path, [road(DIRECT), road(ROUND)], tmp_path / "c.csv").km() == OPEN


@pytest.mark.parametrize(("last", "km"), [("-0.02 20.01", SHUT), ("-0.02 20.011", OPEN)])
def test_a_forms_trace_is_an_area_if_it_ends_where_it_began(last, km, tmp_path):
    trace = f"-0.02 20.01;-0.02 20.03;-0.004 20.03;-0.004 20.01;{last}"
    (tmp_path / "c.csv").write_text(f"note,geoshape\nflood,{trace}\n")
    inside = road([(1500, -1500), (1600, -1500)])
    found = on_map(tmp_path, [road(DIRECT), inside], tmp_path / "c.csv")
    assert ("close 0.10 km" in found.said) == (km == SHUT)


def test_a_closure_that_misses_the_roads_is_not_said_to_be_swapped(tmp_path):
    assert "swapped" not in on_map(tmp_path, [road(DIRECT)], [point(1000, 900)]).said
