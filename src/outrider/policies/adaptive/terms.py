"""The guard's terms as the annealing sees them, so that it seeks only plans that will be allowed."""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints, Records
from outrider.jit import by_reference, inline, integer, kernel, subroutine
from outrider.model.vehicles.evaluator import Profile, takeoff_moment
from outrider.model.vehicles.step import end_trip, setting_out, step
from outrider.policies.adaptive.arrays import Known, Outcome, Routes, as_routes, truck_profile
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.plan import is_driven, place_of
from outrider.policies.adaptive.rollout import penalty_for
from outrider.policies.adaptive.sorties import launch_place, stage_at, time_sorties

# What a truck's route is held to.
FREE = 0
WHOLE_ROUTE = 1  # it is its own fallback
FIRST_STAGE = 2  # after its first stage, the rest of its fallback must be safe
ONE_LEG = 3  # its first stage is at most one leg, and delays it by no more than that `leg_slack`

_LACKING_WEIGHT = 0.07  # of the slack that each of a truck's next stages would lack
_EARNING_WEIGHT = 0.17  # of what it would lack of the slack wanted, after its first stage


@by_reference
class Terms(NamedTuple):
    """The terms of one decision. `TourGuard` explains the tours and their credit."""

    home_by: float  # for the drones with a base
    wanted: float  # the slack that would leave a truck free to fly any sortie
    # By truck:
    rule: Ints
    least_slack: Floats
    fallbacks: Routes
    leg_slack: Floats  # and by the place at which the leg ends; below 0 if it may not go there
    horizon: Ints  # the stops within which stages are charged for the slack that they lack
    # By place:
    tour_of: Ints  # the truck-only tour that holds it, if it is unseen; otherwise -1
    service: Floats
    chance: Floats
    done: Flags  # all False between two calls
    # By truck-only tour:
    allowed: Floats  # its end, if no more damage is found
    credit: Floats  # two rows of room


def free_terms(decision: Decision) -> Terms:
    """Return terms that hold nobody to anything."""
    trucks, places = len(decision.trucks), len(decision.problem.places)
    return Terms(
        home_by=math.inf,
        wanted=0.0,
        rule=np.full(trucks, FREE),
        least_slack=np.zeros(trucks),
        fallbacks=as_routes([()] * trucks),
        leg_slack=np.empty((trucks, 0)),
        horizon=np.zeros(trucks, np.int64),
        chance=decision.belief.chances,
        tour_of=np.full(places, -1),
        service=decision.problem.service * decision.flags(decision.open),
        done=np.zeros(places, np.bool_),
        allowed=np.zeros(trucks),
        credit=np.zeros((2, trucks)),
    )


@kernel
def fallback_slack(
    terms: Terms,
    truck: Profile,
    place: int,
    leaves: float,
    landed: float,
    before: Ints,
    way: Ints,
    fallback: Ints,
    direction: int,
) -> float:
    """Return by how much the truck could be later, whatever is damaged, and keep the promise.

    It `leaves` the `place`, drives the `way`, waits until its drones have `landed`, and then drives
    the rest of the `fallback` in this `direction`, 1 or -1. Any stops `before` are taken to be done,
    and to have turned out as expected.
    """
    on_rest, on_way = terms.credit[0], terms.credit[1]
    for tour in range(len(terms.allowed)):
        on_rest[tour], on_way[tour] = terms.allowed[tour], 0.0
    for stop in before:
        _add_credit(terms, on_rest, place_of(stop), terms.chance[place_of(stop)])
        terms.done[place_of(stop)] = True
    at = setting_out(truck, place, leaves, 0.0, 0.0)
    for stop in way:
        if is_driven(stop):
            at = step(truck, at, place_of(stop), terms.service[place_of(stop)], 0.0)
            _add_credit(terms, on_way, place_of(stop), 1.0)
            terms.done[place_of(stop)] = True
    unloaded = at.ready
    for n in range(len(fallback)):
        village = fallback[n if direction > 0 else len(fallback) - 1 - n]
        if not terms.done[village]:
            at = step(truck, at, village, terms.service[village], 0.0)
            _add_credit(terms, on_rest, village, 1.0)
    for stops in (before, way):
        for stop in stops:
            terms.done[place_of(stop)] = False
    # A wait for the drones does not grow with the unloading on the way, so it gets no such credit.
    by_truck = by_drones = -math.inf
    for tour in range(len(terms.allowed)):
        by_truck = max(by_truck, on_rest[tour] + on_way[tour])
        by_drones = max(by_drones, on_rest[tour] + unloaded - landed)
    return min(by_truck, by_drones) - end_trip(truck, at).arrived


@inline
def _add_credit(terms: Terms, credit: Floats, village: int, share: float) -> None:
    if terms.tour_of[village] >= 0 and not terms.done[village]:
        credit[terms.tour_of[village]] += share * terms.service[village]


