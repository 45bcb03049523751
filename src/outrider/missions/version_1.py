"""Reads the snapshots of version 1. Its log and its regions are valid as they are.

The policy's memory is not taken over, so the first new entry plans afresh from the old orders.
"""

import math
from typing import Any


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    after, status = stored["after"], stored["status"]
    places = {name: village for village, name in enumerate(status["villages"], start=1)}
    roads = [(spot, math.inf) for spot in after["closed"]]
    tracks = {own["name"]: _track(own, places) | {"roads": roads} for own in after["movers"]}
    for truck in after["unloading"]:
        tracks[truck]["unloading"] = 0.0
    presumed = {"tracks": tracks, "minute": after["minute"], "found": after["found"]}
    return {"presumed": presumed, "status": status, "made_by": stored["made_by"]}


def _track(mover: dict[str, Any], places: dict[str, int]) -> dict[str, Any]:
    kept = "node", "ready", "moving", "stops", "not_before", "takeoff", "swapped_at"
    track = {name: mover[name] for name in kept}
    if not mover["moving"]:
        return track | {"origin": mover["node"], "since": mover["visits"][-1][1]}
    origin, _, left = mover["visits"][0]
    turned = len(mover["visits"]) == 1 and mover["kind"] == "truck"
    return track | {
        "origin": places.get(origin, 0),
        "since": left,
        "given_up": mover["node"] if turned else None,
    }
