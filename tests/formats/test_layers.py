"""Every role takes every format."""

import csv
import io
import json
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import osmium
import pyogrio.raw
import pyproj
import pytest
import shapely
from fastapi.testclient import TestClient
from shapely.geometry import shape

from outrider import InputError
from outrider.inputs.layers import Choices, read_layer
from outrider.inputs.roads import reader
from outrider.web.app import make_app
from tests.formats.test_tables import workbook
from tests.support.command import run
from tests.support.maps import (
    DIRECT,
    ROUND,
    box,
    degrees,
    geojson,
    line,
    on_map,
    point,
    read,
    road,
    zipped,
)
from tests.support.paths import shared

VILLAGES = [point(0, 0, name="depot", place="town"), point(4000, 0, name="Çiğli", place="village")]
ROADS = [road(DIRECT, access="no"), road(ROUND, access="yes")]
UTM = "EPSG:32634"


def shapes(features, crs=None):
    found = np.array([shape(feature["geometry"]) for feature in features])
    project = pyproj.Transformer.from_crs(4326, crs or 4326, always_xy=True).transform
    return shapely.transform(found, lambda points: np.column_stack(project(*points.T.tolist())))


def by_gdal(path, features, crs=UTM, **options):
    keys, found = [*features[0]["properties"]], shapes(features, crs)
    columns = [
        np.array([feature["properties"][key] for feature in features], dtype=object) for key in keys
    ]
    kind = found[0].geom_type
    pyogrio.raw.write(
        str(path), shapely.to_wkb(found), columns, keys, geometry_type=kind, crs=crs, **options
    )
    return path


def as_osm(features):
    elements = []
    for feature in features:
        points = shapely.get_coordinates(shape(feature["geometry"])).tolist()
        ids = [abs(hash((x, y))) % 10**9 for x, y in points]
        nodes = [
            {"type": "node", "id": n, "lon": x, "lat": y}
            for n, (x, y) in zip(ids, points, strict=True)
        ]
        whole = (
            nodes[0] if len(ids) == 1 else {"type": "way", "id": len(elements) + 1, "nodes": ids}
        )
        elements += [whole | {"tags": feature["properties"]}, *nodes]
    return elements


def written(path, features):
    if path.suffix in (".shp", ".gpkg", ".geojson"):
        return by_gdal(path, features)
    if path.suffix == ".zip":
        by_gdal(path.with_suffix(".shp"), features)
        return zipped(path, *path.parent.glob(f"{path.stem}.*"))
    if path.suffix == ".kml":
        if "LIBKML" not in pyogrio.list_drivers():
            pytest.skip("this older pyogrio cannot write KML with attributes")
        return by_gdal(path, features, "EPSG:4326", driver="LIBKML")
    if path.suffix == ".csv":
        rows = [["WKT", *features[0]["properties"]]]
        rows += [
            [shape(feature["geometry"]).wkt, *feature["properties"].values()]
            for feature in features
        ]
        csv.writer(text := io.StringIO()).writerows(rows)
        path.write_text(text.getvalue(), encoding="utf-8")
    elif path.suffix == ".json":
        path.write_text(json.dumps({"elements": as_osm(features)}))
    else:
        with osmium.SimpleWriter(str(path)) as writer:
            for element in as_osm(features):
                common = {"id": element["id"], "tags": element.get("tags", {})}
                if element["type"] == "way":
                    writer.add_way(osmium.osm.mutable.Way(nodes=element["nodes"], **common))
                else:
                    writer.add_node(
                        osmium.osm.mutable.Node(location=(element["lon"], element["lat"]), **common)
                    )
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    "ending", ["shp", "zip", "gpkg", "geojson", "kml", "csv", "json", "osm", "osm.pbf"]
)
@pytest.mark.filterwarnings("ignore:Normalized/laundered field name")
def test_every_role_takes_it(ending, tmp_path):
    def file(role, features):
        return written(tmp_path / f"{role}.{ending}", features)

    villages = file("villages", VILLAGES)
    assert read(villages, roads=file("roads", ROADS), truck_speed=60).km("Çiğli") == (10, 10)
    closed = file("closed", [line([(1000, 0), (1500, 0)], name="slide")])
    assert on_map(tmp_path, [road(DIRECT), road(ROUND)], closed).km() == (10, 10)
    flood = file("flood", [box(3900, -100, 4100, 100, probability="0.7")])
    assert read(villages, hazard=flood).region.problem.places[1].damage_probability == 0.7


