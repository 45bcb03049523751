"""Where a village lies, and which positions cannot be right."""

import pytest

from outrider import InputError
from tests.support import maps, osm

KM = 1000 / maps.DEGREE_M


def table(*positions, header="lat,lon"):
    return "\n".join([header, *(f"{first},{second}" for first, second in positions)])


def along_the_equator(*kilometres):
    return table(*((0, 20 + km * KM) for km in kilometres))


@pytest.mark.parametrize(
    ("others", "accepted", "refused"),
    [
        ((0, 0, 0), 99, 101),
        ((-30, -30, 0, 30, 30), 149, 151),
        ((0, 0, 0, 0, 0, 0, 90), 269, 271),
        ((0, 0, 0, 0, 0, 0, 90, 260), 779, 781),
    ],
    ids=["100 km", "five times the spread", "three times the last", "a chain"],
)
def test_a_place_far_from_all_others_stops_the_run(others, accepted, refused, read_text):
    assert not read_text("v.csv", along_the_equator(*others, accepted)).skipped
    with pytest.raises(InputError, match=r"Far from all other places.*--keep-outliers"):
        read_text("v.csv", along_the_equator(*others, refused))


def test_it_takes_three_places_to_tell_which_is_far(read_text):
    assert not read_text("v.csv", along_the_equator(0, 5000)).skipped
    with pytest.raises(InputError, match="Far from all other places: row 5"):
        read_text("v.csv", along_the_equator(0, 1, 2, 5000))


@pytest.mark.parametrize(
    ("odd", "fault"),
    [
        ((20.8, 0), "look swapped in row 5 .*: swap them back. If they"),
        ((21, 0), "v.csv: Far from"),
    ],
)
def test_a_far_place_looks_swapped_if_it_would_then_lie_within_100_km(odd, fault, read_text):
    text = table((0, 20), (0, 20), (0, 20), odd)
    with pytest.raises(InputError, match=fault):
        read_text("v.csv", text)
    assert len(read_text("v.csv", text, keep_outliers=True).problem.places) == 4


def test_a_near_place_never_looks_swapped(read_text):
    assert not read_text("v.csv", table((20, 20.3), (20, 20.3), (20, 20.3), (20.3, 20))).skipped


@pytest.mark.parametrize(
    ("positions", "fault"),
    [
        ([(120, 10), (121, 10)], r"Every latitude is beyond ±90\. Swap"),
        ([(120, 100), (121, 10)], "row 2 .*, row 3 .* are beyond"),
        ([(181, 10), (121, 10)], "row 2 .*, row 3 .* are beyond"),
        ([(90, 180), (90.1, 10)], "of row 3 .* are beyond"),
        ([(-90, -180), (10, -180.1)], "of row 3 .* are beyond"),
        ([(10, 120), (10, 120), (10, 120), (120, 10)], r"swapped in row 5 .*: swap them back\.$"),
        ([(10, 120), (10, 120), (10, 120), (95, 0)], r"csv: The coordinates of row 5 .*degrees\.$"),
    ],
)
def test_a_position_that_is_on_no_map_is_refused_even_if_outliers_are_kept(
    positions, fault, read_text
):
    with pytest.raises(InputError, match=fault):
        read_text("v.csv", table(*positions), keep_outliers=True)


@pytest.mark.parametrize(
    ("others", "skipped"),
    [([(5, 5.1), (0, -30)], True), ([(5, 4.9), (0, -30)], False), ([(30, 30)], False)],
)
def test_0_0_stands_for_no_position_among_places_over_10_degrees_from_it(
    others, skipped, read_text
):
    region = read_text("v.csv", table(*others, (0, 0)), keep_outliers=True)
    assert [reason for _, reason in region.skipped] == ["row 4 has 0, 0 for coordinates"] * skipped


def test_on_a_plane_0_0_is_a_place(read_text):
    assert not read_text("v.csv", table((50, 50), (60, 60), (0, 0), header="x,y")).skipped


@pytest.mark.parametrize("position", ["42,", ",13"])
def test_a_row_with_half_a_position_is_skipped(position, read_text):
    region = read_text("v.csv", f"name,lat,lon\ndepot,42,13\nA,42,13.1\nB,{position}\n")
    assert region.skipped == (("B", "row 4 has no coordinates"),)


