"""All that a mission knows at one moment: enough to go on from, and storable as JSON."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.missions.closed_roads import Closed, cut_off
from outrider.model.plan import Visit
from outrider.region.region import Region

Known = Literal["intact", "damaged", "served"]

_NOT_STORED = ("problem", "type", "visits", "load")
_MOVER_FIELDS = [f.name for f in fields(Mover) if f.name not in _NOT_STORED]


@dataclass
class Situation:
    region: Region  # with the `closed` roads taken out
    movers: list[Mover]  # every vehicle that there ever was
    minute: float = 0.0
    known: dict[int, tuple[Known, float]] = field(default_factory=dict)  # and as of when
    found: list[int] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    heard: dict[str, tuple[float, int]] = field(default_factory=dict)  # last reported: when, where
    unloading: dict[str, int] = field(default_factory=dict)  # trucks that have yet to confirm
    closed: list[Closed] = field(default_factory=list)
    memory: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def start(cls, region: Region) -> Self:
        return cls(region, Operation.start(region.problem).movers)

    def to_dict(self) -> dict[str, Any]:
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "region"}
        movers = [
            {name: getattr(m, name) for name in _MOVER_FIELDS} | {"visits": m.visits[-2:]}
            for m in self.movers
        ]
        return plain | {
            "movers": movers,
            "known": [[village, *fact] for village, fact in self.known.items()],
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any], region: Region) -> Self:
        movers = [
            Mover(
                region.problem,
                **own
                | {"stops": tuple(own["stops"]), "visits": [Visit(*v) for v in own["visits"]]},
            )
            for own in stored["movers"]
        ]
        for mover in movers:  # a file of version 1 may leave out swaps
            mover.renew_order(stored["minute"])
        known = {village: (status, minute) for village, status, minute in stored["known"]}
        parsed: dict[str, Any] = {"movers": movers, "known": known}
        return cls(region, **stored | parsed)

    def move_to(self, region: Region) -> None:
        self.region = region
        for mover in self.movers:
            mover.move_to(region.problem)

    def mover(self, name: str) -> Mover:
        return next(mover for mover in self.movers if mover.name == name)

    def status_of(self, village: int) -> Known | Literal["unknown"]:
        return self.known[village][0] if village in self.known else "unknown"

    @property
    def cut_off(self) -> frozenset[int]:
        return cut_off(self.region) if self.closed else frozenset()

    @property
    def active(self) -> list[Mover]:
        """Trucks first. A truck behind closed roads can take no orders."""
        beyond = self.cut_off
        usable = (
            m
            for m in self.movers
            if m.name not in self.lost and not (m.type.delivers and m.node in beyond)
        )
        return sorted(usable, key=lambda mover: not mover.type.delivers)

    def operation(self) -> Operation:
        """As a policy sees it. It shares this situation's vehicles and memory."""
        sets: dict[str, set[int]] = {"intact": set(), "damaged": set(), "served": set()}
        for village, (status, _) in self.known.items():
            sets[
                "served" if status == "damaged" and village in self.unloading.values() else status
            ].add(village)
        problem, beyond = self.region.problem, self.cut_off
        damaged = frozenset(sets["damaged"]) - beyond
        return Operation(
            problem,
            self.active,
            problem.villages.difference(self.known, beyond),
            frozenset(sets["intact"]),
            damaged,
            frozenset(sets["served"]),
            damaged.intersection(self.found),
            self.minute,
            self.memory,
        )
