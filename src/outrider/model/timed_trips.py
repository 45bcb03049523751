"""A timed route, cut where the vehicle swaps its battery or reloads."""

from typing import NamedTuple

from outrider.model.numbers import no_later
from outrider.model.plan import Route, Visit
from outrider.model.problem import Problem, vehicle_type


class TimedTrip(NamedTuple):
    visits: tuple[Visit, ...]  # the first and the last are at the base

    @property
    def delivered(self) -> float:
        return sum(visit.delivered for visit in self.visits)


def timed_trips(problem: Problem, route: Route) -> list[TimedTrip]:
    """Passing through the base, with no time for a turnaround, ends no trip."""
    vehicle, visits = vehicle_type(problem, route.kind, route.vehicle), route.visits
    trips, first = [], 0
    for number, visit in enumerate(visits[1:], start=1):
        turns = vehicle.limited and no_later(visit.arrive + vehicle.turnaround, visit.depart)
        if (turns and visit.node == problem.ids[vehicle.base]) or number == len(visits) - 1:
            trips.append(TimedTrip(visits[first : number + 1]))
            first = number
    return trips
