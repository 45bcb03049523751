"""The column that weighs each village's wait."""

import json

import pytest

import outrider
from outrider import InputError, InputWarning


def table(heading, *values):
    rows = (f'v{n};46.{n};10.{n};"{value}"' for n, value in enumerate(("", *values)))
    return "\n".join([f"name;lat;lon;{heading}", *rows])


def people(region):
    return region.problem.people[1:].tolist()


@pytest.mark.parametrize(
    "heading",
    [
        "people",
        "Population",
        "POP_2020",
        "No. of persons",
        "People in need",
        "Einwohner",
        "Población",
    ],
)
def test_usual_headings(read_text, heading):
    assert people(read_text("v.csv", table(heading, 120, 7))) == [120, 7]


@pytest.mark.parametrize("heading", ["population density", "people injured", "popular name"])
def test_other_counts_are_not_taken_for_the_people(read_text, heading):
    assert people(read_text("v.csv", table(heading, 120, 7))) == [1, 1]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (("1,500", "20"), [1500, 20]),
        (("1.500", "1.234.567"), [1500, 1234567]),
        (("1 500", "2'300"), [1500, 2300]),
        (("1.500", "20.25"), [1.5, 20.25]),  # a model's estimates
    ],
)
def test_grouped_digits(read_text, written, read):
    assert people(read_text("v.csv", table("people", *written))) == read


def test_only_the_whole_population_is_taken_from_hxl_tags(read_text):
    text = "a,b,c,d,e\n#loc+name,#geo+lat,#geo+lon,#population+f,#population\nx,46,10,1,2\ny,46.1,10,3,8"
    assert people(read_text("v.csv", text)) == [8]


def test_a_places_population_in_openstreetmap(read_text):
    nodes = "".join(
        f'<node id="{n}" version="1" lat="46.{n}" lon="10"><tag k="place" v="village"/>'
        f'<tag k="name" v="v{n}"/><tag k="population" v="{n}00"/></node>'
        for n in (1, 2, 3)
    )
    assert people(read_text("v.osm", f'<osm version="0.6">{nodes}</osm>')) == [200, 300]


def test_an_instance_keeps_them(read_text):
    nodes = [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 1, "y": 0, "people": 40}]
    document = {"format": "outrider-instance", "version": 2, "depot": "a", "nodes": nodes}
    assert people(read_text("v.json", json.dumps(document))) == [40]


@pytest.mark.parametrize(
    ("heading", "value"), [("people", "several"), ("people", "-5"), ("people", "100-200")]
)
def test_a_faulty_cell_stops_only_a_plan_that_rests_on_it(tmp_path, heading, value):
    (path := tmp_path / "v.csv").write_text(table(heading, 120, value))
    with pytest.raises(InputError, match="ow 4"):
        outrider.read(path, objective="waiting")
    with pytest.warns(InputWarning, match="people are ignored.*ow 4"):
        assert people(outrider.read(path)) == [1, 1]


def test_a_blank_counts_as_the_median_and_is_reported(tmp_path):
    (path := tmp_path / "v.csv").write_text(table("people", 10, "", 30, 900))
    with pytest.warns(InputWarning, match="'v2'.* the median, 30"):
        assert people(outrider.read(path, objective="waiting")) == [10, 30, 30, 900]


def test_fractions_of_people_are_reported(tmp_path):
    (path := tmp_path / "v.csv").write_text(table("people", 600.5, "2.650"))
    with pytest.warns(InputWarning, match=r"'v2'\) has 2.65"):
        outrider.read(path, objective="waiting")


def test_the_population_comes_before_the_people_in_need(read_text):
    assert people(read_text("v.csv", "name,x,y,people in need,population\nd,0,0,,\na,1,1,5,9")) == [
        9
    ]


def test_nobody_anywhere_is_refused(read_text):
    with pytest.raises(InputError, match="--column people="):
        read_text("v.csv", table("people", 0, 0), objective="waiting")
