"""What a drone's stop list says of its flights: the checks, and each sortie's figures and profile."""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.choices import Autopilot
from outrider.basics.numbers import Flags, Floats
from outrider.flight.aborting import Abort, barred_by, minutes_flown, return_outlasts
from outrider.flight.airspace import Airspace
from outrider.flight.barometer import AIR_WITHIN_C, ERROR, standard_celsius
from outrider.flight.flights import Flights
from outrider.flight.profiles import SPARE_M
from outrider.flight.rules import CORRIDOR_M, SLOW_FROM_M, SLOW_RATE
from outrider.flight.sortie import Sortie
from outrider.model.problem import Problem
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.report.flight_plans import FlightPlan, return_is_safe
from outrider.report.height_profile import Profile, profile_of


class _Advice(NamedTuple):
    """What the pilot of one autopilot is told: the checks of its set-up, and how to carry on."""

    set_up: list[str]
    carry_on: str


_READ_BACK = (
    "The plan cannot set the return height, and the default one flies into the ground. So read it "
    "back from the aircraft ({}), and do not fly unless it is the sortie's."
)
_CHECKED_RETURN = (
    "Only the straight return to the take-off point, at the return height, has been checked. Set any "
    "height fence ({}) well above the sortie's heights, and {}."
)
_ADVICE: dict[Autopilot, _Advice] = {
    "ardupilot": _Advice(
        [
            "Use ArduCopter 4.2 or newer. An older one cannot return at more than 327 m.",
            "Load the sortie's parameters after the battery is in: the .params file in "
            "QGroundControl, or the .param file in Mission Planner.",
            _READ_BACK.format("RTL_ALT in centimetres, or RTL_ALT_M"),
            _CHECKED_RETURN.format("FENCE_ALT_MAX", "clear all rally points"),
        ],
        "Set it to carry on when the link is lost (FS_OPTIONS).",
    ),
    "px4": _Advice(
        [
            "Use PX4 1.14 or newer. An older one refuses long legs.",
            "Load the sortie's .params file in QGroundControl.",
            _READ_BACK.format("RTL_RETURN_ALT"),
            _CHECKED_RETURN.format("GF_MAX_VER_DIST", "clear all rally points"),
        ],
        "Set it to carry on when the link is lost (COM_RCL_EXCEPT, NAV_DLL_ACT).",
    ),
    "dji": _Advice(
        [
            "In Pilot 2, set the return height to no less than the sortie's.",
            _CHECKED_RETURN.format("the greatest height in Pilot 2", "do not move the home point"),
            "The plan cannot set the rates of climb and descent. Check that the aircraft reaches "
            "those that the times allow for.",
        ],
        "The plan carries on when the link is lost.",
    ),
}
_NEVER_FLOWN = (
    "No plan by Outrider has ever been flown. Check each one on the map, and watch it fly."
)
_NOTHING_ALLOWED_FOR = (
    "The stop list's times allow nothing for wind or climbing: the reserve must cover those."
)
_CHECKS_IF_CARRIED = [
    f"Take off from open ground within {CORRIDOR_M:g} m of the sortie's first position. If the truck "
    "cannot get that near, do not fly the plan.",
    "A plan that ends at another place lands there by itself, on that place's point on the map. Nobody "
    "has checked that spot, and nobody may be there yet: first move the landing to open ground.",
    "An automatic return leads to the take-off point, which the truck will have left.",
]


class SortieSheet(NamedTuple):
    """What the pilot reads of one sortie: its files' names, labelled figures and warnings."""

    number: int
    files: list[str]
    figures: dict[str, str]
    warnings: list[str]
    profile: Profile | None


class PilotSheet(NamedTuple):
    """The checks before flying, and a sheet for each of one drone's sorties.

    `timed` says whether the stop list's times allow for climbing and wind.
    """

    timed: bool
    checks: list[str]
    sorties: list[SortieSheet]


def pilot_sheet(flights: Flights, drone: VehicleType, plans: list[FlightPlan]) -> PilotSheet:
    """Return the checks before flying, and the figures and warnings of each of a drone's plans."""
    airspace = plans[0].airspace
    checks = [
        *_checks(flights.problem, drone, airspace),
        _allowed_for(airspace) if flights.is_timed else _NOTHING_ALLOWED_FOR,
        "Check the home position, the radio range, airspace and permissions.",
    ]
    return PilotSheet(
        flights.is_timed, checks, [_sortie_sheet(flights, drone, plan) for plan in plans]
    )


