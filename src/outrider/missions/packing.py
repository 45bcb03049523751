"""A region as bytes, travel times and roads included, so that a mission needs no other file."""

import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from outrider.formats.sites import Skipped
from outrider.model.fleet import Fleet, FleetVehicle
from outrider.model.network import Network
from outrider.model.problem import Place, Problem
from outrider.region.region import Region
from outrider.roads.graph import RoadGraph
from outrider.roads.road_map import RoadMap


def pack(region: Region) -> bytes:
    """An .npz archive. The damage, if the file listed any, is left out: a mission does not know it."""
    problem = region.problem
    about = {
        "name": problem.name,
        "geographic": problem.geographic,
        "places": [vars(place) for place in problem.places],
        "fleet": asdict(problem.fleet),
        "skipped": region.skipped,
        "objective": problem.objective,
        "aid_unit": region.aid_unit,
        "codes": region.codes,
    }
    text = json.dumps(about, default=lambda number: number.item())  # NumPy's
    arrays: dict[str, Any] = {"about": np.frombuffer(text.encode(), dtype=np.uint8)}
    for kind, network in (("truck", problem.network), ("drone", problem.drone_network)):
        if network is not None:
            arrays |= {f"{kind}_times": network.times, f"{kind}_metric": network.metric}
            if network.toward is not None:
                arrays[f"{kind}_toward"] = network.toward
            if network.edges is not None:
                arrays[f"{kind}_edges"] = [
                    (*ends, length) for ends, length in network.edges.items()
                ]
    if region.roads is not None:
        graph = region.roads.graph
        arrays |= {
            "points": graph.points,
            "ends": graph.ends,
            "speeds": graph.speeds,
            "stops": region.roads.stops,
        }
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    return packed.getvalue()


def unpack(packed: bytes) -> Region:
    arrays = dict(np.load(io.BytesIO(packed), allow_pickle=False))
    about = json.loads(arrays["about"].tobytes())
    vehicles = tuple(FleetVehicle(**own) for own in about["fleet"].get("vehicles", ()))
    problem = Problem(
        tuple(Place(**place) for place in about["places"]),
        _network(arrays, "truck"),
        Fleet(**about["fleet"] | {"vehicles": vehicles}),
        _network(arrays, "drone") if "drone_times" in arrays else None,
        about["geographic"],
        about["name"],
        about.get("objective", "last-return"),
    )
    roads = None
    if "stops" in arrays:
        roads = RoadMap(
            RoadGraph(arrays["points"], arrays["ends"], arrays["speeds"]), arrays["stops"]
        )
    skipped = tuple(Skipped(*entry) for entry in about["skipped"])
    codes = tuple((name, code) for name, code in about.get("codes", ()))
    return Region(problem, None, skipped, roads, about.get("aid_unit", ""), codes)


def _network(arrays: dict[str, Any], kind: str) -> Network:
    listed = arrays.get(f"{kind}_edges")
    edges = (
        None if listed is None else {(int(a), int(b)): length for a, b, length in listed.tolist()}
    )
    return Network(
        arrays[f"{kind}_times"], bool(arrays[f"{kind}_metric"]), edges, arrays.get(f"{kind}_toward")
    )
