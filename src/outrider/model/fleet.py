"""The vehicles of an operation."""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal, Self, get_args

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion, unused_name

Kind = Literal["truck", "drone"]
KINDS: tuple[Kind, ...] = get_args(Kind)

Change = Callable[[float], float]

MAX_VEHICLES = 500
USUAL_RESERVE = 20.0  # percent, wherever people will fly the result


@dataclass(frozen=True)
class FleetVehicle:
    """One row of a fleet table. Where a field is None, the fleet's own value holds.

    `base` is a place's id. `speed` is a multiple of the network's pace, as `alpha` is. A drone with
    a `carrier` rides on the truck of that name, and has no base of its own.
    """

    name: str
    kind: Kind
    base: str | None = None
    speed: float | None = None
    capacity: float | None = None
    endurance: float | None = None
    carrier: str | None = None

    def __post_init__(self) -> None:
        name = repr(self.name)
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A vehicle is named {name}. Give it a call sign.")
        if self.kind not in KINDS:
            raise InputError(f"{name} is of the kind {self.kind!r}. Choose truck or drone.")
        if self.speed is not None and not 1e-6 <= self.speed <= 1e6:
            raise InputError(f"The speed of {name} is {self.speed:g}. Give a number above 0.")
        for what, limit in (("capacity", self.capacity), ("endurance", self.endurance)):
            if limit is not None and not limit > 0:
                raise InputError(f"The {what} of {name} is {limit:g}. Give a number above 0.")
        if self.kind == "drone" and self.capacity is not None:
            raise InputError(f"{name} has a capacity, but drones bring no aid. Leave it out.")
        if self.kind == "truck" and self.endurance is not None:
            raise InputError(
                f"{name} has an endurance, but only a drone's is planned for. Leave it out."
            )
        if self.carrier is not None and self.kind == "truck":
            raise InputError(f"{name} has a carrier, but only a drone can ride. Leave it out.")
        if self.carrier is not None and self.base is not None:
            raise InputError(f"{name} has a carrier and a base. Keep one.")


@dataclass(frozen=True)
class Fleet:
    """Trucks, and drones that are `alpha` times as fast. Vehicles are numbered trucks first.

    A drone stays away from its base for at most `endurance`, then needs `swap_time` there. A truck
    sets out with a full `capacity` of aid, and needs `reload_time` at its base for another load.
    For vehicles that differ, use `Fleet.of`.

    A drone needs `look_time` at each village, and keeps back `battery_reserve` percent of its
    endurance. If that is None, it is 20 in `plan` and missions, and 0 elsewhere. A carried drone
    needs `takeoff_time` on each sortie, for the take-off and the landing together.
    """

    trucks: int = 1
    drones: int = 1
    alpha: float = 2.0
    endurance: float = math.inf
    swap_time: float = 0.0
    capacity: float = math.inf
    reload_time: float = 0.0
    vehicles: tuple[FleetVehicle, ...] = ()
    battery_reserve: float | None = None
    look_time: float = 0.0
    takeoff_time: float = 0.0

    @classmethod
    def of(cls, vehicles: Iterable[FleetVehicle], **shared: float) -> Self:
        """`shared` takes `alpha` and the fields after it."""
        given = tuple(vehicles)
        trucks = sum(vehicle.kind == "truck" for vehicle in given)
        return cls(trucks, len(given) - trucks, vehicles=given, **shared)

    def __post_init__(self) -> None:
        for name, count in (("trucks", self.trucks), ("drones", self.drones)):
            if not isinstance(count, Integral) or not 0 <= count <= MAX_VEHICLES:
                raise InputError(
                    f"{name} is {count!r}. Give a whole number from 0 to {MAX_VEHICLES}."
                )
        if self.trucks + self.drones == 0:
            raise InputError("The fleet is empty. Give at least one truck or drone.")
        if not 1e-6 <= self.alpha <= 1e6:
            raise InputError(
                f"alpha is {self.alpha:g}. It is the drones' speed over the trucks': "
                "give a number above 0 (from 1e-06 to 1e+06), such as 2."
            )
        if not self.endurance > 0:
            raise InputError(f"The drones' endurance is {self.endurance:g}. Give a time above 0.")
        if not 0 <= self.swap_time < math.inf:
            raise InputError(f"The battery swap takes {self.swap_time:g}. Give 0 or more.")
        if not self.capacity > 0:
            raise InputError(f"The trucks' capacity is {self.capacity:g}. Give a number above 0.")
        if not 0 <= self.reload_time < math.inf:
            raise InputError(f"A reload takes {self.reload_time:g}. Give 0 or more.")
        if not 0 <= (self.battery_reserve or 0) <= 90:
            raise InputError(
                f"The battery reserve is {self.battery_reserve:g}. Give a percentage from 0 to 90."
            )
        if not 0 <= self.look_time < math.inf:
            raise InputError(f"A look takes {self.look_time:g}. Give a time of 0 or more.")
        if not 0 <= self.takeoff_time < math.inf:
            raise InputError(f"A take-off takes {self.takeoff_time:g}. Give a time of 0 or more.")
        trucks_first = sorted(self.vehicles, key=lambda vehicle: vehicle.kind != "truck")
        object.__setattr__(self, "vehicles", tuple(trucks_first))
        if self.vehicles and tuple(vehicle.kind for vehicle in self.vehicles) != self.kinds:
            raise InputError("trucks and drones must count the listed vehicles. Use Fleet.of.")
        if twice := [repr(name) for name, count in Counter(self.names).items() if count > 1]:
            raise InputError(f"Two vehicles are named {some_of(twice)}. Give each its own name.")
        trucks = self.names[: self.trucks]
        for drone in self.vehicles:
            if drone.carrier is not None and drone.carrier not in trucks:
                raise InputError(
                    f"{drone.name!r} rides on {drone.carrier!r}, which is no truck of the fleet."
                    + (suggestion(str(drone.carrier), trucks) or " Name one that is.")
                )

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(
            "truck" if n < self.trucks else "drone" for n in range(self.trucks + self.drones)
        )

    @property
    def names(self) -> tuple[str, ...]:
        if self.vehicles:
            return tuple(vehicle.name for vehicle in self.vehicles)
        trucks = [f"truck-{number + 1}" for number in range(self.trucks)]
        return (*trucks, *(f"drone-{number + 1}" for number in range(self.drones)))