def _checks(problem: Problem, drone: VehicleType, airspace: Airspace) -> list[str]:
    rules, checks = airspace.rules, [_NEVER_FLOWN]
    checks += (
        _checks_at_base(problem, drone, airspace) if drone.carrier is None else _CHECKS_IF_CARRIED
    )
    if airspace.terrain is None:
        checks += [
            f"Heights are unchecked: Outrider was given no elevation data. Waypoints are "
            f"{rules.clearance:g} m above the terrain as the autopilot knows it, so it must hold "
            "terrain data for the whole sortie. Look at the terrain profile in the ground station.",
            "The sortie's parameters make a return follow that data, and not a rangefinder. If the "
            "data fails, a return ignores the ground.",
            f"In cold air the aircraft is lower than it reads, by about {ERROR:.0%} of its height "
            "above the take-off point. Nothing has been added for that.",
        ]
    else:
        ground, air = "the sortie's ground at take-off", "the sortie's range"
        if drone.carrier is None:
            base = airspace.points(problem)[drone.base]
            ground, air = _ground_range(airspace, base), _air_range(airspace, base)
        checks += [
            f"Plans keep {rules.clearance:g} m above the elevation data, for {CORRIDOR_M:g} m on each "
            "side. That data misses cables, masts and cranes, and may miss trees and sharp peaks.",
            "Over valleys they are higher above the ground than the law may allow, and helicopters "
            "may pass below: see each sortie's figures.",
            f"On the ground, the aircraft should show {ground} above sea "
            "level. If it does not, the position or the data is wrong: do not fly.",
            f"Heights allow for a barometer's error if the air at take-off is within {air}. In "
            f"colder air, each 10 °C takes {10 * ERROR / AIR_WITHIN_C:.0%} of the height above launch "
            "off the clearance. In warmer air, that holds for the depth below launch.",
        ]
    return checks + _ADVICE[rules.autopilot].set_up


def _checks_at_base(problem: Problem, drone: VehicleType, airspace: Airspace) -> list[str]:
    base = problem.places[drone.base]
    spot, given = f"{base.y:.5f}, {base.x:.5f}", base.id in airspace.launch_points
    lands = (
        "The drone comes back over that point, and lands where it took off. If it climbs "
        "instead, land it by hand."
    )
    if given:
        takes_off = f"Take off at the launch point, {spot}, and keep it clear for the landing."
        return [takes_off, lands] if airspace.rules.autopilot == "dji" else [takes_off]
    return [
        f"Take off from open ground within {CORRIDOR_M:g} m of {spot}. For another spot, ask "
        "for new plans (--launch).",
        lands,
    ]


def _ground_range(airspace: Airspace, point: Floats) -> str:
    """Return, in words, the range of heights above sea level of the ground at a point."""
    low, high = airspace.barometer(point)
    return f"{low:,.0f} to {high + SPARE_M:,.0f} m"


def _air_range(airspace: Airspace, point: Floats) -> str:
    """Return, in words, the temperatures at a take-off point that the heights allow for."""
    standard = standard_celsius(airspace.launch_height(point))
    return f"{math.ceil(standard - AIR_WITHIN_C)} to {math.floor(standard + AIR_WITHIN_C)} °C"


def _allowed_for(airspace: Airspace) -> str:
    """Return a sentence on the wind and the climbing that the times allow for."""
    rules = airspace.rules
    wind = f"a wind of {3.6 * rules.wind_speed:.0f} km/h from {rules.wind_from:.0f}°"
    hills = "" if airspace.terrain else ", but for no hill"
    return (
        f"Times allow for {wind if rules.wind_speed else 'no wind'}, and for climbing at "
        f"{rules.climb_rate:g} m/s and descending at {rules.descent_rate:g} m/s{hills}."
    )


