"""What is known in a mission: what was reported, and what the coordinator has said.

Nothing here is presumed. It follows from the log alone, by applying the events one by one in the
order in which they happened. So a report that comes late, or is undone, needs no rule of its own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, assert_never

from outrider.basics.choices import Kind, RouteKind, Verdict
from outrider.basics.numbers import less, no_later
from outrider.basics.time_zones import zone_named
from outrider.missions.log import events as ev
from outrider.missions.log.clock import Clock
from outrider.missions.log.events import Event
from outrider.model.calendar.calendar import Overtime
from outrider.model.problem import DEPOT, Place, Problem, admits, is_village, with_handover
from outrider.model.travel.links import RoadChanges, Spot
from outrider.model.vehicles.builds import CLOSED, Access, Build
from outrider.model.vehicles.fleet import (
    Fleet,
    FleetVehicle,
    build_of,
    listed,
    rank_in_fleet,
    route_kind,
)

VillageState = Literal["unknown", "intact", "damaged", "served", "dropped"]


class Sighting(NamedTuple):
    """One statement that a village is damaged or intact."""

    status: Verdict
    minute: float
    source: str | None  # the vehicle that reported it, if one did
    on_the_ground: bool  # whether that was a truck


@dataclass
class Village:
    """What is known of one village: the reports on it, and the aid that it has had."""

    sightings: list[Sighting] = field(default_factory=list)
    served: float | None = None  # the minute at which it had all that it needs
    # The aid still needed, once a correction or a part delivery has changed that.
    needs: float | None = None
    delivered: float = 0.0  # the aid that it has had so far
    # The part of `delivered` that our trucks brought, and that no caller has reported yet. A
    # caller's amount is set against this first, so that no delivery counts twice.
    unconfirmed: float = 0.0
    dropped: bool = False
    deliveries: list[tuple[float, float]] = field(default_factory=list)  # each one's minute and aid

    @property
    def state(self) -> VillageState:
        """The state that the reports add up to.

        A report of damage stands, unless a truck on the spot has since found none and no other
        truck saw any.
        """
        if self.dropped:
            return "dropped"
        if self.served is not None:
            return "served"
        damage: list[Sighting] = []
        for sighting in self.sightings:
            if sighting.status == "damaged":
                damage.append(sighting)
            elif sighting.on_the_ground:
                damage = [
                    seen for seen in damage if seen.on_the_ground and seen.source != sighting.source
                ]
        return "damaged" if damage else "intact" if self.sightings else "unknown"

    @property
    def disputed(self) -> bool:
        """Whether the reports disagree, on a village that is neither served nor dropped."""
        return (
            len({sighting.status for sighting in self.sightings}) > 1
            and self.served is None
            and not self.dropped
        )


@dataclass
class Crew:
    """What is known of one vehicle. Times are minutes since the start."""

    vehicle: FleetVehicle
    base: int
    capacity: float  # infinite for a drone, and for a truck with no limit
    load: float  # the aid on board
    place: int  # where it last reported from, or else its base
    since: float = 0.0  # when it reported from there, or else when it joined
    last: ev.Report | None = None  # its latest report
    heard: float | None = None  # when it last said anything
    heard_in: int = 0  # the latest entry with news of it
    battery_heard_in: int = 0  # the latest entry with its position or its battery level
    late_until: float = 0.0  # when it has said it will report, if it has said so since `last`
    refilled: float = 0.0  # when it last reported a landing or a reload
    # The minute and percent of a reading since `refilled`.
    battery: tuple[float, float] | None = None
    joined: bool = True  # false if the entry that added it was undone
    lost: bool = False
    held: float | None = None  # since when it has been held, or None if it is not
    held_alone: bool = False  # whether it was held by name, and not only with everybody
    sent_to: int | None = None  # where the coordinator has sent it, until it reports from there
    radioed: float = -math.inf  # when it was last told its order

    @property
    def kind(self) -> Kind:
        """Whether the vehicle is a drone, or brings aid as a truck does."""
        return self.vehicle.kind

    @property
    def route_kind(self) -> RouteKind:
        """What its orders call the vehicle."""
        return route_kind(self.vehicle)

    @property
    def flies(self) -> bool:
        """Whether the vehicle is a drone or a helicopter."""
        return self.vehicle.flies

    @property
    def is_helicopter(self) -> bool:
        """Whether the vehicle flies and brings aid."""
        return self.flies and self.kind == "truck"

    @property
    def build(self) -> Build:
        """All of the vehicle that bears on its ways."""
        return build_of(self.vehicle)

    @property
    def carrier(self) -> str | None:
        """The name of the truck that carries this drone, or None if it is not carried."""
        return self.vehicle.carrier

    def hear(self, event: Event) -> None:
        """Note that this event is news from the crew."""
        self.heard, self.heard_in = event.minute, max(self.heard_in, event.number)


@dataclass
class Known:
    """All that the log says about the places, the vehicles and the roads.

    Places are referred to by their number in `places`, and vehicles by name.
    """

    start: ev.Started
    clock: Clock
    fleet: Fleet  # as it set out
    places: list[Place]
    index: dict[str, int]  # the number of each place, by its name
    first_added: int  # the places from this number on were added during the mission
    crews: dict[str, Crew] = field(default_factory=dict)
    villages: dict[int, Village] = field(default_factory=lambda: defaultdict(Village))
    roads: dict[Spot, float] = field(default_factory=dict)  # delay in minutes; infinite if closed
    open_to: dict[Spot, Access] = field(default_factory=dict)  # who can pass each closure
    # For each spot, the two places that it was said to lie between, if any.
    road_names: dict[Spot, tuple[str, ...]] = field(default_factory=dict)
    reopened: list[Spot] = field(default_factory=list)  # on roads that were closed at the start
    handovers: dict[int, Spot] = field(default_factory=dict)  # the moved stops, by village
    # The villages that were added without `may_be_cut_off`, where trucks stop as near as they can.
    never_cut_off: set[str] = field(default_factory=set)
    # The stretches and junctions: those that were reported open, and those that any report came from.
    open_stretches: set[int] = field(default_factory=set)
    looked_from: set[int] = field(default_factory=set)
    checks: dict[int, str | None] = field(default_factory=dict)  # those asked for, with the drone
    driven_legs: set[tuple[int, int]] = field(default_factory=set)  # between two reports of a truck
    urgent: list[int] = field(default_factory=list)  # the villages that were marked urgent
    stock: dict[int, float] = field(default_factory=dict)  # left at each base that can run out
    overtime: tuple[Overtime, ...] = ()  # the shifts that the coordinator has lengthened
    general_hold: bool = False  # whether a hold of everybody is in force
    minute: float = 0.0  # that of the latest event, not counting the `ASIDES`
    # The minute of each entry, by its number, according to the clock as it was last set.
    minutes: dict[int, float] = field(default_factory=dict)

    @property
    def added(self) -> list[Place]:
        """The places that were added during the mission."""
        return self.places[self.first_added :]

    @property
    def checks_for_the_plan(self) -> frozenset[int]:
        """The checks that were asked for, and that no drone in service has been sent to make."""
        in_service = self.in_service
        return frozenset(place for place, drone in self.checks.items() if drone not in in_service)

    def change_road(
        self, spot: Spot, between: tuple[str, ...], open_to: Access, delay: float
    ) -> None:
        """Note that the road at a spot takes `delay` longer for all that it is not `open_to`."""
        self.roads[spot], self.road_names[spot], self.open_to[spot] = delay, between, open_to

    def changes_for(self, build: Build) -> RoadChanges:
        """Return the closures and delays that hold for a vehicle of this build."""
        return tuple(
            (spot, delay)
            for spot, delay in self.roads.items()
            if not admits(self.open_to.get(spot, CLOSED), build, self.fleet)
        )

    @property
    def in_service(self) -> dict[str, Crew]:
        """The crews that are not lost, by the name of their vehicle."""
        return {name: crew for name, crew in self.crews.items() if not crew.lost}

    @property
    def trucks_in_service(self) -> dict[str, Crew]:
        """Those of the crews `in_service` that drive a truck."""
        return {name: crew for name, crew in self.in_service.items() if crew.kind == "truck"}

    @property
    def all_held(self) -> bool:
        """Whether there are vehicles in service, and every one of them is held."""
        held = [crew.held is not None for crew in self.in_service.values()]
        return bool(held) and all(held)

    @property
    def carriers(self) -> list[str]:
        """The names of the trucks in service that carry a drone in service."""
        return [name for name in self.in_service if self.riders(name)]

    def now(self, laptop: float) -> float:
        """Return the mission's minute when the laptop's clock shows the timestamp `laptop`."""
        return max(self.minute, self.clock.minute_at(laptop) if self.clock.running else 0.0)

    def riders(self, truck: str) -> list[str]:
        """Return the names of the drones in service that this truck carries, aboard or not."""
        return [
            name for name, crew in self.crews.items() if crew.carrier == truck and not crew.lost
        ]

    def is_village(self, place: int) -> bool:
        """Return whether the place is a village, and no depot, junction or stretch of road."""
        return is_village(self.places[place], place)

    def state_of(self, village: int) -> VillageState:
        """Return the village's state, which is "unknown" if nothing was reported of it."""
        return self.villages[village].state if village in self.villages else "unknown"

    def needs(self, village: int) -> float:
        """Return the aid that the village lacks if it is damaged.

        Once it is served, this is what it lacked before the last delivery.
        """
        changed = self.villages[village].needs if village in self.villages else None
        return self.places[village].demand if changed is None else changed


