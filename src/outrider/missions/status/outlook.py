"""Looks ahead: the routes that the present orders make, and when the work is expected to end."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outrider.engine.carrying import CarriedDrone
from outrider.engine.mover import Mover
from outrider.engine.timed_orders import orders_as_plan
from outrider.missions.dispatch.teams import Team, teams_of
from outrider.missions.state.pace import uncertainty
from outrider.missions.state.situation import Situation
from outrider.missions.status.lists import needed_stops
from outrider.model.plans.plan import Plan, Route, Visit
from outrider.policies.adaptive.outlook import roll_out
from outrider.runs.trip_loads import TripLoad, trip_loads
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

_RANGE = 0.1, 0.9  # quantiles, over the damage that may yet be found
_QUICK = Settings(effort=0.05, threads=1)


class Outlook(NamedTuple):
    """When the work within reach is expected to end, in minutes since the start.

    `earliest` and `latest` allow for the damage that may yet be found, and for the doubt about the
    pace. They are a guide, and no bounds.
    """

    finish: float
    earliest: float
    latest: float
    mean_wait: float  # minutes from now, for the people who are expected to need aid yet


def routes_ahead(situation: Situation) -> Plan:
    """Return a route for each vehicle in service, from where it is to the end of its orders.

    The trucks deliver only what the stock covers, and their trips end with it.
    """
    plan = routes_with_any_stock(situation)
    if not situation.known.stock:
        return plan
    stock, loads = dict(situation.region.stock), defaultdict(list)
    for load in trip_loads(situation.problem, plan, stock, loads_left(situation)):
        loads[load.truck].append(load)
    carriers = situation.known.carriers
    return Plan(
        tuple(
            _within_its_loads(route, loads[route.vehicle], is_carrier=route.vehicle in carriers)
            for route in plan.routes
        )
    )


def loads_left(situation: Situation) -> dict[str, float]:
    """Return what each truck has for its next stops, by its name, unless it has no limit."""
    crews = situation.known.in_service
    return {name: situation.load_left(name) for name in crews if crews[name].load < math.inf}


def _within_its_loads(route: Route, loads: list[TripLoad], *, is_carrier: bool) -> Route:
    """Cut a route's deliveries down to its loads, and leave out its last trips if they have none.

    A carrier keeps those, since the sorties of its drones are timed by them.
    """
    visits = list(route.visits)
    for load in loads:
        for index, visit, covered in load.covered():
            visits[index] = Visit(*visit, delivered=covered)
    for load in () if is_carrier else reversed(loads):
        if load.load or load.trip.visits[0].node != load.base:
            break
        del visits[load.trip.first + 1 :]
    return replace(route, visits=tuple(visits))


def routes_with_any_stock(situation: Situation) -> Plan:
    """Return the routes ahead as if no base could run out."""
    routes = {route.vehicle: route for team in teams_of(situation) for route in _routes(team)}
    return Plan(
        tuple(
            routes.get(name) or _route_without_team(situation, name)
            for name in situation.known.in_service
        )
    )


def _route_without_team(situation: Situation, name: str) -> Route:
    """Return the route of a carried drone that is in no team. It ends any sortie that it is on."""
    drone = situation.mover(name)
    if drone.takeoff is None or not isinstance(drone, CarriedDrone):
        return replace(drone.route(), visits=tuple(drone.visits[:1]))
    drone.end_sortie_alone(situation.now)
    return drone.route()


def _routes(team: Team) -> list[Route]:
    operation = team.operation()
    for mover in operation.movers:
        mover.stops = needed_stops(team.situation, mover)
        mover.renew_order(operation.time)
    routes = zip(operation.movers, orders_as_plan(operation).routes, strict=True)
    return [
        _to_last_stop(mover, route) if mover.type.delivers and team.role != "relief" else route
        for mover, route in routes
    ]


def _to_last_stop(truck: Mover, route: Route) -> Route:
    """Cut off a truck's route at its last stop, since one that is held or stranded stays there."""
    names = [visit.node for visit in route.visits]
    end = len(truck.visits) - 1
    for stop in truck.stops:
        end = names.index(truck.problem.ids[stop], end)
    return replace(route, visits=route.visits[: end + 1])


def left_with_no_truck(situation: Situation, teams: list[Team]) -> frozenset[int]:
    """Return the open villages that a truck could reach from a depot, but where none is at work.

    If the mission has never had a truck, only those that are known to be damaged count.
    """
    left = (situation.open - situation.cut_off).difference(
        *(team.side for team in teams if team.role == "relief")
    )
    had_trucks = any(crew.kind == "truck" for crew in situation.known.crews.values())
    return left if had_trucks else left & situation.in_state("damaged")


def outlook(situation: Situation) -> Outlook | None:
    """Return the outlook for the work within reach, or None if that lacks a truck or aid."""
    teams, now = teams_of(situation), situation.now
    if left_with_no_truck(situation, teams) or situation.is_short_of_aid:
        return None
    ends = [np.array([now] * 3)]  # each holds an expected, an early and a late finish
    waiting = waited = 0.0
    for team in teams:
        operation = team.operation()
        if team.role == "relief" and operation.work_left:
            if team.key in situation.presumed.planned:
                operation.memory = situation.presumed.planned[team.key].memory
            rolled = roll_out(operation.state(), Solver(_QUICK))
            ends.append(np.append(rolled.ends.mean(), np.quantile(rolled.ends, _RANGE)))
            waiting, waited = waiting + rolled.waiting, waited + rolled.waited
        else:
            ends.append(np.full(3, max(route.finish for route in _routes(team))))
    finish, earliest, latest = np.max(ends[1:] or ends, axis=0).tolist()
    doubt = uncertainty(situation.presumed.timings)
    left = max(0.0, finish - now)
    earliest = finish - float(np.hypot(max(0.0, finish - earliest), doubt * left))
    latest = finish + float(np.hypot(max(0.0, latest - finish), doubt * left))
    return Outlook(
        finish, max(min(now, finish), earliest), latest, waited / waiting if waiting else 0.0
    )