def test_tracks_are_roads(tmp_path):
    points = "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in degrees(ROUND))
    (tmp_path / "r.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    assert on_map(tmp_path, tmp_path / "r.gpx").km() == (10, 10)


@pytest.fixture
def package(tmp_path):
    for name, features in {
        "places": VILLAGES,
        "main roads": [road(DIRECT), road(ROUND)],
        "contours": [line([(0, 0), (4000, 10)], height="9")],
        "slides": [point(1000, 0, name="a")],
        "cracks": [point(0, 2000, name="b")],
    }.items():
        by_gdal(tmp_path / "all.gpkg", features, layer=name)
    return tmp_path / "all.gpkg"


@pytest.mark.slow
def test_a_layer_is_found_by_its_kind_and_name_or_chosen(package):
    found = read(package, roads=package, truck_speed=60)
    assert found.km("Çiğli") == (4, 4) and "only 'main roads' is read as roads" in found.said
    with pytest.raises(InputError, match=r"'slides'.*Choose with --layer closed=NAME"):
        read(package, roads=package, closed=package)
    words = "solve", package, "--roads", package, "--closed", package, "--trucks", 1, "--json"
    assert json.loads(run(*words, "--layer", "closed=slide").stdout)["makespan"] == pytest.approx(
        24
    )
    assert "cut it off" in " ".join(run(*words, "--layer", "closed=slides,cracks").stderr.split())
    assert "is no layer" in run(*words, "--layer", "closed=floods").stderr


def test_the_barriers_of_a_converted_extract_come_with_its_lines(tmp_path):
    by_gdal(tmp_path / "osm.gpkg", [road(DIRECT), road(ROUND)], layer="lines")
    by_gdal(tmp_path / "osm.gpkg", [point(2000, 0, barrier="block")], layer="points")
    assert on_map(tmp_path, tmp_path / "osm.gpkg").km() == (10, 10)


def test_closures_on_several_sheets(tmp_path):
    sheets = {
        name: [["lon", "lat"], degrees(at)] for name, at in (("A", (0, 900)), ("B", (900, 0)))
    }
    (tmp_path / "c.xlsx").write_bytes(workbook(**sheets))
    places = {"depot": (0, 0), "Near": (500, 0), "East": (4000, 0)}
    found = on_map(
        tmp_path, [road(DIRECT), road(ROUND)], tmp_path / "c.xlsx", places, layers={"closed": "*"}
    )
    assert [*found.skipped] == ["East"]


@pytest.mark.parametrize("name", ["c.geojsonl", "c.umap"])
def test_other_wrappings_of_geojson(name, tmp_path):
    umap = point(0, 2000) | {"type": "umap", "layers": [{"features": [point(900, 0)]}]}
    (tmp_path / name).write_text(
        "\n".join(map(json.dumps, [umap] if name == "c.umap" else [point(900, 0), point(950, 0)]))
    )
    assert on_map(tmp_path, [road(DIRECT), road(ROUND)], tmp_path / name).km() == (10, 10)


def test_the_page_chooses_layers_too(package, tmp_path):
    client = TestClient(
        make_app(tmp_path / "op.db", "127.0.0.1", None), base_url="http://127.0.0.1"
    )
    files = dict.fromkeys(("villages", "roads", "closed"), ("all.gpkg", package.read_bytes()))
    form = {"trucks": 1, "drones": 0, "closed_layer": "slides", "truck_weight": 20}
    assert "1 of 1 closures" in " ".join(
        client.post("/api/plan", files=files, data=form).json()["warnings"]
    )


def test_what_qgis_has_saved_but_not_yet_merged_counts(tmp_path):
    path = by_gdal(
        tmp_path / "r.gpkg",
        [road(DIRECT, access="yes"), road(ROUND, access="yes")],
        SPATIAL_INDEX="NO",
    )
    with closing(sqlite3.connect(path, isolation_level=None)) as qgis:
        qgis.executescript("PRAGMA journal_mode = WAL; UPDATE r SET access = 'no' WHERE fid = 1")
        assert on_map(tmp_path, path).km() == (10, 10)


def test_a_shapefile_that_lacks_a_part(tmp_path):
    path = by_gdal(tmp_path / "v.shp", VILLAGES)
    for ending in (".cpg", ".prj"):
        path.with_suffix(ending).unlink()
    with pytest.raises(InputError, match=r"not degrees.*--crs"):
        read(path)
    _, village = read(path, crs=32634).region.problem.places
    assert (village.id, village.x) == ("Çiğli", pytest.approx(degrees((4000, 0))[0]))
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"lacks v\.dbf"):
        read(path, crs=32634)


