"""Keeps each vehicle's track up to date, as time passes and as reports come in."""

import math
from dataclasses import replace

import numpy as np

from outrider.basics.numbers import no_later
from outrider.engine.carrying import CarriedDrone
from outrider.missions.log.events import Report
from outrider.missions.state import pace
from outrider.missions.state.known import Crew, Known
from outrider.missions.state.pace import Activity, Timing
from outrider.missions.state.presumed import Track
from outrider.missions.state.situation import Situation
from outrider.missions.tracking import carried_drones, turning_back
from outrider.model.problem import vehicle_type, vehicle_types
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.fleet import KINDS
from outrider.model.vehicles.trips import without_needless
from outrider.model.wording import power_of


def pass_time(situation: Situation, minute: float, *, with_this_moment: bool = False) -> None:
    """Move the situation on to `minute`, and let the vehicles set out that are due to.

    A vehicle that is due to leave exactly at `minute` stays, since what is learnt at that moment
    can still change its order. With `with_this_moment`, one that is due to leave at the situation's
    present minute sets out in any case.
    """
    crews = situation.known.in_service
    # Carried drones first, since their trucks wait for the take-off.
    for name in sorted(crews, key=lambda vehicle: crews[vehicle].carrier is None):
        if (leaves := departure(situation, name, situation.now)) is not None and (
            not no_later(minute, leaves) or (with_this_moment and leaves <= situation.now)
        ):
            _set_out(situation, name, leaves)
    situation.presumed.minute = max(situation.now, minute)


def departure(situation: Situation, name: str, now: float) -> float | None:
    """Return the minute, from `now` on, at which the vehicle is to leave where it stands.

    Return None if it is under way, unloading or held, has no stops, or waits for something else.
    """
    track = situation.track(name)
    busy = track.moving or track.unloading is not None or situation.stands_still(name)
    if busy or not (track.stops or situation.problem.calendar):
        return None
    mover = situation.mover(name)
    leaves = mover.departure(now) if mover.has_leg else math.inf
    return leaves if leaves < math.inf else None


def _set_out(situation: Situation, name: str, minute: float) -> None:
    track, mover = situation.track(name), situation.mover(name)
    if isinstance(mover, CarriedDrone) and mover.takes_off:
        truck = situation.track(mover.truck.name)
        track.stand(truck.node, minute)
        track.launched_at, truck.not_before = truck.node, max(truck.not_before, minute)
    mover.depart(minute)
    track.follow(mover)
    track.since, track.roads = minute, situation.changes_for(name)
    track.planned = (mover.ready - minute) / situation.pace_of(name)


def update_tracks(situation: Situation, before: Known, entry: int) -> tuple[Situation, list[str]]:
    """Update the tracks and the pace for all that differs from what was known `before`.

    `entry` is the number of the entry that is being taken. Return the situation to go on with, and
    notes for the coordinator.
    """
    known, presumed = situation.known, situation.presumed
    notes = []
    presumed.found += [
        village
        for village in situation.in_state("damaged")
        if before.state_of(village) != "damaged"
    ]
    if known.minute < presumed.minute or known.clock.origin != before.clock.origin:
        situation = _without_false_timings(situation, before)
        _put_clock_back(situation, before)
    for name, crew in known.crews.items():
        presumed.pace.setdefault(crew.route_kind, 1.0)
        if name not in presumed.tracks:
            presumed.tracks[name] = Track(crew.base, crew.since, crew.base, crew.since)
        earlier, track = before.crews.get(name, crew), situation.track(name)
        if crew.last is not None and _is_newer(crew.last, earlier.last, entry):
            notes += _take_report(situation, crew, crew.last, earlier.load)
            if crew.last.loaded:  # it need not wait for the loading
                presumed.delayed, track.swapped_at = True, crew.since
        elif crew.refilled != earlier.refilled and track.takeoff is not None:
            track.takeoff = crew.refilled  # a landing was reported late, or was undone
        if track.unloading is not None and (crew.lost or situation.states[track.node] != "damaged"):
            track.unloading, track.planned = None, None
            track.ready = min(track.ready, presumed.minute)
        if known.overtime != before.overtime:
            _retime_unloading(situation, name)
        _take_battery(situation, crew, earlier)
        if earlier.held is not None and crew.held is None:
            _resume(situation, name, earlier.held)
        presumed.delayed |= crew.held != earlier.held or (
            crew.load < earlier.load and crew.last == earlier.last
        )
    situation = _with_pace_learnt(situation)
    for name, crew in known.in_service.items():
        if crew.flies:
            turning_back.recall_if_needed(situation, name)
        elif known.roads:
            turning_back.meet_road_changes(situation, name, before.changes_for(crew.build))
    carried_drones.pick_up(situation)
    return situation, notes


