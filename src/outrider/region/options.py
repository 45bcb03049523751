"""Fills in the defaults of a region's options, and checks the rules that tie them together."""

import math
import os
from collections.abc import Mapping
from typing import Any, cast

from outrider.basics.errors import InputError
from outrider.basics.messages import Message, joined
from outrider.flight.rules import AUTOPILOTS
from outrider.formats import cells
from outrider.inputs.tables.quantities import Amount, amount
from outrider.model.objectives import check_objective
from outrider.options.fields import fields_of
from outrider.options.roles import LAYER_LABELS, layer_option
from outrider.options.table import CrewOptions, RegionOptions, TruthOptions, option, usual

FLIGHT_OPTIONS = "elevation", "no_fly", "wind", "climb_rate", "descent_rate", "autopilot", "launch"
"""With any of these, flights are timed as they are flown, and not as straight lines."""


class Options(RegionOptions, CrewOptions, TruthOptions, total=False):
    """What `checked_options` returns. It has every key, and None where no value applies."""

    for_crews: bool  # whether they come from `plan` or a mission, which alone give `CrewOptions`


_FIELDS = fields_of(Options)


def checked_options(given: Mapping[str, Any]) -> Options:
    """Return the options with their defaults, or raise an `InputError` about the one at fault."""
    values = {}
    for name, field in _FIELDS.items():
        values[name] = field.if_not_given if given.get(name) is None else given[name]
        field.check(values[name])
    values["for_crews"] = not CrewOptions.__optional_keys__.isdisjoint(given)
    options = cast(Options, values)
    if options["objective"] is not None:
        check_objective(options["objective"])
    _check_fleet(options)
    _check_hazard(options)
    _check_maps(options)
    _check_flight(options)
    return options


def given_among(options: Options, *names: str) -> dict[str, Any]:
    """Return those of the named options that have a value."""
    return {name: options.get(name) for name in names if options.get(name) is not None}


def amount_given(name: str, options: Options) -> Amount | None:
    """Return an option that is a number or text with a unit, or None if it is not given."""
    given: Any = options.get(name)
    if given is None or given == "":
        return None
    try:
        parsed = Amount(float(given))
    except ValueError:
        try:
            parsed = amount(str(given))
        except ValueError as error:
            raise InputError(option(name) + f" is {given!r}. {error}") from None
    if not 0 <= parsed.value < math.inf:
        raise InputError(option(name) + f" is {parsed.value:g}. Give an amount of 0 or more.")
    return parsed


def _check_fleet(options: Options) -> None:
    if (capacity := amount_given("truck_capacity", options)) and not capacity.value:
        raise InputError(option("truck_capacity") + " is 0. Give a number above 0.")
    if not isinstance(options["fleet"], str | os.PathLike | None):
        raise InputError("fleet is a table's path. For a Fleet, use Problem.with_fleet.")
    if options["carried"] and options["launch"] is not None:
        mend = "Leave out " + option("launch") + "."
        raise InputError(option("carried") + " drones take off from the trucks. " + mend)


def _check_hazard(options: Options) -> None:
    sources = given_among(options, "prior", "epicentre", "hazard")
    if len(sources) > 1:
        named = joined(" and ", [option(name) for name in sources])
        raise InputError(named + " each give the chances of damage. Keep one.")
    if (options["epicentre"] is None) != (options["magnitude"] is None):
        both = option("epicentre", "LAT,LON") + " and " + option("magnitude")
        raise InputError(both + " go together. Give both.")


def _check_maps(options: Options) -> None:
    add_roads = "Add " + option("roads", "FILE") + "."
    for name in given_among(options, "truck_height", "truck_width", "truck_length", "road_risk"):
        if not options["roads"]:
            raise InputError(option(name) + " needs a road file. " + add_roads)
    for role in options["layers"]:
        if role not in LAYER_LABELS:
            *others, last = LAYER_LABELS
            mend = f"Choose {', '.join(others)} or {last}."
            raise InputError(option("layers") + f" has no role {role!r}. {mend}")
        file = role.replace("-", "_")
        if role != "villages" and not options.get(file):
            mend = "Add " + option(file, "FILE") + "."
            raise InputError(layer_option(role) + " needs its file. " + mend)
    if options["roads"] and options["matrix"]:
        both = option("roads") + " and " + option("matrix")
        raise InputError(both + " both give the trucks' times. Keep one.")
    if not options["roads"] and (options["closed"] or options["road_speeds"]):
        speeds = Message(" and " + option("road_speeds") + " need", on_page=" needs")
        raise InputError(option("closed") + speeds + " a road file. " + add_roads)


def _check_flight(options: Options) -> None:
    if options["dji_model"] and options["autopilot"] != "dji":
        choose = Message("Add " + option("autopilot", "dji"), on_page="Choose DJI as the autopilot")
        raise InputError(option("dji_model") + " is for DJI's plans. " + choose + ".")
    limits = AUTOPILOTS[options["autopilot"] or usual("autopilot")]
    if options["elevation"] is None and not limits.knows_terrain:
        raise InputError(
            f"{limits.name} cannot follow the terrain by itself, so with no heights of the ground "
            "its plans could fly into a hill. Add "
            + option("elevation")
            + " with SRTM or GeoTIFF files."
        )
    if (height := options["max_height"]) is None:
        return
    if options["elevation"] is None:
        mend = "Add " + option("elevation", "PATH") + "."
        raise InputError(option("max_height") + " needs the heights of the ground. " + mend)
    if not 0 < height <= limits.greatest_height:
        raise InputError(
            option("max_height") + f" is {height:g}. Give metres above the launch point, up to "
            f"the {limits.greatest_height:,g} that {limits.name} allows."
        )


def coordinate_system(options: Options) -> str | None:
    """Return the projection that the user has named, as text, or None if they named none."""
    return None if options["crs"] is None else str(options["crs"]).strip()


def epicentre_position(options: Options) -> tuple[float, float]:
    """Return the epicentre's latitude and longitude, whether it was given as text or as a pair."""
    given: Any = options["epicentre"]
    try:
        lat, lon = cells.lat_lon(given) if isinstance(given, str) else map(float, given)
    except (ValueError, TypeError):
        lat = lon = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise InputError(
            option("epicentre") + f" is {given!r}. Give the latitude and then the longitude, in "
            "degrees, such as 42.83,13.11."
        )
    return lat, lon


def nominal_speed(options: Options) -> float:
    """Return the trucks' km/h in straight lines, which is what `alpha` is a multiple of."""
    if options["truck_speed"] is None and options["alpha"] and options["drone_speed"]:
        return options["drone_speed"] / options["alpha"]
    return options["truck_speed"] or float(usual("truck_speed"))


def drones_alpha(options: Options, in_file: float) -> float:
    """Return a drone's speed over a truck's: as the options give it, or else as the file does."""
    if options["drone_speed"] is None:
        return options["alpha"] or in_file
    alpha = options["drone_speed"] / nominal_speed(options)
    if options["alpha"] is not None and not math.isclose(alpha, options["alpha"]):
        ratio = option("drone_speed") + " over " + option("truck_speed") + f" is {alpha:g}"
        given = option("alpha") + f" is {options['alpha']:g}"
        raise InputError(ratio + ", but " + given + ". Leave one of the three out.")
    return alpha
