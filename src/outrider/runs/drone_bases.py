"""Finds the bases from which drones with short batteries would reach most villages.

The method is greedy maximum coverage.
"""

from dataclasses import dataclass, replace

import numpy as np

from outrider.basics.wording import counted
from outrider.flight.airspace import Airspace
from outrider.flight.flights import flights_of
from outrider.model.problem import Problem, depots, vehicle_type
from outrider.model.vehicles.vehicle_type import VehicleType

_MOST_SUGGESTED = 4
_MOST_SITES = 1500  # if there are more villages, only an even selection of them is tried

Drones = list[tuple[str | None, VehicleType]]  # each drone's call sign, if any, and its type


@dataclass(frozen=True)
class DroneBase:
    """A place from which a drone flies, and how many villages it `reaches` from there.

    `drone` is the call sign, if the fleet has any. `adds` counts the villages that no base before
    this one reaches.
    """

    name: str
    x: float | None
    y: float | None
    drone: str | None
    reaches: int
    adds: int


@dataclass(frozen=True)
class DroneBases:
    """The bases that are in use, and those that we suggest instead.

    Both begin with the drone of the longest range. `suggested` is empty unless it reaches more
    villages.
    """

    in_use: tuple[DroneBase, ...]
    suggested: tuple[DroneBase, ...]

    def describe(self, problem: Problem) -> list[str]:
        """Return lines of text that say what each base reaches, and how to use a suggested one."""

        def with_position(base: DroneBase) -> str:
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
        (best, *more), current = self.suggested, self.in_use[0]
        lines[0] = (
            f"{reach(with_position(best), best)}; from {current.name}, {current.reaches or 'none'}."
        )
        lines += [
            f"From {with_position(base)}, {base.drone or 'another'} would add {base.adds}."
            for base in more
        ]
        return [
            *lines,
            "To plan from there, give the position as the drone's base in --fleet. Check that its "
            "crew can get there and take off; their journey is not timed.",
        ]


def drone_bases(problem: Problem, airspace: Airspace | None = None) -> DroneBases | None:
    """Return what the drones reach from their bases, and better bases if we find any.

    Return None unless batteries limit every drone.
    """
    fleet = problem.fleet
    names: list[str | None] = [drone.name for drone in fleet.vehicles[fleet.trucks :]]
    names = names or [None] * (fleet.drones or 1)
    drones = [(name, vehicle_type(problem, "drone", name)) for name in names]
    drones.sort(key=lambda named_drone: -named_drone[1].endurance / named_drone[1].pace)
    if not drones[0][1].on_battery:
        return None
    in_use = _bases_of(problem, drones)
    moved = _bases_of(problem, _at_best_sites(problem, drones[:_MOST_SUGGESTED]), airspace)
    better = sum(base.adds for base in moved) > sum(base.adds for base in in_use)
    return DroneBases(in_use, moved if better else ())


def _bases_of(
    problem: Problem, drones: Drones, airspace: Airspace | None = None
) -> tuple[DroneBase, ...]:
    """Return each of the drones' bases once, with what its first drone reaches."""
    bases, covered = dict[int, DroneBase](), frozenset[int]()
    for name, drone in drones:
        place = problem.places[drone.base]
        reached = flights_of(problem, airspace).within_reach(drone)
        counts = len(reached), len(reached - covered)
        bases.setdefault(drone.base, DroneBase(place.id, place.x, place.y, name, *counts))
        covered |= reached
    return tuple(bases.values())


def _at_best_sites(problem: Problem, drones: Drones) -> Drones:
    """Move each drone in turn to the site that adds most villages. Leave out one that adds none.

    Sites are ranked on direct legs. Of equally good sites, that with the shortest flights wins.
    """
    villages, first = sorted(problem.villages), drones[0][1]
    sites = np.array(sorted(depots(problem)) + villages[:: 1 + len(villages) // _MOST_SITES])
    targets = np.array(sorted(problem.villages - first.cannot_judge), dtype=np.int64)
    moved, uncovered = [], np.ones(len(targets), dtype=np.bool_)
    for name, drone in drones:
        times = drone.network.times
        there_and_back = times[np.ix_(sites, targets)] + times[np.ix_(targets, sites)].T
        reached = uncovered & (there_and_back <= drone.plan_profile.trip_limit / drone.pace)
        if reached.any():
            best = np.lexsort((there_and_back.sum(axis=1, where=reached), -reached.sum(axis=1)))[0]
            moved.append((name, replace(drone, base=sites.item(best))))
            uncovered &= ~reached[best]
    return moved