def known_from(problem: Problem, log: list[Event]) -> Known:
    """Return what is known after the whole log, for a mission that began with this problem."""
    start, undone = log[0], ev.undone_numbers(log)
    assert isinstance(start, ev.Started)
    clock, events = _timed(start, ev.in_force(log))
    places = list(problem.places)
    known = Known(start, clock, problem.fleet, places, dict(problem.index), len(places))
    for vehicle in listed(problem.fleet):
        _join(known, vehicle)
    known.stock = {known.index[base]: held for base, held in start.stock.items()}
    _take_first_loads(known, list(known.crews.values()))
    # A village or a vehicle that was once added keeps its number and its name, even if that entry
    # was undone.
    for event in log:
        if isinstance(event, ev.VillageAdded) and event.position:
            _add_place(known, event, withdrawn=event.number in undone)
        elif isinstance(event, ev.CheckAsked) and event.position:
            known.index[event.stretch] = len(known.places)
            known.villages[len(known.places)].dropped = event.number in undone
            known.places.append(Place(event.stretch, *event.position, stretch=True))
        elif isinstance(event, ev.RoadReopened):
            for village in event.villages:
                _add_place(known, village, withdrawn=event.number in undone)
        elif isinstance(event, ev.VehicleAdded):
            kind: Kind = "truck" if event.vehicle.startswith("truck") else "drone"
            _join(known, event.described or FleetVehicle(event.vehicle, kind))
            known.crews[event.vehicle].lost, known.crews[event.vehicle].joined = True, False
    known.minutes = {event.number: event.minute for event in reversed(events)}
    for event in sorted(_corrected(events), key=lambda event: event.minute):
        fold(known, event)
    known.crews = dict(
        sorted(known.crews.items(), key=lambda named: rank_in_fleet(named[1].vehicle))
    )
    return known


