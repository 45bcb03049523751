"""Which file of a folder is read, and as what."""

import pytest

from outrider import InputError
from tests.support import maps
from tests.support.maps import DIRECT, ROUND, geojson, on_map, point, road


@pytest.fixture
def folder(tmp_path):
    """Each keyword is a layer's name, with its one road."""

    def with_layers(**layers):
        (tmp_path / "maps").mkdir()
        for name, points in layers.items():
            (tmp_path / "maps" / f"{name}.geojson").write_text(geojson(road(points)))
        return tmp_path / "maps"

    return with_layers


@pytest.mark.parametrize(
    ("wanted", "km"), [(None, 10), ("OLD", 4), ("streets", 10), ("old, str", 4), ("*", 4)]
)
def test_a_layer_is_chosen_by_its_role_a_part_of_its_name_a_list_or_a_star(
    wanted, km, folder, tmp_path
):
    layers = {"roads": wanted} if wanted else {}
    assert on_map(tmp_path, folder(old=DIRECT, streets=ROUND), layers=layers).km() == (km, km)


def test_a_whole_name_comes_before_a_part_of_another(folder, tmp_path):
    roads = folder(roads=ROUND, roads_old=DIRECT)
    assert on_map(tmp_path, roads, layers={"roads": "roads"}).km() == (10, 10)


def test_the_only_layer_is_taken_without_a_word(folder, tmp_path):
    assert on_map(tmp_path, folder(anything=DIRECT)).said == ""


@pytest.mark.parametrize(
    ("names", "wanted", "fault"),
    [
        (["roads_a", "roads_b"], None, "Choose with --layer roads=NAME"),
        (["a", "b"], None, "Choose with --layer roads=NAME"),
        (["roads_a", "roads_b"], "roads", "is in the name of several layers"),
        (["a", "b"], "x,y", "is no layer"),
        ([], None, "holds no map layer"),
    ],
)
def test_a_choice_that_is_unclear_is_refused(names, wanted, fault, folder, tmp_path):
    layers = {"roads": wanted} if wanted else {}
    with pytest.raises(InputError, match=fault):
        on_map(tmp_path, folder(**dict.fromkeys(names, DIRECT)), layers=layers)


def test_a_file_of_one_layer_has_none_to_choose(tmp_path):
    with pytest.raises(InputError, match="no layers to choose from"):
        on_map(tmp_path, [road(DIRECT)], layers={"roads": "main"})


def test_a_zip_file_with_no_map_is_refused(tmp_path):
    (tmp_path / "notes.pdf").write_text("Notes")
    with pytest.raises(InputError, match="no map layer"):
        maps.read(maps.zipped(tmp_path / "v.zip", tmp_path / "notes.pdf"))
    with pytest.raises(InputError, match="Export it as one of those"):
        maps.read(tmp_path / "notes.pdf")


def test_a_file_with_no_known_ending_is_told_by_how_it_begins(read_text):
    marks = "".join(
        f"<Placemark><Point><coordinates>{x},0</coordinates></Point></Placemark>"
        for x in (20, 20.1)
    )
    for text in (
        geojson(point(0, 0), point(900, 0)),
        f"<kml>{marks}</kml>",
        "lon,lat\n20,0\n20.1,0",
    ):
        assert read_text("download", text).problem.places[0].x == 20


def test_x_and_y_are_degrees_if_the_user_says_so(read_text):
    text = "x,y\n20,0\n20,1\n"
    assert read_text("v.csv", text).problem.time("truck", 0, 1) == 1
    assert read_text("v.csv", text, crs=4326).problem.time("truck", 0, 1) == pytest.approx(
        2 * 111.195
    )


def test_shapes_in_two_systems_are_refused(read_text):
    with pytest.raises(InputError, match="SRIDs 3857, 4326"):
        read_text("v.csv", "name,WKT\na,SRID=4326;POINT (1 1)\nb,SRID=3857;POINT (1 1)\n")
