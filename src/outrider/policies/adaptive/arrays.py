"""What one decision knows, a plan, and what its rollout finds, as arrays for the compiled code."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints, Records
from outrider.jit import by_reference, inline, jitable
from outrider.model.objectives import Weights
from outrider.model.travel.drone_networks import slow_landings_of, stacked_times
from outrider.model.travel.reach import nearness
from outrider.model.vehicles.evaluator import LIMITS, Profile
from outrider.model.vehicles.vehicle_type import stacked_shifts
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.objective import people_waiting, weights_for
from outrider.policies.adaptive.plan import Plan, place_of, portion_of

Record = Any
"""One of an array of records."""

_NOW = "ready", "used", "unloaded", "swapped", "landed", "swap_time"  # and as in a `Commitment`
VEHICLE = np.dtype(
    [(name, "f8") for name in (*LIMITS, *_NOW)]
    + [(name, "i8") for name in ("base", "node", "layer", "shifts", "sleeps_at_base")]
)

# A truck in one sample, between two stages. It is `ready` to leave its `place`, and its drones have
# `swapped` their batteries. The rest are sums so far: it has `waited` for so many `people`, and last
# `delivered` at that time from now.
_TIMES = "arrived", "ready", "used", "unloaded", "swapped", "takeoff"
PROGRESS = np.dtype(
    [("place", "i8")]
    + [(name, "f8") for name in (*_TIMES, "people", "waited", "delivered", "penalty")],
    align=True,
)


@by_reference
class Routes(NamedTuple):
    """A list of numbers for each vehicle, such as its stops."""

    stops: Ints  # by vehicle and position
    sizes: Ints


@by_reference
class Known(NamedTuple):
    """What one decision knows. Trucks come first among the vehicles."""

    now: float
    trucks: int  # their number
    weights: Weights
    sharpness: float  # the share of a latest time's cost that is that time itself, and not a norm
    scale: float  # about the length of a route
    margin: float  # by how much two samples may misjudge a good move
    unchecked: float  # the cost of checking no road, so that no cost is below 0
    foresight: bool  # the damage is known, and what a drone may take needs no truck
    takeoff_time: float
    slow_landings: Floats  # as in `DroneNetworks`
    times: Floats  # by a vehicle's layer, origin and target
    nearness: Floats  # by origin and target
    # By vehicle:
    vehicles: Records
    routed: Ints  # those with a route of their own: all but the carried drones
    to_base: Floats  # and by place
    barred: Flags  # and by place: whether it cannot serve that village
    shifts: Floats  # of which it has as many as its record says
    riders: Routes  # by truck: the numbers of its drones
    leads: Routes  # by truck: the stops to which it is committed
    lead_parts: Floats  # and what it is to leave at each
    portions: Floats  # the amount of each portion, by its number
    # By place:
    divisible: Flags
    service: Floats  # 0 where no aid can be needed, as are the next two
    demand: Floats
    people: Floats
    scoutable: Flags
    seen_at: Floats
    worth: Floats  # of a look at the roads from there
    due: Floats  # when that look is no longer worth anything
    chance: Floats
    damage: Floats  # and by sample, as in a `Belief`


@by_reference
class Outcome(NamedTuple):
    """What the rollout of a plan finds."""

    reported_at: Floats  # by place: when it is seen by a drone with a base, or one in the air
    home: Floats  # by drone with a base: when it lands
    gain: Floats  # likewise: what its checks of roads are worth
    slack: Floats  # by vehicle: by how much it could be later, and keep the promise
    penalty: Floats  # by vehicle: for what the guard would refuse
    ends: Records  # by truck and sample: its `PROGRESS` when it is home
    cost: Floats  # by sample
    flown: Floats  # room for the time from take-off to each stop of a sortie


@jitable
def demand_at(known: Known, stop: int) -> float:
    """Return the aid that the truck is to bring at this stop, if the village is damaged."""
    portion = portion_of(stop)
    return float(known.portions[portion] if portion else known.demand[place_of(stop)])


@inline
def truck_profile(known: Known, truck: int) -> Profile:
    """Return the truck as the step takes it."""
    return _profile(known, truck, True)


@inline
def drone_profile(known: Known, drone: int) -> Profile:
    """Return the drone as the step takes it."""
    return _profile(known, drone, False)


@inline
def _profile(known: Known, number: int, delivers: bool) -> Profile:
    row = known.vehicles[number]
    limits = row["endurance"], row["trip_limit"], row["capacity"], row["load_limit"]
    route = known.times[row["layer"]], row["pace"], row["base"], row["turnaround"]
    nights = known.shifts[number, : row["shifts"]], row["sleeps_at_base"] != 0
    return Profile(*route, *limits, delivers, known.to_base[number], *nights)


def as_routes(lists: Sequence[Sequence[int]], room: int = 0) -> Routes:
    """Return lists of numbers as one array, with at least this much room in each row."""
    sizes = list(map(len, lists))
    routes = Routes(np.empty((len(lists), max(room, *sizes)), np.int64), np.array(sizes))
    for row, numbers in zip(routes.stops, lists, strict=True):
        row[: len(numbers)] = numbers
    return routes


def known_of(decision: Decision, sharpness: float) -> Known:
    """Return what the decision knows."""
    problem, state, belief = decision.problem, decision.state, decision.belief
    is_open = decision.flags(decision.open)
    leads = as_routes([commitment.lead for commitment in decision.commitments])
    lead_parts = np.zeros(leads.stops.shape)
    for row, parts in zip(lead_parts, decision.lead_parts, strict=True):
        row[: len(parts)] = parts
    networks, rows = tuple(dict.fromkeys(vehicle.network for vehicle in decision.types)), []
    for vehicle, vehicle_type in zip(state.vehicles, decision.types, strict=True):
        at = vehicle_type.position(vehicle.node, vehicle.ready, vehicle.battery, vehicle.load)
        drones = 0.0, 0.0, 0.0
        if vehicle_type.delivers:
            commitment = decision.commitments[vehicle.number]
            drones = commitment.swapped, commitment.landed, commitment.swap_time
        limits = (getattr(vehicle_type.plan_profile, name) for name in LIMITS)
        layer = networks.index(vehicle_type.network)
        now = at.ready, at.used, at.unloaded, *drones
        nights = len(vehicle_type.shifts), vehicle_type.sleeps_at_base
        rows.append((*limits, *now, vehicle.base, at.place, layer, *nights))
    trucks = decision.types[: len(decision.trucks)]
    return Known(
        now=float(state.time),
        trucks=len(decision.trucks),
        weights=weights_for(decision),
        sharpness=sharpness,
        scale=float(trucks[0].longest_from_base + problem.service.sum()) or 1.0,
        margin=0.0,
        unchecked=float(decision.checks.worth.sum()),
        foresight=False,
        takeoff_time=float(problem.fleet.takeoff_time),
        slow_landings=slow_landings_of(problem.network_of("drone")),
        times=stacked_times(networks),
        nearness=nearness(truck.network for truck in trucks).times,
        vehicles=np.array(rows, dtype=VEHICLE),
        routed=np.array([vehicle.number for vehicle in (*decision.trucks, *decision.based_drones)]),
        to_base=np.array([vehicle_type.plan_profile.to_base for vehicle_type in decision.types]),
        barred=np.array([decision.flags(truck.cannot_serve) for truck in trucks]),
        shifts=stacked_shifts(decision.types),
        riders=as_routes([[drone.number for drone in c.riders] for c in decision.commitments]),
        leads=leads,
        lead_parts=lead_parts,
        portions=np.empty(0),
        divisible=decision.divisible,
        service=problem.service * is_open,
        demand=decision.needs * is_open,
        people=people_waiting(decision),
        scoutable=decision.flags(decision.scoutable),
        seen_at=decision.seen_at,
        worth=decision.checks.worth,
        due=decision.checks.due,
        chance=belief.chances,
        damage=belief.damage,
    )


def routes_of(known: Known, plan: Plan, room: int) -> Routes:
    """Return the plan as an array, in which each route is followed by its vehicle's base."""
    routes = as_routes(plan, room)
    routes.stops[np.arange(len(plan)), routes.sizes] = known.vehicles["base"]
    return routes


def plan_of(routes: Routes) -> Plan:
    """Return the routes as lists."""
    return [row[:size].tolist() for row, size in zip(routes.stops, routes.sizes, strict=True)]


def new_outcome(known: Known, room: int) -> Outcome:
    """Return an outcome for a rollout to fill."""
    vehicles, samples = len(known.vehicles), known.damage.shape[1]
    return Outcome(
        reported_at=np.empty(len(known.chance)),
        home=np.zeros(vehicles),
        gain=np.zeros(vehicles),
        slack=np.full(vehicles, np.inf),
        penalty=np.zeros(vehicles),
        ends=np.empty((known.trucks, samples), PROGRESS),
        cost=np.empty(samples),
        flown=np.empty(room),
    )
