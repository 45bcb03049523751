"""Which stretches of road are worth a drone's look, and by when. On a graph, those are nodes.

A look is worth what it may save the trucks on their planned legs: the waste of running into a blockage
on the way that they take, or the detour that they make for fear of a quicker one. It is also worth
something to learn early that a village is cut off, since other help can then be sent.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.engine.roads.state import ChosenWays
from outrider.model.problem import waypoints
from outrider.policies.adaptive.decision import Decision, RoadChecks
from outrider.policies.adaptive.objective import people_waiting, weights_for
from outrider.policies.adaptive.plan import Plan, place_of, service_order

_LEGS_AHEAD, _MOST_CHECKS = 8, 24
_TRUST_IN_A_LEG = 0.9  # the chance that a planned leg is driven, if the one before it is
_SAVED = 0.25  # the share of a blockage's waste that knowing of it saves
_KNOWING_CUT_OFF = 0.3  # what knowing it is worth, beside the same wait for aid
_ASKED = 100  # the worth of a check that the coordinator has asked for, in horizons


class _Leg(NamedTuple):
    ways: ChosenWays
    origin: int
    target: int
    leaves: float  # in minutes from now
    pace: float
    weight: float  # what a minute's delay on it adds to the cost


def road_checks(decision: Decision, routes: Plan) -> RoadChecks:
    """Return the checks that would serve the trucks on these routes."""
    waiting = people_waiting(decision) * decision.belief.chances
    problem, now = decision.problem, decision.state.time
    drones = decision.types[len(decision.trucks) :]
    lookouts = waypoints(problem) | decision.state.unseen
    lookouts -= lookouts.intersection(*(drone.cannot_take for drone in drones))
    legs = list(_legs(decision, routes, waiting))
    horizon = max([1e-9, *(leg.leaves + leg.ways.expected.times[leg[1:3]] for leg in legs)])
    worth, weighted_due = np.zeros((2, len(problem.places)))
    for ways in dict.fromkeys(decision.chosen_ways.values()):
        seen = {p: ways.links.seen_from(p) for p in sorted(lookouts - ways.checked)}
        seen = {place: links for place, links in seen.items() if ways.state.hazard[links].any()}
        if seen:
            saved, due = _on_the_legs(ways, [leg for leg in legs if leg.ways is ways])
            for place, links in seen.items():
                worth[place] += saved[links].sum()
                weighted_due[place] += saved[links] @ due[links]
            for place, share in _proofs(decision, ways, seen, waiting).items():
                worth[place] += _KNOWING_CUT_OFF * share * horizon
                weighted_due[place] += _KNOWING_CUT_OFF * share * horizon * horizon
        asked = sorted(ways.asked & lookouts)
        worth[asked], weighted_due[asked] = _ASKED * horizon, (_ASKED * horizon) ** 2
    due = now + weighted_due / np.maximum(worth, 1e-300)
    worth[np.argsort(-worth, kind="stable")[_MOST_CHECKS:]] = 0.0
    return RoadChecks(worth, due)


def _legs(decision: Decision, routes: Plan, waiting: Floats) -> Iterator[_Leg]:
    """Yield each truck's next legs, as if it went to every stop of its route."""
    weights = weights_for(decision)
    latest = (weights.last_return + weights.last_delivery) / len(decision.trucks)
    for truck, route in zip(decision.trucks, routes, strict=False):
        if (ways := decision.chosen_ways.get(truck.number)) is None:
            continue
        pace, leaves = decision.types[truck.number].pace, truck.ready - decision.state.time
        lead = decision.commitments[truck.number].lead
        places = [truck.node, *lead, *map(place_of, service_order(route)), truck.base]
        for n, (origin, target) in enumerate(pairwise(places[: _LEGS_AHEAD + 1])):
            weight = latest + weights.mean_wait * waiting[places[n + 1 :]].sum()
            if target not in decision.types[truck.number].out_of_range:
                yield _Leg(ways, origin, target, leaves, pace, weight * _TRUST_IN_A_LEG**n)
                unloading = decision.problem.service[target] * decision.belief.chances[target]
                leaves += ways.times[origin, target] * pace + unloading


def _on_the_legs(ways: ChosenWays, legs: list[_Leg]) -> tuple[Floats, Floats]:
    """Return, by link, what knowing its state would save, and in how many minutes a truck needs that."""
    state, stops = ways.state, ways.links.stops
    saved, weighted_due = np.zeros((2, len(state.hazard)))
    for leg in legs:
        ends = stops.item(leg.origin), stops.item(leg.target)
        taken, quickest = state.finder.way(*ends), state.quickest.way(*ends)
        if taken is None or quickest is None:
            continue
        charges = state.waste * state.hazard[taken.links]
        gains = [(taken, _SAVED * charges)]
        if (hazards := state.hazard[quickest.links]).any():
            detour = taken.minutes.sum() + charges.sum() - quickest.minutes.sum()
            gains.append((quickest, detour * np.exp(-hazards.sum()) * hazards / hazards.sum()))
        for way, gain in gains:
            gain = gain * leg.pace * leg.weight
            saved[way.links] += gain
            weighted_due[way.links] += gain * (leg.leaves + leg.pace * np.cumsum(way.minutes))
    return saved, weighted_due / np.maximum(saved, 1e-300)


def _proofs(
    decision: Decision, ways: ChosenWays, seen: dict[int, Ints], waiting: Floats
) -> dict[int, float]:
    """Return how much each lookout helps to prove that villages are cut off, in shares of the waiting.

    In each sample of blockages, the links that shut a village in share its people.
    """
    links, shares = ways.links, np.zeros(len(ways.links.ends))
    bases, trials = links.stops[[truck.base for truck in decision.trucks]], ways.state.trials
    for blocked, parts in trials:
        people = np.bincount(parts[links.stops], waiting, parts.max() + 1)
        people[parts[bases]] = 0.0
        sides = parts[links.ends[blocked]]
        parts_two = sides[:, 0] != sides[:, 1]
        exits = np.bincount(sides[parts_two].ravel(), minlength=len(people))
        shares[blocked[parts_two]] += (people / np.maximum(exits, 1))[sides[parts_two]].sum(axis=1)
    return {place: shares[in_sight].sum() / len(trials) for place, in_sight in seen.items()}