def test_a_first_row_with_no_position_stops_the_run_even_with_no_names(read_text):
    with pytest.raises(InputError, match="'row 2' would be the depot"):
        read_text("v.csv", "lat,lon,note\n,,lost\n42,13,\n42,13.1,\n")


def test_only_the_last_row_can_be_a_total(read_text):
    text = "name,x,y\ndepot,0,0\nTotal,1,1\nA,2,2\nSumme:,3,3\n"
    assert read_text("v.csv", text).problem.ids == ("depot", "Total", "A")


@pytest.mark.parametrize(
    ("headings", "cells", "lon"),
    [
        ("Breite,Länge", "12,13 O", 13),
        ("Latitud,Longitud", "12,13 O", -13),
        ("lat,lon (E/O)", "12,13", 13),
        ("lat,a,lon,b", "12,North,13,West", -13),
        ("lat,a,lon,b", "12,Upper,13,West", 13),
        ("latitud,a,longitud,b", "12,N,13,O", -13),
        ("lat,lon,min,sec", "12,13,30,36", 13.51),
        ("lat,lon,note,min", "12,13,a,30", 13),
        ("lat,lon,EW,min", "12,13,,30", 13),
        ("lat,lon (W)", "12,13 E", 13),
    ],
)
def test_the_side_and_the_minutes_of_a_longitude(headings, cells, lon, read_text):
    place = read_text("v.csv", f"{headings}\n{cells}\n{cells}\n").problem.places[1]
    assert (place.y, place.x) == pytest.approx((12, lon))


def test_an_o_in_no_known_language_is_refused(read_text):
    with pytest.raises(InputError, match="O may be east or west"):
        read_text("v.csv", "lat,lon\n12,13 O\n12,14 O\n")


@pytest.mark.parametrize(
    ("cells", "xs"),
    [
        (("1,234", "2,5"), [1.234, 2.5]),
        (("0,234", "1,234"), [0.234, 1.234]),
        (("1,234.5", "2"), [1234.5, 2]),
    ],
)
def test_a_comma_in_x_is_read_where_a_cell_shows_what_it_means(cells, xs, read_text):
    text = "x;y\n{};0\n{};0\n".format(*cells)
    assert [place.x for place in read_text("v.csv", text).problem.places] == xs


@pytest.mark.parametrize(
    ("positions", "warning"),
    [
        ([(10_001, 0), (10_002, 0)], "projected metres"),
        ([(9999, 0), (10_000, 0)], None),
        ([(20_000, 0), (41_000, 0)], None),
        ([(3.1, 0), (4.1, 0.5)], "If they are degrees"),
        ([(2.9, 0), (3.9, 0.5)], None),
        ([(20, 10), (21, 10)], None),
        ([(179.5, 89.5), (180, 90)], "If they are degrees"),
        ([(179.5, 89.5), (180, 90.5)], None),
        ([(179.5, 89.5), (180.5, 90)], None),
    ],
)
def test_a_plane_that_lies_far_from_its_origin_may_be_a_map(positions, warning, tmp_path):
    (tmp_path / "v.csv").write_text(table(*positions, header="x,y"))
    said = maps.read(tmp_path / "v.csv", depot="Site 1").said
    assert warning in said if warning else said == ""


def in_utm(read_text, *rows):
    return read_text("v.csv", "\n".join(["x,y,zone", *rows]), keep_outliers=True).problem.places


@pytest.mark.parametrize(
    ("northing", "zone", "position"),
    [
        (0, "31N", (0, 3)),
        (0, "UTM zone 01 north", (0, -177)),
        (10_000_000, "60M", (0, 177)),
        (10_000_000, "34S", (0, 21)),
    ],
)
def test_each_row_lies_in_its_own_utm_zone(northing, zone, position, read_text):
    _, place = in_utm(read_text, "500000,0,32N", f"500000,{northing},{zone}")
    assert (place.y, place.x) == pytest.approx(position, abs=1e-6)


