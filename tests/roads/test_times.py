"""Travel times against a plain search on every point, which shares nothing with ours."""

import csv
import json
from itertools import pairwise

import numpy as np
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

import outrider
from outrider.engine.roads.changes import Ways, changed_roads, touched_by
from outrider.model.problem import vehicle_type
from outrider.model.travel.reach import NO_WAY
from outrider.roads.graph import GONE
from outrider.solver.settings import Settings
from tests.support import osm
from tests.support.maps import DEGREE_M, degrees, on_map, read, road
from tests.support.paths import DATA, shared

KPH = {"primary": 50, "secondary": 40, "tertiary": 30, "unclassified": 25, "road": 25, "trunk": 60}
KPH |= {"residential": 20, "service": 15, "living_street": 10, "track": 10}
ROUGH = {"grade4": 8, "grade5": 5}
VEHICLES = {"Medium": ("truck", 12, 3.2), "Heavy": ("truck", 26, 3.9), "Jeep": ("4x4", 2, 2.0)}


def km_between(a, b):
    """From the chord, where Outrider has the haversine."""
    ends = [np.radians(points).T for points in (a, b)]
    a, b = (np.array([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)]) for x, y in ends)
    return np.degrees(2 * np.arcsin(np.linalg.norm(a - b, axis=0) / 2)) * DEGREE_M / 1000


def matrix_of(arcs, size):
    quickest = {}
    for a, b, minutes in arcs:
        quickest[a, b] = min(minutes, quickest.get((a, b), np.inf))
    ends = np.array([*quickest], dtype=np.int32).T
    return coo_array(([*quickest.values()], tuple(ends)), (size, size)).tocsr()


def plain_times(roads):
    graph = roads.graph
    km, is_open = km_between(*graph.points[graph.ends.T]), ~graph.has(GONE)
    arcs = [
        (*graph.ends[n, :: 1 - 2 * side], 60 * km[n] / graph.speeds[n, side])
        for n, side in zip(*np.nonzero(graph.speeds * is_open[:, None]), strict=True)
    ]
    return dijkstra(matrix_of(arcs, len(graph.points)), indices=roads.stops)[:, roads.stops]


def arcs_of(path, vehicle):
    """By the rules that bear on these extracts, from their own nodes and ways."""
    kind, weight, height = VEHICLES[vehicle]
    speeds, rough = (
        (KPH | {"track": 20}, {"grade4": 16, "grade5": 10}) if kind == "4x4" else (KPH, ROUGH)
    )
    at, arcs, stopping, shut = {}, [], set(), set()
    for element in osmium.FileProcessor(str(path)).with_filter(
        osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.WAY)
    ):
        if element.is_node():
            at[element.id] = element.lon, element.lat
            if element.tags.get("barrier") in ("kissing_gate", "garage door", "fence"):
                shut.add(element.id)
            continue
        tags = element.tags
        kph = speeds.get(tags.get("highway", "").removesuffix("_link"))
        access = tags.get("motorcar") or tags.get("motor_vehicle") or tags.get("access")
        if (
            not kph
            or access in ("no", "private")
            or "area" in tags
            or float(tags.get("maxweight", "99")) < weight
            or float(tags.get("maxheight", "9").removesuffix("m").replace("default", "9")) < height
            or (tags.get("4wd_only") == "yes" and kind != "4x4")
        ):
            continue
        limit = min(map(int, tags.get("maxspeed", "999").split(";")))
        kph = min(kph, limit, rough.get(tags.get("tracktype"), 999))
        oneway = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
        nodes = [node.ref for node in element.nodes]
        stopping |= set() if "tunnel" in tags or "bridge" in tags else set(nodes)
        for a, b in pairwise(nodes):
            ways = [(a, b)] * (oneway != "-1") + [(b, a)] * (oneway in ("no", "-1"))
            arcs += [(*way, kph) for way in ways if not shut & {a, b}]
    return at, arcs, stopping


def andorra(folder):
    """The extract, and the longitudes and latitudes of its villages."""
    with shared("villages/andorra_villages.csv").open(encoding="utf-8") as file:
        villages = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]
    return shared("roads/andorra.osm.pbf"), villages


def made_up(folder):
    """Winding streets between 12 by 12 junctions, with the tags that Andorra's have."""
    random, nodes, ways = np.random.default_rng(2), [], []
    extras = (
        "oneway=yes oneway=-1 junction=roundabout access=private motor_vehicle=no maxweight=7.5"
    )
    extras += " maxspeed=20 maxspeed=90;30 tracktype=grade4 tunnel=yes bridge=yes"
    extras += " maxweight=20 maxheight=3.5 4wd_only=yes"
    for x, y in np.ndindex(12, 12):
        shut = "barrier=kissing_gate" if random.random() < 0.03 else ""
        nodes.append(osm.node(1 + 12 * x + y, (500 * x, 500 * y), shut))
    for x, y, turned in np.ndindex(11, 12, 2):
        ends = np.array([(x, y), (x + 1, y)])[:, :: 1 - 2 * turned]
        bends = 500 * np.linspace(*ends, 22)[1:-1] + random.uniform(-9, 9, (20, 2))
        numbers = range(len(nodes) + 1, len(nodes) + 21)
        nodes += map(osm.node, numbers, bends)
        first, last = 1 + ends @ (12, 1)
        tags = f"highway={random.choice([*KPH])}|{random.choice([*extras.split(), *[''] * 15])}"
        ways.append(osm.way(len(ways) + 1, [first, *numbers, last], tags))
    villages = degrees(random.uniform(0, 5500, (15, 2)))
    return osm.written(folder / "made-up.osm", *nodes, *ways), villages


