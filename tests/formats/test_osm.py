"""OpenStreetMap files as editors and Overpass write them."""

import osmium
import pytest

from outrider import InputError
from tests.support.maps import degrees, on_map, read

CORNERS = {1: (0, 0), 2: (2000, 0), 3: (4000, 0), 4: (0, 3000), 5: (4000, 3000)}


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def node(id_, at=None, more="", **tags):
    lon, lat = degrees(at or CORNERS[id_])
    return f'<node id="{id_}" lon="{lon:.7f}" lat="{lat:.7f}" {more}>{tagged(tags)}</node>'


def way(id_, nodes, more="", **tags):
    return (
        f'<way id="{id_}" {more}>'
        + "".join(f'<nd ref="{n}"/>' for n in nodes)
        + f"{tagged(tags)}</way>"
    )


def direct(more="", **tags):
    return way(10, (1, 2, 3), more, highway="primary", **tags)


BASE = "".join(map(node, CORNERS)) + way(11, (1, 4, 5, 3), highway="primary")


@pytest.fixture(params=["library", "own reader"])
def osm(request, tmp_path):
    def write(text):
        edited = node(99, (9, 9), 'action="modify"') * (request.param == "own reader")
        (tmp_path / "map.osm").write_text(f'<osm version="0.6">{text}{edited}</osm>')
        return tmp_path / "map.osm"

    return write


@pytest.mark.parametrize(
    ("text", "km"),
    [
        (direct() + BASE, 4),
        (direct('version="2"', access="no") + BASE + direct('version="1"'), 10),
        (direct('version="1"', access="no") + BASE + direct('version="2"'), 4),
        (
            direct('version="2"').replace('k="highway"', 'k="razed"')
            + BASE
            + direct('version="1"'),
            10,
        ),
        (direct() + BASE + way(10, (1, 2, 3)), 4),
        (node(2, barrier="bollard") + BASE + direct(), 10),
        (BASE + direct('visible="false"'), 10),
        (BASE + direct() + node(2, None, 'action="delete"'), 10),
        (BASE + way(-1, (1, -2, 3), highway="primary") + node(-2, (2000, 0)), 4),
        (
            BASE
            + node(6, (2000, 0))
            + way(10, (1, 2), highway="primary")
            + way(12, (6, 3), highway="primary"),
            10,
        ),
    ],
    ids=[
        "order",
        "newer first",
        "newer last",
        "retagged",
        "skeleton",
        "barrier",
        "deleted",
        "deleted node",
        "new",
        "unjoined",
    ],
)
def test_the_newest_of_each_element_counts_in_any_order(text, km, osm, tmp_path):
    assert on_map(tmp_path, osm(text)).km() == (km, km)


def test_new_nodes_in_a_pbf(tmp_path):
    text = BASE + node(-2, (2000, 0)) + way(-1, (1, -2, 3), highway="primary")
    (tmp_path / "map.osm").write_text(f'<osm version="0.6">{text}</osm>')
    with osmium.SimpleWriter(str(tmp_path / "map.pbf")) as writer:
        osmium.apply(str(tmp_path / "map.osm"), writer)
    assert on_map(tmp_path, tmp_path / "map.pbf").km() == (4, 4)


def test_each_village_once_from_nodes_outlines_and_relations(osm):
    halves = way(21, (1, 4, 5)) + way(22, (5, 3, 1))
    members = '<member type="way" ref="21" role="outer"/><member type="way" ref="22" role="outer"/>'
    text = (
        BASE
        + halves
        + f'<relation id="1">{members}{tagged({"place": "town", "name": "Wide, 5% = Ä"})}</relation>'
    )
    text += node(7, (10, 10), place="village", name="depot") + way(
        20, (1, 2, 4, 1), place="village", name="depot"
    )
    places = read(osm(text)).region.problem.places
    assert [place.id for place in places] == ["depot", "Wide, 5% = Ä"]
    assert [[place.x, place.y] for place in places] == [
        pytest.approx(degrees(at), abs=1e-6) for at in ((10, 10), (2000, 1500))
    ]


def test_water_that_is_a_multipolygon(osm, tmp_path):
    corners = "".join(
        node(20 + n, at) for n, at in enumerate([(0, 20), (4000, 20), (4000, 400), (0, 400)])
    )
    members = '<member type="way" ref="21" role="outer"/><member type="way" ref="22" role="outer"/>'
    water = (
        way(21, (20, 21, 22))
        + way(22, (22, 23, 20))
        + f'<relation id="1">{members}{tagged({"natural": "water"})}</relation>'
    )
    places = {"depot": (0, 0), "Near": (900, 0), "Over": (2000, 450)}
    assert [*on_map(tmp_path, osm(BASE + direct() + corners + water), places=places).skipped] == [
        "Over"
    ]


@pytest.mark.parametrize(
    ("tags", "named"), [({"status": "closed"}, True), ({"hgv": "no"}, True), ({"ref": "7"}, False)]
)
def test_a_route_that_is_closed_as_a_whole_is_named(tags, named, osm, tmp_path):
    tags = tags | {"type": "route", "route": "road", "name": "N7"}
    route = f'<relation id="1"><member type="way" ref="10" role=""/>{tagged(tags)}</relation>'
    found = on_map(tmp_path, osm(BASE + direct() + route))
    assert found.km() == (4, 4) and "Left out" not in found.said
    assert ("not on their ways (relation 1 ('N7'))" in found.said) == named


def test_what_overpass_adds(osm):
    centre = (
        '<way id="5"><center lat="0.1" lon="20"/>'
        + tagged({"place": "hamlet", "name": "Mid"})
        + "</way>"
    )
    found = read(osm(node(1, place="town", name="depot") + centre + "<remark>timed out</remark>"))
    assert found.region.problem.places[1].y == 0.1 and "may not be whole" in found.said


def test_ways_without_their_nodes_are_refused(osm, tmp_path):
    with pytest.raises(InputError, match=r"no road.*1 with no shape"):
        on_map(tmp_path, osm(direct()))
