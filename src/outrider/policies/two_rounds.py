"""The paper's policies Optimistic and EFHS: one round to look, and a second to bring aid."""

from collections.abc import Sequence

from outrider.engine.policy import Orders, drive_home
from outrider.engine.state import State, Vehicle, must_plan_afresh, work_for
from outrider.model.demands import with_needs
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request, at_bases, ignoring_loads


class Optimistic:
    """All vehicles share the villages. When all are home, trucks serve what the drones found.

    It has the paper's best competitive ratio, min(2, 1 + α⌈drones/trucks⌉).
    """

    name = "optimistic"
    needs = ("drone",)
    handles_carried = False
    _ignores_shifts = True

    def decide(self, state: State, solver: Solver) -> Orders:
        """Send all vehicles on the first round, and the trucks on the second once all are home."""
        return _two_rounds(state, solver, state.vehicles)


class EFHS:
    """Explore first, help second: drones see every village, and then the trucks bring aid."""

    name = "efhs"
    needs = ("drone",)
    handles_carried = False
    _ignores_shifts = True

    def decide(self, state: State, solver: Solver) -> Orders:
        """Send the drones on the first round, and the trucks on the second once all are home."""
        return _two_rounds(state, solver, state.drones)


def send_scouts(state: State, solver: Solver, scouts: Sequence[Vehicle]) -> Orders:
    """Return orders for min-max tours through all the villages that the `scouts` can cover.

    The tours take no account of loads: a truck reloads when it must.
    """
    state.memory["scouting"] = True
    request = state.request(scouts, work_for(state, scouts), warm=True)
    return drive_home(scouts, solver.solve(ignoring_loads(request)).tours)


def _two_rounds(state: State, solver: Solver, scouts: Sequence[Vehicle]) -> Orders:
    if must_plan_afresh(state):
        orders = send_scouts(state, solver, scouts)
        if any(orders[scout.number] != (scout.base,) for scout in scouts):
            return orders
    away = [vehicle for vehicle in state.vehicles if not vehicle.home]
    if away or not state.open:
        # In a mission a crew can turn up anywhere. Unless we call it home, the second round waits
        # for it for ever.
        return {vehicle.number: (vehicle.base,) for vehicle in away if not vehicle.stops}
    # We count time from zero, so that the tours do not depend on when the first round ended.
    starts = at_bases(state.problem, (truck.kind for truck in state.trucks))
    request = Request(with_needs(state.problem, state.lacking), starts, state.open)
    return drive_home(state.trucks, solver.solve(request).tours)
