"""What a drone's order adds where there is terrain, wind or a no-fly area."""

from collections.abc import Sequence

import numpy as np

from outrider.flight.aborting import RETRACE, abort_of
from outrider.flight.sortie import Sortie, sortie_of, turns_between
from outrider.missions.situation import Situation
from outrider.model.longitudes import around
from outrider.model.problem import vehicle_type
from outrider.model.turn_back import TurnBack, turn_back
from outrider.model.vehicle_type import VehicleType


def sortie_ahead(situation: Situation, name: str, stops: Sequence[int]) -> Sortie | None:
    """From the first of these stops to the base. None where flights are straight lines, or have no way."""
    airspace, problem, pace = situation.ground.airspace, situation.problem, situation.presumed.pace
    if airspace is None or not airspace.timed:
        return None
    drone = vehicle_type(problem, "drone", name)
    to_base = [*stops, drone.base][: [*stops, drone.base].index(drone.base, 1) + 1]
    aircraft = airspace.aircraft(drone, pace["drone"])
    return sortie_of(airspace, problem, aircraft, to_base, 60 * situation.known.fleet.look_time)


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
    return abort.rule._replace(time=depart + abort.rule.time), RETRACE * abort.retraces


def way_in_words(situation: Situation, sortie: Sortie | None, *, turned: bool) -> str:
    """For a pilot whose flight plan no longer holds, since the list has changed."""
    airspace = situation.ground.airspace
    if airspace is None or (airspace.terrain is None and airspace.no_fly is None):
        return ""
    if sortie is None or sortie.return_height == np.inf:
        return "No safe way is known from there: fly by sight, or land."
    sentences = []
    if not turned:
        height = np.ceil(sortie.heights[: sortie.at_stops[1] + 1].max())
        parts = [f"at {height:,.0f} m above sea level"] * (airspace.terrain is not None)
        parts += (
            [f"by way of {', then '.join(turns)}"] if (turns := _turns(situation, sortie)) else []
        )
        sentences += [f"With no flight plan for this leg, fly it {', '.join(parts)}."] * bool(parts)
    if sortie.return_height is not None:
        sentences.append(f"Return height: at least {sortie.return_height:,.0f} m.")
    if sortie.return_is_barred[: sortie.samples.of_waypoints[sortie.at_stops[1]] + 1].any():
        sentences.append("The straight way home from this leg may cross a no-fly area.")
    return " ".join(sentences)


def _turns(situation: Situation, sortie: Sortie) -> list[str]:
    airspace = sortie.airspace
    places = airspace.points(situation.problem)
    turns = turns_between(airspace, places, sortie.aircraft, *sortie.stops[:2])
    assert turns is not None
    return [
        situation.name(int(same[0]))
        if len(same := np.flatnonzero((places == turn).all(axis=1)))
        else "{1:.5f},{0:.5f}".format(*around(airspace.plane.degrees(turn)))
        for turn in turns[1:-1]
    ]
