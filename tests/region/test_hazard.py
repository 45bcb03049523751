"""Chances of damage from an epicentre, a ShakeMap, or a flood's areas."""

import gzip
import io
import json
import math
import zipfile

import numpy as np
import pytest

import outrider
from outrider import InputError, InputWarning
from outrider.region.hazard import predicted_intensity
from tests.support.paths import shared

# A depot, and villages 0.1° apart on a line to the east.
VILLAGES = "name,lat,lon\ndepot,46,10\n" + "".join(f"v{n},46,10.{n}\n" for n in range(1, 6))


@pytest.fixture
def chances(tmp_path):
    def read(name=None, content=None, villages=VILLAGES, **options):
        (tmp_path / "villages.csv").write_text(villages)
        if name:
            options["hazard"] = tmp_path / name
            options["hazard"].write_bytes(content.encode() if isinstance(content, str) else content)
        places = outrider.read(tmp_path / "villages.csv", **options).problem.places
        return [place.damage_probability for place in places[1:]]

    return read


def at_intensities(*levels):
    return pytest.approx([1 / (1 + math.exp(1.2 * (7 - level))) for level in levels], abs=1e-3)


def grid(fields=("LON", "LAT", "PGA", "MMI"), lons=(10, 10.3, 10.6), top=9):
    """Return a ShakeMap grid as XML, in which the intensity falls by 1 with each 0.1° east."""
    rows = [
        {"LON": lon, "LAT": lat, "PGA": 55, "MMI": top - 3 * n}
        for lat in (46.2, 45.9)
        for n, lon in enumerate(lons)
    ]
    return (
        '<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">'
        f'<grid_specification nlon="{len(lons)}" nlat="2"/>'
        + "".join(f'<grid_field index="{n + 1}" name="{name}"/>' for n, name in enumerate(fields))
        + "<grid_data>\n"
        + "".join(" ".join(str(row[name]) for name in fields) + "\n" for row in rows)
        + "</grid_data></shakemap_grid>"
    )


def geojson(*shapes):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": kind, "coordinates": points},
        }
        for kind, points, properties in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def box(west, east, south=45.9, north=46.1):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def zipped(name, text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(name, text)
    return packed.getvalue()


def test_the_intensity_relation_gives_what_its_formula_does_by_hand():
    # At magnitude 5 the near-source term is 1.833 km: 2.085 + 7.14 - 1.402 ln(10.167) = 5.974.
    assert predicted_intensity(5, np.array([0.0])) == pytest.approx([5.974], abs=1e-3)
    assert (np.diff(predicted_intensity(6.5, np.linspace(0, 300, 50))) < 0).all()


def test_chances_fall_with_the_distance_and_rise_with_the_magnitude(chances):
    weak, strong = (chances(epicentre="46, 10.1", magnitude=size) for size in (5.5, 7))
    assert weak == sorted(set(weak), reverse=True)
    assert all(0 < low < high < 1 for low, high in zip(weak, strong, strict=True))
    assert chances(epicentre=(46, 10.1), magnitude=7) == strong


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"epicentre": "46,10"}, "go together"),
        ({"magnitude": 6}, "go together"),
        ({"epicentre": "Norcia", "magnitude": 6}, "latitude and then the longitude"),
        ({"epicentre": "10,46", "magnitude": 6}, "latitude comes first"),
        ({"epicentre": "46,10", "magnitude": 65}, "from 1 to 10"),
        ({"epicentre": "46,10", "magnitude": 6, "prior": 0.2}, "Keep one"),
        ({"epicentre": "46,10", "magnitude": 6, "villages": "x,y\n0,0\n1,1"}, "needs villages"),
    ],
)
def test_a_faulty_epicentre(chances, options, message):
    with pytest.raises(InputError, match=message):
        chances(**options)


def test_a_villages_own_probability_comes_first(chances):
    villages = "name,lat,lon,probability\nd,46,10,\na,46,10.1,0.01\nb,46,10.1,"
    with pytest.warns(InputWarning, match="'a'.* is the file's"):
        given, estimated = chances(epicentre="46,10.1", magnitude=7, villages=villages)
    assert given == 0.01 and estimated > 0.5


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("grid.xml", grid()),
        ("grid.xml", grid(("LON", "LAT", "MMI", "PGA"))),
        ("GRID.XML.GZ", gzip.compress(grid().encode(), mtime=0)),
        ("grid.xml.zip", zipped("event/grid.xml", grid())),
    ],
    ids=["version 3.5", "version 4", "gzip", "zip"],
)
def test_a_grid(chances, name, content):
    assert chances(name, content) == at_intensities(8, 7, 6, 5, 4)


