"""`adaptive` as a forecast plays it: with few decisions, between which its plan is followed."""

from outrider.engine.policy import Orders
from outrider.engine.state import State, Vehicle
from outrider.model.problem import has_loads
from outrider.model.vehicles.fleet import carried_drones
from outrider.model.vehicles.trips import Tour, without_needless
from outrider.policies.adaptive.free_routes import lists_under_way
from outrider.policies.adaptive.policy import Adaptive
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of

_WORK_LEFT = 0.55  # of that at the last decision, when the next is due


class Intermittent(Adaptive):
    """It goes on from `adaptive`'s first decision. Skipping delays nobody, so the promise holds."""

    def decide(self, state: State, solver: Solver) -> Orders:
        if carried_drones(state.problem.fleet):  # each report can change a sortie under way
            return super().decide(state, solver)
        memory, standing = state.memory, not all(truck.moving for truck in state.trucks)
        memory["whole_lists"] = True
        if has_loads(state.problem):  # the guard gives a truck one step at a time
            return super().decide(state, solver) if standing else {}
        work = 2 * len(state.unseen) + len(state.damaged)
        if standing and work < _WORK_LEFT * memory.get("work", 2 * len(state.problem.villages)):
            memory["work"], orders = work, super().decide(state, solver)
            return {**lists_under_way(state), **orders} if "routes" in memory else orders
        return {own.number: _rest(state, own) for own in state.vehicles if _can_skip(state, own)}


def _can_skip(state: State, vehicle: Vehicle) -> bool:
    if vehicle.moving or not vehicle.stops:
        return False
    stop = vehicle.stops[0]
    needed = stop in state.unseen or (stop in state.damaged and vehicle.kind == "truck")
    return not needed and stop != vehicle.base


def _rest(state: State, vehicle: Vehicle) -> Tour:
    own = type_of(state.problem, vehicle)
    wanted = own.of_use(state.unseen, state.damaged)
    return (*without_needless(own, vehicle.node, vehicle.stops, wanted), own.base)
