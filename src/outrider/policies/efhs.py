"""Explore first, help second."""

from outrider.engine.policy import Orders
from outrider.engine.state import State
from outrider.policies.two_rounds import two_rounds
from outrider.solver.dispatch import Solver


class EFHS:
    """Drones see every village. When all are home, trucks serve the damage."""

    name = "efhs"
    needs = ("drone",)
    handles_carried = False

    def decide(self, state: State, solver: Solver) -> Orders:
        return two_rounds(state, solver, state.drones)
