"""What is stored beside each entry of the log: the status that was shown, and what to go on from."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter

from outrider.missions.state.presumed import Presumed
from outrider.missions.status.status import Status


@dataclass(frozen=True)
class Snapshot:
    """`made_by` is the entry that led to these orders.

    `undecided` is the same moment without the last decision, and `together` the vehicles that have
    reported at it. A report for the same minute joins them, as arrivals do in the simulator.
    """

    presumed: Presumed
    status: Status
    made_by: int
    undecided: Presumed | None = None
    together: list[str] = field(default_factory=list)


_SNAPSHOT, _PRESUMED = TypeAdapter(Snapshot), TypeAdapter(Presumed)


def snapshot_from(stored: dict[str, Any]) -> Snapshot:
    return _SNAPSHOT.validate_python(_from_version_1(stored) if "after" in stored else stored)


def as_stored(snapshot: Snapshot) -> dict[str, Any]:
    return dict(_SNAPSHOT.dump_python(snapshot))


def copied(presumed: Presumed) -> Presumed:
    """As it would come back from the file, so that a mission goes on alike if it is reopened."""
    return _PRESUMED.validate_python(json.loads(json.dumps(_PRESUMED.dump_python(presumed))))


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Its log and its regions are valid as they are.

    The policy's memory is not taken over, so the first new entry plans afresh from the old orders.
    """
    after, status = stored["after"], stored["status"]
    places = {name: village for village, name in enumerate(status["villages"], start=1)}
    roads = [(spot, math.inf) for spot in after["closed"]]
    tracks = {
        own["name"]: _track_of_version_1(own, places) | {"roads": roads} for own in after["movers"]
    }
    for truck in after["unloading"]:
        tracks[truck]["unloading"] = 0.0
    presumed = {"tracks": tracks, "minute": after["minute"], "found": after["found"]}
    return {"presumed": presumed, "status": status, "made_by": stored["made_by"]}


def _track_of_version_1(mover: dict[str, Any], places: dict[str, int]) -> dict[str, Any]:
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