def _retime_unloading(situation: Situation, name: str) -> None:
    """Take back an unloading that was put off until the next shift, since it may now fit sooner."""
    track, now = situation.track(name), situation.now
    if track.unloading is not None and not no_later(
        track.ready, now + situation.problem.service[track.node]
    ):
        track.unloading, track.ready = None, now
        _stop_here_first(track)


def _is_newer(report: Report, earlier: Report | None, entry: int) -> bool:
    """Return whether the report came with this entry.

    A report that an undo has uncovered, or that has only been timed anew, did not.
    """
    return report.number == entry and (earlier is None or earlier.number != entry)


def _take_report(situation: Situation, crew: Crew, report: Report, load: float) -> list[str]:
    """Put the vehicle where it reported from, and return notes for the coordinator.

    `load` is what it had on board before the report.
    """
    name, place, minute, entry = crew.vehicle.name, crew.place, report.minute, report.number
    track, presumed = situation.track(name), situation.presumed
    if crew.lost:
        track.stand(place, minute)
        return [f"{name} is listed as lost. If it is back, undo that entry, or add a vehicle."]
    _set_out_on_empty_leg(situation, name, place, minute)
    if crew.carrier is not None:
        notes = carried_drones.take_report(situation, crew, report)
        if track.takeoff is not None:
            _fly_on(situation, name, minute)
        return notes
    if place == track.node and not track.moving:
        _still_there(situation, crew, report, entry)
        return []
    expected = track.moving and place == track.node
    notes = [] if expected else _notes_on_straying(situation, crew, entry)
    # A delivery is reported when the unloading is over, or else on arrival.
    unloading_time = situation.problem.service.item(place) if report.status == "delivered" else 0.0
    arrived = min(track.ready, minute) if expected and unloading_time else minute - unloading_time
    presumed.delayed |= crew.kind == "truck" and not (expected and no_later(arrived, track.ready))
    if expected and track.planned and crew.held is None and not report.loaded:
        taken = max(arrived, minute - unloading_time) - track.since
        presumed.timings.append(Timing(entry, crew.route_kind, track.planned, taken))
        track.allow_for_early_takeoff(minute)
    mover = situation.mover(name)
    if not expected:
        wanted = mover.type.of_use(situation.to_see(name), situation.in_state("damaged"))
        later = without_needless(mover.type, place, track.stops, wanted - {place})
        home = track.stops[-1:] if track.stops[-1:] == (mover.type.base,) else ()
        mover.stops = (place, *later, *home)
        if mover.type.on_battery and mover.takeoff is None:
            mover.takeoff = min(mover.swapped_at, minute)
    # On a graph, a truck that only passes through is not held up by work that is another's.
    passing = mover.stops[:1] != (place,) and situation.problem.network.edges is not None
    mover.node, mover.ready = place, arrived
    mover.arrive(None)
    track.follow(mover)
    track.stand(place, max(0.0, arrived))
    track.ready = max(minute, arrived + unloading_time)
    needs_aid = mover.type.capacity < math.inf or situation.may_run_out(load)
    if crew.refilled == minute and load < crew.load and needs_aid:
        track.swapped_at = max(track.swapped_at, minute + situation.known.fleet.reload_time)
    if crew.kind == "truck" and situation.states.get(place) == "damaged" and not passing:
        track.stops = (place, *track.stops)
    elif crew.flies:
        _fly_on(situation, name, minute)
    return notes


def _set_out_on_empty_leg(situation: Situation, name: str, place: int, minute: float) -> None:
    """Let a vehicle leave at the very minute of its report, if its leg to `place` takes no time."""
    if (leaves := departure(situation, name, minute)) is not None and no_later(leaves, minute):
        mover = situation.mover(name)
        origin = mover.node
        mover.depart(leaves)
        if mover.node == place != origin and no_later(mover.ready, minute):
            _set_out(situation, name, leaves)


