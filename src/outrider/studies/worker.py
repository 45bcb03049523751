"""Runs everything on one graph, so that its subset table is built once."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from outrider.generators.classes import make_graph
from outrider.model.fleet import Fleet, resized
from outrider.model.objectives import Objective
from outrider.model.seeds import derived_seed
from outrider.runs.comparison import compare
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings
from outrider.studies.design import Unit
from outrider.studies.rows import Row


def run_unit(unit: Unit, policies: Sequence[str], seed: int, objective: Objective) -> list[Row]:
    """The graph and the damage are the same, whichever suite, worker or order they come up in."""
    key = unit.graph_class, unit.nodes, unit.graph
    if unit.region is None:
        random = np.random.default_rng(derived_seed(seed, *key))
        graph, listed = make_graph(unit.graph_class, unit.nodes, random, Fleet()), frozenset[int]()
        if unit.loads:
            demand, capacity, reload_time = unit.loads
            places = tuple(replace(place, demand=demand) for place in graph.places)
            fleet = Fleet(capacity=capacity, reload_time=reload_time)
            graph = replace(graph, places=places, fleet=fleet)
    else:
        graph, listed = unit.region.problem, unit.region.damaged or frozenset()
    graph, rows = replace(graph, objective=objective), []
    for (alpha, trucks, drones), cases in groupby(unit.cases, key=lambda case: case[:3]):
        problem = graph.with_fleet(replace(resized(graph.fleet, trucks, drones), alpha=alpha))
        solver = Solver(Settings(seed=seed, threads=1))
        for probability in (case.damage_probability for case in cases):
            if probability is None:
                scenario = problem.with_damage(problem.ids[village] for village in listed)
            else:
                scenario = problem.sample_damage(
                    probability, seed=derived_seed(seed, *key, probability)
                )
            result = compare(scenario, policies, solver)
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
