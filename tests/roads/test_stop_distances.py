"""The distances that decide whether a village gets a stop. The main road runs 4 km to the east."""

import pytest

from outrider import InputError
from tests.support.maps import DIRECT, ENDS, ROUND, box, line, on_map, point, road


@pytest.fixture
def village_at(tmp_path):
    """Reads the main road and more features, with the village Far at these metres."""

    def read(x, y, *features, closed=None, **options):
        places = {"depot": (0, 0), "Near": (100, 0), "Far": (x, y)}
        return on_map(tmp_path, [road(DIRECT), *features], closed, places, **options)

    return read


@pytest.mark.parametrize(("km", "options"), [(1, {}), (2, {"max_off_road": 2})])
def test_a_stop_lies_within_1_km_or_what_the_user_gives(km, options, village_at):
    assert village_at(3000, 1000 * km - 10, **options).km("Far") == (3, 3)
    reason = village_at(3000, 1000 * km + 10, **options).skipped["Far"]
    assert f"is {km}.0 km from any road" in reason and f"--max-off-road is {km} km" in reason


@pytest.mark.parametrize(("away", "reported"), [(249, False), (251, True)])
def test_the_way_from_the_stop_is_reported_above_250_m(away, reported, village_at):
    assert (f"not timed: 'Far' ({away} m)" in village_at(3000, away).said) == reported


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({"ford": "yes"}, 1.99),
        ({"route": "ferry"}, 1.99),
        ({"motorroad": "yes"}, 1.99),
        ({"highway": "motorway_link"}, 1.99),
        ({"tunnel": "building_passage"}, 2.3),
        ({"tunnel": "culvert"}, 2.3),
        ({"bridge": "no"}, 2.3),
    ],
    ids=str,
)
def test_no_truck_stops_on_a_ford_a_ferry_or_a_fast_road(tags, km, village_at):
    side_road = road([(2000, 0), (2000, 3000)], **tags)
    assert village_at(1990, 300, side_road).km("Far") == (km, km)


def test_a_truck_can_stop_at_the_dead_end_of_a_bridge(village_at):
    assert village_at(2000, 1600, road([(2000, 0), (2000, 1500)], bridge="yes")).km("Far") == (
        3.5,
        3.5,
    )


def test_no_truck_stops_where_it_could_not_drive_back_from(village_at):
    assert village_at(2000, 300, road([(2000, 0), (2000, 300)], oneway="yes")).km("Far") == (2, 2)


@pytest.mark.parametrize(("closed_from", "served"), [(2810, True), (2790, False)])
def test_a_village_on_a_closed_street_takes_a_stop_up_to_200_m_farther(
    closed_from, served, village_at
):
    found = village_at(3000, 0, closed=[box(closed_from, -50, 4100, 50)])
    assert found.skipped == (
        {} if served else {"Far": "closed roads cut it off: trucks get within 210 m"}
    )


@pytest.mark.parametrize(("closed_from", "served"), [(2976, True), (2974, False)])
def test_a_village_behind_a_closure_takes_a_stop_up_to_25_m_farther(
    closed_from, served, village_at
):
    found = village_at(3000, 0, closed=[box(closed_from, -50, 2990, 50)])
    assert ("Far" not in found.skipped) == served


@pytest.mark.parametrize(("closed_from", "gap"), [(2010, "990 m"), (1900, "1.1 km")])
def test_a_village_that_is_cut_off_is_told_how_near_trucks_get(closed_from, gap, village_at):
    found = village_at(3000, 0, closed=[box(closed_from, -50, 2500, 50)])
    assert found.skipped["Far"].endswith(f"trucks get within {gap}")


def test_a_closure_moves_no_stop_across_a_river(village_at):
    lane, river = (
        road([(0, 0), (0, 99), (3000, 99)]),
        line([(500, 50), (4000, 50)], waterway="river"),
    )
    found = village_at(2000, 99, lane, river, closed=[box(900, 80, 3100, 120)])
    assert "cut it off" in found.skipped["Far"]


@pytest.mark.parametrize(
    ("length", "y", "gap", "served"),
    [
        (1010, 300, 200, False),
        (990, 300, 200, True),
        (1500, 101, 99, False),
        (1500, 99, 98, True),
        (1500, 300, 31, False),
        (1500, 300, 29, True),
    ],
)
def test_roads_of_its_own_count_if_1_km_long_100_m_nearer_and_30_m_apart(
    length, y, gap, served, village_at
):
    lane = road([(1000, gap), (1000, y), (1000 + length - (y - gap), y)])
    found = village_at(1500, y + 50, lane)
    assert ("its own roads are not joined" not in found.skipped.get("Far", "")) == served


