"""Packs a region into bytes for the mission's file, and unpacks it.

Travel times, roads and terrain are included, so that a mission needs no other file.
"""

import io
import json
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from outrider.basics.messages import page_wording
from outrider.basics.numbers import Floats
from outrider.flight.stored_airspace import (
    pack_airspace,
    pack_other_drones,
    unpack_airspace,
    with_other_drones,
)
from outrider.inputs.ration_table import Item
from outrider.inputs.villages.sites import Skipped
from outrider.model.calendar.calendar import Calendar
from outrider.model.problem import Place, Problem, positions_of
from outrider.model.travel.links import RiskyNetwork, at_risk, links_of_graph
from outrider.model.travel.network import Network, great_circle_km
from outrider.model.vehicles.builds import Build
from outrider.model.vehicles.fleet import Fleet, FleetVehicle
from outrider.region.region import Hazard, Region
from outrider.region.stretches import with_links
from outrider.roads.closures import Closure
from outrider.roads.graph import RoadGraph, lengths_km
from outrider.roads.road_map import RoadMap, Water

T = TypeVar("T")
_OF_A_GRAPH = "points", "ends", "speeds", "traits", "km"


def pack(region: Region) -> bytes:
    """Return the region as an .npz archive.

    Any damage that its file listed is left out, since a mission learns of damage only by reports.
    """
    problem = region.problem
    networks = _named("truck", problem.network, problem.networks.values())
    road_maps = _named("", region.roads, region.roads_by_build.values()) if region.roads else {}
    about = {
        "name": problem.name,
        "geographic": problem.geographic,
        "places": [vars(place) for place in problem.places],
        "fleet": asdict(problem.fleet),
        # The console's wording names no flag, which a running mission could not be given.
        "skipped": [(name, page_wording(reason)) for name, reason in region.skipped],
        "objective": problem.objective,
        "aid_unit": region.aid_unit,
        "codes": region.codes,
        "behind_closures": [vars(place) for place in region.behind_closures],
        "ration": [item._asdict() for item in region.ration],
        "stock": region.stock,
        "drivers": region.drivers,
        "calendar": problem.calendar and asdict(problem.calendar),
        "straight_lines": problem.straight_lines,
        "no_road": [(name, page_wording(reason)) for name, reason in region.no_road],
        "closures": [(closure.name, len(closure.lines)) for closure in region.closures],
        "builds": [
            (
                build,
                networks[network],
                road_maps[roads] if (roads := region.roads_by_build.get(build)) else None,
            )
            for build, network in problem.networks.items()
        ],
    }
    arrays = dict[str, Any]()
    if region.airspace is not None:
        about["airspace"], arrays = pack_airspace(region.airspace)
        arrays |= pack_other_drones(problem.drone_network or problem.network)
    text = json.dumps(about, default=lambda number: number.item())  # for NumPy's numbers
    arrays["about"] = np.frombuffer(text.encode(), dtype=np.uint8)
    for network, kind in (*networks.items(), (problem.drone_network, "drone")):
        arrays |= {} if network is None else _network_arrays(network, kind)
    for roads, prefix in road_maps.items():
        arrays |= {prefix + name: getattr(roads.graph, name) for name in _OF_A_GRAPH}
        arrays |= {} if roads.graph.risk is None else {prefix + "risk": roads.graph.risk}
        arrays |= {prefix + "stops": roads.stops, **roads.water._asdict()}
    if region.closures:
        arrays["closure_lines"] = np.concatenate([closure.lines for closure in region.closures])
    if region.hazard is not None:
        arrays |= region.hazard._asdict()
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    return packed.getvalue()


def _named(name: str, first: T, others: Iterable[T]) -> dict[T, str]:
    """Return the name under which each is stored. The `first` has the `name` that it has always had."""
    distinct = list(dict.fromkeys([first, *others]))
    return {item: f"{name}{number or ''}" for number, item in enumerate(distinct)}


def _network_arrays(network: Network, kind: str) -> dict[str, Any]:
    arrays: dict[str, Any] = {f"{kind}_times": network.times, f"{kind}_metric": network.metric}
    if network.toward is not None:
        arrays[f"{kind}_toward"] = network.toward
    if network.edges is not None:
        arrays[f"{kind}_edges"] = [(*ends, length) for ends, length in network.edges.items()]
        if isinstance(network, RiskyNetwork):
            arrays[f"{kind}_chances"] = np.column_stack([network.links.ends, network.links.chance])
    return arrays


