"""Runs everything on one graph, so that its subset table is built once."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from outrider.basics.errors import InputError, PolicyError
from outrider.basics.input_warnings import collecting_warnings
from outrider.basics.seeds import derived_seed
from outrider.generators.classes import make_graph
from outrider.model.travel.true_roads import TrueRoads
from outrider.model.vehicles.fleet import Fleet, resized
from outrider.region.calendar import with_calendar
from outrider.runs.comparison import compare
from outrider.runs.repeated_runs import Replays
from outrider.solver.dispatch import RegionSolver, for_policy
from outrider.studies.code_version import Versions, versions_of
from outrider.studies.design import Design, Unit
from outrider.studies.rows import Row


@dataclass(frozen=True)
class Task:
    """What a worker needs to run one graph. `number` is the graph's place in the study."""

    number: int
    unit: Unit
    design: Design  # without its units, so that a task is small
    versions: Versions


class Finished(NamedTuple):
    """What a worker sends back for one graph: its number, its rows, and any warnings."""

    number: int
    rows: list[Row]
    warnings: set[str]


def run_task(task: Task) -> Finished:
    """Run every case and policy on the task's graph.

    Raise `InputError` if this worker's code is not the version that the study began with.
    """
    unit = task.unit
    try:
        with collecting_warnings() as warnings:
            rows = _rows(unit, task.design)
    except PolicyError as error:
        raise PolicyError(
            f"On {unit.graph_class} graph {unit.graph} of {unit.nodes} nodes, {error}"
        ) from None
    # This is checked after the runs, since a policy's file is loaded again as soon as it changes.
    if versions_of(task.design.policies) != task.versions:
        raise InputError(
            "A worker has another version of Outrider or of a policy than the study began with, "
            "so its results were not stored. Give it that version, and run the command again."
        )
    return Finished(task.number, rows, set(warnings))


def _rows(unit: Unit, design: Design) -> list[Row]:
    """Return a row for each case and policy of the unit.

    The graph, the damage and the travel noise are the same, whichever suite, worker or order they come up in.
    """
    key = unit.graph_class, unit.nodes, unit.graph
    seed, objective = design.seed, design.objective
    if unit.region is None:
        random = np.random.default_rng(derived_seed(seed, *key))
        graph = make_graph(unit.graph_class, unit.nodes, random, Fleet())
        listed = frozenset[int]()
        if unit.loads:
            demand, capacity, reload_time = unit.loads
            places = tuple(replace(place, demand=demand) for place in graph.places)
            fleet = Fleet(capacity=capacity, reload_time=reload_time)
            graph = replace(graph, places=places, fleet=fleet)
        graph = with_calendar(graph, design.calendar, starts_now=False)
    else:
        graph, listed = unit.region.problem, unit.region.damaged or frozenset()
    graph = replace(graph, objective=objective, fleet=replace(graph.fleet, split=design.split))
    roads = unit.region.true_roads if unit.region else None
    if design.travel_noise:
        draws = derived_seed(seed, *key, "travel")
        roads = replace(
            roads or TrueRoads(len(graph.places)), noise=design.travel_noise, seed=draws
        )
    rows = []
    solver, replays = for_policy(RegionSolver(design.settings)), Replays()
    for (alpha, trucks, drones), cases in groupby(unit.cases, key=lambda case: case[:3]):
        problem = graph.with_fleet(replace(resized(graph.fleet, trucks, drones), alpha=alpha))
        for probability in (case.damage_probability for case in cases):
            if probability is None:
                scenario = problem.with_damage(problem.ids[village] for village in listed)
            else:
                scenario = problem.sample_damage(
                    probability, seed=derived_seed(seed, *key, probability)
                )
            scenario = replace(scenario, roads=roads) if roads else scenario
            result = compare(
                scenario, design.policies, solver, limit_each=True, simulate=replays.simulate
            )
            rows += [
                Row(
                    *key,
                    probability,
                    alpha,
                    trucks,
                    drones,
                    run.policy,
                    run.makespan,
                    result.optimum.value,
                    run.competitive_ratio,
                    run.drone_impact,
                    len(scenario.damaged),
                    result.optimum.optimal,
                    objective=objective,
                    last_delivery=run.last_delivery,
                    mean_wait=run.mean_wait,
                    longest_wait=run.longest_wait,
                )
                for run in result.policies
            ]
    return rows
