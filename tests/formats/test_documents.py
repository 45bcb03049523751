import gzip
import io
import json
import zipfile

import pytest

import outrider
from outrider import InputError, TooLargeError
from tests.support import maps
from tests.support.paths import ROOT, shared

EXAMPLE = json.loads((ROOT / "examples/worked-example.json").read_text())
KML = """<k:kml xmlns:k="http://www.opengis.net/kml/2.2"><k:Folder><k:name>not a village</k:name>
<k:Placemark><k:name>a</k:name><k:Point><k:coordinates> 13.0, 42.0,0 </k:coordinates></k:Point></k:Placemark>
<k:Placemark><k:name>b</k:name><k:Point><k:coordinates>13.1,42.1</k:coordinates></k:Point></k:Placemark></k:Folder></k:kml>"""
GPX = '<gpx><wpt lat="42" lon="13"><name>a</name></wpt><wpt lat="42.1" lon="13.1"><name>b</name></wpt></gpx>'
OSM = """<osm version="0.6"><node id="1" lat="42" lon="13"><tag k="place" v="town"/><tag k="name" v="a"/></node>
<node id="2" lat="42.1" lon="13.1"><tag k="place" v="hamlet"/><tag k="name" v="b"/></node>
<node id="3" lat="42.2" lon="13.2"><tag k="place" v="country"/><tag k="name" v="c"/></node></osm>"""
FEATURES = [
    {"properties": {"NAME": "a"}, "geometry": {"type": "Point", "coordinates": [13, 42, 700]}},
    {
        "properties": {"name": "b"},
        "geometry": {"type": "MultiPoint", "coordinates": [[13.1, 42.1]]},
    },
]
ENTITIES = (
    '<!DOCTYPE a [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]><osm version="0.6">&b;</osm>'
)


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


MAPS = {
    "v.kml": KML,
    "v.kmz": zipped("doc.kml", KML),
    "v.gpx": GPX,
    "v.osm": OSM,
    "v.osm.gz": gzip.compress(OSM.encode()),
    "v.geojson": json.dumps({"features": FEATURES}).encode("utf-16"),
}


@pytest.mark.parametrize("name", MAPS)
def test_villages_from_map_files(name, read_text):
    assert [(p.id, p.y, p.x) for p in read_text(name, MAPS[name]).problem.places] == [
        ("a", 42, 13),
        ("b", 42.1, 13.1),
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": EXAMPLE["edges"][1:]}, "disconnected"),
        ({"edges": [["v0", "v1", -1]]}, r"length in edges\[0\]\[2\], which is -1"),
        ({"edges": [["v0", "v1", float("nan")]]}, r"edges\[0\]\[2\], which is nan"),
        ({"edges": [["v0", "v9", 1]]}, r"edges\[0\] names 'v9'"),
        ({"edges": None}, "no coordinates"),
        ({"depot": "v9"}, "depot names 'v9'"),
        ({"damaged": ["v11"]}, "damaged names 'v11'.*Did you mean 'v1'"),
        ({"damged": []}, "Did you mean 'damaged'"),
        ({"nodes": [{"id": "v0"}], "edges": [], "damaged": []}, "no villages"),
        ({"nodes": [{"id": "v0"}, {"id": "v0"}]}, "repeats the id"),
        ({"fleet": {"alpha": 0}}, "alpha is 0"),
        ({"version": 4}, "Upgrade"),
    ],
)
def test_a_faulty_instance_is_refused_with_its_field(change, message, read_text):
    with pytest.raises(InputError, match=rf"i\.json: .*{message}"):
        read_text("i.json", json.dumps(EXAMPLE | change))


def test_fields_in_any_case_are_read_and_foreign_ones_reported(tmp_path):
    document = {key.title(): value for key, value in EXAMPLE.items()} | {"source": "a survey"}
    (tmp_path / "i.json").write_text(json.dumps(document))
    with pytest.warns(outrider.InputWarning, match="ignored: source"):
        assert outrider.read(tmp_path / "i.json").damaged == {1, 2, 3}


BOMBS = {
    "deep.json": lambda: "[" * 100_000,
    "deep.kml": lambda: "<a>" * 100_000,
    "entities.kml": lambda: ENTITIES,
    "entities.gpx": lambda: ENTITIES,
    "entities.osm": lambda: ENTITIES,
    "entities.xlsx": lambda: zipped("xl/workbook.xml", ENTITIES),
    "bomb.kmz": lambda: zipped("doc.kml", bytes(201_000_000)),
    "bomb.xlsx": lambda: zipped("xl/workbook.xml", bytes(201_000_000)),
    "bomb.osm.gz": lambda: gzip.compress(b" " * 30_000_000),
    "sparse.xlsx": lambda: zipped("xl/worksheets/sheet1.xml", '<c r="XFD1048576"><v>1</v></c>'),
    "large.csv": lambda: b"x" * 50_000_001,
    "many.csv": lambda: "x,y\n" + "1,1\n" * 13_000,
    "more.csv": lambda: "name,lat,lon\n" + "v,42.1,1.2\n" * 1_000_000,
    "many.osm": lambda: "<osm>" + '<node id="1"><tag k="place" v="town"/></node>\n' * 30_000,
    "many.gpx": lambda: "<gpx>" + '<wpt lat="42" lon="1"/>' * 30_000,
    "texts.ods": lambda: zipped(
        "content.xml",
        '<table:table><table:table-row table:number-rows-repeated="10000">'
        f'<table:table-cell table:number-columns-repeated="1000"><text:p>{"x" * 2000}</text:p>',
    ),
    "many.tsp": lambda: "DIMENSION: 99999999\nEDGE_WEIGHT_TYPE: EUC_2D\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BOMBS)
def test_what_is_too_large_is_refused_against_a_stated_limit(name, read_text):
    with pytest.raises(InputError if "entities" in name else TooLargeError, match="limit"):
        read_text(name, BOMBS[name]())


@pytest.mark.filterwarnings("ignore::outrider.InputWarning")
@pytest.mark.parametrize(
    ("name", "places", "skipped", "sample"),
    [
        ("italy2016.csv", 379, 0, ("Amatrice", 42.628, 13.29)),
        ("andorra_villages.csv", 59, 0, ("Aixàs", 42.4826042, 1.4641485)),
        ("ahr2021_places.geojson", 35, 0, ("Dümpelfeld", 50.4421235, 6.9332874)),
        ("nicaragua_markets_hxl.csv", 24, 2, ("Managua", 12.11, -86.24)),
        ("idai2019_health_sites.csv", 19, 0, ("1", -19.8202962, 33.9852423)),
        ("turkey2023_crisis_points.kmz", 7, 0, None),
    ],
)
def test_real_files(name, places, skipped, sample):
    region = outrider.read(shared(f"villages/{name}"), depot="Managua" if skipped else None)
    found = [(place.id, place.y, place.x) for place in region.problem.places]
    assert (len(found), len(region.skipped)) == (places, skipped)
    assert (
        sample in found if sample else all(37 < lat < 38 and 36 < lon < 38 for _, lat, lon in found)
    )


def test_a_guess_at_the_encoding_of_geojson_is_announced_once(tmp_path):
    places = [maps.point(0, 0, name="depot"), maps.point(900, 0, name="Café")]
    text = json.dumps({"features": places}, ensure_ascii=False)
    (tmp_path / "v.geojson").write_bytes(text.encode("cp1252"))
    assert maps.read(tmp_path / "v.geojson").said.count("read as cp1252") == 1
