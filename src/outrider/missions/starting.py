"""The first orders, and the file that makes a mission of them."""

import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from outrider.formats.instance import needs_version_2
from outrider.missions import store
from outrider.missions.deciding import decide
from outrider.missions.packing import pack
from outrider.missions.situation import Situation
from outrider.missions.status import status_of
from outrider.model.errors import InputError, suggestion
from outrider.policies.catalogue import BUILT_IN, default_policy
from outrider.region.keywords import Keywords, Source, resolve
from outrider.report.crew_files import check_altitude
from outrider.runs.comparison import runnable
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings


class Draft(NamedTuple):
    """First orders that are not yet a mission."""

    situation: Situation
    policy: str
    settings: Settings
    altitude: float


def draft_mission(source: Source, policy: str | None, altitude: float, options: Keywords) -> Draft:
    check_altitude(altitude)
    if (
        policy is not None and policy not in BUILT_IN
    ):  # a mission's file must never name code to run
        raise InputError(
            f"A mission has no policy {policy!r}.{suggestion(policy, BUILT_IN)} Choose {', '.join(BUILT_IN)}."
        )
    region, settings = resolve(source, options)
    if needs_version_2(region.problem):
        raise InputError(
            "A mission takes one depot, and trucks and drones that are alike and have no capacity. "
            "Leave out the fleet table and the capacities, or use `outrider plan`."
        )
    if region.problem.objective != "last-return":
        raise InputError(
            "A mission plans for the last return. Leave out the objective, or use `outrider plan`."
        )
    policy = policy or default_policy(region.problem)
    runnable(policy, region.problem)
    situation = Situation.start(replace(region, damaged=None))
    decide(situation, policy, Solver(settings))
    return Draft(situation, policy, settings, altitude)


def begin(draft: Draft, path: Path) -> None:
    """Write the mission's file. Its clock starts now."""
    situation, settings = draft.situation, draft.settings
    entry = {
        "number": 0,
        "kind": "start",
        "minute": 0.0,
        "received": time.time(),
        "policy": draft.policy,
    }
    entry |= {"seed": int(settings.seed), "effort": settings.effort, "altitude": draft.altitude}
    status = status_of(situation, None, 0, []).to_dict()
    with store.creation(path) as file:
        file.put("region", pack(situation.region))
        file.append(
            entry,
            {
                "made_by": 0,
                "after": situation.to_dict(),
                "before": None,
                "together": [],
                "status": status,
            },
        )