def fold(known: Known, event: Event) -> None:
    """Add one event to what is known, in place."""
    if not isinstance(event, ev.ASIDES):
        known.minute = max(known.minute, event.minute)
    match event:
        case ev.Report():
            _take_report(known, event)
        case ev.Level():
            crew = known.crews[event.vehicle]
            _take_levels(crew, event)
            if event.load is not None:
                _set_load(known, crew, event.load, puts_back=event.minute == 0)  # before it leaves
        case ev.Late():
            crew = known.crews[event.vehicle]
            crew.late_until = event.minute + event.delay
            crew.hear(event)
        case ev.RoadClosed():
            known.change_road(event.spot, event.between, event.open_to, math.inf)
            if event.vehicle:
                known.crews[event.vehicle].hear(event)
        case ev.RoadSlowed():
            known.change_road(event.spot, event.between, CLOSED, event.delay)
        case ev.CheckAsked():
            known.checks[known.index[event.stretch]] = event.vehicle
            known.villages[known.index[event.stretch]].dropped = False
        case ev.RoadReopened(closed_at_start=True):
            known.reopened.append(event.spot)
        case ev.RoadReopened():
            known.roads.pop(event.spot, None)
        case ev.VehicleLost():
            known.crews[event.vehicle].lost = True
        case ev.VehicleAdded():
            crew = known.crews[event.vehicle]
            crew.joined, crew.lost = True, False
            crew.since = crew.refilled = event.minute
            _take_first_loads(known, [crew])
        case ev.VillageAdded() | ev.VillageDropped():
            known.villages[known.index[event.village]].dropped = event.kind == "village dropped"
        case ev.StopMoved():
            moved = known.index[event.village]
            known.handovers[moved] = event.position
            known.places[moved] = with_handover(known.places[moved], event.position)
        case ev.Urgent():
            known.urgent.append(known.index[event.village])
        case ev.Settled():
            village = known.villages[known.index[event.village]]
            agreeing = (
                sighting.minute for sighting in village.sightings if sighting.status == event.status
            )
            since = next(agreeing, event.minute) if village.served is None else event.minute
            village.sightings = [Sighting(event.status, since, None, False)]
            village.served = None if event.status == "damaged" else village.served
        case ev.NeedAdded():
            _take_need(known, event)
        case ev.StockAdded():
            base = known.index[event.base]
            known.stock[base] = max(0.0, known.stock[base] + event.amount)
        case ev.Sent():
            known.crews[event.vehicle].sent_to = known.index[event.village]
        case ev.Held() | ev.Resumed():
            _take_hold(known, event)
        case ev.Started() | ev.Imported() | ev.ClockStarted() | ev.TimeSet():
            pass  # `_timed` has taken out their reports, and set the clock
        case ev.ShiftLengthened():
            known.overtime += (Overtime(event.vehicle, event.since, event.since + event.minutes),)
        case ev.Radioed():
            for name in event.vehicles:
                known.crews[name].radioed = event.minute
        case ev.Noted() | ev.Undone():
            pass
        case _:
            assert_never(event)


