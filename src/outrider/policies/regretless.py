"""The paper's policy Regretless, which is never slower than trucks alone."""

from collections.abc import Sequence
from dataclasses import replace

from outrider.basics.errors import InputError
from outrider.basics.numbers import no_later
from outrider.engine.policy import Orders, Promised, drive_home
from outrider.engine.state import State, Vehicle, must_plan_afresh
from outrider.model.problem import has_loads
from outrider.model.vehicles.trips import Tours, without_needless
from outrider.policies import a_priori
from outrider.policies.regretless_cut import best_cut
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request, ignoring_loads, type_of, types_of


class Regretless:
    """Drones fly the far parts of the truck-only tours, so that trucks can skip what is intact.

    Each tour is cut into a first part for its truck, and later parts that drones fly backwards. At
    the end of its own part, a truck replans once. With loads it does not replan: it keeps the order
    and the reloads of `truck-only`, and only skips villages.

    `tours` replaces the solver's truck-only tours. It has one list for each truck, of positions in
    `problem.places`, and must hold every village exactly once.

    As for any `Policy`, `name` labels it in results, `needs` says that it needs both trucks and
    drones, and `handles_carried` that it cannot use drones which ride on the trucks.
    """

    name = "regretless"
    needs = ("truck", "drone")
    handles_carried = False
    _ignores_shifts = True

    def __init__(self, tours: Sequence[Sequence[int]] | None = None):
        self._tours = None if tours is None else tuple(map(tuple, tours))

    def decide(self, state: State, solver: Solver) -> Orders:
        """Return new stops by vehicle number, given the `state` and a `solver` for the tours.

        The first call cuts the tours. Later ones send on each truck that has ended its part.
        """
        orders = self._first_orders(state, solver) if must_plan_afresh(state) else {}
        if has_loads(state.problem):
            return orders | _keep_to_order(state)
        for truck, rest in zip(state.trucks, state.memory["rest"], strict=True):
            if rest and not truck.moving and not orders.get(truck.number, truck.stops):
                orders[truck.number] = _replan(state, solver, truck, rest)
                rest.clear()
        return orders

    def _promised(self, state: State) -> Promised:
        return Promised(kept=state.replan is None)

    def _first_orders(self, state: State, solver: Solver) -> dict[int, Sequence[int]]:
        with_loads = state.request(state.trucks, state.open, warm=True)
        given = None if state.replan else self._given_tours(with_loads)
        tours = given or a_priori.truck_only_tours(state, solver)
        request = ignoring_loads(with_loads)
        finishes = request.finishes(tours)
        # However little damage there is, trucks alone would not be home before this.
        latest = max(replace(request, intact=state.unseen).finishes(tours))
        if request is not with_loads:
            state.memory["followers"] = [a_priori.new_follower(tour) for tour in tours]
            latest = max(
                a_priori.earliest_end(
                    state, truck_type, a_priori.known_part(state, truck_type, tour)
                )
                for truck_type, tour in zip(types_of(with_loads), tours, strict=True)
            )
        longest_first = sorted(range(len(tours)), key=lambda truck: -finishes[truck])
        orders: dict[int, Sequence[int]] = {}
        state.memory["rest"] = rests = [list[int]() for _ in tours]
        for rank, number in enumerate(longest_first):
            truck, drones = state.trucks[number], state.drones[rank :: len(tours)]
            cut = best_cut(request, truck, drones, tours[number], latest, request is with_loads)
            orders[truck.number] = cut.driven
            orders.update(drive_home(drones, cut.flown))
            rests[number] += [*cut.rest, truck.base]
        return orders

    def _given_tours(self, request: Request) -> Tours | None:
        """Return the tours that the user gave, once they are checked, or None if there are none."""
        tours = self._tours
        if tours is not None and (
            len(tours) != len(request.starts) or sorted(sum(tours, ())) != list(request.stops)
        ):
            raise InputError("Give Regretless one tour per truck, with every village exactly once.")
        for truck, tour in zip(types_of(request), tours or (), strict=False):
            if not truck.cannot_serve.isdisjoint(tour):
                raise InputError("Give Regretless's trucks only villages whose demand they hold.")
        return tours


def _keep_to_order(state: State) -> dict[int, Sequence[int]]:
    """Return orders for each standing truck to copy its `truck-only` run, less needless stops."""
    orders: dict[int, Sequence[int]] = {}
    for truck, follower in zip(state.trucks, state.memory["followers"], strict=True):
        if not truck.moving:
            known = a_priori.known_part(state, type_of(state.problem, truck), follower["tour"])
            a_priori.catch_up(state, truck, follower, known)
            # The copied run starts with a full load. After a replan the truck may not, and falls short.
            short = state.damaged.intersection(follower["tour"]).difference(known.rest)
            if short and not follower["ahead"]:
                reload = [] if truck.node == truck.base else [truck.base]
                follower["ahead"] += [*reload, min(short)]
            orders[truck.number] = a_priori.orders_of(state, truck, follower, known)
    return orders


def _replan(state: State, solver: Solver, truck: Vehicle, rest: list[int]) -> Sequence[int]:
    """Return the shortest way home through what is left of the truck's tour."""
    vehicle, as_planned = type_of(state.problem, truck), tuple(rest[:-1])
    villages = vehicle.of_use(state.unseen, state.damaged).intersection(as_planned)
    done = frozenset(as_planned) - villages
    request = Request(
        state.problem, (truck.start,), villages, intact=done, warm_start=(as_planned,)
    )
    shortest = solver.solve(request)
    # Where detours can be quicker than direct legs, skipping a village may cost time.
    kept = without_needless(vehicle, truck.node, as_planned, request.villages)
    in_time = no_later(shortest.makespan, request.finish(truck.start, kept))
    return (*(shortest.tours[0] if in_time else kept), truck.base)
