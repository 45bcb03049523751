"""From a file's vehicles and the options to a fleet, and from its amounts to one unit."""

import math
from pathlib import Path
from typing import Any

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.formats.files import about, warn
from outrider.formats.instance import FleetEntry
from outrider.inputs.fleet_table import ListedVehicle, read_fleet
from outrider.inputs.tables.quantities import Amount
from outrider.model.vehicles.fleet import Fleet, FleetVehicle, resized, with_drones_carried
from outrider.options.table import option, usual
from outrider.region.options import (
    Options,
    drones_alpha,
    nominal_speed,
)


def listed_vehicles(entry: FleetEntry | None, options: Options) -> list[ListedVehicle]:
    """A fleet table replaces an instance's own vehicles. Only listed ones can have a launch point."""
    if options["fleet"] is not None:
        return _with_bases_of_trucks(read_fleet(options["fleet"], options["encoding"]), options)
    if options["launch"] is not None and not (entry and entry.vehicles):
        fleet = Fleet(*_counts(entry, options))
        return [
            ListedVehicle(*own, "the fleet") for own in zip(fleet.names, fleet.kinds, strict=True)
        ]
    return [
        ListedVehicle(
            own.name,
            own.kind,
            f"fleet.vehicles[{number}]",
            own.base,
            own.speed,
            None if own.capacity is None else Amount(own.capacity),
            own.endurance,
            own.carrier,
        )
        for number, own in enumerate(entry.vehicles or () if entry else ())
    ]


def _with_bases_of_trucks(listed: list[ListedVehicle], options: Options) -> list[ListedVehicle]:
    """A carried drone's own base must make no village a depot."""
    bases = {own.name: own.base for own in listed if own.kind == "truck"}
    for number, own in enumerate(listed):
        if own.kind == "drone" and own.base is not None and (own.carrier or options["carried"]):
            known = (
                own.base == bases.get(own.carrier) if own.carrier else own.base in bases.values()
            )
            if not known:
                warn(
                    options["fleet"] or "",
                    f"The base in {own.label} is ignored: it rides on a truck.",
                )
            listed[number] = own._replace(base=own.base if known and not own.carrier else None)
    return listed


def truck_speed(path: Path, listed: list[ListedVehicle], options: Options) -> float | None:
    """The km/h that roads or a matrix are timed for, where the vehicles decide it: the fastest's."""
    speeds = {own.speed for own in listed if own.kind == "truck"}
    given = [speed for speed in speeds if speed is not None and speed > 0]
    if not given or options["truck_speed"] or not (options["roads"] or options["matrix"]):
        return None
    source = options["fleet"] or path
    if options["roads"]:
        others = f" Trucks with none drive {nominal_speed(options):g} km/h." * (None in speeds)
        warn(source, f"A truck's speed holds on every road, whatever its class.{others}")
    elif len(speeds) > 1:
        warn(
            source,
            f"The matrix is taken to be for {max(given):g} km/h. If not, give "
            + option("truck_speed")
            + ".",
        )
    return max(given)


def fleet_of(
    path: Path,
    entry: FleetEntry | None,
    listed: list[ListedVehicle],
    options: Options,
    *,
    geographic: bool,
    unit: str = "",
    timed_for: float | None = None,
) -> Fleet:
    """`timed_for` is the km/h of the trucks' network, where that is not the nominal speed."""
    counts, entry = _counts(entry, options), entry or FleetEntry()
    endurance = options["drone_endurance"] or (
        math.inf if entry.endurance is None else entry.endurance
    )
    on_battery = any((own.endurance or math.inf) < math.inf for own in listed)
    usual_swap = usual("swap_time") if geographic and (endurance < math.inf or on_battery) else 0.0
    shared: dict[str, Any] = {
        "alpha": drones_alpha(options, entry.alpha),
        "endurance": endurance,
        "swap_time": _first_given(options["swap_time"], entry.swap_time, usual_swap),
        "capacity": _first_given(options["truck_capacity"], entry.capacity, math.inf),
        "reload_time": _first_given(
            options["reload_time"], entry.reload_time, usual("reload_time")
        ),
        "battery_reserve": options["battery_reserve"],
        "look_time": options["look_time"] or usual("look_time"),
    }
    if not listed:
        fleet = Fleet(*counts, vehicles=(), **shared)
        return with_drones_carried(fleet) if options["carried"] else fleet
    for kind, limit in (("truck", "capacity"), ("drone", "endurance")):
        alike = [own for own in listed if own.kind == kind]
        blank = [own.label for own in alike if getattr(own, limit) is None]
        if options["fleet"] and shared[limit] == math.inf and 0 < len(blank) < len(alike):
            warn(
                options["fleet"],
                f"There is no {limit} in {some_of(blank)}, so it is planned with no limit. Write "
                "one, or 'unlimited'.",
            )
    nominal = nominal_speed(options) if geographic else 1.0
    with about(options["fleet"] or path):
        vehicles = []
        for own in listed:
            paced = timed_for if timed_for and own.kind == "truck" else nominal
            speed = (
                nominal
                if own.speed is None and options["roads"] and paced != nominal
                else own.speed
            )
            vehicles.append(_vehicle(own, None if speed is None else speed / paced, unit))
        fleet = with_counts(Fleet.of(vehicles, **shared), options["trucks"], options["drones"])
        return with_drones_carried(fleet) if options["carried"] else fleet


def _counts(entry: FleetEntry | None, options: Options) -> tuple[int, int]:
    """Of trucks and drones, where none are listed."""
    entry = entry or FleetEntry(drones=Fleet.drones if options["trucks"] is None else 0)
    trucks = entry.trucks if options["trucks"] is None else options["trucks"]
    return trucks, entry.drones if options["drones"] is None else options["drones"]


def with_counts(fleet: Fleet, trucks: int | None, drones: int | None) -> Fleet:
    """Of listed vehicles, the first so many."""
    counts = fleet.trucks if trucks is None else trucks, fleet.drones if drones is None else drones
    for name, wanted, has in zip(
        ("trucks", "drones"), counts, (fleet.trucks, fleet.drones), strict=True
    ):
        if fleet.vehicles and wanted > has:
            raise InputError(
                option(name)
                + f" is {wanted}, but the fleet lists {has}. Add rows, or leave "
                + option(name)
                + " out."
            )
    for drone in fleet.vehicles[fleet.trucks :][: counts[1]]:
        if drone.carrier in fleet.names[counts[0] : fleet.trucks]:
            raise InputError(
                option("trucks")
                + f" is {counts[0]}, which leaves out {drone.carrier!r}, the carrier of "
                f"{drone.name!r}. Give that drone another, or leave it out with "
                + option("drones")
                + "."
            )
    return resized(fleet, *counts)


def _vehicle(own: ListedVehicle, speed: float | None, unit: str) -> FleetVehicle:
    try:
        capacity = None if own.capacity is None else own.capacity.in_unit(unit)
    except ValueError as error:
        raise InputError(f"Mend the capacity in {own.label}. {error}") from None
    try:
        return FleetVehicle(
            own.name, own.kind, own.base, speed, capacity, own.endurance, own.carrier
        )
    except InputError as error:
        raise InputError(f"In {own.where}: {error}") from None


def _first_given(*values: float | None) -> float:
    return next(value for value in values if value is not None)