def test_a_grid_across_the_180th_meridian(chances):
    villages = "lat,lon\n46,179.8\n46,179.9\n46,-179.9"
    for lons in ((179.7, 180, 180.3), (179.7, -180, -179.7)):
        assert chances("grid.xml", grid(lons=lons), villages) == at_intensities(7, 5)


def test_shaking_fades_beyond_a_maps_edge(chances):
    with pytest.warns(InputWarning, match="does not reach .*'v4'"):
        found = chances("grid.xml", grid(lons=(10, 10.3)))
    assert found[:3] == at_intensities(8, 7, 6) and found[2] > found[3] > found[4]


def test_contour_lines_that_end_at_the_maps_edge(chances):
    lines = [
        ("LineString", [[lon, 45.5], [lon, 46], [lon, 46.5]], {"value": level, "units": "mmi"})
        for lon, level in ((10, 9), (10.2, 7), (10.6, 5))
    ]
    assert chances("cont_mmi.json", geojson(*lines)) == at_intensities(8, 7, 6.5, 6, 5.5)


@pytest.mark.parametrize("holes", [True, False])
def test_bands_whether_they_are_rings_or_lie_on_each_other(chances, holes):
    inner, outer = box(10.15, 10.35, 45.95, 46.05), box(9, 11)
    bands = [
        ("Polygon", [outer, *[inner] * holes], {"PARAMVALUE": 5}),
        ("MultiPolygon", [[inner]], {"PARAMVALUE": "VIII"}),
    ]
    for ordered in (bands, bands[::-1]):
        assert chances("mi.geojson", geojson(*ordered)) == at_intensities(5, 8, 8, 5, 5)


def test_a_flood_with_an_island(chances):
    flood = ("Polygon", [box(10.05, 10.39), box(10.15, 10.25, 45.95, 46.05)], {"name": "Flood"})
    wet, island, also_wet, on_the_bank, far = chances("flood.geojson", geojson(flood))
    assert wet == also_wet == 0.8 > on_the_bank > island > far > 0


def test_an_area_in_kml(chances):
    corners = " ".join(f"{lon},{lat},0" for lon, lat in box(10.05, 10.15))
    ring = f"<outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing></outerBoundaryIs>"
    found = chances("flood.kml", f"<kml><Placemark><Polygon>{ring}</Polygon></Placemark></kml>")
    assert found[0] == 0.8 and max(found[1:]) < 0.2


def test_an_area_may_give_its_own_probability(chances):
    areas = [
        ("Polygon", [box(10.05, 10.25)], {"probability": "30%"}),
        ("Polygon", [box(10.15, 10.35)], {"probability": 0.6}),
    ]
    assert chances("zones.geojson", geojson(*areas))[:3] == [0.3, 0.6, 0.6]


@pytest.mark.parametrize(
    ("name", "key", "levels"),
    [
        ("bands.geojson", "MMI_level", (9, 4)),
        ("bands.geojson", "name", ("MMI IX", "MMI IV (light)")),
        ("bands.geojson", "Intensity", (9, 4)),
        ("mmi_bands.geojson", "value", (9, 4)),
    ],
)
def test_bands_as_people_label_them(chances, name, key, levels):
    rings = box(10.05, 10.25), box(9, 11)
    bands = (("Polygon", [ring], {key: level}) for ring, level in zip(rings, levels, strict=True))
    assert chances(name, geojson(*bands)) == at_intensities(9, 9, 4, 4, 4)


def test_areas_graded_by_something_unknown_are_reported(chances):
    areas = (("Polygon", [box(west, west + 0.1)], {"depth": west}) for west in (10.05, 10.25))
    with pytest.warns(InputWarning, match="all count as hit, whatever their 'depth'"):
        assert chances("flood.geojson", geojson(*areas))[0] == 0.8


def test_weak_shaking_is_reported(chances):
    with pytest.warns(InputWarning, match="only 3.0"):
        chances("bands.geojson", geojson(("Polygon", [box(9, 11)], {"mmi": 3})))


