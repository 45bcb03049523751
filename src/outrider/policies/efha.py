"""The paper's policy EFHA: explore first, help as soon as possible."""

from outrider.engine.policy import Orders
from outrider.engine.state import State, must_plan_afresh, work_for
from outrider.policies.two_rounds import send_scouts
from outrider.solver.dispatch import Solver


class EFHA:
    """Drones see every village, and trucks replan whenever damage is found.

    A truck with nothing to do waits where it is, until every village has been seen.
    """

    name = "efha"
    needs = ("drone",)
    handles_carried = False
    _ignores_shifts = True

    def decide(self, state: State, solver: Solver) -> Orders:
        """Send out the drones at the start, and replan the trucks whenever damage is found."""
        afresh = must_plan_afresh(state)
        orders = dict(send_scouts(state, solver, state.drones)) if afresh else {}
        if state.trucks and (afresh or state.found):
            work = state.open - work_for(state, state.drones)
            tours = solver.solve(state.request(state.trucks, work, warm=True)).tours
            orders.update(
                (truck.number, tour) for truck, tour in zip(state.trucks, tours, strict=True)
            )
        if not state.unseen:
            for truck in state.trucks:
                if not orders.get(truck.number, truck.stops) and truck.node != truck.base:
                    orders[truck.number] = (truck.base,)
        return orders
