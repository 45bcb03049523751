"""Timed routes: what a solver proposes, and what a simulated operation did."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from outrider.basics.released_tuples import Extended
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
class Flight:
    """One sortie with its times. It leaves `origin`, looks at the `villages`, and lands at `to`."""

    origin: str
    takeoff: float
    villages: tuple[str, ...]
    to: str
    landing: float

    def to_dict(self) -> dict[str, Any]:
        start = {"from": self.origin, "takeoff": self.takeoff}
        return start | {"villages": list(self.villages), "to": self.to, "landing": self.landing}


@dataclass(frozen=True)
class Route:
    """Every place that one vehicle reaches, from its base to its base.

    A vehicle that stays at home has a single visit. A drone with a `carrier` rides on that truck,
    except during its `sorties`.
    """

    vehicle: str
    kind: Kind
    visits: tuple[Visit, ...]
    carrier: str | None = None
    sorties: tuple[Flight, ...] = ()

    def __repr__(self) -> str:
        return f"<Route {self.vehicle}: {len(self.visits)} visits>"

    @property
    def finish(self) -> float:
        return self.visits[-1].arrive

    def to_dict(self) -> dict[str, Any]:
        visits = [visit._asdict() for visit in self.visits]
        flown = {"carrier": self.carrier, "sorties": [own.to_dict() for own in self.sorties]}
        route = {"vehicle": self.vehicle, "kind": self.kind, "visits": visits}
        return route | flown if self.kind == "drone" else route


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
