"""The baseline that every drone impact is measured against."""

from outrider.engine.policy import Orders, drive_home
from outrider.engine.state import State
from outrider.solver.dispatch import Solver


class TruckOnly:
    """Trucks drive min-max tours through every village. Drones stay at home."""

    name = "truck-only"
    needs = ("truck",)

    def decide(self, state: State, solver: Solver) -> Orders:
        if state.memory:
            return {}
        state.memory["planned"] = True
        return drive_home(
            state.trucks, solver.solve(state.request(state.trucks, state.open, warm=True)).tours
        )
