"""Timed routes: what a solver proposes, and what a simulated operation did."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from outrider.model.extended import Extended
from outrider.model.fleet import Kind


class _Visit(NamedTuple):
    node: str
    arrive: float
    depart: float


class Visit(Extended, _Visit):
    """`delivered` is the aid that a truck leaves there, in the unit of the demands."""

    delivered: float = 0.0

    def __new__(cls, node: str, arrive: float, depart: float, *, delivered: float = 0.0) -> Self:
        self = tuple.__new__(cls, (node, arrive, depart))
        if delivered:
            vars(self)["delivered"] = delivered
        return self


@dataclass(frozen=True)
class Route:
    """Every place that one vehicle reaches, from its base to its base.

    A vehicle that stays at home has a single visit.
    """

    vehicle: str
    kind: Kind
    visits: tuple[Visit, ...]

    def __repr__(self) -> str:
        return f"<Route {self.vehicle}: {len(self.visits)} visits>"

    @property
    def finish(self) -> float:
        return self.visits[-1].arrive

    def to_dict(self) -> dict[str, Any]:
        visits = [visit._asdict() for visit in self.visits]
        return {"vehicle": self.vehicle, "kind": self.kind, "visits": visits}


@dataclass(frozen=True)
class Plan:
    """One route for each vehicle."""

    routes: tuple[Route, ...]

    @property
    def makespan(self) -> float:
        """The time of the last return."""
        return max((route.finish for route in self.routes), default=0.0)

    def to_dict(self) -> dict[str, Any]:
        return {"makespan": self.makespan, "routes": [route.to_dict() for route in self.routes]}
