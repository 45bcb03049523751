"""What is stored beside each entry of the log: the status that was shown, and what to go on from."""

import json
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter

from outrider.missions import version_1
from outrider.missions.presumed import Presumed
from outrider.missions.status import Status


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
    return _SNAPSHOT.validate_python(version_1.migrated(stored) if "after" in stored else stored)


def as_stored(snapshot: Snapshot) -> dict[str, Any]:
    return dict(_SNAPSHOT.dump_python(snapshot))


def copied(presumed: Presumed) -> Presumed:
    """As it would come back from the file, so that a mission goes on alike if it is reopened."""
    return _PRESUMED.validate_python(json.loads(json.dumps(_PRESUMED.dump_python(presumed))))