def unpack(packed: bytes) -> Region:
    """Return the region that `pack` stored. What an older release left out gets a default."""
    arrays = dict(np.load(io.BytesIO(packed), allow_pickle=False))
    about = _about(arrays)
    vehicles = tuple(FleetVehicle(**vehicle) for vehicle in about["fleet"].get("vehicles", ()))
    network, road_map = cache(partial(_network, arrays)), cache(partial(_road_map, arrays))
    builds = [(Build(*build), kind, prefix) for build, kind, prefix in about.get("builds", ())]
    problem = Problem(
        tuple(Place(**place) for place in about["places"]),
        network("truck"),
        Fleet(**about["fleet"] | {"vehicles": vehicles}),
        with_other_drones(_network(arrays, "drone"), arrays) if "drone_times" in arrays else None,
        about["geographic"],
        about["name"],
        about.get("objective", "last-return"),
        Calendar(**about["calendar"] | {"overtime": ()}) if about.get("calendar") else None,
        {build: network(kind) for build, kind, _ in builds},
        about.get("straight_lines", False),
    )
    roads = road_map("") if "stops" in arrays else None
    if "straight_lines" not in about and roads is None and problem.geographic:
        problem = replace(problem, straight_lines=_is_straight(problem))
    skipped = tuple(Skipped(*site) for site in about["skipped"])
    codes = tuple((name, code) for name, code in about.get("codes", ()))
    airspace = unpack_airspace(about["airspace"], arrays) if "airspace" in about else None
    hazard = Hazard(*(arrays[name] for name in Hazard._fields)) if "outlines" in arrays else None
    behind = tuple(Place(**place) for place in about.get("behind_closures", ()))
    unit = about.get("aid_unit", "")
    region = replace(
        Region(problem, None, skipped, roads, unit, codes, airspace, hazard, behind),
        ration=tuple(Item(**item) for item in about.get("ration", ())),
        stock=tuple((base, held) for base, held in about.get("stock", ())),
        drivers=tuple((name, driver) for name, driver in about.get("drivers", ())),
        roads_by_build={
            build: road_map(prefix) for build, _, prefix in builds if prefix is not None
        },
        closures=tuple(_closures(about.get("closures", ()), arrays)),
        no_road=tuple(Skipped(*site) for site in about.get("no_road", ())),
    )
    return with_links(region)


def _road_map(arrays: dict[str, Any], prefix: str) -> RoadMap:
    points, ends, speeds = (arrays[prefix + name] for name in _OF_A_GRAPH[:3])
    traits = arrays.get(prefix + "traits", np.zeros(len(ends), dtype=np.uint8))
    km = arrays[prefix + "km"] if prefix + "km" in arrays else lengths_km(points, ends)
    water = Water(*(arrays.get(name, np.empty((0, 2, 2))) for name in Water._fields))
    graph = RoadGraph(points, ends, speeds, traits, km, arrays.get(prefix + "risk"))
    return RoadMap(graph, arrays[prefix + "stops"], water)


def _closures(listed: Iterable[tuple[str, int]], arrays: dict[str, Any]) -> Iterator[Closure]:
    first = 0
    for name, count in listed:
        yield Closure(name, arrays["closure_lines"][first : first + count])
        first += count


def _is_straight(problem: Problem) -> bool:
    """Return whether the trucks' times from the depot are in proportion to the distances on the map."""
    lon, lat = positions_of(problem).T
    km, minutes = great_circle_km(lat[0], lon[0], lat, lon), problem.network.times[0]
    return bool(np.allclose(minutes * km.max(), km * minutes.max(), rtol=1e-6))


def unpack_name(packed: bytes) -> str:
    """Return the name of the region that `pack` stored, without unpacking the rest."""
    return str(_about(np.load(io.BytesIO(packed), allow_pickle=False))["name"])


def _about(arrays: Mapping[str, Any]) -> Any:
    """Return the part of a stored region that is kept as JSON."""
    return json.loads(arrays["about"].tobytes())


def pack_times(times: Floats, usual: Floats) -> bytes:
    """Compress a matrix of times, so that only the bits that differ from `usual` take room."""
    return zlib.compress((times.view(np.uint64) ^ usual.view(np.uint64)).tobytes(), 1)


def unpack_times(packed: bytes, usual: Floats) -> Floats:
    """Return the matrix that `pack_times` compressed, given the same `usual` times."""
    changes = np.frombuffer(zlib.decompress(packed), dtype=np.uint64).reshape(usual.shape)
    return (changes ^ usual.view(np.uint64)).view(np.float64)


def _network(arrays: dict[str, Any], kind: str) -> Network:
    listed = arrays.get(f"{kind}_edges")
    edges = (
        None if listed is None else {(int(a), int(b)): length for a, b, length in listed.tolist()}
    )
    network = Network(
        arrays[f"{kind}_times"], bool(arrays[f"{kind}_metric"]), edges, arrays.get(f"{kind}_toward")
    )
    if (rows := arrays.get(f"{kind}_chances")) is None:
        return network
    return at_risk(network, links_of_graph(network, {(a, b): p for a, b, p in rows.tolist()}))
