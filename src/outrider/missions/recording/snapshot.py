"""The snapshot that is stored beside each entry of the log, and how it is written and read."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter

from outrider.basics.messages import page_wording
from outrider.missions.state.presumed import Presumed
from outrider.missions.status.alarms import Unanswered
from outrider.missions.status.status import Status


@dataclass(frozen=True)
class Snapshot:
    """The status that was shown after an entry, and the presumptions that the next starts from.

    Reports for the same minute are decided on together, as arrivals are in the simulator. So if
    another vehicle reports for this minute, the mission goes on from `undecided`, and decides
    again.

    The fields are written into the mission's file, so their names must not change.
    """

    presumed: Presumed
    status: Status
    made_by: int  # the number of the entry that led to these orders
    undecided: Presumed | None = None  # the same moment, before the last decision
    together: list[str] = field(default_factory=list)  # the vehicles that reported at it
    unanswered: list[Unanswered] = field(default_factory=list)


_SNAPSHOT, _PRESUMED = TypeAdapter(Snapshot), TypeAdapter(Presumed)


def snapshot_from(stored: dict[str, Any]) -> Snapshot:
    """Return the snapshot that was stored, in any version of the format."""
    return _SNAPSHOT.validate_python(_from_version_1(stored) if "after" in stored else stored)


def as_stored(snapshot: Snapshot) -> dict[str, Any]:
    """Return the snapshot as plain data, ready to be written as JSON."""
    stored = dict(_SNAPSHOT.dump_python(snapshot))
    # A note keeps only one wording in the file. The console's names no flag, so it suits both.
    stored["status"]["notes"] = [page_wording(note) for note in snapshot.status.notes]
    return stored


def copied(presumed: Presumed) -> Presumed:
    """Return a deep copy, just as it would come back from the file.

    That way a mission goes on alike whether or not it is reopened.
    """
    return _PRESUMED.validate_python(json.loads(json.dumps(_PRESUMED.dump_python(presumed))))


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Convert a snapshot of version 1. That version's log and region need no conversion.

    The policy's memory is not taken over, so the first new entry plans afresh from the old orders.
    """
    after, status = stored["after"], stored["status"]
    places = {name: village for village, name in enumerate(status["villages"], start=1)}
    roads = [(spot, math.inf) for spot in after["closed"]]
    tracks = {
        mover["name"]: _track_of_version_1(mover, places) | {"roads": roads}
        for mover in after["movers"]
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
