"""The protocol that every policy follows, ours and yours."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol, cast, runtime_checkable

import numpy as np

from outrider.basics.errors import PolicyError
from outrider.engine.state import State, Vehicle
from outrider.model.problem import Problem
from outrider.model.rules.trips import Tours
from outrider.solver.dispatch import Solver

# The usual types come first, since an abstract one is slow to check.
_WHOLE, _REAL, _STOPS = (int, Integral), (float, Real), (tuple, list, Iterable)


class Sortie(NamedTuple):
    """Among a truck's stops: there, the `drone` of this number takes off from it for the `villages`.

    They `meet` at that same place, or at a later stop, and whichever is first waits for the other.
    """

    drone: int
    villages: Sequence[int]
    meet: int


class Wait(NamedTuple):
    """Stay at the next node until `until`, then go to `stops`, unless new orders come first."""

    until: float
    stops: Sequence[int | Sortie]


Orders = Mapping[int, Sequence[int | Sortie] | Wait]
"""New stops, by vehicle number. A vehicle that is left out keeps its orders.

Its base among a drone's stops is a battery swap; any that it needs beyond those are added. Among a
truck's it is a reload, and one that reaches damage with too little fetches a load and comes back.
After its last stop a vehicle waits where it is, and goes home once no work is left, or on a battery
at once.

A carried drone flies by a `Sortie` among its truck's stops. Only in the air does it take stops of
its own, of which the last is where it meets the truck.
"""


class Policy(Protocol):
    """Decides at the start, and again whenever vehicles have reached a place.

    A policy may also have a `name`, and `needs`: the kinds of vehicle that it cannot do without.
    One whose `handles_carried` is False is not run with drones that ride on the trucks.
    """

    def decide(self, state: State, solver: Solver) -> Orders: ...


class Promised(NamedTuple):
    """The promise to be no slower than trucks alone, after a decision."""

    kept: bool  # or else it is void, or was made anew from where the vehicles are
    finish: float | None = None  # if no more damage is found


@runtime_checkable
class Promising(Protocol):
    def _promised(self, state: State) -> Promised: ...


def drive_home(vehicles: Iterable[Vehicle], tours: Tours) -> dict[int, Sequence[int]]:
    """Orders to make these tours and then return to base."""
    return {v.number: (*tour, v.base) for v, tour in zip(vehicles, tours, strict=True)}


def checked_orders(orders: Orders, vehicles: int, problem: Problem) -> dict[int, Wait]:
    """A policy's answer in one shape, or an error that says what is wrong with it."""
    if not hasattr(orders, "items"):
        raise PolicyError(
            f"decide returned {orders!r}. Return a dict from vehicle number to stops, "
            "or {} to change nothing."
        )
    checked: dict[int, Wait] = {}
    for number, order in orders.items():
        if not isinstance(number, _WHOLE) or not 0 <= number < vehicles:
            raise PolicyError(f"There is no vehicle number {number!r}. Use `vehicle.number`.")
        until: Any
        until, stops = order if isinstance(order, Wait) else (0.0, order)
        if not isinstance(until, _REAL) or not math.isfinite(until):
            raise PolicyError(
                f"Vehicle {number} was told to wait until {until!r}. Give a finite time."
            )
        if not isinstance(stops, _STOPS):
            raise PolicyError(f"Vehicle {number} got {order!r}. Give a list of stops, or a Wait.")
        size = len(problem.places)
        stops = [
            stop if type(stop) is int and 0 <= stop < size else _checked_stop(stop, number, problem)
            for stop in stops
        ]
        checked[number] = Wait(float(until), tuple(stops))
    return checked


def _checked_stop(stop: Any, number: int, problem: Problem) -> int | Sortie:
    if isinstance(stop, int | np.integer) and 0 <= stop < len(problem.places):
        return int(stop)
    if not isinstance(stop, Sortie):
        raise PolicyError(
            f"Vehicle {number} was sent to {stop!r}. A stop is a position in `problem.places`."
        )
    places = [*stop.villages, stop.meet] if isinstance(stop.villages, Iterable) else []
    if len(places) < 2 or any(isinstance(place, Sortie) for place in places):
        raise PolicyError(f"Vehicle {number} got {stop!r}. Give it a list of one village or more.")
    *villages, meet = (cast(int, _checked_stop(place, stop.drone, problem)) for place in places)
    return Sortie(stop.drone, tuple(villages), meet)
