"""What a drone's order adds where there is terrain, wind or a no-fly area."""

from collections.abc import Sequence

import numpy as np

from outrider.flight.aborting import RETRACE, abort_of, barred_by
from outrider.flight.sortie import Sortie, sortie_of
from outrider.missions.state.situation import Situation
from outrider.model.problem import vehicle_type
from outrider.model.rules.turn_back import TurnBack, turn_back
from outrider.model.vehicle_type import VehicleType


def sortie_ahead(situation: Situation, name: str, stops: Sequence[int]) -> Sortie | None:
    """From the first of these stops to its landing. None where flights are straight lines, or have no way."""
    airspace, problem, pace = situation.ground.airspace, situation.problem, situation.presumed.pace
    if airspace is None or not airspace.timed:
        return None
    drone = vehicle_type(problem, "drone", name)
    aircraft, look = airspace.aircraft(drone, pace["drone"]), 60 * situation.known.fleet.look_time
    if drone.carrier is not None:
        track = situation.track(name)
        way = [*stops, *(end for end in track.stops[-1:] if end != stops[-1])]
        home = stops[0] if track.launched_at is None else track.launched_at
        return sortie_of(airspace, problem, aircraft, way, look, home)
    to_base = [*stops, drone.base][: [*stops, drone.base].index(drone.base, 1) + 1]
    return sortie_of(airspace, problem, aircraft, to_base, look)


def turn_back_on(
    sortie: Sortie | None,
    drone: VehicleType,
    stops: Sequence[int],
    times: tuple[float, float],
    pace: float,
) -> tuple[TurnBack | None, str]:
    """With how to turn back. `times` are when it leaves the first stop, and when it took off."""
    depart, takeoff = times
    if sortie is None:
        return turn_back(drone, stops[0], depart, takeoff, stops[1:]), ""
    abort = abort_of(sortie, drone, takeoff + drone.full_battery - depart, pace)
    if abort is None:
        return None, ""
    how = [RETRACE] * abort.retraces + [
        "If you turn back, land where you took off."
    ] * sortie.lands_away
    return abort.rule._replace(time=depart + abort.rule.time), " ".join(how)


def way_in_words(situation: Situation, name: str, sortie: Sortie | None) -> str:
    """For a pilot whose flight plan no longer holds, since the list has changed."""
    airspace, track = situation.ground.airspace, situation.track(name)
    if airspace is None or (airspace.terrain is None and airspace.no_fly is None):
        return ""
    if sortie is None or sortie.return_height == np.inf:
        return "No safe way is known from there: fly by sight, or land."
    barred = sortie.return_is_barred[: sortie.samples.of_waypoints[sortie.at_stops[1]] + 1]
    if not track.turned:
        sentences = [_leg_in_words(sortie, situation.name(sortie.stops[1]))]
    elif not track.retraces:
        sentences, barred = ["Use the automatic return."], barred[:0]
    elif sortie.takeoff_seconds:
        return "Fly back the way that you came, and not by the automatic return."
    else:
        origin, barred = situation.name(track.origin), barred[:1]
        sentences = [
            f"Fly back the way that you came as far as {origin}, and then use the automatic return."
        ]
    if sortie.return_height is not None:
        sentences.append(f"Return height: at least {sortie.return_height:,.0f} m above launch.")
    if barred.any():
        sentences.append(f"A straight return may cross {barred_by(sortie)}: go round that by hand.")
    return " ".join(sentences).strip()


def _leg_in_words(sortie: Sortie, target: str) -> str:
    """The waypoints that were timed. To fly it all at its greatest height would take far longer."""
    waypoints = sortie.waypoints[: sortie.at_stops[1] + 1]
    names = ["here", *(f"{own.lat:.4f},{own.lon:.4f}" for own in waypoints[1:-1]), target]
    if sortie.airspace.terrain is None:
        turns = ", then ".join(names[1:-1])
        return turns and f"If you have no flight plan for this leg, go by way of {turns}."
    steps = "; ".join(
        f"{name} {own.height:,.0f} m" for name, own in zip(names, waypoints, strict=False)
    )
    return (
        "If you have no flight plan for this leg, fly at or above these heights over sea level, "
        f"and the slopes between: {steps}."
    )
