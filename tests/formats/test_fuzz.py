"""Whatever is done to a file, a reader gives a region or an `InputError`."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from outrider import InputError
from tests.formats.test_documents import EXAMPLE, FEATURES, MAPS
from tests.formats.test_fleets import CVRP
from tests.formats.test_tables import PLAIN, SAVINGS
from tests.roads.test_roads import GRAPHML, TOWN, VILLAGES, lines
from tests.support.paths import DATA

TSP = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {}\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n{}_SECTION\n{}\nEOF\n"
ROADS = lines(
    ({"highway": "primary", "oneway": True}, [(0, 0), (1, 0)]), ({}, [(1, 0), (0, 0), (0, 1)])
)
AREA = {
    "features": [
        {
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[0.002, -1], [0.004, -1], [0.003, 1], [0.002, -1]]],
            }
        }
    ]
}

SAMPLES = {f"source {name}": content for name, content in MAPS.items()} | {
    "source v.csv": PLAIN,
    "source dms.csv": SAVINGS["dms"],
    "source hxl.csv": SAVINGS["hxl"],
    "source v.xlsx": SAVINGS["workbook"],
    "source v.json": json.dumps({"features": FEATURES}),
    "source i.json": json.dumps(EXAMPLE),
    "source geo.tsp": TSP.format("GEO", "NODE_COORD", "1 1.5 2\n2 3 4\n3 5 6"),
    "source full.tsp": TSP.format("EXPLICIT", "EDGE_WEIGHT", "1 2 3"),
    "roads r.osm": TOWN,
    "roads r.graphml": GRAPHML,
    "roads r.geojson": ROADS,
    "closed c.geojson": json.dumps(AREA),
    "roads tags.geojson": lines(
        (
            {
                "other_tags": '"maxweight"=>"20 t"',
                "route": "ferry",
                "duration": "0:10",
                "hgv": ["yes"],
            },
            [(0, 0), (1, 0)],
        )
    ),
    "roads plain.osm": TOWN.replace('"-1" lat', '"1" lat').replace('ref="-1"', 'ref="1"'),
    "roads overpass.json": '{"elements": [{"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "road"}, '
    '"geometry": [{"lat": 0, "lon": 0}, {"lat": 0, "lon": 0.01}]}]}',
    "closed lines.geojson": lines(({"status": "closed"}, [(0.2, 0), (0.4, 0.1), (0.4, -1)])),
    "closed c.csv": 'name,WKT\na,"LINESTRING (0 0.002, 0 0.004)"\nb,"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n',
    "source utm.csv": "name,easting,northing,zone\na,390400,1105600,34P\nb,390400,1116720,34P\n",
    "source i2.json": (DATA / "version-2/instance.json").read_text(encoding="utf-8"),
    "source c.vrp": CVRP,
    "fleet f.csv": 'name,kind,base,speed,capacity,endurance\nA,truck,depot,30,2 t,\nB,drone,"0,0",9,,5\n',
    "fleet count.csv": "truck,qty,status,capacity,unit\nA,2,ok,2,t\nB,1,broken,4 x 25 kg,\nTotal,3,,,\n",
    "source needs.csv": "name,lat,lon,people,demand,service\n,,,,l per person,h\nd,0,0,,,\na,0,1,1.200,2,0:30\n",
    "no_fly fence.plan": '{"fileType": "Plan", "geoFence": {"circles": [{"inclusion": false, "circle": '
    '{"center": [0.1, 0.1], "radius": 900}}], '
    '"polygons": [{"inclusion": true, "polygon": [[1, 1], [1, -1], [-1, 0]]}]}}',
    "no_fly ed269.json": '{"features": [{"restriction": "PROHIBITED", "geometry": [{"horizontalProjection": '
    '{"type": "Circle", "center": [0.1, 0.1], "radius": 900}}]}]}',
    "hazard h.geojson": '{"features": [{"properties": {"flooded": "yes", "buffer": "1 km"}, "geometry": {"type": '
    '"Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]], [[2, 0], [3, 0], [3, 1], [2, 0]]]}}]}',
    "matrix m.csv": ",depot,east\ndepot,0,1\neast,2,0\n",
}
ODD = [
    b"",
    b"null",
    b"[]",
    b"{}",
    b"[[]]",
    b'""',
    b"true",
    b"-1",
    b"0",
    b"1e999",
    b"nan",
    b"9" * 30,
]
ODD += [b'"', b",", b"\n", b"\x00", b"\xff", b"<", b"&#0;", b'"\\ud800"', b"179.9", "²".encode()]


@st.composite
def mutations(draw, sample):
    pieces = re.findall(rb'"[^"]{0,40}"|[-\w.]+|\[[^][]*\]|.', sample, re.DOTALL)
    for _ in range(draw(st.integers(1, 3))):
        first = draw(st.integers(0, len(pieces)))
        new = draw(st.sampled_from(ODD) | st.sampled_from(pieces or ODD))
        pieces[first : first + draw(st.sampled_from([1, 1, 1, 0, 4]))] = [new]
    return b"".join(pieces)


@pytest.mark.parametrize("sample", SAMPLES)
@given(data=st.data())
def test_no_damage_to_a_file_crashes_its_reader(sample, data, read_text, tmp_path):
    role, name = sample.split()
    content = SAMPLES[sample]
    content = data.draw(mutations(content.encode() if isinstance(content, str) else content))
    (tmp_path / name).write_bytes(content)
    (tmp_path / "open.geojson").write_text(ROADS)
    options = {role: tmp_path / name} | (
        {"roads": tmp_path / "open.geojson"} if role == "closed" else {}
    )
    try:
        region = (
            read_text(name, content)
            if role == "source"
            else read_text("villages.csv", VILLAGES, **options)
        )
    except InputError as error:
        assert error.file is not None
    else:
        assert (
            0
            <= region.problem.network.times.min()
            <= region.problem.network.times.max()
            < float("inf")
        )
