"""The protocol that every policy follows, ours and yours."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from outrider.engine.state import State, Vehicle
from outrider.model.errors import PolicyError, some_of
from outrider.model.problem import Problem
from outrider.model.trips import Tours
from outrider.solver.dispatch import Solver


class Wait(NamedTuple):
    """Stay at the next node until `until`, then go to `stops`, unless new orders come first."""

    until: float
    stops: Sequence[int]


Orders = Mapping[int, Sequence[int] | Wait]
"""New stops, by vehicle number. A vehicle that is left out keeps its orders.

Its base among a drone's stops is a battery swap; any that it needs beyond those are added. Among a
truck's it is a reload, and one that reaches damage with too little fetches a load and comes back.
After its last stop a vehicle waits where it is, and goes home once no work is left, or on a battery
at once.
"""


class Policy(Protocol):
    """Decides at the start, and again whenever vehicles have reached a place.

    A policy may also have a `name`, and `needs`: the kinds of vehicle that it cannot do without.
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
        if not isinstance(number, Integral) or not 0 <= number < vehicles:
            raise PolicyError(f"There is no vehicle number {number!r}. Use `vehicle.number`.")
        until: Any
        until, stops = order if isinstance(order, Wait) else (0.0, order)
        if not isinstance(until, Real) or not math.isfinite(until):
            raise PolicyError(
                f"Vehicle {number} was told to wait until {until!r}. Give a finite time."
            )
        if not isinstance(stops, Iterable):
            raise PolicyError(f"Vehicle {number} got {order!r}. Give a list of stops, or a Wait.")
        stops = tuple(stops)
        places = range(len(problem.places))
        if strangers := [s for s in stops if not (isinstance(s, int | np.integer) and s in places)]:
            raise PolicyError(
                f"Vehicle {number} was sent to {some_of(map(repr, strangers))}. "
                "A stop is a position in `problem.places`."
            )
        checked[number] = Wait(float(until), tuple(map(int, stops)))
    return checked
