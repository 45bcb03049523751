"""What is presumed, from the orders given: where each vehicle is, and how quick it will be.

Only the worse case is ever presumed. A vehicle leaves when its order says so, and its battery runs
from then. It arrives, lands, reloads and gets past a closure only by a report.
"""

from dataclasses import dataclass, field
from typing import Any

from outrider.engine.carrying import CarriedDrone, Carrier, Launch, mover_class
from outrider.engine.mover import Mover
from outrider.missions.log.events import Spot
from outrider.missions.state.known import RoadChanges
from outrider.missions.state.pace import ACTIVITIES, Activity, Timing
from outrider.model.fleet import FleetVehicle
from outrider.model.plans.plan import Visit
from outrider.model.problem import Problem


@dataclass
class Track:
    """A `Mover`'s fields, and what a mission adds. It is on its way from `origin`, or stands there."""

    node: int
    ready: float
    origin: int
    since: float  # when it left, or arrived
    moving: bool = False
    stops: tuple[int, ...] = ()
    not_before: float = 0.0
    takeoff: float | None = None
    swapped_at: float = 0.0
    unloading: float | None = None  # the aid that it is to leave, until it says that it has
    planned: float | None = None  # for this leg or unloading, unless something has held it up
    roads: RoadChanges = ()  # as they were when it left
    given_up: int | None = None  # the target that it has turned back from
    closures: tuple[Spot, ...] = ()  # that it turned back for, or that have closed its leg since
    retraces: bool = False  # a drone that has turned back, and not by its automatic return
    launches: tuple[Launch, ...] = ()  # a truck's
    # A carried drone that is off its truck. With no `takeoff`, it has landed at its meeting place.
    meet: int | None = None
    earlier_meetings: tuple[int, ...] = ()  # of this sortie: it may not have heard of a change
    launched_at: int | None = None

    @property
    def turned(self) -> bool:
        return self.given_up is not None

    def mover(self, problem: Problem, vehicle: FleetVehicle, load: float = float("inf")) -> Mover:
        ids, here = problem.ids, Visit(problem.ids[self.node], self.ready, self.ready)
        left = Visit(ids[self.origin], self.since, self.since)
        if not self.moving:
            visits = [Visit(here.node, self.since, self.ready)]
        else:
            visits = [here] if self.origin == self.node else [left, here]
        state = self.node, self.ready, self.moving, self.stops, self.not_before, self.takeoff
        made = mover_class(problem, vehicle.name)
        mover = made(problem, vehicle.name, vehicle.kind, *state, self.swapped_at, visits, load)
        if isinstance(mover, Carrier):
            mover.launches = self.launches
        elif isinstance(mover, CarriedDrone):
            mover.meet, mover.live = self.meet, True
        return mover

    def follow(self, mover: Mover) -> None:
        self.node, self.ready, self.moving = mover.node, mover.ready, mover.moving
        self.stops, self.not_before = mover.stops, mover.not_before
        self.takeoff, self.swapped_at = mover.takeoff, mover.swapped_at
        if isinstance(mover, Carrier):
            self.launches = mover.launches
        elif isinstance(mover, CarriedDrone):
            self.meet = mover.meet

    def longest_flight(self, now: float, behind: float, ahead: float) -> float:
        """From wherever it is on its leg, to a place that lies so far from the leg's two ends."""
        return min(behind + now - self.since, max(behind, ahead))

    def allow_for_early_takeoff(self, arrived: float) -> None:
        """A drone that is early at the end of its first leg may have taken off early."""
        if self.planned and self.takeoff == self.since:
            self.takeoff = max(self.swapped_at, min(self.takeoff, arrived - self.planned))

    def give_up(self, place: int, arrival: float, *, retraces: bool) -> None:
        """A drone turns from its leg to this place."""
        self.given_up, self.planned, self.retraces = self.node, None, retraces
        self.node, self.ready = place, arrival

    def stand(self, place: int, since: float) -> None:
        self.node = self.origin = place
        self.since = self.ready = since
        self.moving, self.unloading, self.planned = False, None, None
        self.given_up, self.closures, self.retraces = None, (), False


@dataclass
class Planned:
    """What one team's policy last planned for, and the memory that is kept for it, unread."""

    vehicles: list[str]
    roads: RoadChanges
    needs: str  # a digest of the demands, capacities and errands
    villages: list[int]  # that were open
    memory: dict[str, Any] = field(default_factory=dict)


@dataclass
class Presumed:
    tracks: dict[str, Track] = field(default_factory=dict)
    minute: float = 0.0
    pace: dict[Activity, float] = field(default_factory=lambda: dict.fromkeys(ACTIVITIES, 1.0))
    timings: list[Timing] = field(default_factory=list)
    planned: dict[str, Planned] = field(default_factory=dict)  # by team
    found: list[int] = field(default_factory=list)  # damage that no policy has been told of
    delayed: bool = False  # likewise
    promise_kept: bool = True
    promised_finish: float | None = None