def test_any_road_of_its_own_counts_across_a_river(village_at):
    lane, river = road([(1990, 70), (2010, 70)]), line([(0, 50), (4000, 50)], waterway="river")
    assert "its own roads are not joined" in village_at(2000, 80, lane, river).skipped["Far"]


@pytest.mark.parametrize(("width", "cut_off"), [(490, False), (600, True)])
def test_people_walk_round_a_lake_of_up_to_500_m(width, cut_off, village_at):
    lake = box(2000 - width / 2, 20, 2000 + width / 2, 60, natural="water")
    found = village_at(2000, 100, lake, max_off_road=0.2)
    assert ("water lies between" in found.skipped.get("Far", "")) == cut_off


@pytest.mark.parametrize(
    "water",
    [
        [box(0, 20, 4000, 60, waterway="riverbank")],
        [box(1900, 20, 2100, 60, natural="coastline")],
        [line([(0, y), (4000, y)], natural="coastline") for y in (20, 60)],
    ],
    ids=["river", "bay", "strait"],
)
def test_no_aid_is_carried_over_the_sea_or_a_river_that_is_drawn_as_an_area(water, village_at):
    assert "water lies between" in village_at(2000, 100, *water).skipped["Far"]


def test_a_village_whose_point_lies_in_the_water_is_served_from_the_shore(village_at):
    found = village_at(2000, 100, box(0, 20, 4000, 500, natural="water"))
    assert found.km("Far") == (2, 2) and "river" not in found.said


@pytest.mark.parametrize(
    ("tags", "counts"),
    [
        ({"waterway": "canal"}, True),
        ({"waterway": "stream"}, False),
        ({"waterway": "river", "tunnel": "yes"}, False),
    ],
    ids=str,
)
def test_a_canal_is_a_river_but_a_stream_or_a_covered_river_is_none(tags, counts, village_at):
    found = village_at(2000, 100, line([(0, 50), (4000, 50)], **tags))
    assert ("on the other bank, 100 m away" in found.said) == counts


def test_the_depot_needs_a_road_within_1_km(tmp_path):
    assert on_map(tmp_path, [road(DIRECT)], places=ENDS | {"depot": (0, 990)}).km() == (4, 4)
    with pytest.raises(InputError, match=r"depot is 1\.0 km from the nearest road\. Check"):
        on_map(tmp_path, [road(DIRECT)], places=ENDS | {"depot": (0, 1010)})


def test_the_roads_show_that_every_row_is_swapped(read_text, tmp_path):
    on_map(tmp_path, [road(DIRECT)])
    with pytest.raises(InputError, match="latitude and longitude look swapped"):
        read_text("v.csv", "lat,lon\n20,0\n20.01,0\n", roads=tmp_path / "roads.geojson")


def test_a_depot_with_every_road_within_1_km_closed_is_refused(village_at):
    assert village_at(3000, 0, closed=[box(-50, -50, 990, 50)]).km("Far") == (2.01, 2.01)
    with pytest.raises(InputError, match="Every road near the depot is closed"):
        village_at(3000, 0, closed=[box(-50, -50, 1010, 50)])


def test_trucks_do_not_set_out_from_beyond_a_closure_near_the_depot(village_at):
    assert "cut it off" in village_at(3000, 0, closed=[point(300, 0)]).skipped["Far"]


def test_a_depot_beside_a_motorway_joins_it_there(tmp_path):
    roads = [road([(-3000, 0), *DIRECT], highway="motorway", oneway="no")]
    assert on_map(tmp_path, roads).km() == (4, 4)


def test_of_two_networks_at_the_depot_that_which_reaches_the_villages_is_taken(tmp_path):
    larger = road([(-x, 10) for x in range(0, 9000, 500)])
    places = {"depot": (0, 10), "East": (4000, 0)}
    assert on_map(tmp_path, [road(DIRECT), larger], places=places).km() == (4, 4)


@pytest.mark.parametrize(
    ("across", "tags", "km"),
    [
        ([(2000, -500), (2000, 0), (2000, 3000)], {}, 5),
        ([(2000, -500), (2000, 3000)], {}, 9),
        ([(2000, -500), (2000, 0), (2000, 3000)], {"tunnel": "yes"}, 9),
        ([(2000, 0), (2000, 3000)], {"bridge": "yes"}, 5),
        ([(2000, 0.1), (2000, 3000)], {}, 9),
    ],
    ids=["shared vertex", "no vertex", "tunnel beneath", "end of a bridge", "10 cm short"],
)
def test_lines_are_joined_at_each_vertex_that_they_share_on_one_level(across, tags, km, tmp_path):
    roads = [road(DIRECT), road(across, **tags), road([*ROUND[:2], (2000, 3000)])]
    places = {"depot": (4000, 0), "North": (2000, 3000)}
    assert on_map(tmp_path, roads, places=places).km("North") == (km, km)
