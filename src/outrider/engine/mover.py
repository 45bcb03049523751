"""How one vehicle follows its orders, leg by leg, in a simulation or in a live mission."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from outrider.basics.choices import Kind
from outrider.basics.errors import PolicyError
from outrider.engine.policy import Sortie, Wait
from outrider.engine.state import Vehicle
from outrider.model.plans.plan import Route, Visit
from outrider.model.problem import DEPOT, Problem, divisible, has_loads, vehicle_type
from outrider.model.vehicles.evaluator import battery_left, latest_departure
from outrider.model.vehicles.shifts import is_within_shift, shift_at
from outrider.model.vehicles.step import Position, halt, travel
from outrider.model.vehicles.trips import Tour, with_swaps
from outrider.model.vehicles.vehicle_type import VehicleType

# A truck that would get home more minutes than this after its shift stays where it is.
_LATEST_HOMECOMING = 180.0


class Need(NamedTuple):
    """What a truck finds at a damaged village."""

    amount: float  # the aid that it still lacks
    others_come: bool  # whether it is among another truck's stops


@dataclass(slots=True)
class Mover:
    """One vehicle that follows its orders, and the record of where it has been.

    It is at `node` from the time `ready`, or will be then if it is `moving`. Its `stops` hold every
    battery swap, since they are set by `order` alone. It follows them as they are, except that
    it goes to its base first where its shift would not last otherwise.
    """

    problem: Problem
    name: str
    kind: Kind
    node: int = DEPOT
    ready: float = 0.0
    moving: bool = False
    stops: Tour = ()
    not_before: float = 0.0  # it was told to wait until then
    takeoff: float | None = None  # when the present sortie began; None if no battery is draining
    swapped_at: float = 0.0  # when its latest battery swap or reload ends
    visits: list[Visit] = field(default_factory=list)
    load: float = math.inf
    live: bool = False  # whether it may be late, as in a mission or on roads that hold surprises
    # By how much its leg will really end later than `ready`. No policy is shown it.
    surprise: float = 0.0
    type: VehicleType = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.use_problem(self.problem)
        self.load = min(self.load, self.type.capacity)
        self.visits = self.visits or [Visit(self.problem.ids[self.node], self.ready, self.ready)]

    def use_problem(self, problem: Problem) -> None:
        """Switch to `problem`, which is the same region with other travel times."""
        self.problem, self.type = problem, vehicle_type(problem, self.kind, self.name)

    def copy(self) -> Self:
        """Return a copy that can move on without changing this one."""
        return replace(self, visits=list(self.visits))

    @property
    def at_base(self) -> bool:
        """Whether its `node` is its base. It may still be on its way there."""
        return self.node == self.type.base

    @property
    def _needs_turnaround(self) -> bool:
        return self.takeoff is not None or self.load < self.type.capacity

    def _position(self, ready: float) -> Position:
        """Return it as the step takes it. All the time since its `takeoff` counts as flown."""
        used = 0.0 if self.takeoff is None else ready - self.takeoff
        unloaded = self.type.unloaded(self.load)
        return Position(self.node, ready, ready, used, unloaded, self._needs_turnaround, True)

    def _arrival(self, leaves: float, place: int) -> float:
        vehicle = self.type
        cannot_pause = vehicle.flies or self._is_late_for_home(leaves)
        profile = vehicle.untimed_profile if cannot_pause else vehicle.order_profile
        return float(travel(profile, self._position(leaves), place).arrived)

    def _is_late_for_home(self, leaves: float) -> bool:
        """Return whether a truck that should sleep at its base can only get there after its shift.

        It drives home all the same, unless it would be very late, or is at a place that takes a night
        in the field anyway.
        """
        truck = self.type
        if not (self.live and truck.sleeps_at_base and truck.delivers) or self.at_base:
            return False
        if (shift_ends := truck.end_of_latest_shift(leaves)) is None:
            return False
        overtime = leaves + truck.time(self.node, truck.base) - shift_ends
        is_near = truck.is_within_a_day(self.node, self.problem.service.item(self.node))
        return is_near and bool(1e-6 < overtime <= _LATEST_HOMECOMING)

    def _halt(self, service: float = 0.0, demand: float = 0.0) -> float:
        """Unload or reload where it stands, and return when that is over."""
        after = halt(self.type.order_profile, self._position(self.ready), service, demand)
        self.load = self.type.load_at(after)
        return float(after.ready)

    def battery(self, time: float) -> float:
        """Return how long it can still fly at `time`, which is infinite if it has no battery."""
        if self.takeoff is None:
            return self.type.endurance
        return battery_left(self.type.order_profile, time - self.takeoff)

    def observed(self, number: int, now: float) -> Vehicle:
        """Return the vehicle as a policy sees it at the time `now`, with this `number`."""
        ready = max(self.ready, now, self.swapped_at if self.takeoff is None else 0.0)
        fields = number, self.kind, self.node, ready, self.moving, self.stops, self.battery(ready)
        name = self.name if self.problem.fleet.vehicles else None
        # This is the most frequent call of a study, and skipping `Vehicle.__new__` is quicker.
        if name is None and self.load == math.inf:
            return tuple.__new__(Vehicle, fields)
        return Vehicle(*fields, base=self.type.base, load=self.load, name=name)

    def take(self, order: Wait, now: float) -> None:
        """Take a policy's order, or raise a `PolicyError` if this vehicle cannot follow it."""
        stops = [stop for stop in order.stops if not isinstance(stop, Sortie)]
        if len(stops) < len(order.stops):
            raise PolicyError(
                f"{self.name} carries no drone. Put a Sortie among its truck's stops."
            )
        if self.type.delivers and (barred := self.type.out_of_range.intersection(stops)):
            name = self.problem.ids[min(barred)]
            raise PolicyError(f"{self.name} was sent to {name!r}, which it cannot reach.")
        self.order(stops, order.until, now)
        if dropped := self.type.out_of_range.intersection(stops).difference(self.stops):
            name = self.problem.ids[min(dropped)]
            raise PolicyError(f"A drone was sent to {name!r}, which is out of its range.")

    def go_home_if_idle(self, work_is_left: bool, now: float) -> None:
        """Send an idle vehicle home if no work is left, or if waiting would drain its battery."""
        idle = not self.stops and not self.moving and not self.at_base
        if idle and (self.type.on_battery or not work_is_left):
            self.order((self.type.base,), 0.0, now)

    def end_at_base(self, now: float) -> None:
        """Add the base to the end of its orders, unless they end there already."""
        if (self.stops or (self.node,))[-1] != self.type.base:
            self.order((*self.stops, self.type.base), self.not_before, now)

    def order(self, stops: Iterable[int], not_before: float, now: float) -> None:
        """Replace its stops, and have it wait until `not_before`.

        The battery swaps that `stops` leave out are added, and stops out of range are dropped.
        """
        self.not_before = not_before
        vehicle = self.type
        if vehicle.flies_sorties:
            ready = max(self.ready, now)
            at = vehicle.position(self.node, ready, self.battery(ready))
            stops = with_swaps(vehicle, vehicle.order_profile, at, stops)
        self.stops = tuple(stops)
        self._skip_base_if_there()

    def renew_order(self, now: float) -> None:
        """Work out its swaps again, since it is not where or when its orders had it."""
        self.order(self.stops, self.not_before, now)

    def _skip_base_if_there(self) -> None:
        while self.stops and self.stops[0] == self.node == self.type.base:
            if self.moving or self._needs_turnaround:
                break
            self.stops = self.stops[1:]

    @property
    def has_leg(self) -> bool:
        """Whether it will leave: it has orders, or must be at its base by the end of its shift."""
        vehicle = self.type
        if self.stops or not vehicle.sleeps_at_base or self.at_base:
            return bool(self.stops)
        return not vehicle.delivers or vehicle.time(self.node, vehicle.base) <= vehicle.working_day

    def departure(self, now: float) -> float:
        """Return when the vehicle will leave `node`, if it `has_leg`."""
        vehicle, wanted = self.type, self.not_before
        if self.takeoff is not None:
            wanted = min(wanted, latest_departure(vehicle.order_profile, self.node, self.takeoff))
        earliest = max(now, self.ready, self.swapped_at)
        if not vehicle.has_shifts:
            return max(earliest, wanted)
        if vehicle.sleeps_at_base and not self.at_base:  # no wait may keep it from getting home
            shift_ends = vehicle.shifts[
                shift_at(vehicle.shifts, max(self.ready, self.swapped_at)), 1
            ]
            in_time = shift_ends - vehicle.time(self.node, vehicle.base)
            wanted = min(wanted if self.stops else math.inf, float(in_time))
        return self._setting_off(max(earliest, wanted))[0]

    def _setting_off(self, ready: float) -> tuple[float, int]:
        """Return when it leaves by its shifts if it is `ready` then, and for which stop."""
        base = self.type.base
        stop = self.stops[0] if self.stops else base
        if stop != self.node and self._is_late_for_home(ready):
            return ready, base
        return self.type.setting_off(self._position(ready), stop, self.problem.service.item(stop))

    def depart(self, now: float) -> None:
        """Start the next leg at the time `now`. On a graph, a leg is one edge of the way."""
        vehicle = self.type
        may_turn_home = vehicle.sleeps_at_base or vehicle.refuels
        if may_turn_home and self._setting_off(now)[1] not in self.stops[:1]:
            self.stops = (vehicle.base, *self.stops)
            self.renew_order(now)
        if vehicle.on_battery and self.takeoff is None:
            self.takeoff = now
        elif vehicle.on_battery and self.not_before > self.ready:  # hovering may cost a swap
            self.renew_order(now)
        target = vehicle.next_place(self.node, self.stops[0])
        self.ready = self._arrival(now, target)
        self._note_leg(now, target)
        self.moving = True

    def head_for(self, place: int, arrival: float) -> None:
        """Have the leg that it is on end at `place`, at the time `arrival`."""
        self.node, self.ready = place, arrival
        self.visits[-1] = Visit(self.problem.ids[place], arrival, arrival)

    def leave_at_once(self) -> None:
        """Begin a leg as soon as it is `ready`, whose end `head_for` must then give."""
        self._stay_until(self.ready)
        self.visits.append(self.visits[-1])
        self.moving = True

    def drives_on_to(self, stop: int) -> bool:
        """Return whether, at the end of its leg, it would at once set out for this `stop`."""
        return self.not_before <= self.ready and self._setting_off(self.ready) == (self.ready, stop)

    def pauses_for_the_night(self, leaves: float, minutes: float) -> bool:
        """Return whether a drive of so many minutes ends too long after the shift to be finished."""
        shift_ends = self.type.end_of_latest_shift(leaves) if self.type.has_shifts else math.inf
        return shift_ends is None or leaves + minutes > shift_ends + _LATEST_HOMECOMING

    def _note_leg(self, now: float, target: int) -> None:
        self._stay_until(now)
        if target != self.node:
            arrival = self.problem.ids[target], self.ready, self.ready
            self.visits.append(tuple.__new__(Visit, arrival))  # for speed, as in `observed`
        self.node = target

    def _stay_until(self, time: float) -> None:
        last = self.visits[-1]
        if last.depart != time:
            self.visits[-1] = Visit(last.node, last.arrive, time, delivered=last.delivered)

    def arrive(self, need: Need | None) -> float | None:
        """End the leg, and swap, reload or unload as is due. Return the aid left, if it unloads.

        `need` is None unless the place is a damaged village which still waits for a truck.
        """
        self.moving = False
        sent_here = bool(self.stops) and self.stops[0] == self.node
        if sent_here:
            self.stops = self.stops[1:]
        if self._needs_turnaround and self.at_base and (sent_here or not self.stops):
            self.swapped_at = self._halt()
            self.takeoff = None
        self._skip_base_if_there()
        return self._unload(need, sent_here) if need and self.type.delivers else None

    def _unload(self, need: Need, sent_here: bool) -> float | None:
        """Leave what it can at the village, and return how much that is, or None if it cannot.

        A truck with too little on board is sent to fetch a load and come back, unless the demand
        may be shared, and a later visit is planned.
        """
        problem, village = self.problem, self.node
        service, shared = problem.service.item(village), divisible(problem).item(village)
        # Passing through serves a village only where that costs nothing, so that no truck is
        # held up by work that was planned for another.
        if not sent_here and (service or (need.amount and has_loads(problem))):
            return None
        if village in self.type.cannot_serve:
            return None
        if self._is_too_late_to_unload(service):
            self.stops = (self.type.base, village, *self.stops)
            return None
        amount = self.type.leaves(need.amount, self.load, shared)
        if amount < need.amount:
            rest_is_planned = shared and (need.others_come or village in self.stops)
            if not rest_is_planned:
                self.stops = (self.type.base, village, *self.stops)
            if not amount:
                return None
        self.ready = self._halt(service, amount)
        last = self.visits[-1]
        if amount or last.depart != self.ready:
            self.visits[-1] = Visit(last.node, last.arrive, self.ready, delivered=amount)
        return amount

    def _is_too_late_to_unload(self, service: float) -> bool:
        """Return whether a truck that is late for home could not even unload within its shift."""
        is_late = self._is_late_for_home(self.ready + service)
        return is_late and not is_within_shift(self.type.shifts, self.ready, service)

    def route(self) -> Route:
        """Return the timed route that it has taken so far."""
        return Route(self.name, self.type.kind, tuple(self.visits))