@pytest.mark.parametrize(
    ("accepted", "refused", "fault"),
    [
        ("100001,9,34N", "99999,9,34N", "no UTM metres"),
        ("899999,9,34N", "900001,9,34N", "no UTM metres"),
        ("500000,0,34N", "500000,-1,34N", "no UTM metres"),
        ("500000,10000000,34M", "500000,10000001,34M", "no UTM metres"),
        ("500000,3539000,34S", "500000,3541000,34S", "may mean the south"),
        ("500000,4441000,34S", "500000,4439000,34S", "may mean the south"),
        ("500000,9,60N", "500000,9,61N", "Write one such as 34N"),
    ],
)
def test_utm_that_is_out_of_range_or_unclear_is_refused(accepted, refused, fault, read_text):
    assert len(in_utm(read_text, "500000,9,34N", accepted)) == 2
    with pytest.raises(InputError, match=fault):
        in_utm(read_text, "500000,9,34N", refused)


def test_a_zone_with_no_hemisphere_leaves_the_table_on_a_plane(read_text):
    assert in_utm(read_text, "500000,9,34", "500001,9,34")[0].x == 500_000


def test_a_village_of_several_areas_lies_in_the_middle_of_the_largest(read_text):
    areas = [
        maps.box(*corners)["geometry"]["coordinates"]
        for corners in ((0, 0, 9, 9), (100, 0, 300, 100))
    ]
    village = {"properties": {}, "geometry": {"type": "MultiPolygon", "coordinates": areas}}
    place = read_text("v.geojson", maps.geojson(maps.point(0, 0), village)).problem.places[1]
    assert [place.x, place.y] == pytest.approx(maps.degrees((200, 50)), abs=1e-7)


def test_a_line_is_no_village(read_text):
    text = maps.geojson(maps.point(0, 0), maps.point(9, 9), maps.line(maps.DIRECT, name="Road"))
    (skipped,) = read_text("v.geojson", text).skipped
    assert skipped == ("Road", "feature 3 is a line, with no single coordinates")


@pytest.mark.parametrize(
    ("away", "size", "places"), [(4900, 99, 2), (5100, 99, 3), (5900, 12_000, 2), (6100, 12_000, 3)]
)
def test_an_outline_within_5_km_or_half_its_size_of_its_namesake_is_the_same_village(
    away, size, places, tmp_path
):
    corners = [osm.node(3, (away, 0)), osm.node(4, (away + size, 0)), osm.node(5, (away, 99))]
    path = osm.written(
        tmp_path / "v.osm",
        osm.node(1, (0, 900), "place=town|name=depot"),
        osm.node(2, (0, 0), "place=village|name=A"),
        *corners,
        osm.way(1, (3, 4, 5, 3), "place=village|name=A"),
    )
    assert len(maps.read(path).region.problem.places) == places


def test_of_an_osm_file_the_settlements_are_villages(tmp_path):
    kinds = ["city", "town", "village", "hamlet", "isolated_dwelling", "suburb", "locality"]
    nodes = [osm.node(n, (n, 0), f"place={kind}|name:en={kind}") for n, kind in enumerate(kinds, 1)]
    nodes += [osm.node(n, (n, 0), "place=hamlet|name=Twin|name:en=Other") for n in (8, 9)]
    ids = maps.read(osm.written(tmp_path / "v.osm", *nodes)).region.problem.ids
    assert ids == (*kinds[:5], "Twin #1", "Twin #2")


def geonames(*codes):
    row = "{0}\tV{0}\t\t\t10\t20.{0}\t{1}\t{2}\tXX\t\t\t\t\t\t0\t\t\tUTC\t2020-01-01\n"
    return "".join(row.format(n, *code.split()) for n, code in enumerate(codes, start=1))


def test_former_places_of_geonames_are_left_out_and_counted(tmp_path):
    (tmp_path / "XX.txt").write_text(
        geonames("P PPL", "P PPLH", "P PPLW", "P PPLCH", "P PPLX") + "\n"
    )
    found = maps.read(tmp_path / "XX.txt")
    assert found.region.codes == (("V1", "1"), ("V5", "5")) and "3 of its rows" in found.said


def test_a_dump_of_geonames_that_is_cut_short_is_refused(read_text):
    with pytest.raises(InputError, match="Row 3 is not GeoNames' 19 cells"):
        read_text("XX.txt", geonames("P PPL", "P PPL", "P PPL").removesuffix("\t2020-01-01\n"))
