"""The paper's policy with the best competitive ratio, min(2, 1 + α⌈drones/trucks⌉)."""

from outrider.engine.policy import Orders
from outrider.engine.state import State
from outrider.policies.two_rounds import two_rounds
from outrider.solver.dispatch import Solver


class Optimistic:
    """All vehicles share the villages. When all are home, trucks serve what the drones found."""

    name = "optimistic"
    needs = ("drone",)
    handles_carried = False

    def decide(self, state: State, solver: Solver) -> Orders:
        return two_rounds(state, solver, state.vehicles)
