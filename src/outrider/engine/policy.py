"""The protocol that every policy follows, the orders that it gives, and the check on them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol, cast, runtime_checkable

import numpy as np

from outrider.basics.errors import PolicyError
from outrider.engine.state import State, Vehicle
from outrider.model.problem import Problem
from outrider.model.vehicles.trips import Tours
from outrider.solver.dispatch import Solver

# The usual types come first, since an abstract one is slow to check.
_WHOLE, _REAL, _STOPS = (int, Integral), (float, Real), (tuple, list, Iterable)


class Sortie(NamedTuple):
    """An order for a carried drone. Put it among its truck's stops, after the one to take off at.

    - `drone` is the number of a drone that rides on this truck.
    - `villages` are those that it looks at, in order. There must be at least one.
    - `meet` is where it lands on the truck again: the place of the take-off, or a later stop.
      Whichever is there first waits for the other.

    Places are positions in `problem.places`.
    """

    drone: int
    villages: Sequence[int]
    meet: int


class Wait(NamedTuple):
    """An order to stay at the vehicle's `node` until the time `until`, and then go to `stops`.

    New orders replace it, even during the wait. A drone in the air cuts its wait short if its
    battery would otherwise not get it back to its base.
    """

    until: float
    stops: Sequence[int | Sortie]


Orders = Mapping[int, Sequence[int | Sortie] | Wait]
"""A policy's answer: a map from vehicle numbers to their new stops, or to a `Wait`.

A stop is a position in `problem.places`. A vehicle that is left out keeps its orders.

A drone's base among its stops is a battery swap, and any further swaps that it needs are added. A
truck's base among its stops is a reload. A truck that reaches a damaged village with too little aid
fetches a load and comes back. Where the demand may be split, it first leaves what it has, and comes
back only if no truck has that village among its stops. After its last stop a vehicle waits where it
is, and goes home once no work is left. A drone with a limited endurance goes home at once.

A carried drone is flown by a `Sortie` among its truck's stops. Only in the air does it take stops
of its own, of which the last is where it meets the truck.
"""


class Policy(Protocol):
    """Anything with a `decide` method that gives the vehicles their orders.

    A policy may also have these attributes:

    - `name` labels it in results. The default is the name of its class.
    - `needs` lists the kinds of vehicle that it cannot do without, such as `("truck", "drone")`.
    - `handles_carried`, if False, keeps it from being run with drones that ride on the trucks.
    """

    def decide(self, state: State, solver: Solver) -> Orders:
        """Return new stops by vehicle number, or {} to let every vehicle keep its orders.

        It is called at the start, and again whenever vehicles have reached a place. `state` holds
        all that has been observed, and `solver` answers requests such as those of `state.request`.
        A stop is a position in `state.problem.places`, or a `Sortie`. To make a vehicle wait first,
        give it a `Wait` in place of its stops.
        """


class Promised(NamedTuple):
    """How the promise to be no slower than trucks alone stands after a decision."""

    kept: bool  # False if the first promise is given up, even if a new one has taken its place
    finish: float | None = None  # the promised end if no more damage is found, where that is known


@runtime_checkable
class Promising(Protocol):
    """A policy that promises to be no slower than trucks alone, and can say how that stands."""

    def _promised(self, state: State) -> Promised:
        """Return how the promise stands. The underscore keeps this off the public surface."""


def drive_home(vehicles: Iterable[Vehicle], tours: Tours) -> dict[int, Sequence[int]]:
    """Return the orders for each vehicle to make its tour and then go back to its base."""
    return {
        vehicle.number: (*tour, vehicle.base) for vehicle, tour in zip(vehicles, tours, strict=True)
    }


def checked_orders(orders: Orders, vehicles: int, problem: Problem) -> dict[int, Wait]:
    """Return a policy's `orders` with each as a `Wait`, or raise a `PolicyError` if malformed.

    `vehicles` is the number of vehicles in the operation.
    """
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
