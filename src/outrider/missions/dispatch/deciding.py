"""Asks each team's policy for orders, and tells it when its plan no longer holds."""

import hashlib
from dataclasses import replace

from outrider.basics.numbers import less, no_later
from outrider.engine.carrying import CarriedDrone, Carrier, link_carriers
from outrider.engine.operation import Operation
from outrider.engine.policy import Orders, Policy, Promised, Promising
from outrider.engine.state import Replan, State, must_plan_afresh
from outrider.missions.dispatch.overrides import after_override, override_stops
from outrider.missions.dispatch.teams import Team, teams_of
from outrider.missions.state.presumed import Planned
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import mend_meetings
from outrider.model.problem import can_be_guarded, has_shifts, waypoints
from outrider.model.vehicles.builds import CLOSED
from outrider.model.vehicles.trips import Tour
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.catalogue import make_policy
from outrider.policies.two_rounds import send_scouts
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of
from outrider.solver.settings import Settings

_AFRESH_EFFORT = 2  # a plan for another fleet or other roads needs more effort than a repair
# Above so many villages a repair gets this share of the effort, since a crew waits on the radio.
# At 400 villages, full effort gained nothing on average.
_LARGE_REGION, _LARGE_REPAIR_EFFORT = 100, 0.4


class _ScoutOnly:
    """The policy for drones where no truck goes: they go on looking at the unseen villages."""

    def decide(self, state: State, solver: Solver) -> Orders:
        return send_scouts(state, solver, state.drones) if must_plan_afresh(state) else {}


class _Idle:
    """The policy for vehicles with nothing to do: trucks stay, and aircraft fly home."""

    def decide(self, state: State, solver: Solver) -> Orders:
        return {
            vehicle.number: (vehicle.base,) if type_of(state.problem, vehicle).flies else ()
            for vehicle in state.vehicles
        }


class _GoHome:
    """The policy for a truck that has no aid to bring."""

    def decide(self, state: State, solver: Solver) -> Orders:
        return {truck.number: (truck.base,) for truck in state.vehicles}


def _policy_for(team: Team) -> Policy:
    known = team.situation.known
    if team.role == "empty":
        return _GoHome()
    if team.role in ("scouts", "idle"):
        return _ScoutOnly() if team.role == "scouts" else _Idle()
    if team.role == "relief" and known.start.policy == "adaptive":
        return Adaptive(steady=True)
    has_drones = any(known.crews[name].kind == "drone" for name in team.vehicles)
    return make_policy(known.start.policy if has_drones else "truck-only")


def start_unloading(situation: Situation, heard_from: list[str]) -> bool:
    """Have the trucks that stand at a damaged village unload, or fetch a load first.

    That goes for a truck whose next stop is that village, and for those in `heard_from`, which have
    just reported. Return whether any truck begins to unload.
    """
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
            spare = less(crew.load, situation.kept_back(mover.name))
            if crew.load and not spare:
                mover.stops = mover.stops[mover.stops[:1] == (mover.node,) :]
            elif (amount := operation.end_leg(mover)) is not None:
                track.unloading = min(amount, spare)
                track.since, track.planned = since, situation.known.places[track.node].service
                # If it waits for its next shift, the time says nothing of its pace.
                if not no_later(mover.ready, since + team.problem.service[track.node]):
                    track.planned = None
                began = True
            team.write_to_track(mover)
    return began


def _can_reload(situation: Situation) -> list[bool]:
    """Return, for each truck in service, whether its base has any aid for it."""
    return [situation.stock_for(name) > 0 for name in situation.known.trucks_in_service]


def decide(situation: Situation, settings: Settings) -> None:
    """Give every team new orders, and write them into the situation's tracks."""
    mend_meetings(situation)
    presumed = situation.presumed
    for _ in range(2):  # once more if the orders send a truck for aid that another will have taken
        teams, could_reload = teams_of(situation), _can_reload(situation)
        promises = [_consult(team, settings) for team in teams]
        if _can_reload(situation) == could_reload:
            break
    presumed.found, presumed.delayed = [], False
    presumed.planned = {team.key: presumed.planned[team.key] for team in teams}
    promise = promises[0] if len(teams) == 1 else None
    presumed.promise_kept &= promise is not None and promise.kept
    presumed.promised_finish = promise.finish if promise else None
    if start_unloading(situation, []):
        decide(situation, settings)


