"""An airspace, and the times that were worked out in it, as plain values and arrays, for a mission's file."""

import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from outrider.flight.airspace import Aircraft, Airspace
from outrider.flight.airways import Airways, TimedAirspace
from outrider.flight.flat_map import FlatMap
from outrider.flight.rules import FlightRules
from outrider.flight.terrain import Heights, Terrain
from outrider.model.travel.drone_networks import (
    NO_SLOW_LANDINGS,
    distinct_networks,
    others_of,
    slow_landings_of,
    together,
)
from outrider.model.travel.network import Network

_UNKNOWN = np.iinfo(np.int16).max
_AIRWAYS_ARRAYS = "points", "ends", "seconds"


def pack_airspace(airspace: Airspace) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the airspace as two dictionaries: one of values for JSON, and one of arrays.

    The airways are kept too, so that a later release flies the legs that were timed.
    """
    terrain, arrays = airspace.terrain, dict[str, Any]()
    all_airways = airspace.airways if isinstance(airspace, TimedAirspace) else {}
    about = {
        "plane": airspace.flat_map,
        "rules": asdict(airspace.rules),
        "nominal_speed": airspace.nominal_speed,
        "launch_points": airspace.launch_points,
        "timed": isinstance(airspace, TimedAirspace),
        "terrain": {"cell": terrain.cell, "shape": terrain.high.shape} if terrain else None,
        # The third value was a battery, which airways no longer depend on.
        "aircraft": [(base, airspeed, None, carried) for base, airspeed, carried in all_airways],
    }
    for number, airways in enumerate(all_airways.values()):
        arrays |= {f"airways_{number}_{name}": getattr(airways, name) for name in _AIRWAYS_ARRAYS}
    if terrain:
        arrays |= {"terrain_low": _packed(terrain.low), "terrain_high": _packed(terrain.high)}
    if airspace.no_fly:
        arrays["no_fly"] = np.frombuffer(airspace.no_fly.areas.wkb, np.uint8)
    return about, arrays


def unpack_airspace(about: dict[str, Any], arrays: dict[str, Any]) -> Airspace:
    """Return the airspace from the values and the arrays that `pack_airspace` made."""
    terrain = no_fly = None
    if grid := about["terrain"]:
        low, high = (
            _unpacked(arrays[f"terrain_{bound}"], grid["shape"]) for bound in ("low", "high")
        )
        terrain = Terrain(grid["cell"], low, high)
    if "no_fly" in arrays:
        import shapely

        from outrider.flight.no_fly import NoFly

        no_fly = NoFly(shapely.from_wkb(arrays["no_fly"].tobytes()))
    airways = {}
    for number, (base, airspeed, _, *carried) in enumerate(about["aircraft"]):
        points, ends, seconds = (arrays[f"airways_{number}_{name}"] for name in _AIRWAYS_ARRAYS)
        airways[Aircraft(base, airspeed, *carried)] = Airways(points, ends, seconds)
    flat_map, rules = FlatMap(*about["plane"]), FlightRules(**about["rules"])
    facts = flat_map, rules, about["nominal_speed"], tuple(about["launch_points"]), terrain, no_fly
    return TimedAirspace(*facts, airways) if about["timed"] else Airspace(*facts)


def pack_other_drones(first: Network) -> dict[str, Any]:
    """Return, as arrays, what the `first` drone's network holds beyond its own times."""
    others, networks = others_of(first), distinct_networks(first)[1:]
    return {
        "other_drones": np.array(list(others), dtype=np.str_),
        "other_drones_layers": [networks.index(network) for network in others.values()],
        "other_drones_times": [network.times for network in networks],
        "slow_landings": slow_landings_of(first),
    }


def with_other_drones(first: Network, arrays: dict[str, Any]) -> Network:
    """Return the `first` drone's network with what `pack_other_drones` stored, if anything."""
    networks = [Network(times, metric=True) for times in arrays.get("other_drones_times", ())]
    layers = zip(arrays.get("other_drones", ()), arrays.get("other_drones_layers", ()), strict=True)
    others = {str(name): networks[layer] for name, layer in layers}
    return together(first, others, arrays.get("slow_landings", NO_SLOW_LANDINGS))


def _packed(heights: Heights) -> Any:
    """Return the heights as compressed whole metres, with `_UNKNOWN` for unknown ground."""
    whole = np.minimum(np.ceil(heights), _UNKNOWN).astype("<i2")
    return np.frombuffer(zlib.compress(whole.tobytes(), 1), np.uint8)


def _unpacked(packed: Any, shape: list[int]) -> Heights:
    whole = np.frombuffer(zlib.decompress(packed.tobytes()), "<i2").reshape(shape)
    return np.where(whole == _UNKNOWN, np.float32(np.inf), whole.astype(np.float32))
