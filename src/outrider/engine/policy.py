"""The protocol that every policy follows, ours and yours."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from outrider.engine.state import State, Vehicle
from outrider.model.problem import DEPOT
from outrider.solver.dispatch import Solver
from outrider.solver.request import Tours


class Wait(NamedTuple):
    """Stay at the next node until `until`, then go to `stops`, unless new orders come first."""

    until: float
    stops: Sequence[int]


Orders = Mapping[int, Sequence[int] | Wait]
"""New stops, by vehicle number. A vehicle that is left out keeps its orders.

After its last stop a vehicle waits where it is. It goes home by itself once no work is left, and
a drone also when its battery demands it.
"""


class Policy(Protocol):
    """Decides at the start, and again whenever vehicles have reached a place.

    A policy may also have a `name`, and `needs`: the kinds of vehicle that it cannot do without.
    """

    def decide(self, state: State, solver: Solver) -> Orders: ...


def drive_home(vehicles: Iterable[Vehicle], tours: Tours) -> dict[int, Sequence[int]]:
    """Orders to make these tours and then return to the depot."""
    return {v.number: (*tour, DEPOT) for v, tour in zip(vehicles, tours, strict=True)}