def _corrected(events: list[Event]) -> Iterator[Event]:
    """Yield the events. A delivery that was corrected later only says that the truck was there."""
    replaced = {
        (report.corrects, report.village, report.vehicle)
        for report in events
        if report.kind == "report" and report.corrects is not None
    }
    for event in events:
        if event.kind == "report" and (event.number, event.village, event.vehicle) in replaced:
            event = event.model_copy(update={"status": "damaged", "amount": None})
        yield event


def _take_hold(known: Known, event: ev.Held | ev.Resumed) -> None:
    """Hold or resume a vehicle, or everybody.

    A vehicle that was held by name, as for a repair, stays held when a hold of everybody ends.
    """
    holds = event.kind == "held"
    for name in [event.vehicle] if event.vehicle else known.crews:
        crew = known.crews[name]
        if event.vehicle or not (holds or known.general_hold):
            crew.held_alone = holds
        since = event.minute if crew.held is None else crew.held
        crew.held = since if holds or crew.held_alone else None
    if not event.vehicle:
        known.general_hold = holds


def _take_need(known: Known, event: ev.NeedAdded) -> None:
    place = known.index[event.village]
    village = known.villages[place]
    village.needs = event.amount + (known.needs(place) if village.served is None else 0.0)
    if village.state != "damaged":
        village.sightings = [Sighting("damaged", event.minute, None, False)]
    village.served = None


def _take_first_loads(known: Known, crews: list[Crew]) -> None:
    """Fill these trucks in turn from their bases' stock. Those with no limit share the rest."""
    for base in known.stock:
        trucks = [crew for crew in crews if crew.kind == "truck" and crew.base == base]
        trucks.sort(key=lambda truck: truck.capacity == math.inf)
        for number, truck in enumerate(trucks):
            sharing = len(trucks) - number if truck.capacity == math.inf else 1
            truck.load = 0.0
            _set_load(known, truck, min(truck.capacity, known.stock[base] / sharing))


def _set_load(known: Known, crew: Crew, load: float, *, puts_back: bool = False) -> None:
    """Set a truck's load. What it gains at a base comes out of the stock there.

    What it has less is lost, unless it `puts_back` that.
    """
    if crew.place in known.stock and crew.load < math.inf and (puts_back or load > crew.load):
        known.stock[crew.place] = less(known.stock[crew.place] + crew.load, load)
    crew.load = load


def _take_report(known: Known, report: ev.Report) -> None:
    place = known.index[report.village]
    crew = None if report.vehicle is None else known.crews[report.vehicle]
    unloaded = _take_news(known, place, report, crew) if known.is_village(place) else 0.0
    _take_news_of_roads(known, place, report, crew)
    if crew is None:
        return
    if not known.clock.running:
        known.clock = replace(known.clock, running=True)
    was_here = crew.place == place
    crew.place, crew.since, crew.last = place, report.minute, report
    crew.late_until = 0.0
    if crew.sent_to == place:
        crew.sent_to = None
    crew.load = less(crew.load, unloaded)
    _take_levels(crew, report)
    refilled = (place == crew.base) if report.refilled is None else report.refilled
    if refilled:
        crew.refilled, crew.battery = report.minute, None
    if report.load is not None:
        # A truck that was here already has been counted as full, and may have taken less.
        _set_load(known, crew, report.load, puts_back=was_here)
    elif refilled:
        _set_load(known, crew, min(crew.capacity, crew.load + known.stock.get(place, math.inf)))