@inline
def judge_drones(known: Known, terms: Terms, outcome: Outcome) -> None:
    """Note the slack and the penalty of each drone with a base, whose flights have been timed."""
    for drone in known.routed[known.trucks :]:
        home = outcome.home[drone]
        outcome.slack[drone] = terms.home_by - home if home < math.inf else -known.scale
        outcome.penalty[drone] = penalty_for(known, -outcome.slack[drone]) - outcome.gain[drone]


@inline
def bears_on_terms(terms: Terms, truck: int, first: int) -> bool:
    """Return whether a change from the stage at the position `first` on may alter the slack."""
    return bool(first == 0 or (first > 0 and terms.rule[truck] == WHOLE_ROUTE))


@subroutine
def judge_truck(known: Known, terms: Terms, routes: Routes, truck: int, outcome: Outcome) -> None:
    """Note the truck's slack on this route, and its penalty."""
    rule, row = terms.rule[truck], known.vehicles[truck]
    stops, slack = routes.stops[truck, : routes.sizes[truck] + 1], math.inf
    if rule == WHOLE_ROUTE:
        start = truck_profile(known, truck), row["node"], row["ready"], 0.0
        lead = known.leads.stops[truck, : known.leads.sizes[truck]]
        slack = fallback_slack(terms, *start, lead[:0], lead, stops[:-1], integer(1))
    elif rule != FREE:
        end, flies = stage_at(stops, integer(0))
        leaves, landed, drive, legs = row["ready"], 0.0, 0.0, 1
        if flies:
            sorties = time_sorties(known, truck, stops, integer(0), end, outcome.flown)
            takeoff = takeoff_moment(row["swapped"], leaves, sorties.spare)
            leaves, landed = max(leaves, takeoff), takeoff + sorties.longest
            drive, legs = sorties.drive, sorties.legs
        way = stops[: end if flies else 1]
        if rule == FIRST_STAGE:
            slack = _slack_after(known, terms, truck, row["node"], leaves, landed, stops[:0], way)
        else:
            delay = max(leaves, landed - drive) - row["ready"]
            slack = terms.leg_slack[truck, launch_place(known, truck, way, len(way))] - delay
            # A reload of a full truck will be dropped, and must not hide the leg after it.
            idle = place_of(stops[0]) == row["base"] and len(stops) > 1 and not row["unloaded"]
            slack = -known.scale if legs > 1 or idle else slack
    outcome.slack[truck] = slack - terms.least_slack[truck]
    outcome.penalty[truck] = penalty_for(known, -outcome.slack[truck])


@subroutine
def charge_for_slack(
    known: Known,
    terms: Terms,
    truck: int,
    stops: Ints,
    first: int,
    outcome: Outcome,
    trucks: Records,
) -> None:
    """Charge for the slack that the stage at `first` would lack, in each sample.

    Otherwise a plan would count on sorties that the guard will refuse, and never earn their slack.
    """
    end, flies = stage_at(stops, first)
    spare, behind = math.inf, -math.inf  # by how much the drones come later than the truck
    if flies:
        sorties = time_sorties(known, truck, stops, first, end, outcome.flown)
        spare, behind = sorties.spare, sorties.longest - sorties.drive
    origin, before = launch_place(known, truck, stops, first), stops[:first]
    latest = _slack_after(known, terms, truck, origin, 0.0, 0.0, before, stops[first:end])
    for now in trucks:
        leaves = max(now["ready"], takeoff_moment(now["swapped"], now["ready"], spare) + behind)
        now["penalty"] += _LACKING_WEIGHT * max(0.0, leaves - latest)


@subroutine
def charge_for_earning(
    known: Known, terms: Terms, truck: int, stage: Ints, trucks: Records
) -> None:
    """Charge for what is still lacking of the slack that is wanted, after this first `stage`."""
    place = launch_place(known, truck, stage, len(stage))
    latest = _slack_after(known, terms, truck, place, 0.0, 0.0, stage, stage[:0])
    for now in trucks:
        now["penalty"] += _EARNING_WEIGHT * max(0.0, now["ready"] + terms.wanted - latest)


@subroutine
def _slack_after(
    known: Known,
    terms: Terms,
    truck: int,
    place: int,
    leaves: float,
    landed: float,
    before: Ints,
    way: Ints,
) -> float:
    """Return the `fallback_slack` in the better direction."""
    fallback = terms.fallbacks.stops[truck, : terms.fallbacks.sizes[truck]]
    start = truck_profile(known, truck), place, leaves, landed, before, way, fallback
    return max(
        fallback_slack(terms, *start, integer(1)), fallback_slack(terms, *start, integer(-1))
    )
