"""`adaptive` as a forecast plays it: it searches seldom, and follows its plan in between."""

from collections.abc import Sequence

from outrider.engine.policy import Orders, Sortie, Wait
from outrider.engine.state import State, Vehicle
from outrider.model.problem import divisible, has_loads, waypoints
from outrider.model.vehicles.fleet import carried_drones
from outrider.model.vehicles.trips import Tour, without_needless
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.policy import Adaptive
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of

_WORK_LEFT = 0.55  # of that at the last search, when the next is due
_SORTIES_EVERY = 4  # decisions of a truck; each report can spoil a sortie that was planned


class Intermittent(Adaptive):
    """A policy for one run, which goes on from `adaptive`'s first decision and keeps its promise."""

    _is_for_a_forecast = True  # its roads are timed again only when a blockage is found

    def __init__(self) -> None:
        super().__init__()
        self._work_at_search: float | None = None
        # The number, place and leaving time of each truck that is unloading and has its next orders.
        self._unloading: set[tuple[int, int, float]] = set()

    def decide(self, state: State, solver: Solver) -> Orders:
        """Return `adaptive`'s orders where they are needed. Otherwise skip the needless stops."""
        problem = state.problem
        # Sorties, the guard for loads and shared demands all need the plan repaired at every stop.
        stage_by_stage = carried_drones(problem.fleet) or (
            has_loads(problem) and (problem.objective == "last-return" or divisible(problem).any())
        )
        aloft = {drone.carrier for drone in state.drones if drone.meet is not None}
        standing = [
            truck for truck in state.trucks if not truck.moving and truck.number not in aloft
        ]
        stays = {(truck.number, truck.node, truck.ready) for truck in standing}
        is_due = not stays <= self._unloading and (stage_by_stage or self._is_due(state))
        if is_due or state.replan:
            orders = super().decide(state, solver)
            self._unloading = {
                (truck, place, ready)
                for truck, place, ready in stays
                if ready > state.time and not _has_sorties(orders.get(truck, ()))
            }
            return orders
        free = (
            (drone for drone in state.drones if drone.carrier is None)
            if stage_by_stage
            else state.vehicles
        )
        return {
            vehicle.number: _rest(state, vehicle) for vehicle in free if _can_skip(state, vehicle)
        }

    def _is_due(self, state: State) -> bool:
        return _work(state) < _WORK_LEFT * (self._work_at_search or 2 * len(state.problem.villages))

    def _searches(self, decision: Decision) -> bool:
        if self._is_due(decision.state):
            self._work_at_search = _work(decision.state)
            return True
        due = decision.carried and decision.memory.searches % _SORTIES_EVERY == 0
        return due and decision.is_new_moment


def _work(state: State) -> int:
    return 2 * len(state.unseen) + len(state.damaged)


def _has_sorties(order: Wait | Sequence[int | Sortie]) -> bool:
    stops = order.stops if isinstance(order, Wait) else order
    return any(isinstance(stop, Sortie) for stop in stops)


def _can_skip(state: State, vehicle: Vehicle) -> bool:
    if vehicle.moving or not vehicle.stops:
        return False
    stop = vehicle.stops[0]
    needed = stop in state.unseen or (stop in state.damaged and vehicle.kind == "truck")
    return not needed and stop in state.problem.villages


def _rest(state: State, vehicle: Vehicle) -> Tour:
    vehicle_type = type_of(state.problem, vehicle)
    wanted = vehicle_type.of_use(state.unseen, state.damaged)
    wanted |= frozenset() if vehicle_type.delivers else waypoints(state.problem)
    return (*without_needless(vehicle_type, vehicle.node, vehicle.stops, wanted), vehicle.base)