@pytest.mark.parametrize("name", ["v.shp", "v.gpkg"])
def test_a_file_cannot_make_gdal_open_another(name, tmp_path):
    (tmp_path / "other.geojson").write_text(geojson(*VILLAGES))
    source = f"<SrcDataSource>{tmp_path / 'other.geojson'}</SrcDataSource>"
    (tmp_path / name).write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    with pytest.raises(InputError, match="no Shapefile or GeoPackage"):
        read(tmp_path / name)


def test_a_name_in_an_archive_leads_nowhere(tmp_path):
    with zipfile.ZipFile(tmp_path / "v.zip", "w") as archive:
        archive.writestr(f"../../../../../../..{tmp_path}/out.geojson", geojson(*VILLAGES))
    assert read(tmp_path / "v.zip").region.problem.ids == ("depot", "Çiğli")
    assert not (tmp_path / "out.geojson").exists()


def test_a_village_that_is_an_area_lies_inside_it(read_text):
    horseshoe = shapely.box(179.9, 0, 180.3, 0.3) - shapely.box(180, 0.1, 180.2, 0.4)
    wrapped = shapely.transform(horseshoe, lambda points: (points + 180) % 360 - 180)
    text = f'name,WKT\ndepot,POINT (179.9 0)\nU,"{wrapped.wkt}"\n'
    _, village = read_text("v.csv", text).problem.places
    assert horseshoe.contains(shapely.Point(village.x % 360, village.y))


@pytest.mark.slow
def test_the_real_files_in_their_roles(tmp_path):
    def gis(name):
        return shared(f"gis/{name}")

    assert len(read(gis("hotosm_tza_populated_places.zip")).region.problem.places) == 5568
    places, damaged = gis("ahr2021_affected_places.gpkg"), gis("ahr2021_affected_roads.gpkg")
    twin = read(shared("villages/ahr2021_places.geojson")).region.problem.places
    assert [(p.id, round(p.x, 6)) for p in read(places).region.problem.places] == [
        (p.id, round(p.x, 6)) for p in twin
    ]
    assert "404 of 404 closures meet a road" in read(places, roads=damaged, closed=damaged).said

    camerino = gis("EMSR190_16CAMERINO_GRADING_OVERVIEW_v2_vector.zip")
    found = read(camerino, roads=camerino, hazard=camerino, layers={"hazard": "poly_grading"})
    assert [(round(p.y, 1), round(p.x, 1)) for p in found.region.problem.places] == [
        (43.1, 13.1)
    ] * 7
    assert "71 paths" in found.said and "marked as not hit" in found.said

    (tmp_path / "v.csv").write_text("name,lat,lon\ndepot,45.96,12.66\nPrata,45.894,12.596\n")
    folder, flood = (
        gis("pordenone2018"),
        gis("pordenone2018/EMSR332_08PORDENONE_DEL_v1_observed_event_a.shp"),
    )
    found = read(tmp_path / "v.csv", roads=folder, closed=flood, hazard=folder)
    assert "434 paths" in found.said and "1 of 43 closures meet a road" in found.said


@pytest.mark.parametrize("ending", [".shp", ".shx", ".dbf"])
def test_a_shapefile_that_is_cut_short_is_refused(ending, tmp_path):
    path = written(tmp_path / "v.shp", VILLAGES)
    (cut := path.with_suffix(ending)).write_bytes(cut.read_bytes()[:-8])
    with pytest.raises(InputError, match=f"Its {ending} file is cut short"):
        read(path)


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "osm", "osm.pbf"])
def test_the_points_of_roads_are_counted_before_they_are_read(ending, tmp_path):
    path = written(tmp_path / f"roads.{ending}", [road([(x, 0) for x in range(0, 4000, 40)])])
    role = reader.ROADS._replace(limit=reader.ROADS.limit._replace(points=110))
    assert read_layer(path, role, Choices()).features
    with pytest.raises(InputError, match="limit of 90 points"):
        read_layer(path, role._replace(limit=role.limit._replace(points=90)), Choices())