def _sortie_sheet(flights: Flights, drone: VehicleType, plan: FlightPlan) -> SortieSheet:
    sortie = plan.sortie
    if sortie is None or plan.refusal:
        return SortieSheet(plan.number, [], {}, [f"Do not fly it. {plan.refusal}"], None)
    minutes, terrain = sortie.seconds / 60, sortie.airspace.terrain
    left = math.floor(100 * (1 - minutes / drone.full_battery) + 1e-6)
    home = "pilot" if drone.carrier is None else "take-off"
    figures = {
        "Distance": f"{sortie.metres / 1000:.1f} km",
        f"Greatest distance from the {home}": f"{sortie.to_home[0].max() / 1000:.1f} km",
        "Flight time": f"{minutes:.0f} min",
        "Battery left": f"{left}%" if drone.on_battery else "unknown",
        "Speed": f"{sortie.cruise_speed:.1f} m/s",
    }
    if terrain and sortie.return_height is not None:
        heights = sortie.barometer.highest_truth(sortie.samples.heights)
        above = heights - terrain.at(terrain.low, sortie.samples.points)
        figures |= {
            "Return height above launch": f"{sortie.return_height:,.0f} m",
            "Greatest height above launch": f"{math.ceil(sortie.greatest_height):,} m",
            "Greatest height above the ground": f"{above.max():,.0f} m",
        }
        if drone.carrier is not None:
            figures["Ground at take-off"] = _ground_range(sortie.airspace, sortie.home)
            figures["Air at take-off"] = _air_range(sortie.airspace, sortie.home)
    else:
        figures["Return height above the ground"] = f"{sortie.airspace.rules.clearance:g} m"
    warnings = _landing_warnings(sortie) + _return_warnings(sortie, drone)
    # If flights are not timed, the stop list explains the turn-back time once for all sorties.
    if flights.is_timed and drone.on_battery:
        warnings.append(_turn_back_warning(plan.abort))
    return SortieSheet(
        plan.number, list(plan.files), figures, warnings, profile_of(flights.problem, sortie)
    )


def _landing_warnings(sortie: Sortie) -> list[str]:
    """Warn where a landing is far from the height of the take-off, by which it slows down."""
    if not sortie.lands_away:
        return []
    takeoff, landing = sortie.barometer, sortie.airspace.barometer(sortie.points[-1])
    rate, warnings = sortie.airspace.rules.descent_rate, []
    blind = "Unless it can tell its height above the ground,"
    if rate > SLOW_RATE and takeoff.highest_reading(landing.high) > takeoff.low + SLOW_FROM_M:
        warnings.append(
            f"It lands up to {landing.high - takeoff.low:,.0f} m above its take-off point. {blind} it "
            f"may not slow down, and hit the ground at {rate:g} m/s. Fly this sortie only with a "
            "sensor for that, such as a rangefinder, or with a pilot there to land it by hand."
        )
    if takeoff.lowest_reading(landing.low) < takeoff.high - SLOW_FROM_M:
        warnings.append(
            f"It lands up to {takeoff.high - landing.low:,.0f} m below its take-off point. {blind} it "
            f"slows down too early, and may need {math.ceil(sortie.landing_seconds / 60)} min to "
            "land. The times allow for that. Do not hover so long that the landing would end late."
        )
    return warnings


def _return_warnings(sortie: Sortie, drone: VehicleType) -> list[str]:
    warnings = []
    if when := _during(sortie, sortie.return_is_barred):
        warnings.append(
            f"{when}, an automatic return would cross {barred_by(sortie)}. To turn back there, first fly "
            "on or back along the route, whichever leaves that stretch sooner."
        )
    if when := _during(sortie, return_outlasts(sortie, drone.full_battery)):
        warnings.append(
            f"{when}, an automatic return would outlast the battery. Keep to the route, or land. "
            "Cancel a return that a low battery starts."
        )
    if not return_is_safe(sortie, drone):
        warnings.append(_ADVICE[sortie.airspace.rules.autopilot].carry_on)
    return warnings


def _turn_back_warning(abort: Abort | None) -> str:
    if abort is None:
        return (
            "It has no turn-back time, since turning back would soon take longer than going on. "
            "Fly it only with a radio link, and land if the battery falls faster than planned."
        )
    return (
        "The turn-back time gets you home at a steady pace of up to "
        f"{100 * abort.slowest - 100:.0f}% slower than planned."
    )


def _during(sortie: Sortie, samples: Flags) -> str:
    """Return, in words, the whole minutes after take-off of the flagged samples, or "" if none."""
    minutes = np.unique(np.floor(minutes_flown(sortie)[samples])).astype(int)
    if not len(minutes):
        return ""
    runs = np.split(minutes, np.flatnonzero(np.diff(minutes) > 1) + 1)
    return "From minute " + ", and from ".join(f"{run[0]} to {run[-1] + 1}" for run in runs)
