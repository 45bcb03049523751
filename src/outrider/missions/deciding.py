"""Asks the policy for orders, also where events have left it without what it counted on."""

import numpy as np

from outrider.engine.operation import Operation
from outrider.engine.policy import Orders, Policy, drive_home
from outrider.engine.state import State, work_for
from outrider.missions.situation import Situation
from outrider.model.evaluator import can_return, latest_departure
from outrider.model.fleet import Fleet
from outrider.model.network import Network
from outrider.model.problem import Place, Problem
from outrider.model.trips import without_needless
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
        request = state.request(state.drones, work_for(state, state.drones), warm=True)
        return drive_home(state.drones, solver.solve(request).tours)


def _policy_for(situation: Situation, name: str) -> Policy:
    kinds = {mover.kind for mover in situation.active}
    if "truck" not in kinds:
        return _ScoutOnly()
    return make_policy(name if "drone" in kinds or name == "adaptive" else "truck-only")


def decide(situation: Situation, name: str, solver: Solver) -> list[str]:
    """An empty memory makes the policy plan afresh. Returns what the coordinator should know."""
    promise, afresh = situation.memory.get("promise"), not situation.memory
    operation = situation.operation()
    if afresh:
        _drop_needless_stops(operation)
    else:
        for mover in operation.movers:  # a crew that is late, or astray, may need other swaps
            mover.renew_order(operation.time)
    operation.consult(_policy_for(situation, name), solver)
    situation.found = []
    stalled = not any(mover.moving or mover.stops for mover in operation.movers)
    if stalled and operation.work_left and not afresh:
        situation.memory = {}
        return decide(situation, name, solver)
    notes = _battery_warnings(operation)
    if not any(mover.type.delivers for mover in operation.movers):
        if operation.work_left:
            notes.append("No truck is in service, so no aid can be delivered. Add one.")
    elif name in _NEVER_SLOWER and (afresh or promise != situation.memory.get("promise")):
        notes.append(_new_promise(operation, afresh))
    return notes


def _battery_warnings(operation: Operation) -> list[str]:
    problem, notes = operation.problem, []
    for mover in operation.movers:
        if mover.takeoff is None:
            continue
        drone, flown = mover.type.ordered, max(mover.ready, operation.time) - mover.takeoff
        if not can_return(drone, mover.node, flown):
            empty = clock(latest_departure(drone, drone.base, mover.takeoff), problem)
            notes.append(
                f"{mover.name} may not get home: its battery lasts until {empty}. "
                "If it is still in the air, have it land where it can, and list it as lost."
            )
    return notes


def _new_promise(operation: Operation, afresh: bool) -> str:
    cause = "This" if afresh else "The delay"
    note = f"{cause} voids the promise to be no slower than trucks alone. It is made anew from here"
    if end := operation.memory.get("promised_finish"):
        unloading = ", plus unloading at damage yet to be found" * bool(
            operation.problem.service.any()
        )
        note += f": all home by {clock(end, operation.problem)}{unloading}"
    return note + "."


def _drop_needless_stops(operation: Operation) -> None:
    """What is kept is the policy's warm start, and the orders of any vehicle that it leaves out."""
    for mover in operation.movers:
        vehicle = mover.type
        wanted = vehicle.of_use(operation.unseen, operation.damaged)
        stops = without_needless(vehicle, mover.node, mover.stops, wanted)
        home = (vehicle.base,) if vehicle.base in mover.stops[-1:] else ()
        mover.order((*stops, *home), 0.0, operation.time)


def warm_up() -> None:
    """Load the compiled code, so that the first real report is answered as quickly as the rest."""
    points = np.random.default_rng(0).random((25, 2))
    places = tuple(Place(str(number)) for number in range(len(points)))
    situation = Situation.start(Region(Problem(places, Network.from_points(points), Fleet())))
    decide(situation, "adaptive", Solver(Settings(effort=0.01, threads=1)))
