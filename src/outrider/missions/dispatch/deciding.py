"""Asks each team's policy for orders, and tells it when its plan no longer holds."""

import hashlib
from dataclasses import replace

from outrider.engine.carrying import CarriedDrone, Carrier, load_drones
from outrider.engine.operation import Operation
from outrider.engine.policy import Orders, Policy, Promised, Promising
from outrider.engine.state import Replan, State, must_plan_afresh
from outrider.missions.dispatch.overrides import after_errand, errands_of
from outrider.missions.dispatch.teams import Team, teams_of
from outrider.missions.state.presumed import Planned
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import mend_meetings
from outrider.model.rules.trips import Tour, without_needless
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.catalogue import make_policy
from outrider.policies.two_rounds import send_scouts
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

_AFRESH_EFFORT = 2  # a plan for another fleet or other roads needs more than a repair
# A crew waits on the radio. At 400 villages, full effort gained nothing on average.
_LARGE_REGION, _LARGE_REPAIR_EFFORT = 100, 0.4


class _ScoutOnly:
    """Where no truck goes, the drones go on looking."""

    def decide(self, state: State, solver: Solver) -> Orders:
        return send_scouts(state, solver, state.drones) if must_plan_afresh(state) else {}


class _Idle:
    def decide(self, state: State, solver: Solver) -> Orders:
        return {own.number: (own.base,) * (own.kind == "drone") for own in state.vehicles}


def _policy_for(team: Team) -> Policy:
    known = team.situation.known
    if team.role in ("scouts", "idle"):
        return _ScoutOnly() if team.role == "scouts" else _Idle()
    if team.role == "relief" and known.start.policy == "adaptive":
        return Adaptive(steady=True)
    has_drones = any(known.crews[name].kind == "drone" for name in team.vehicles)
    return make_policy(known.start.policy if has_drones else "truck-only")


def start_unloading(situation: Situation, heard_from: list[str]) -> bool:
    """Trucks that stand at damage unload, or fetch a load first. True if one begins to unload."""
    names = [
        name
        for name, track in situation.presumed.tracks.items()
        if not track.moving
        and track.unloading is None
        and situation.states.get(track.node) == "damaged"
        and (track.stops[:1] == (track.node,) or name in heard_from)
        and situation.known.crews[name].kind == "truck"
        and not situation.stands_still(name)
    ]
    began = False
    for team in teams_of(situation) if names else ():
        operation = team.operation()
        for mover in (mover for mover in operation.movers if mover.name in names):
            track, crew = situation.track(mover.name), situation.known.crews[mover.name]
            mover.ready = since = max(
                mover.ready, crew.since if mover.name in heard_from else situation.now
            )
            if mover.arrive(needs_aid=mover.node in operation.damaged):
                operation.damaged -= {mover.node}
                track.unloading = min(operation.problem.demand.item(mover.node), crew.load)
                track.since, track.planned = since, situation.known.places[track.node].service
                began = True
            team.keep(mover)
    return began


def decide(situation: Situation, settings: Settings) -> None:
    mend_meetings(situation)
    presumed, teams = situation.presumed, teams_of(situation)
    promises = [_consult(team, settings) for team in teams]
    presumed.found, presumed.delayed = [], False
    presumed.planned = {team.key: presumed.planned[team.key] for team in teams}
    whole = promises[0] if len(teams) == 1 else None
    presumed.promise_kept &= whole is not None and whole.kept
    presumed.promised_finish = whole.finish if whole else None
    if start_unloading(situation, []):
        decide(situation, settings)