def _fly_on(situation: Situation, drone: str, minute: float) -> None:
    """Send an aircraft on its next leg if its report is old, since its battery has been running."""
    leaves = departure(situation, drone, minute)
    if leaves is not None and not no_later(situation.now, leaves):
        _set_out(situation, drone, leaves)
        situation.track(drone).planned = None


def _still_there(situation: Situation, crew: Crew, report: Report, entry: int) -> None:
    """Take a report from the place at which the vehicle was already presumed to stand."""
    track, presumed, minute = situation.track(crew.vehicle.name), situation.presumed, report.minute
    presumed.delayed |= (
        crew.kind == "truck"
        and bool(track.stops)
        and not no_later(minute, max(track.ready, track.not_before))
    )
    as_ordered = report.status == "delivered" and report.amount == track.unloading
    if track.unloading is not None and report.status == "delivered":
        if minute > track.since:  # or else it was said on arrival, and the unloading is still to do
            if track.planned and crew.held is None:
                presumed.timings.append(
                    Timing(entry, "unloading", track.planned, minute - track.since)
                )
            track.ready = minute
        track.unloading, track.planned = None, None
    elif track.unloading is not None and report.demand is not None:
        track.unloading, track.ready = None, minute
    track.ready = max(track.ready, minute)
    if (
        crew.kind == "truck"
        and track.unloading is None
        and not as_ordered  # then the rest of a split demand is planned already
        and situation.states.get(crew.place) == "damaged"
    ):
        _stop_here_first(track)


def _stop_here_first(track: Track) -> None:
    if track.stops[:1] != (track.node,):
        track.stops = (track.node, *track.stops)


def _notes_on_straying(situation: Situation, crew: Crew, entry: int) -> list[str]:
    """Return notes on a vehicle that has reported from a place where it was not expected.

    If it is a drone that has turned back to its base, also learn from how long that took.
    """
    name, here = crew.vehicle.name, situation.name(crew.place)
    track = situation.track(name)
    target = situation.name(track.node)
    if track.unloading is not None:
        return [f"{name} left {target} without reporting a delivery, so it is planned again."]
    if not track.moving or track.turned:
        return []
    if track.takeoff is not None and track.node == crew.base:
        return [
            f"{name} has not reported a landing, so it is on its old {power_of(crew.route_kind)}. "
            "If it did land, report that with its time."
        ]
    if crew.place != track.origin:
        return [f"{name} was expected at {target}. Its orders now start from {here}."]
    away = crew.since - track.since
    if crew.flies and crew.place == crew.base and track.planned and track.takeoff is not None:
        battery = vehicle_type(situation.problem, "drone", name).full_battery
        if 2 * track.planned < away <= battery:  # it turned back, so it is at least this slow
            situation.presumed.timings.append(
                Timing(entry, crew.route_kind, 2 * track.planned, away)
            )
    return []


def _take_battery(situation: Situation, crew: Crew, earlier: Crew) -> None:
    """Move a drone's take-off time so that it agrees with its latest battery reading."""
    track = situation.track(crew.vehicle.name)
    if track.takeoff is None or crew.refilled != earlier.refilled:
        track.takeoff_unread = None
    if crew.battery == earlier.battery or track.takeoff is None:
        return
    unread = track.takeoff_unread
    if crew.battery is None:
        track.takeoff = min(track.takeoff, crew.refilled) if unread is None else unread
        track.takeoff_unread = None
    else:
        track.takeoff_unread = track.takeoff if earlier.battery is None else unread
        minute, percent = crew.battery
        full = vehicle_type(situation.problem, "drone", crew.vehicle.name).full_battery
        track.takeoff = minute - full * (1 - percent / 100)


