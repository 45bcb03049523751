"""A policy of your own. Run it with

outrider compare examples/worked-example.json --policy examples/nearest_policy.py:Nearest
"""

from outrider import Orders, Solver, State


class Nearest:
    """Each idle vehicle goes to the nearest village that needs it and that nobody is bound for."""

    name = "nearest"
    needs = ("truck",)

    def decide(self, state: State, solver: Solver) -> Orders:
        """Return the next stop of each idle vehicle, by its number. One with no work gets none."""
        orders = {}
        for vehicle in state.vehicles:
            if not vehicle.idle:
                continue
            if vehicle.kind == "truck":
                wanted = set(state.damaged or state.unseen)
            else:
                wanted = set(state.unseen - state.problem.beyond_drones)
            for other in state.vehicles:
                if other.kind == vehicle.kind or vehicle.kind == "drone":
                    wanted -= set(orders.get(other.number, other.stops))
            if wanted:
                times = state.problem.network_of(vehicle.kind).times[vehicle.node]
                orders[vehicle.number] = [min(sorted(wanted), key=times.__getitem__)]
        return orders