def _consult(team: Team, settings: Settings, stalled: bool = False) -> Promised | None:
    operation, presumed, policy = team.operation(), team.situation.presumed, _policy_for(team)
    movers, errands = list(operation.movers), errands_of(team, operation)
    first: dict[str, Tour] = {}
    for number, mover in enumerate(movers):
        if mover.name in errands:
            first[mover.name], operation.movers[number] = after_errand(
                operation, mover, errands[mover.name]
            )
    taken = {stop for mover in movers if mover.type.delivers for stop in first.get(mover.name, ())}
    riding = [own for own in movers if isinstance(own, CarriedDrone) and own.type.carrier in first]
    for drone in riding:  # it has been met by the end of the errand
        taken.update(drone.stops[:-1])
        aboard = replace(drone, meet=None, takeoff=None, stops=(), moving=False)
        operation.movers[movers.index(drone)] = aboard
    load_drones(operation.movers)
    operation.unseen, operation.damaged = (
        operation.unseen - taken,
        operation.damaged
        - {stop for stop in taken if not any(stop in drone.stops[:-1] for drone in riding)},
    )
    planned, earlier = _planned(team, operation, errands), presumed.planned.get(team.key)
    operation.memory = planned.memory = earlier.memory if earlier else {}
    operation.replan = "villages" if stalled else _reason(team, earlier, planned)
    presumed.planned[team.key] = planned
    if afresh := operation.replan not in (None, "delay"):
        _drop_needless_stops(operation)
    for mover in operation.movers:  # a crew that is late, or astray, may need other swaps
        mover.renew_order(operation.time)
    large_repair = earlier is not None and len(operation.problem.villages) > _LARGE_REGION
    effort = settings.effort * (
        _AFRESH_EFFORT if afresh else _LARGE_REPAIR_EFFORT if large_repair else 1
    )
    operation.consult(policy, Solver(replace(settings, effort=effort)))
    for mover, consulted in zip(movers, operation.movers, strict=True):
        if mover.name in first:
            mover.order((*first[mover.name], *consulted.stops), 0.0, operation.time)
            if isinstance(mover, Carrier) and isinstance(consulted, Carrier):
                mover.launches = consulted.launches
        held = team.situation.known.crews[mover.name].held is not None
        if held and not mover.type.delivers and mover.type.carrier is None:
            mover.order((mover.type.base, *mover.stops), 0.0, operation.time)
        team.keep(mover)
    if operation.work_left and not afresh and not any(own.moving or own.stops for own in movers):
        return _consult(team, settings, stalled=True)
    if isinstance(policy, Promising) and operation.problem.objective == "last-return":
        return policy._promised(operation.state())
    return None


def _planned(team: Team, operation: Operation, errands: dict[str, list[int]]) -> Planned:
    limits = [(mover.type.base, mover.type.capacity) for mover in operation.movers]
    needs = operation.problem.demand.tobytes() + repr((limits, errands)).encode()
    open_, roads = sorted(operation.unseen | operation.damaged), team.situation.known.road_changes
    return Planned(list(team.vehicles), roads, hashlib.sha256(needs).hexdigest()[:16], open_)


def _reason(team: Team, earlier: Planned | None, planned: Planned) -> Replan | None:
    presumed = team.situation.presumed
    if earlier is None:
        return "vehicles" if presumed.minute or team.situation.known.roads else None
    if earlier.vehicles != planned.vehicles:
        return "vehicles"
    if earlier.roads != planned.roads:
        return "roads"
    if earlier.needs != planned.needs or not set(earlier.villages).issuperset(planned.villages):
        return "villages"
    return "delay" if presumed.delayed else None


def _drop_needless_stops(operation: Operation) -> None:
    """What is kept is the policy's warm start, and the orders of any vehicle that it leaves out."""
    for mover in operation.movers:
        if isinstance(mover, Carrier | CarriedDrone):
            continue  # a meeting place is needed, whatever its state
        vehicle = mover.type
        wanted = vehicle.of_use(operation.unseen, operation.damaged)
        stops = without_needless(vehicle, mover.node, mover.stops, wanted)
        home = (vehicle.base,) if vehicle.base in mover.stops[-1:] else ()
        mover.order((*stops, *home), 0.0, operation.time)
