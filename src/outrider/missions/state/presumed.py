"""What is presumed, from the orders given: where each vehicle is, and how quick it will be.

Only the worse case is ever presumed. A vehicle leaves when its order says so, and its battery runs
from then. It arrives, lands, reloads and gets past a closure only by a report.

The fields of these classes are written into the mission's file, so their names must not change.
"""

from dataclasses import dataclass, field
from typing import Any

from outrider.engine.carrying import CarriedDrone, Carrier, Launch, mover_class
from outrider.engine.mover import Mover
from outrider.missions.state.pace import ACTIVITIES, Activity, Timing
from outrider.model.plans.plan import Visit
from outrider.model.problem import Problem
from outrider.model.travel.links import RoadChanges, Spot
from outrider.model.vehicles.fleet import FleetVehicle


@dataclass
class Track:
    """Where one vehicle is presumed to be, and what it has been ordered to do.

    It is on its way from `origin` to `node`, or it stands at a place that is both. A track holds
    the fields of the engine's `Mover`, and what a mission adds. Times are minutes since the start.
    """

    node: int  # the place that it is heading for, or stands at
    ready: float  # when it is due at `node`, or has finished there
    origin: int
    since: float  # when it left `origin`, or arrived there if it stands
    moving: bool = False
    stops: tuple[int, ...] = ()  # the places that are left on its list
    not_before: float = 0.0  # its orders have it wait until then
    takeoff: float | None = None  # when its battery began to run; None if none is running
    # Its `takeoff` before a reading of the battery moved that, in case the reading is undone.
    takeoff_unread: float | None = None
    swapped_at: float = 0.0  # when its latest battery swap or reload is over
    unloading: float | None = None  # the aid that it is unloading, until it reports the delivery
    # The minutes that this leg or unloading takes at the pace that the user gave. None if something
    # has held it up, so that no pace is learnt from it.
    planned: float | None = None
    roads: RoadChanges = ()  # the closures and delays that were known when it left
    given_up: int | None = None  # the place that it was heading for before it turned back
    # The closures that it turned back for, or that have closed its leg since.
    closures: tuple[Spot, ...] = ()
    retraces: bool = False  # whether a drone flies back the way it came, not by automatic return
    launches: tuple[Launch, ...] = ()  # the sorties that a truck's carried drones are yet to begin
    # Where a carried drone is to meet its truck, or None while it is aboard. If there is no
    # `takeoff`, it has landed there.
    meet: int | None = None
    # The earlier meeting places of this sortie, since the pilot may not have heard of a change.
    earlier_meetings: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()  # likewise the villages that were taken off this sortie
    joins_truck: bool = False  # whether it was sent on from `meet` to its truck, which is held
    launched_at: int | None = None  # where a carried drone took off from its truck
    passing: bool = False  # whether a carrier's `node` only lies on the way to its next stop

    @property
    def turned(self) -> bool:
        """Whether the vehicle has given up its leg and turned back."""
        return self.given_up is not None

    def mover(self, problem: Problem, vehicle: FleetVehicle, load: float = float("inf")) -> Mover:
        """Return a new `Mover` in this state, with `load` on board, for the engine to work on."""
        here = Visit(problem.ids[self.node], self.ready, self.ready)
        left = Visit(problem.ids[self.origin], self.since, self.since)
        if not self.moving:
            visits = [Visit(here.node, self.since, self.ready)]
        else:
            visits = [here] if self.origin == self.node else [left, here]
        state = self.node, self.ready, self.moving, self.stops, self.not_before, self.takeoff
        mover_type = mover_class(problem, vehicle.name)
        mover = mover_type(
            problem, vehicle.name, vehicle.kind, *state, self.swapped_at, visits, load, live=True
        )
        if isinstance(mover, Carrier):
            mover.launches, mover.passing = self.launches, self.passing
        elif isinstance(mover, CarriedDrone):
            mover.meet, mover.launched_at = self.meet, self.launched_at
        return mover

    def follow(self, mover: Mover) -> None:
        """Copy a mover's position, orders and battery into this track."""
        self.node, self.ready, self.moving = mover.node, mover.ready, mover.moving
        self.stops, self.not_before = mover.stops, mover.not_before
        self.takeoff, self.swapped_at = mover.takeoff, mover.swapped_at
        if isinstance(mover, Carrier):
            self.launches, self.passing = mover.launches, mover.passing
        elif isinstance(mover, CarriedDrone):
            self.meet = mover.meet

    def longest_flight(self, now: float, behind: float, ahead: float) -> float:
        """Return the most minutes that a drone can need to a place, from anywhere on its leg.

        The place lies `behind` minutes from the start of the leg, and `ahead` from its end.
        """
        return min(behind + now - self.since, max(behind, ahead))

    def allow_for_early_takeoff(self, arrived: float) -> None:
        """Move the take-off earlier, if the drone `arrived` early at the end of its first leg.

        It may have left before its time, and then its battery has been running for longer.
        """
        if self.planned and self.takeoff == self.since:
            self.takeoff = max(self.swapped_at, min(self.takeoff, arrived - self.planned))

    def give_up(self, place: int, arrival: float, *, retraces: bool) -> None:
        """Turn a drone from its leg towards `place`, where it is due at the minute `arrival`."""
        self.given_up, self.planned, self.retraces = self.node, None, retraces
        self.node, self.ready = place, arrival

    def stand(self, place: int, since: float) -> None:
        """Put the vehicle at `place` from the minute `since`, and end any leg or unloading."""
        self.node = self.origin = place
        self.since = self.ready = since
        self.moving, self.unloading, self.planned = False, None, None
        self.given_up, self.closures, self.retraces = None, (), False
        self.joins_truck = False


@dataclass
class Planned:
    """What one team's policy last planned for. If that changes, the plan no longer holds."""

    vehicles: list[str]
    roads: RoadChanges
    needs: str  # a digest of the demands, bases, capacities, overrides and calendar
    villages: list[int]  # those that were unseen, or waiting for aid
    # What the policy remembers between decisions. The mission keeps it, and does not read it.
    memory: dict[str, Any] = field(default_factory=dict)


@dataclass
class Presumed:
    """All that a mission carries from one entry to the next, beyond what the log says."""

    tracks: dict[str, Track] = field(default_factory=dict)  # by the name of the vehicle
    minute: float = 0.0  # the minute up to which the tracks have been brought
    # For each activity, the time that it takes as a multiple of the time that the user gave.
    pace: dict[Activity, float] = field(default_factory=lambda: dict.fromkeys(ACTIVITIES, 1.0))
    timings: list[Timing] = field(default_factory=list)  # those that the pace is learnt from
    planned: dict[str, Planned] = field(default_factory=dict)  # by `Team.key`
    # Damaged villages that no policy has been told of.
    found: list[int] = field(default_factory=list)
    delayed: bool = False  # whether there is a delay that no policy has been told of
    promise_kept: bool = True  # whether the first promise to be no slower than trucks alone holds
    promised_finish: float | None = None  # the promised end, if no more damage is found