LINE = [[10, 45], [10.2, 47], [11, 45]]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("grid.xml", grid(("LON", "LAT", "PGA")), "no grid_field named MMI"),
        ("grid.xml", grid().replace("10.6 45.9 55 3\n", ""), "5 rows of 4 numbers"),
        ("grid.xml", grid().replace("10.6 45.9", "10.7 45.9"), "whole grid"),
        ("grid.xml", grid(top=40), "Row 1 of grid_data"),
        ("grid.xml", grid(lons=(20, 20.3)), "covers none of the villages"),
        ("grid.xml", "<stationlist/>", "no ShakeMap's grid"),
        ("grid.xml.gz", gzip.compress(grid().encode(), mtime=0)[:60], "damaged"),
        ("shape.zip", zipped("mi.shp", ""), "no Shapefile"),
        (
            "cont.json",
            geojson(("LineString", LINE, {"value": 5, "units": "pctg"})),
            "ground motion",
        ),
        ("pga.geojson", geojson(("Polygon", [box(9, 11)], {"PARAMVALUE": 2})), "other than"),
        ("bands.geojson", geojson(("Polygon", [box(9, 11)], {"pga": 0.4})), "ground motion"),
        ("pgv_bands.json", geojson(("Polygon", [box(9, 11)], {"value": 4})), "ground motion"),
        ("flood.json", geojson(("Polygon", [box(9, 11)], {"intensity": 3})), "like classes"),
        ("flood.json", geojson(("Polygon", [box(9, 11)], {"probability": "High"})), "% sign.$"),
        ("river.geojson", geojson(("LineString", LINE, {})), "holds no areas"),
        ("flood.geojson", geojson(("Polygon", [box(45, 47, 9, 11)], {})), "longitudes first"),
        ("flood.tif", "II*", "Export it"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_is_no_map_of_this_hazard_is_refused_by_name(chances, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        chances(name, content)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::outrider.InputWarning")
@pytest.mark.parametrize(
    ("name", "lat", "lon"),
    [
        ("norcia2016_cont_mmi.json", 42.83, 13.11),
        ("morocco2023_mi_polygons.geojson", 31.06, -8.39),
        ("coso2020_grid.xml.gz", None, None),
        ("indonesia_bmkg_grid.xml", None, None),
    ],
)
def test_real_shakemaps_are_strongest_near_their_epicentres(chances, name, lat, lon):
    path = shared(f"hazard/{name}")
    if lat is None:
        text = (gzip.decompress if name.endswith("gz") else bytes)(path.read_bytes()).decode()
        event = text.partition("<event ")[2]
        lat, lon = (float(event.split(f' {key}="')[1].split('"')[0]) for key in ("lat", "lon"))
    villages = "lat,lon\n" + "".join(f"{lat + off},{lon}\n" for off in (0.1, 0, 0.5))
    near, far = chances(villages=villages, hazard=path)
    assert near > far > 0


def test_norcias_shakemap_ranks_the_damaged_villages_first():
    with pytest.warns(InputWarning):
        region = outrider.read(
            shared("disasters/norcia2016.csv"),
            hazard=shared("hazard/norcia2016_cont_mmi.json"),
            drone_endurance=35,
        )
    estimates = np.array([place.damage_probability or 0 for place in region.problem.places])
    intact = estimates[list(region.problem.villages - region.damaged)]
    assert (estimates[list(region.damaged), None] > intact).mean() > 0.85


def square(lon, tags):
    return "Polygon", [box(lon - 0.01, lon + 0.01, 45.99, 46.01)], tags


@pytest.mark.parametrize(
    "mark",
    [
        {"flooded": False},
        {"is_affected": 0},
        {"Inondé": "non"},
        {"status": "Not flooded"},
        {"class": "dry"},
        {"Flooded (Y/N)": "N"},
        {"Water_Clas": "Permanent water"},
        {"Class": "Poly_Global"},
        {"Class": "Poly_Cones"},
        {"description": "hit: no"},
    ],
    ids=str,
)
def test_an_area_that_is_marked_as_not_hit_is_left_out(mark, chances):
    found = chances(
        "h.geojson",
        geojson(square(10.1, {"flooded": "yes", "hospital": "Not affected"}), square(10.3, mark)),
    )
    assert found[0] == 0.8 and found[2] < 0.1


def test_a_storms_winds_are_graded(chances):
    winds = {"Poly_Red": 10.1, "Poly_Orange": 10.2, "Poly_Green": 10.3}
    shapes = [square(lon, {"Class": name}) for name, lon in winds.items()]
    assert chances("h.geojson", geojson(*shapes))[:3] == [0.8, 0.5, 0.2]


@pytest.mark.parametrize(
    "shape",
    [
        ("Point", [10.1, 46], {"radius_km": 8}),
        ("LineString", [[10.1, 45], [10.1, 47]], {"buffer": "8 km"}),
        square(10.1, {"buffer (m)": 7200}),
    ],
)
def test_a_radius_or_a_buffer_widens_the_hazard(shape, chances):
    found = chances("h.geojson", geojson(shape))  # the villages are 7.7 km apart
    assert found[:2] == [0.8, 0.8] and found[2] < 0.1
