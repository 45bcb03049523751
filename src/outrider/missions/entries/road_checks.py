"""Checks a request to look at a stretch of road, and the report that it is open or blocked."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import distance
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.lookup import UnknownVillageError, find_place, find_vehicle
from outrider.missions.entries.roads import spot_on_the_road
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import known_from
from outrider.missions.state.new_places import distances
from outrider.missions.state.road_knowledge import spot_of, stretch_states
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.sorties import can_visit
from outrider.model.problem import Place, stretches, vehicle_type
from outrider.model.travel.links import SIGHT_M, Spot

_SAME_STRETCH_KM = 0.1


def road_report(recorder: Recorder, report: ev.Report, at: declared.Position | None) -> ev.Report:
    """Return a report with the spot that it closes, if any. Refuse words that do not fit its place."""
    known, name = recorder.known, report.village
    number = known.index[name]
    place, is_about_roads = known.places[number], report.status in ("open", "blocked")
    if not _can_be_checked(place):
        if is_about_roads:
            raise InputError(
                f"{name} is no stretch of road. Name a stretch, or enter the road as closed or open again."
            )
        return report
    crew = report.vehicle and known.crews[report.vehicle]
    if place.stretch and crew and crew.kind == "truck":
        if not is_about_roads:
            raise InputError(
                f"{name} is no stop for {report.vehicle}. Report it as open or blocked."
            )
        if report.status == "blocked" and not crew.flies:
            raise InputError(
                f"If the road has stopped {report.vehicle}, enter it as closed, and name that truck. If "
                "the crew has only seen it, leave the vehicle out."
            )
        report = report.model_copy(update={"vehicle": None, "load": None, "battery": None})
    if place.stretch and report.status not in ("open", "blocked", "arrived"):
        raise InputError(f"{name} is a stretch of road. Report it as open or blocked.")
    if report.status == "open" and stretch_states(known).get(number) == "blocked":
        recorder.notes.append(
            f"The closure near {name} stays. If that road is passable again, reopen it as a road."
        )
    spot = _spot_near(recorder, number, at) if at and place.stretch else None
    if report.status != "blocked":
        return report
    if place.junction:
        raise InputError(
            f"Say which road from {name} is blocked: enter it as closed between its two ends."
        )
    if spot is None:
        recorder.notes.append(
            f"Only the road at the point of {name} is closed. If another is blocked, or this one "
            "elsewhere, undo this, and give the position."
        )
    return report.model_copy(update={"spot": spot or spot_of(known, number)})


def _can_be_checked(place: Place) -> bool:
    return (place.stretch or place.junction) and not place.depot


def _spot_near(recorder: Recorder, stretch: int, at: declared.Position) -> Spot:
    name = recorder.situation.name(stretch)
    spot = spot_on_the_road(recorder, at)
    if (metres := 1000 * distances(recorder.situation.problem, *spot).item(stretch)) > SIGHT_M:
        raise InputError(
            f"That position is {distance(metres)} from {name}, which reaches {SIGHT_M:g} m. Check it, or "
            "enter that road by itself."
        )
    return spot


def check_road(recorder: Recorder, minute: float, entered: declared.CheckRoad) -> Iterator[Event]:
    """Yield the request. It names the drone with a base that can be there soonest, if any can."""
    if (entered.stretch is None) == (entered.at is None):
        position = Message("--at LAT,LON", on_page="a position", field="at")
        raise InputError("Say what to check: either a stretch by its name, or " + position + ".")
    if entered.at is not None and recorder.situation.regions.first.roads is None:
        raise InputError(
            "This mission has no road file, so no drone can be sent to a point on a road."
        )
    if entered.at is None:
        asked = ev.CheckAsked(
            minute=minute, stretch=_stretch_named(recorder, entered.stretch or "")
        )
    else:
        asked = _check_at(recorder, minute, spot_on_the_road(recorder, entered.at))
    regions = recorder.situation.regions
    known = known_from(regions.first.problem, [*recorder.log, asked])
    situation = replace(recorder.situation, known=known)
    name = None if entered.vehicle is None else find_vehicle(known, entered.vehicle)
    if name is not None and known.crews[name].kind != "drone":
        raise InputError(f"{name} is no drone, and only drones are sent to check roads.")
    drone = _drone_for(situation, known.index[asked.stretch], name)
    if drone is None:
        recorder.notes.append(
            f"No drone with a base can get to {asked.stretch}. A carried one checks it as soon as a "
            "sortie from one of its truck's stops can, and if none can, it stays unchecked."
        )
    else:
        recorder.notes.append(f"{drone} is to check {asked.stretch}.")
    yield asked.model_copy(update={"vehicle": drone})


def find_stretch(recorder: Recorder, typed: str) -> int:
    """Return the place that was typed where a stretch is meant, with no offer to add it as a village."""
    try:
        return find_place(recorder.known, recorder.situation.regions.first, typed)
    except UnknownVillageError:
        raise InputError(
            f"There is no stretch {typed!r}. Check its number, or enter the road by its position."
        ) from None


def _stretch_named(recorder: Recorder, typed: str) -> str:
    known = recorder.known
    name = f"stretch {typed}" if typed.strip().isdigit() and typed not in known.index else typed
    place = known.places[find_stretch(recorder, name)]
    if not _can_be_checked(place):
        raise InputError(
            f"{place.id} is no stretch of road. Name one, or give a position on the road."
        )
    return place.id


def _check_at(recorder: Recorder, minute: float, spot: Spot) -> ev.CheckAsked:
    """Return the request for the stretch whose point is at this spot, which may be a new one."""
    known, problem = recorder.known, recorder.situation.problem
    km = distances(problem, *spot)
    listed = (stretch for stretch in stretches(problem) if known.state_of(stretch) != "dropped")
    nearest = min(listed, key=km.item, default=None)
    if nearest is not None and km[nearest] <= _SAME_STRETCH_KM:
        return ev.CheckAsked(minute=minute, stretch=problem.ids[nearest])
    name = next(name for n in count(1) if (name := f"stretch {n}") not in known.index)
    recorder.notes.append(f"That point is now called {name}.")
    return ev.CheckAsked(minute=minute, stretch=name, position=spot)


def _drone_for(situation: Situation, stretch: int, chosen: str | None) -> str | None:
    """Return the drone with a base that is to make the check, or None if a carried one must."""
    known, target, arrivals = (
        situation.known,
        situation.name(stretch),
        dict[str, tuple[float, bool]](),
    )
    may_be_carried = False
    for name, crew in known.in_service.items():
        is_free = crew.held is None or known.all_held
        if crew.kind != "drone" or not is_free or chosen not in (None, name):
            continue
        drone, track = vehicle_type(situation.problem, "drone", name), situation.track(name)
        if stretch in drone.cannot_take:
            continue
        if crew.carrier is not None:
            may_be_carried = known.start.policy == "adaptive"
        elif can_visit(situation, name, stretch):
            queued = list(known.checks.values()).count(name)
            flight = drone.time(track.node, stretch) + queued * drone.time(drone.base, stretch)
            arrivals[name] = max(track.ready, situation.now) + flight, stretch not in track.stops
    if not (arrivals or may_be_carried):
        who = (
            "No drone that is at work can"
            if chosen is None
            else f"{chosen} is no drone at work that can"
        )
        raise InputError(
            f"{who} fly safely to {target} and return with its reserve. Add one with more endurance, or "
            "ask somebody on the ground."
        )
    return min(arrivals, key=arrivals.__getitem__, default=None)