def _resume(situation: Situation, name: str, held: float) -> None:
    """End a hold that began at the minute `held`.

    A truck has as much of its leg or its unloading left as it had then. One that stands at a village
    which waits for aid unloads there first, whatever was planned for it meanwhile.
    """
    track, crew = situation.track(name), situation.known.crews[name]
    if not crew.flies and (track.moving or track.unloading is not None):
        pause = max(0.0, situation.now - max(held, track.since))
        track.ready = max(situation.now, track.ready + pause)
        track.since, track.planned = track.since + pause, None
    elif not crew.flies and situation.states.get(track.node) == "damaged" and crew.load:
        _stop_here_first(track)
    track.not_before = 0.0


def _put_clock_back(situation: Situation, before: Known) -> None:
    """Take back what was presumed of a time that has not come, after the clock was changed.

    The vehicles concerned begin again from their last report.
    """
    known, presumed = situation.known, situation.presumed
    presumed.minute = known.minute
    start_moved = known.clock.origin != before.clock.origin
    for name, track in presumed.tracks.items():
        crew, unloading = known.crews[name], track.unloading
        if track.turned:  # it has been told to turn back, whatever the time was
            track.ready = known.minute + max(0.0, track.ready - before.minute)
            track.since = min(track.since, known.minute)
            track.takeoff = None if track.takeoff is None else min(track.takeoff, crew.refilled)
        elif crew.carrier is not None:
            if start_moved or track.since > known.minute:
                carried_drones.put_clock_back(
                    situation, name, max(0.0, before.minute - known.minute)
                )
        elif start_moved or track.since > known.minute:
            presumed.delayed |= crew.last is not None
            track.stand(crew.place, crew.since)
            flies = track.takeoff is not None and crew.place != crew.base
            track.takeoff = crew.refilled if flies else None
            landed = crew.flies and crew.last is not None
            turnaround = vehicle_type(situation.problem, crew.kind, name).turnaround
            track.swapped_at = crew.refilled + (turnaround if landed else 0.0)
            if unloading is not None:
                track.stops = (crew.place, *track.stops)
        elif not track.moving and unloading is None:
            track.ready = min(track.ready, known.minute)
        track.not_before = 0.0 if before.minute else track.not_before
        leaves = None if crew.lost else departure(situation, name, crew.since)
        if leaves is not None and leaves < known.minute:
            _set_out(situation, name, leaves)
    if before.minute:
        presumed.planned = {
            team: replace(planned, vehicles=[]) for team, planned in presumed.planned.items()
        }


def _without_false_timings(situation: Situation, before: Known) -> Situation:
    """Return the situation at the pace of only those timings that the changed clock leaves true."""
    known, presumed = situation.known, situation.presumed
    same_start = known.clock.origin == before.clock.origin
    presumed.timings = [
        timing for timing in presumed.timings if same_start and timing.taken <= known.minute
    ]
    return _with_pace_learnt(situation)


def _with_pace_learnt(situation: Situation) -> Situation:
    """Return the situation at the pace that its timings show.

    What is under way keeps its due time, so that one crew's report puts off no other's alarm.
    """
    presumed, problem = situation.presumed, situation.regions.first.problem
    presumed.timings = pace.recent(presumed.timings)
    villages = sorted(problem.villages)
    usual: dict[Activity, float] = {"unloading": float(problem.service[villages].mean())}
    crews = situation.known.crews
    types = {name: vehicle_type(situation.problem, crews[name].kind, name) for name in crews}
    as_given = [vehicle_type(problem, kind) for kind in KINDS] + vehicle_types(problem)
    for vehicle in reversed([*as_given, *types.values()]):  # so that the first of each kind counts
        times = vehicle.network.times[vehicle.base, villages]
        usual[vehicle.kind] = (
            float(np.mean(times[times < NO_WAY] if times.min() < NO_WAY else 0)) * vehicle.pace
        )

    def leeway(activity: Activity) -> float:
        aircraft = (
            types[name] for name in situation.known.in_service if types[name].kind == activity
        )
        reserves = [one.reserve / one.endurance for one in aircraft if 0 < one.endurance < math.inf]
        return 1 + min(reserves, default=math.inf) / 2  # a slow sortie may use half of the reserve

    paces = {
        activity: pace.learnt(
            presumed.timings, activity, usual.get(activity, 0.0), present, leeway(activity)
        )
        for activity, present in presumed.pace.items()
    }
    if paces == presumed.pace:
        return situation
    presumed.pace, presumed.delayed = paces, True
    return situation.at_new_pace()
