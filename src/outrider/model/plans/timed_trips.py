"""Cuts a timed route into trips, wherever the vehicle swaps its battery or reloads."""

from dataclasses import replace
from typing import NamedTuple

from outrider.basics.numbers import no_later
from outrider.model.plans.plan import Flight, Route, Visit
from outrider.model.problem import Problem, vehicle_type


class TimedTrip(NamedTuple):
    """The part of a timed route that is made on one battery or with one load."""

    first: int  # the index of its first visit among the route's
    visits: tuple[Visit, ...]  # the first and the last are at the base, or on the carrier

    @property
    def last(self) -> int:
        """The index of its last visit among the route's."""
        return self.first + len(self.visits) - 1

    @property
    def delivered(self) -> float:
        """All the aid that is delivered on this trip."""
        return sum(visit.delivered for visit in self.visits)


def timed_trips(problem: Problem, route: Route) -> list[TimedTrip]:
    """Return the trips of `route`. Those of a carried drone are its sorties.

    Passing through the base, with no time for a turnaround, ends no trip.
    """
    if route.carrier is not None:
        return _carried_sorties(route)
    vehicle, visits = vehicle_type(problem, route.kind, route.vehicle), route.visits
    trips, first = [], 0
    for number, visit in enumerate(visits[1:], start=1):
        turns_around = vehicle.limited and no_later(visit.arrive + vehicle.turnaround, visit.depart)
        if (turns_around and visit.node == problem.ids[vehicle.base]) or number == len(visits) - 1:
            trips.append(TimedTrip(first, visits[first : number + 1]))
            first = number
    return trips


def _carried_sorties(route: Route) -> list[TimedTrip]:
    visits, trips, last = route.visits, [], 0
    for sortie in route.sorties:
        first = last
        while visits[first].node != sortie.origin or visits[first].depart < sortie.takeoff:
            first += 1
        last = first
        for place in (*sortie.villages, sortie.to):
            last = next((n for n in range(last, len(visits)) if visits[n].node == place), last)
        if last == first:  # it only checks roads, and comes back to where it took off
            back = (n for n in range(first + 1, len(visits)) if visits[n].node == sortie.to)
            last = next((n for n in back if no_later(visits[n].arrive, sortie.landing)), last)
        trips.append(TimedTrip(first, visits[first : last + 1]))
    return trips


def with_sorties(problem: Problem, route: Route) -> Route:
    """Return the route of a drone that flies from a base, with its trips listed as `sorties`.

    Any other route is returned as it is: a carried drone's lists them already.
    """
    if route.kind != "drone" or route.carrier is not None:
        return route
    sorties = []
    for _, (first, *between, last) in timed_trips(problem, route):
        villages = tuple(
            visit.node for visit in between if problem.index[visit.node] in problem.villages
        )
        sorties.append(Flight(first.node, first.depart, villages, last.node, last.arrive))
    return replace(route, sorties=tuple(sorties))
