"""Turns a verb's source and the keywords that all verbs share into a region and settings."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.wording import some_of, suggestion
from outrider.formats.files import PathLike
from outrider.model.problem import Problem, Scenario, vehicle_types
from outrider.model.vehicles.fleet import helicopters, with_drones_carried
from outrider.options.fields import fields_of
from outrider.options.table import Keywords, TruthOptions, option, usual
from outrider.region.airspace import timed_anew
from outrider.region.calendar import CALENDAR_OPTIONS, with_calendar
from outrider.region.cut_off import with_cut_off_listed
from outrider.region.options import checked_options
from outrider.region.reader import read_region
from outrider.region.region import Region
from outrider.region.true_roads import refuse_truth, with_true_roads
from outrider.region.vehicles import with_counts
from outrider.solver.request import Request
from outrider.solver.settings import Settings

Source = PathLike | Region | Problem | Scenario
_FLEET_OPTIONS = {"trucks", "drones", "alpha", "battery_reserve", "look_time", "carried", "split"}


def resolve(
    source: Source, keywords: Keywords, altitude: float | None = None, *, starts_now: bool = False
) -> tuple[Region, Settings]:
    """Return the region and the solver's settings that the source and the keywords describe.

    A path is read with all of the options. In a region, problem or scenario, only the objective, the
    calendar, the true roads and the `_FLEET_OPTIONS` can be changed. `altitude` is the drones' height above the ground,
    in metres. With `starts_now`, a calendar that is given no start begins now, and not with the next
    shift. An unknown keyword raises a `TypeError`.
    """
    given: dict[str, Any] = dict(keywords)
    for name in given.keys() - Keywords.__optional_keys__:
        raise TypeError(
            f"There is no option {name!r}.{suggestion(name, Keywords.__optional_keys__)}"
        )
    settings = Settings(
        **{field.name: given.pop(field.name) for field in fields(Settings) if field.name in given}
    )
    if isinstance(source, Request):
        raise TypeError("A Request is answered by outrider.Solver().solve(request).")
    clearance: dict[str, Any] = {} if altitude is None else {"altitude": altitude}
    calendar = {name: given.pop(name) for name in CALENDAR_OPTIONS if name in given}
    checked_options(calendar)
    if isinstance(source, Region | Problem | Scenario):
        truth = {name: given.pop(name) for name in fields_of(TruthOptions) if name in given}
        region, options = _changed(source, given, altitude), checked_options(truth)
    else:
        options = checked_options(given | clearance)
        region = read_region(Path(source), options, settings)
    region = with_true_roads(region, options)
    problem = with_calendar(region.problem, calendar, starts_now=starts_now)
    region = region if problem is region.problem else replace(region, problem=problem)
    return with_cut_off_listed(region), settings


def _changed(
    source: Region | Problem | Scenario, given: dict[str, Any], altitude: float | None
) -> Region:
    """Return the source as a region, with the objective and the fleet that are `given`."""
    if isinstance(source, Scenario):
        source = Region(source.problem, source.damaged, true_roads=source.roads)
    region = source if isinstance(source, Region) else Region(source)
    changes = {name: value for name, value in given.items() if value is not None}
    if (objective := changes.pop("objective", None)) not in (None, region.problem.objective):
        region = replace(region, problem=replace(region.problem, objective=objective))
    for name in changes.keys() - _FLEET_OPTIONS:
        raise InputError(f"{name} applies while a file is read. Give it to outrider.read instead.")
    checked_options(changes if altitude is None else changes | {"altitude": altitude})
    if changes:
        counts = changes.pop("trucks", None), changes.pop("drones", None)
        carried = changes.pop("carried", False)
        fleet = replace(with_counts(region.problem.fleet, *counts), **changes)
        fleet = with_drones_carried(fleet) if carried else fleet
        region = replace(region, problem=region.problem.with_fleet(fleet))
    return timed_anew(region, altitude)


def resolve_for_crews(
    source: Source, keywords: Keywords, altitude: float, *, starts_now: bool = False
) -> tuple[Region, Settings]:
    """Return what `resolve` does, but for orders that people will follow.

    Unless the user says otherwise, drones keep the usual battery reserve, and demands may be split.
    On a map, warn if a drone has no endurance, or if there is no elevation data.
    """
    refuse_truth(keywords)
    region, settings = resolve(source, keywords, altitude, starts_now=starts_now)
    problem, fleet = region.problem, region.problem.fleet
    drones = list(zip(fleet.names, vehicle_types(problem), strict=True))[fleet.trucks :]
    if problem.geographic and (endless := [name for name, drone in drones if not drone.on_battery]):
        caution(
            f"No endurance is given for {some_of(endless)}, so sorties may last longer than any "
            "battery, and have no turn-back time. Give "
            + option("drone_endurance")
            + " in minutes."
        )
    if endless := [truck.name for truck in helicopters(fleet) if truck.endurance is None]:
        caution(
            f"No endurance is given for {some_of(endless)}, so trips may last longer than the fuel. "
            "Give the minutes in the fleet's table."
        )
    if problem.geographic and drones and not (region.airspace and region.airspace.terrain):
        caution(
            "With no elevation data, the drones' heights are unchecked, and no hill is timed. Give "
            + option("elevation")
            + " with SRTM or GeoTIFF files."
        )
    if fleet.battery_reserve is None:
        fleet = replace(fleet, battery_reserve=usual("battery_reserve"))
    if fleet.split is None:
        fleet = replace(fleet, split=True)
    if fleet is not problem.fleet:
        region = with_cut_off_listed(replace(region, problem=problem.with_fleet(fleet)))
    return region, settings
