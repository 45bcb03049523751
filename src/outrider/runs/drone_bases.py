"""Where drones with short batteries would reach most villages: a greedy maximum coverage."""

from dataclasses import dataclass, replace

import numpy as np

from outrider.basics.wording import counted
from outrider.flight.airspace import Airspace
from outrider.flight.flights import flights_of
from outrider.model.problem import Problem, vehicle_type
from outrider.model.vehicles.vehicle_type import VehicleType

_MOST_SUGGESTED = 4
_MOST_SITES = 1500  # tried; of more villages, an even selection

Drones = list[tuple[str | None, VehicleType]]  # with their call signs


@dataclass(frozen=True)
class DroneBase:
    """`drone` is a call sign, if there are any. `adds` counts what no base before it reaches."""

    name: str
    x: float | None
    y: float | None
    drone: str | None
    reaches: int
    adds: int


@dataclass(frozen=True)
class DroneBases:
    """Both begin with the drone of the longest range. `suggested` is empty unless it is better."""

    in_use: tuple[DroneBase, ...]
    suggested: tuple[DroneBase, ...]

    def describe(self, problem: Problem) -> list[str]:
        def placed(base: DroneBase) -> str:
            position = f"{base.y:.5f},{base.x:.5f}" if problem.geographic else f"{base.x},{base.y}"
            return base.name if base.x is None else f"{base.name} ({position})"

        def reach(name: str, base: DroneBase) -> str:
            villages = (
                f"{base.reaches or 'none'} of these {counted(len(problem.villages), 'village')}"
            )
            return f"From {name}, {base.drone or 'a drone'} reaches {villages}"

        lines = [f"{reach(base.name, base)}." for base in self.in_use]
        if not self.suggested:
            return lines
        (best, *more), now = self.suggested, self.in_use[0]
        lines[0] = f"{reach(placed(best), best)}; from {now.name}, {now.reaches or 'none'}."
        lines += [
            f"From {placed(base)}, {base.drone or 'another'} would add {base.adds}."
            for base in more
        ]
        return [
            *lines,
            "To plan from there, give the position as the drone's base in --fleet. Check that its "
            "crew can get there and take off; their journey is not timed.",
        ]


def drone_bases(problem: Problem, airspace: Airspace | None = None) -> DroneBases | None:
    """None unless batteries limit every drone."""
    fleet = problem.fleet
    names: list[str | None] = [drone.name for drone in fleet.vehicles[fleet.trucks :]]
    names = names or [None] * (fleet.drones or 1)
    drones = [(name, vehicle_type(problem, "drone", name)) for name in names]
    drones.sort(key=lambda own: -own[1].endurance / own[1].pace)
    if not drones[0][1].on_battery:
        return None
    now = _described(problem, drones)
    moved = _described(problem, _at_best_sites(problem, drones[:_MOST_SUGGESTED]), airspace)
    better = sum(base.adds for base in moved) > sum(base.adds for base in now)
    return DroneBases(now, moved if better else ())


def _described(
    problem: Problem, drones: Drones, airspace: Airspace | None = None
) -> tuple[DroneBase, ...]:
    """Each base once, with its first drone."""
    bases, covered = dict[int, DroneBase](), frozenset[int]()
    for name, drone in drones:
        place = problem.places[drone.base]
        reached = flights_of(problem, airspace).within_reach(drone)
        counts = len(reached), len(reached - covered)
        bases.setdefault(drone.base, DroneBase(place.id, place.x, place.y, name, *counts))
        covered |= reached
    return tuple(bases.values())


def _at_best_sites(problem: Problem, drones: Drones) -> Drones:
    """Ranked on direct legs. Of equally good sites, that with the shortest flights."""
    villages, first = sorted(problem.villages), drones[0][1]
    depots = sorted(set(range(len(problem.places))) - problem.villages)
    sites = np.array(depots + villages[:: 1 + len(villages) // _MOST_SITES])
    targets = np.array(sorted(problem.villages - first.cannot_judge), dtype=np.int64)
    times = first.network.times
    there_and_back = times[np.ix_(sites, targets)] + times[np.ix_(targets, sites)].T
    moved, left = [], np.ones(len(targets), dtype=np.bool_)
    for name, drone in drones:
        reached = left & (there_and_back <= drone.planned.trip_limit / drone.pace)
        if reached.any():
            best = np.lexsort((there_and_back.sum(axis=1, where=reached), -reached.sum(axis=1)))[0]
            moved.append((name, replace(drone, base=sites.item(best))))
            left &= ~reached[best]
    return moved
