"""Finds the good news in a report that can be true, but is unlikely.

The console asks before it records such a report. Elsewhere it is taken, with the doubt as a note.
"""

import math
from collections.abc import Iterator

from outrider.basics.numbers import no_later
from outrider.basics.wording import amount
from outrider.missions.log import events as ev
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import Crew
from outrider.missions.state.situation import Situation
from outrider.model.problem import barred_by_access, looked_at, vehicle_type
from outrider.model.travel.reach import NO_WAY
from outrider.model.wording import power_of

_LEAST_OF_A_LEG, _LEAST_OF_AN_UNLOADING = 0.5, 0.25  # shares of the planned time
_MOST_OF_A_NEED = 2.0  # a delivery of more than this multiple is likely to be mistyped
_MOST_OF_THE_LISTED = 5.0  # likewise a demand, as a multiple of the one in the file
_BATTERY_LEEWAY = 25.0  # the percent of a full battery by which a reading may beat our count


def doubts_on_report(recorder: Recorder, report: ev.Report) -> Iterator[str]:
    """Yield a sentence for each thing in the report that is unlikely."""
    if report.repeats is not None:
        return
    situation = recorder.situation
    crew = None if report.vehicle is None else situation.known.crews[report.vehicle]
    yield from _doubts_on_amount(situation, crew, report)
    unseen = situation.states.get(situation.known.index[report.village]) == "unknown"
    if crew is None and unseen and report.status == "delivered":
        yield f"Nobody has reported damage at {report.village}, and no truck of ours is named."
    if crew is None or crew.lost:
        return
    if report.corrects is None:
        yield from _doubts_on_time(situation, crew, report)
    if (
        situation.known.index[report.village] in looked_at(situation.problem)
        and not report.refilled
    ):
        yield from doubts_on_levels(recorder, crew.vehicle.name, report)


def doubts_on_levels(recorder: Recorder, name: str, news: ev.Report | ev.Level) -> Iterator[str]:
    """Yield a sentence if this vehicle's battery or load is said to be fuller than it can be."""
    situation, crew = recorder.situation, recorder.known.crews[name]
    empty = recorder.order(name).battery_until
    if news.minute < crew.since:
        return  # what we know of its levels is from a later time
    if news.battery is not None and empty is not None:
        full = vehicle_type(situation.problem, "drone", name).full_battery
        counted = max(0.0, 100 * (empty - news.minute) / full)
        if news.battery > counted + _BATTERY_LEEWAY:
            left = f"{counted:.0f}% of its {power_of(crew.route_kind)} left"
            yield f"{name} should have about {left}, and not {news.battery:g}%."
    if news.load is not None and not no_later(news.load, crew.load):
        yield f"{name} had only {_aid(situation, crew.load)} on board, and has not reported a reload."


def _doubts_on_amount(situation: Situation, crew: Crew | None, report: ev.Report) -> Iterator[str]:
    known = situation.known
    village = known.index[report.village]
    listed = known.places[village].demand
    if listed and (report.demand or 0.0) > _MOST_OF_THE_LISTED * listed:
        yield f"{report.village} was listed as needing only {_aid(situation, listed)}."
    if not report.amount:
        return
    needs = known.needs(village) if report.demand is None else report.demand
    if crew is not None and crew.last is not None and report.minute >= crew.since:
        corrected = (crew.last.amount or needs) if report.corrects is not None else 0.0
        if not no_later(report.amount, had := crew.load + corrected):
            yield f"{crew.vehicle.name} had only {_aid(situation, had)} on board."
    if needs and report.amount > _MOST_OF_A_NEED * (needs + known.villages[village].delivered):
        yield f"{report.village} needs only {_aid(situation, needs)}."


def _doubts_on_time(situation: Situation, crew: Crew, report: ev.Report) -> Iterator[str]:
    """Yield a sentence if the vehicle cannot have come so far, or unloaded, since it was last seen."""
    name, place = crew.vehicle.name, situation.known.index[report.village]
    origin, since = _last_position(situation, crew)
    leg = _quickest_leg(situation, crew, origin, place)
    if place != origin and crew.kind == "truck" and not _may_enter(situation, crew, place, leg):
        yield f"{name} has no known way to {report.village}."
        return
    unloads = report.status == "delivered" and place in situation.open
    unloading = situation.known.places[place].service if unloads else 0.0
    least = _LEAST_OF_A_LEG * leg + _LEAST_OF_AN_UNLOADING * unloading
    taken = abs(report.minute - since)  # a late report may be of a time before
    if no_later(least, taken) or least == math.inf:
        return
    times = situation.times
    what = f"unloaded at {report.village}" if unloads else f"been at {report.village}"
    yield (
        f"{name} can hardly have {what} at {times(report.minute)}. It was at "
        f"{situation.name(origin)} at {times(since)}, and needs about {times.span(leg + unloading)}."
    )


def _may_enter(situation: Situation, crew: Crew, place: int, leg: float) -> bool:
    has_way = leg < NO_WAY / 1e6  # the `leg` was divided by the truck's speed, which is at most 1e6
    return has_way and place not in barred_by_access(situation.problem, crew.build)


def _last_position(situation: Situation, crew: Crew) -> tuple[int, float]:
    """Return the place where the vehicle is last known to have been, and the minute."""
    if crew.carrier is not None:
        track = situation.track(crew.vehicle.name)
        if track.meet is not None:
            return track.origin, track.since
        truck = situation.known.crews[crew.carrier]
        crew = truck if truck.since > crew.since else crew
    return crew.place, crew.since


def _quickest_leg(situation: Situation, crew: Crew, origin: int, place: int) -> float:
    """Return the leg's minutes, with no closure in the way and no slowness that has been learnt."""
    vehicle = vehicle_type(situation.problem, crew.kind, crew.vehicle.name)
    minutes = vehicle.time(origin, place)
    if crew.kind == "truck":
        open_roads = situation.ways_of(crew.vehicle.name, ()).network
        minutes = open_roads.times.item(origin, place) * vehicle.pace
    return minutes / max(1.0, situation.pace_of(crew.vehicle.name)) if origin != place else 0.0


def _aid(situation: Situation, aid: float) -> str:
    return amount(aid, situation.regions.first.aid_unit)
