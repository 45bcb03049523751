import csv
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import InputError, InputWarning
from outrider.formats.spreadsheet import csv_text, unguarded
from tests.support.maps import read

ROWS = [
    ("Base", 42.5, 13.25, "no"),
    ("Cœur d'Été", 42.625, 13.5, "yes"),
    ("Müller, Alt", 42.75, 13.125, "no"),
]
PLAIN = 'name,lat,lon,damaged\nBase,42.5,13.25,no\nCœur d\'Été,42.625,13.5,yes\n"Müller, Alt",42.75,13.125,no\n'
SEMICOLONS = "Name;Lat;Lon;Damaged\nBase;42,5;13,25;NO\nCœur d'Été;42,625;13,5;Yes\nMüller, Alt;42,75;13,125;0\n"
BODY = PLAIN.partition("\n")[2]


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


def contents(region):
    places = enumerate(region.problem.places)
    return [(p.id, p.y, p.x, "yes" if n in region.damaged else "no") for n, p in places]


SAVINGS = {
    "plain": PLAIN,
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "declared": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "titles": "Villages, by district\n\n,,,\n" + PLAIN.replace("\nC", "\n\n,,,\nC"),
    "headings": " Village Name ,LATITUDE (deg),Longitude_DD,Damaged?\n" + BODY,
    "hxl": "a,b,c,damaged\n#loc+name,#geo+lat,#geo +lon,\n" + BODY,
    "old hxl": "a,b,c,damaged\n#loc,#lat_deg,#lon_deg,\n" + BODY,
    "order": "damaged\tlng\tid\tlat\tplace\n"
    + "".join(f"{d}\t{x}\t7\t{y}\t{n}\n" for n, y, x, d in ROWS),
    "dms": PLAIN.replace("42.625,13.5", "42°37′30″N,13 30 0 E").replace("42.5,", "N42°30',"),
    "one column": "name;coordinates;damaged\n"
    + "".join(f"{n};{y}, {x};{d}\n" for n, y, x, d in ROWS),
    "geopoint": "name,geopoint,damaged\n"
    + "".join(
        f"{n},{y} {x} 900 4.5,{d}\n".replace("Müller, Alt", '"Müller, Alt"') for n, y, x, d in ROWS
    ),
    "kobo": "village,_gps_latitude,_gps_longitude,damaged\n" + BODY,
    "russian": "Название,Широта,Долгота,damaged\n" + BODY,
    "chinese": "名称,纬度,经度,damaged\n" + BODY,
    "nepali": "नाम,अक्षांश,देशान्तर,damaged\n"
    + BODY.translate(str.maketrans("0123456789", "०१२३४५६७८९")),
    "arabic": "الاسم,خط العرض,خط الطول,damaged\n"
    + BODY.translate(str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")),
    "workbook": workbook(
        notes=[["nothing"]], data=[["Title"], [], ["name", "lat", "lon", "damaged"], *ROWS]
    ),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_was_saved_it_reads_the_same(saving, read_text):
    assert contents(read_text("villages.csv", SAVINGS[saving])) == ROWS


def test_columns_can_be_named(read_text):
    region = read_text(
        "v.csv", "a,b,c,d\n" + BODY, columns={"name": "a", "lat": "B", "lon": "c", "damaged": "d"}
    )
    assert contents(region) == ROWS


def test_optional_columns(read_text):
    text = "name,x,y,Damage probability,Service (min)\nd,0,0,,\na,3,4,25%,12\nb,1,1,,\n"
    _, a, b = read_text("v.csv", text, service_time=5).problem.places
    assert (a.damage_probability, a.service, b.damage_probability, b.service) == (0.25, 12, None, 5)


@pytest.mark.parametrize(
    "text",
    [
        "name,Latitude (S),Longitude (W)\na,12.5,71.5\nb,12.6,71.6\n",
        "name,lat_south,lon W\na,-12.5,71.5\nb,12.6,71.6\n",
        "name,Lat,Dir,Lon,Dir\na,12.5,S,71.5,W\nb,12.6,S,71.6,W\n",
        "name,Latitud Sur,Longitud (O)\na,12.5,71.5\nb,12.6,71.6\n",
        "name,Lat Deg,Lat Min,Lat Hem,Lon Deg,Lon Min,Lon Sec,Lon Hem\na,12,30,S,71,30,,W\nb,12,36,S,71,36,0,W\n",
        'name,"Coordinates (lon, lat)"\na,-71.5 -12.5\nb,-71.6 -12.6\n',
        "name,Lat,NS,Lon,EW\na,12.5,S,71.5,West\nb,12.6,S,71.6,W\n",
        "name,Lat (N/S),Lon (E/W),note\na,12.5 S,-71.5,far e\nb,-12.6,-71.6,\n",
    ],
)
def test_a_hemisphere_counts_wherever_it_stands(text, read_text):
    assert [(p.y, p.x) for p in read_text("v.csv", text).problem.places] == [
        (-12.5, -71.5),
        (-12.6, -71.6),
    ]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Service (hours)", "2"), ("service_s", "7200"), ("Service time", "2 h"), ("service", "120")],
)
def test_units_of_time_are_converted(heading, cell, read_text):
    assert (
        read_text("v.csv", f"name,x,y,{heading}\nd,0,0,\na,1,1,{cell}\n").problem.places[1].service
        == 120
    )


def test_a_matrix_is_read_in_its_own_unit_and_refused_if_it_holds_distances(read_text, tmp_path):
    (tmp_path / "m.csv").write_text("from,to,duration_s\na,b,120\nb,a,60\n")
    assert (
        read_text("v.csv", "name\na\nb\n", matrix=tmp_path / "m.csv").problem.time("truck", 0, 1)
        == 2
    )
    (tmp_path / "m.csv").write_text("from,to,km\na,b,120\nb,a,60\n")
    with pytest.raises(InputError, match="distance"):
        read_text("v.csv", "name\na\nb\n", matrix=tmp_path / "m.csv")


def test_repeated_and_missing_names_get_distinct_ids(read_text):
    assert read_text("v.csv", "name,x,y\nA,0,0\nB,1,0\nB,2,0\n,3,0\nB #1,4,0\n").problem.ids == (
        "A",
        "B #2",
        "B #3",
        "Site 4",
        "B #1",
    )


def test_what_is_skipped_or_assumed_is_said(tmp_path):
    (tmp_path / "v.csv").write_bytes((PLAIN + "Lost,,,no\n").encode("cp1252"))
    with pytest.warns(InputWarning) as caught:
        region = outrider.read(tmp_path / "v.csv")
    assert region.skipped == (("Lost", "row 5 has no coordinates"),)
    said = " ".join(str(warning.message) for warning in caught)
    assert all(
        part in said for part in ("cp1252", "'Base', is taken as the depot", "'Lost' is skipped")
    )


def test_the_depot_by_name_or_position(read_text):
    assert read_text("v.csv", PLAIN, depot="muller, alt").problem.ids[0] == "Müller, Alt"
    depot, *villages = read_text("v.csv", PLAIN, depot="42.6,13.3").problem.places
    assert (depot.y, depot.x, len(villages)) == (42.6, 13.3, 3)


def test_great_circles_and_speeds(read_text):
    problem = read_text(
        "v.csv", "name,lat,lon\na,0,20\nb,1,20\n", truck_speed=40, drone_speed=100
    ).problem
    assert problem.time("truck", 0, 1) == pytest.approx(111.195 / 40 * 60, rel=1e-4)
    assert problem.time("drone", 0, 1) == pytest.approx(111.195 / 100 * 60, rel=1e-4)


MANY = "name,lat,lon\n" + "".join(f"v{n},42.{n},13.{n}\n" for n in range(8))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MANY + "odd,13.4,42.4\n", {}, r"swapped in row 10 \('odd'\)"),
        (MANY + "odd,42.4,-13.4\n", {}, r"Far from all other places: row 10 \('odd'\)"),
        (MANY + "odd,424,13.4\n", {}, r"row 10 \('odd'\) are beyond"),
        (MANY + "odd,42.4.1,13\n", {}, r"row 10 \('odd'\), 'lat' is '42.4.1'"),
        (MANY + "odd,nan,13\n", {}, "row 10"),
        (MANY + "odd,42,4,13,4\n", {}, "Row 10 has more cells"),
        (MANY + '"odd,42.4,13.4\nmore,42.3,13.3\n', {}, "Row 10 opens a double quote"),
        (MANY, {"depot": "v11"}, "Did you mean 'v1'"),
        (MANY + "v1,42.3,13.3\n", {"depot": "v1"}, "could be 'v1 #1'"),
        ("name,lat,lon,damaged\na,1,1,maybe\n", {}, "Write yes or no"),
        ("name,lat,latitude,lon\na,1,1,1\n", {}, "could each hold the lat"),
        ("name;x;y\na;1,234;2,500\nb;3;4\n", {}, "thousands separator"),
        ("name,lat,lon\na,1,1\nDepot,,\nb,1,2\n", {}, "'Depot' would be the depot"),
        ("name,x,y,zone\na,500000,4000000,34S\n", {}, "Write 34 north or 34 south"),
        ("a,1,2\nb,3,4\n", {}, "No row names the coordinates"),
        ("name,lat,lon\n", {}, "no villages"),
        ("name,lat,lon\na,1,1\n", {}, "no villages"),
        ("", {}, "empty"),
        (PLAIN.encode() + b"Caf\xe9,42,13,no", {}, "Line 5 is not UTF-8"),
        (workbook(one=[["lat", "lon"]], two=[["lat", "lon"]]), {}, "--sheet"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_what_is_unclear_is_refused_with_its_place(text, options, message, read_text):
    with pytest.raises(InputError, match=rf"v\.csv: .*{message}"):
        read_text("v.csv", text, **options)


def test_rows_with_no_real_position_are_skipped_whatever_else_they_hold(read_text):
    region = read_text("v.csv", PLAIN + "Total,,,2 of 3\nUnset,0,0,no\n")
    assert (contents(region), [name for name, _ in region.skipped]) == (ROWS, ["Unset"])


@pytest.mark.parametrize(
    "headings", ["name,lon,lat,province", "name,Village's lon,Village's lat,size"]
)
def test_a_word_that_only_looks_like_a_hemisphere(headings, read_text):
    places = read_text("v.csv", f"{headings}\na,35,33,South\nb,35,33.1,S\n").problem.places
    assert [place.y for place in places] == [33, 33.1]


def test_a_row_of_means_is_no_village_and_a_row_of_units_no_depot(read_text):
    text = PLAIN.replace("\n", "\n,,,yes/no\n", 1) + "Average,42.6,13.3,\n"
    assert contents(read_text("v.csv", text)) == ROWS


def test_an_outlier_can_be_kept(read_text):
    assert (
        len(read_text("v.csv", MANY + "odd,42.4,-13.4\n", keep_outliers=True).problem.places) == 9
    )


@pytest.mark.parametrize(
    "matrix", [";b;a\na;3;\nb;0;4,5\n", "from,to,minutes\na,b,3\nb,a,4.5\nb,c,1\n"]
)
def test_the_users_own_travel_times(matrix, read_text, tmp_path):
    (tmp_path / "m.csv").write_text(matrix)
    assert read_text(
        "v.csv", "name\na\nb\n", matrix=tmp_path / "m.csv"
    ).problem.network.times.tolist() == [[0, 3], [4.5, 0]]
    with pytest.raises(InputError, match=r"m\.csv: The time from 'a' to 'z' is missing"):
        read_text("v.csv", "name\na\nb\nz\n", matrix=tmp_path / "m.csv")


@pytest.mark.parametrize(
    "headings",
    [
        "admin1Name_en,admin2Name_en,featureName_en",
        "ADM1_EN,ADM2_PCODE,ADM3_EN",
        "NAME_0,NAME_1,NAME_3",
        "District name,Enumerator name,Hamlet name",
        "Province name,id,VillageName",
        "_id,distance to village,survey/village",
    ],
)
def test_stops_are_named_after_the_smallest_place(headings, read_text):
    assert read_text("v.csv", f"{headings},x,y\nA,B,a,0,0\nA,B,b,1,1\n").problem.ids == ("a", "b")


@pytest.mark.parametrize(
    ("zone", "options", "lat"),
    [("34P", {}, 10), ("34 south", {}, -80.1), ("34L", {}, -80.1), ("", {"crs": "EPSG:32634"}, 10)],
)
def test_utm(zone, options, lat, read_text):
    text = f"name,Easting,Northing,Zone\na,500000,1105412,{zone}\nb,500000,1106412,{zone}\n"
    depot = read_text("v.csv", text, **options).problem.places[0]
    assert (depot.y, depot.x) == pytest.approx((lat, 21), abs=0.03)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,x,y\na,390400,1105600\nb,390400,1116720\n", "look like projected metres"),
        ("name,X,Y\na,20.1,10.2\nb,20.2,10.3\n", "If they are degrees"),
        ("Weiler,lat,lon\na,20.1,10.2\nb,20.2,10.3\n", "none of 'Weiler' is known as a name"),
    ],
)
def test_columns_that_may_be_misunderstood_get_a_warning(text, said, tmp_path):
    (tmp_path / "v.csv").write_text(text)
    assert said in read(tmp_path / "v.csv").said