def numbered(fleet: Fleet, name: str) -> str:
    """What a vehicle would be called without a call sign, such as truck-2."""
    if not fleet.vehicles:
        return name
    return replace(fleet, vehicles=()).names[fleet.names.index(name)]


def has_capacities(fleet: Fleet) -> bool:
    limits = [truck.capacity or fleet.capacity for truck in fleet.vehicles[: fleet.trucks]]
    return fleet.trucks > 0 and min(limits, default=fleet.capacity) < math.inf


def carried_drones(fleet: Fleet) -> list[str]:
    return [drone.name for drone in fleet.vehicles if drone.carrier is not None]


def listed(fleet: Fleet) -> tuple[FleetVehicle, ...]:
    return fleet.vehicles or tuple(map(FleetVehicle, fleet.names, fleet.kinds))


def with_drones_carried(fleet: Fleet) -> Fleet:
    """Each drone with no carrier gets one."""
    if not fleet.drones:
        return fleet
    vehicles = listed(fleet)
    return replace(fleet, vehicles=_boarded(vehicles, {own.name for own in vehicles}))


def with_drones_based(fleet: Fleet) -> Fleet:
    """Each carried drone flies from its truck's base instead."""
    bases: dict[str | None, str | None] = {own.name: own.base for own in fleet.vehicles}
    based = (
        replace(own, carrier=None, base=bases.get(own.carrier, own.base)) for own in fleet.vehicles
    )
    return replace(fleet, vehicles=tuple(based))


def _boarded(vehicles: Sequence[FleetVehicle], names: Container[str]) -> tuple[FleetVehicle, ...]:
    """Those drones that lack a carrier get the truck with the fewest, from their base if possible."""
    trucks = [own for own in vehicles if own.kind == "truck"]
    aboard, boarded = Counter(own.carrier for own in vehicles), []
    for own in vehicles:
        if own.kind == "drone" and own.carrier is None and own.name in names:
            if not trucks:
                raise InputError(f"{own.name!r} is to be carried, but there is no truck. Add one.")
            ranks = [(aboard[truck.name], truck.base != own.base) for truck in trucks]
            own = replace(own, base=None, carrier=trucks[ranks.index(min(ranks))].name)
            aboard[own.carrier] += 1
        boarded.append(own)
    return tuple(boarded)


def resized(fleet: Fleet, trucks: int, drones: int) -> Fleet:
    """Of listed vehicles, the last of a kind are left out, or more like the last are added.

    A carried drone that is new, or has lost its truck, is given one.
    """
    if not fleet.vehicles:
        return replace(fleet, trucks=trucks, drones=drones)
    replace(fleet, trucks=trucks, drones=drones, vehicles=())  # checks the numbers
    kept, taken = [], set(fleet.names)
    for kind, count in zip(KINDS, (trucks, drones), strict=True):
        own = [vehicle for vehicle in fleet.vehicles if vehicle.kind == kind][:count]
        while len(own) < count:
            name = unused_name(f"{kind}-{len(own) + 1}", taken)
            own.append(replace(own[-1], name=name) if own else FleetVehicle(name, kind))
        kept += own
    staying = {None, *(own.name for own in kept)}
    moved = {
        v.name for v in kept if v.carrier and (v.carrier not in staying or v.name not in taken)
    }
    kept = [replace(own, carrier=None) if own.name in moved else own for own in kept]
    return replace(fleet, trucks=trucks, drones=drones, vehicles=_boarded(kept, moved))


def with_limits(fleet: Fleet, endurance: Change, capacity: Change) -> Fleet:
    """Each endurance and each capacity changed by these functions."""
    vehicles = tuple(
        replace(
            vehicle,
            endurance=vehicle.endurance and endurance(vehicle.endurance),
            capacity=vehicle.capacity and capacity(vehicle.capacity),
        )
        for vehicle in fleet.vehicles
    )
    return replace(
        fleet,
        endurance=endurance(fleet.endurance),
        capacity=capacity(fleet.capacity),
        vehicles=vehicles,
    )
