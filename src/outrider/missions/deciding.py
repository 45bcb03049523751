"""Asks the policy for orders, also where events have left it without what it counted on."""

import numpy as np

from outrider.engine.policy import Orders, Policy, drive_home
from outrider.engine.state import State
from outrider.missions.situation import Situation
from outrider.model.fleet import Fleet
from outrider.model.network import Network
from outrider.model.problem import DEPOT, Place, Problem
from outrider.model.wording import clock
from outrider.policies.catalogue import make_policy
from outrider.region.region import Region
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

_NEVER_SLOWER = ("adaptive", "regretless", "truck-only")


class _ScoutOnly:
    """With no truck left, the drones go on looking."""

    def decide(self, state: State, solver: Solver) -> Orders:
        if state.memory or not state.drones:
            return {}
        state.memory["scouting"] = True
        request = state.request(state.drones, state.unseen - state.problem.beyond_drones, warm=True)
        return drive_home(state.drones, solver.solve(request).tours)


def _policy_for(situation: Situation, name: str) -> Policy:
    kinds = {mover.kind for mover in situation.active}
    if "truck" not in kinds:
        return _ScoutOnly()
    return make_policy(name if "drone" in kinds or name == "adaptive" else "truck-only")


def decide(situation: Situation, name: str, solver: Solver) -> list[str]:
    """An empty memory makes the policy plan afresh. Returns what the coordinator should know."""
    promise, afresh = situation.memory.get("promise"), not situation.memory
    if afresh:
        _drop_needless_stops(situation)
    operation = situation.operation()
    operation.consult(_policy_for(situation, name), solver)
    situation.found = []
    stalled = not any(mover.moving or mover.stops for mover in operation.movers)
    if stalled and operation.work_left and not afresh:
        situation.memory = {}
        return decide(situation, name, solver)
    if not any(mover.kind == "truck" for mover in operation.movers):
        return ["No truck is in service, so no aid can be delivered. Add one."] * bool(
            operation.work_left
        )
    if name not in _NEVER_SLOWER or not (afresh or promise != situation.memory.get("promise")):
        return []
    end = situation.memory.get("promised_finish")
    by = (
        f", which is by {clock(end, operation.problem)} plus the unloading at damage yet to be found"
        if end
        else ""
    )
    by = by if operation.problem.service.any() else by.partition(" plus")[0]
    return [
        "The promise to be no slower than trucks alone is void, and is set anew from here: "
        f"no later than the trucks alone would now finish{by}."
    ]


def _drop_needless_stops(situation: Situation) -> None:
    """What is kept is the policy's warm start, and the orders of any vehicle that it leaves out."""
    operation = situation.operation()
    for mover in operation.movers:
        wanted = operation.unseen | operation.damaged if mover.kind == "truck" else operation.unseen
        mover.order(tuple(stop for stop in mover.stops if stop in wanted or stop == DEPOT), 0.0)


def warm_up() -> None:
    """Load the compiled code, so that the first real report is answered as quickly as the rest."""
    points = np.random.default_rng(0).random((25, 2))
    places = tuple(Place(str(number)) for number in range(len(points)))
    situation = Situation.start(Region(Problem(places, Network.from_points(points), Fleet())))
    decide(situation, "adaptive", Solver(Settings(effort=0.01, threads=1)))