def _take_news_of_roads(known: Known, place: int, report: ev.Report, crew: Crew | None) -> None:
    """Apply what a report says of a stretch. Any report from there ends the wish for a look."""
    if crew is not None and not crew.flies and crew.place != place:
        known.driven_legs.add((crew.place, place))
    if known.places[place].stretch or known.places[place].junction:
        known.looked_from.add(place)
        known.checks.pop(place, None)
    if report.status == "open":
        known.open_stretches.add(place)
    elif report.spot is not None:
        known.open_stretches.discard(place)
        known.change_road(report.spot, (), CLOSED, math.inf)


def _take_news(known: Known, place: int, report: ev.Report, crew: Crew | None) -> float:
    """Apply what a report says of the village, and return the aid that was unloaded there."""
    if crew is not None and crew.kind == "drone" and known.places[place].truck_only:
        return 0.0
    village = known.villages[place]
    by_truck = crew is not None and crew.kind == "truck"
    by_truck &= not (crew and crew.is_helicopter and known.places[place].no_landing)
    if report.demand is not None:
        lacking = report.demand - village.delivered
        if lacking > 0:
            village.needs = lacking
        elif not village.delivered:
            village.needs = 0.0
        if village.delivered or village.served is not None:
            village.served = None if lacking > 0 else report.minute
    if report.status != "arrived":
        status: Verdict = "intact" if report.status == "intact" else "damaged"
        village.sightings.append(Sighting(status, report.minute, report.vehicle, by_truck))
    if report.status != "delivered" or (village.served is not None and report.amount is None):
        return 0.0
    needs = known.needs(place)
    unloaded = needs if report.amount is None else report.amount
    if crew is not None:
        village.unconfirmed += unloaded
    elif report.amount is not None:  # in doubt, a caller means the aid that our truck brought
        told_twice = min(unloaded, village.unconfirmed)
        unloaded -= told_twice
        village.unconfirmed -= told_twice
    village.delivered += unloaded
    village.deliveries.append((report.minute, unloaded))
    if no_later(needs, unloaded) and report.amount != 0:
        village.served = report.minute
    elif village.served is None:
        village.needs = needs - unloaded
    return unloaded


def _take_levels(crew: Crew, event: ev.Report | ev.Level) -> None:
    crew.hear(event)
    if event.kind == "report" or event.battery is not None:
        crew.battery_heard_in = max(crew.battery_heard_in, event.number)
    if event.battery is not None:
        crew.battery = event.minute, event.battery


def _join(known: Known, vehicle: FleetVehicle) -> None:
    base = DEPOT if vehicle.base is None else known.index[vehicle.base]
    base = base if vehicle.carrier is None else known.crews[vehicle.carrier].base
    capacity = (vehicle.capacity or known.fleet.capacity) if vehicle.kind == "truck" else math.inf
    known.crews[vehicle.name] = Crew(vehicle, base, capacity, capacity, base)


def _add_place(known: Known, event: ev.VillageAdded, *, withdrawn: bool) -> None:
    x, y = event.position or (None, None)
    place = Place(
        event.village,
        x,
        y,
        event.service,
        event.truck_only,
        demand=event.demand,
        people=event.people,
    )
    position = known.index.setdefault(event.village, len(known.places))
    known.places[position : position + 1] = [place]
    known.villages[position].dropped = withdrawn
    if not event.may_be_cut_off:
        known.never_cut_off.add(place.id)


def _timed(start: ev.Started, events: list[Event]) -> tuple[Clock, list[Event]]:
    """Return the clock as it was last set, and the events with their minutes by that clock.

    The reports of a table are listed one by one, after their entry.
    """
    origin = start.received if start.origin is None else start.origin
    clock = Clock(origin, zone_named(start.timezone), running=not start.waits)
    timed: list[Event] = []
    for event in events:
        if isinstance(event, ev.ClockStarted):
            shift = (event.origin - clock.origin) / 60
            timed = [_at(earlier, max(0.0, earlier.minute - shift)) for earlier in timed]
            clock = replace(clock, origin=event.origin, running=True)
        elif isinstance(event, ev.TimeSet):
            clock = replace(clock, offset=event.offset)
            timed = list(_no_later_than(event.minute, timed, clock))
        timed += [event, *(event.reports if isinstance(event, ev.Started | ev.Imported) else ())]
    return clock, timed


def _no_later_than(now: float, events: list[Event], clock: Clock) -> Iterator[Event]:
    """Yield the events, with a new minute for each that lies after `now`.

    It gets the minute at which it was received or, if that does not fit, that of the event before.
    """
    before = 0.0
    for event in events:
        if event.minute > now:
            received = clock.minute_at(event.received)
            event = _at(event, received if before <= received <= now else before)
        before = max(before, event.minute)
        yield event


def _at(event: Event, minute: float) -> Event:
    return event.model_copy(update={"minute": minute})