def test_of_geonames_only_inhabited_places_are_villages(read_text):
    row = "{0}\t{1}\t{1}\t\t10.{0}\t20\t{2}\t{3}\tXX\t\t01\t\t\t\t{4}\t\t46\tUTC\t2020-01-01\n"
    rows = [
        ("Peak", "T", "MT", 0),
        ("A", "P", "PPL", 0),
        ("B", "P", "PPLA", 900),
        ("C", "P", "PPLQ", 0),
    ]
    places = read_text(
        "XX.txt", "".join(row.format(n, *cells) for n, cells in enumerate(rows))
    ).problem.places
    assert [(place.id, place.y, place.people) for place in places] == [
        ("A", 10.1, None),
        ("B", 10.2, 900),
    ]


@pytest.mark.parametrize(
    ("headings", "legs"),
    [
        ("km,origin_id,destination_id,Duration (s)", "9,a,b,180\n9,b,a,270\n"),
        ("nach;von;Entfernung;Fahrzeit", "b;a;9;3\na;b;9;4,5\n"),
    ],
)
def test_a_list_of_legs_in_any_order_of_columns(headings, legs, read_text, tmp_path):
    (tmp_path / "m.csv").write_text(f"{headings}\n{legs}")
    region = read_text("v.csv", "name\na\nb\n", matrix=tmp_path / "m.csv")
    assert region.problem.network.times.tolist() == [[0, 3], [4.5, 0]]


@pytest.mark.parametrize(("from_c", "warned"), [(30, False), (90, True)])
def test_a_leg_of_no_time_is_suspect_unless_its_ends_are_one_place(from_c, warned, tmp_path):
    (tmp_path / "v.csv").write_text("name\ndepot\nb\nc\n")
    (tmp_path / "m.csv").write_text(f",depot,b,c\ndepot,0,30,30\nb,30,0,0\nc,{from_c},0,0\n")
    assert ("is 0" in read(tmp_path / "v.csv", matrix=tmp_path / "m.csv").said) == warned


@given(st.lists(st.text("=+-@;\t\n '\"x1", max_size=8), min_size=2, max_size=3))
def test_no_cell_begins_a_formula_wherever_a_spreadsheet_splits_the_line(row):
    text = csv_text([row])
    for separator in ",;\t":
        for cells in csv.reader(io.StringIO(text), delimiter=separator):
            assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert [list(map(unguarded, cells)) for cells in csv.reader(io.StringIO(text))] == [row]