@pytest.fixture(scope="module", params=[made_up, andorra])
def extract(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("extract"))


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_each_vehicles_times_agree_with_a_plain_search_on_its_roads(vehicle, extract, tmp_path):
    path, villages = extract
    at, arcs, stopping = arcs_of(path, vehicle)
    ids, ends = np.unique([arc[:2] for arc in arcs], return_inverse=True)
    points, ends = np.array([at[id_] for id_ in ids]), ends.reshape(-1, 2)
    minutes = 60 * km_between(*points[ends.T]) / [arc[2] for arc in arcs]
    graph = matrix_of(zip(*ends.T, minutes, strict=True), len(ids))
    pieces = connected_components(graph, connection="strong")[1]
    usable = np.flatnonzero((pieces == np.bincount(pieces).argmax()) & np.isin(ids, [*stopping]))
    stops = [usable[((points[usable] - village) ** 2).sum(axis=1).argmin()] for village in villages]
    (tmp_path / "v.csv").write_text("lon,lat\n" + "".join(f"{x},{y}\n" for x, y in points[stops]))
    rows = (f"{name},{kind},{t},{m}\n" for name, (kind, t, m) in VEHICLES.items())
    (fleet := tmp_path / "f.csv").write_text("name,kind,weight,height\n" + "".join(rows))
    problem = read(tmp_path / "v.csv", roads=path, fleet=fleet).region.problem
    times = vehicle_type(problem, "truck", vehicle).network.times
    assert times == pytest.approx(dijkstra(graph, indices=stops)[:, stops], abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("roads", ["turkey2023_aoi17_roads.geojson", "turkoglu_osmnx.graphml"])
def test_other_real_road_files(roads, read_text):
    villages = "lat,lon\n37.377,36.8596\n37.385,36.85\n37.39,36.868\n37.38,36.845\n"
    region = read_text("v.csv", villages, roads=shared(f"roads/{roads}"))
    assert not region.skipped
    assert region.problem.network.times == pytest.approx(plain_times(region.roads))


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Five streets each way, with bends, mixed classes and one-way streets."""
    random, roads = np.random.default_rng(1), []
    for x, y, turn in np.ndindex(5, 4, 2):
        bends = [(x, y), (x + 0.05, y + 0.3), (x, y + 0.6), (x, y + 1)]
        tags = {
            "highway": random.choice(["primary", "track"]),
            "oneway": random.choice(["no", "no", "yes"]),
        }
        roads.append(road(500 * np.array(bends)[:, :: 1 - 2 * turn], **tags))
    places = {f"V{n}": random.uniform(0, 2000, 2) for n in range(12)}
    return on_map(tmp_path_factory.mktemp("town"), roads, places=places, truck_speed=None).region


@given(
    st.lists(
        st.tuples(st.integers(0, 4), st.integers(0, 2000), st.sampled_from([np.inf, 3.0, 1e6])),
        min_size=1,
        max_size=4,
    )
)
def test_to_time_only_what_a_change_touches_gives_the_times_of_a_full_search(town, spots):
    ways = Ways(town.roads, town.problem.network)
    changes = tuple((tuple(degrees((500 * x, y))), delay) for x, y, delay in spots)
    for count in range(1, len(changes) + 1):
        roads = changed_roads(town.roads, changes[:count])
        times = roads.times(Settings(), touched_by(ways, changes[count - 1 : count]))
        ways = Ways(roads, outrider.Network(times))
        assert times == pytest.approx(np.minimum(plain_times(roads), NO_WAY))


def test_a_way_is_as_long_as_its_time(town):
    graph, times = town.roads.graph, town.problem.network.times
    kph = {
        (*ends[::way],): speeds[side]
        for ends, speeds in zip(graph.ends.tolist(), graph.speeds, strict=True)
        for side, way in enumerate((1, -1))
    }
    for target in range(1, len(times)):
        way = town.roads.way_points(0, target)
        km = km_between(graph.points[way[:-1]], graph.points[way[1:]])
        assert (60 * km / [kph[segment] for segment in pairwise(way)]).sum() == pytest.approx(
            times[0, target]
        )


@pytest.mark.slow
def test_a_closure_does_not_store_the_roads_again(extract, tmp_path):
    path, villages = extract
    rows = (f"V{n},{lon},{lat}\n" for n, (lon, lat) in enumerate(villages))
    (tmp_path / "v.csv").write_text("name,lon,lat\n" + "".join(rows))
    region = read(tmp_path / "v.csv", roads=path, trucks=2, drones=0).region
    mission = outrider.Mission.start(region, tmp_path / "op.db", effort=0.05)
    before = mission.path.stat().st_size
    closed = mission.close_road(between=("V1", "V2"), minute=1)
    assert mission.path.stat().st_size - before < before / 10
    assert outrider.Mission(mission.path).status().orders == closed.orders


def test_the_180th_meridian_is_no_edge(tmp_path):
    folder = DATA / "field/dateline-osm"
    region = read(folder / "villages.csv", roads=folder / "roads.osm", trucks=1).region
    outrider.plan(region, policy="truck-only", samples=0, out=tmp_path)
    route = json.loads((tmp_path / "routes.geojson").read_text())["features"][0]["geometry"]
    assert [np.sign(part[1][0]) for part in route["coordinates"]] == [1, -1, 1]
    assert all(
        np.ptp(part, axis=0)[0] < 1 and np.abs(part).max() <= 180 for part in route["coordinates"]
    )
    (tmp_path / "c.csv").write_text('WKT\n"LINESTRING (179.995 -16.8, -179.99 -16.8)"\n')
    found = read(folder / "villages.csv", roads=folder / "roads.osm", closed=tmp_path / "c.csv")
    assert [*found.skipped] == ["Eastside"] and "close 1.56 km" in found.said