def _consult(team: Team, settings: Settings, stalled: bool = False) -> Promised | None:
    """Get one team's orders from its policy, and return the policy's promise if it makes one.

    A vehicle with an override is shown to the policy as if it were on its way to the override's
    last stop. If work is left and nobody has an order, the policy is asked once more, as `stalled`,
    to plan afresh.
    """
    operation = team.operation()
    presumed = team.situation.presumed
    policy = _policy_for(team)
    movers = list(operation.movers)
    overrides = override_stops(team, operation)
    first_stops: dict[str, Tour] = {}
    for number, mover in enumerate(movers):
        if mover.name in overrides:
            first_stops[mover.name], operation.movers[number] = after_override(
                operation, mover, overrides[mover.name]
            )
    riding = [
        mover
        for mover in movers
        if isinstance(mover, CarriedDrone) and mover.type.carrier in first_stops
    ]
    for drone in riding:  # its truck has met it by the end of the override
        operation.unseen -= set(drone.stops[:-1])
        aboard = replace(drone, meet=None, takeoff=None, stops=(), moving=False)
        operation.movers[movers.index(drone)] = aboard
    link_carriers(operation.movers)
    planned = _planned(team, operation, overrides)
    earlier = presumed.planned.get(team.key)
    operation.memory = planned.memory = earlier.memory if earlier else {}
    operation.replan = "villages" if stalled else _reason_to_replan(team, earlier, planned)
    presumed.planned[team.key] = planned
    afresh = operation.replan not in (None, "delay")
    if afresh or team.role == "scouts":  # nothing else would tell scouts what has been seen
        checks = waypoints(operation.problem) if isinstance(policy, Adaptive) else frozenset()
        operation.drop_needless_stops(kept=checks)
    for mover in operation.movers:  # a crew that is late, or astray, may need other swaps
        mover.renew_order(operation.time)
    large_repair = earlier is not None and len(operation.problem.villages) > _LARGE_REGION
    effort = settings.effort * (
        _AFRESH_EFFORT if afresh else _LARGE_REPAIR_EFFORT if large_repair else 1
    )
    operation.consult(policy, Solver(replace(settings, effort=effort)))
    for mover, consulted in zip(movers, operation.movers, strict=True):
        if mover.name in first_stops:
            mover.order((*first_stops[mover.name], *consulted.stops), 0.0, operation.time)
            if isinstance(mover, Carrier) and isinstance(consulted, Carrier):
                mover.launches = consulted.launches
        held = team.situation.known.crews[mover.name].held is not None
        if held and mover.type.flies and mover.type.carrier is None:
            mover.order((mover.type.base, *mover.stops), 0.0, operation.time)
        team.write_to_track(mover)
    if (
        operation.work_left
        and not afresh
        and not any(mover.moving or mover.stops for mover in movers)
    ):
        return _consult(team, settings, stalled=True)
    may_promise = operation.problem.objective == "last-return" and can_be_guarded(operation.problem)
    if isinstance(policy, Promising) and may_promise:
        return policy._promised(operation.state())
    return None


def _planned(team: Team, operation: Operation, overrides: dict[str, list[int]]) -> Planned:
    """Return a record of what the team is about to plan for."""
    limits = [(mover.type.base, mover.type.capacity) for mover in operation.movers]
    needs = operation.problem.demand.tobytes() + repr((limits, overrides)).encode()
    if team.situation.known.stock:
        needs += bytes(_can_reload(team.situation))
    if has_shifts(operation.problem):
        needs += repr(operation.problem.calendar).encode()
    known = team.situation.known
    limited = [(spot, access) for spot, access in known.open_to.items() if access != CLOSED]
    barred = [sorted(m.type.cannot_serve) for m in operation.movers if m.type.refuels]
    if limited or known.handovers or barred:
        needs += repr((limited, known.handovers, barred)).encode()
    if known.checks_for_the_plan:
        needs += repr(sorted(known.checks_for_the_plan)).encode()
    open_villages = sorted(operation.unseen | operation.damaged)
    # A road that opens again is recorded too, so that it calls for a new plan.
    roads = (*known.roads.items(), *((spot, 0.0) for spot in known.reopened))
    return Planned(
        list(team.vehicles), roads, hashlib.sha256(needs).hexdigest()[:16], open_villages
    )


def _reason_to_replan(team: Team, earlier: Planned | None, planned: Planned) -> Replan | None:
    """Return why the `earlier` plan no longer holds, or None if it does."""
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
