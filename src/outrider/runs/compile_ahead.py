"""Shares a first run's compiling among the cores.

Numba compiles on one core, and a run needs the solver's kernels before the policy's. Meanwhile other
processes put those in the cache, by playing a tiny operation. Nothing waits for them or relies on them.
"""

import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from outrider.basics.choices import Objective
from outrider.engine.simulator import run
from outrider.model.problem import Place, Problem
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import Fleet
from outrider.policies.adaptive.policy import Adaptive
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

_OBJECTIVES: tuple[Objective, ...] = ("last-return", "waiting")  # each has kernels of its own


def compile_ahead() -> list[subprocess.Popen[bytes]]:
    """Start compiling on the spare cores, and return the processes that do it.

    The caller must end them when it is done itself.
    """
    spare_cores = min(Settings().workers - 1, len(_OBJECTIVES))
    started = []
    quiet = subprocess.DEVNULL
    for core in range(spare_cores):
        # -P: no file in the user's folder is taken for a module.
        command = [sys.executable, "-Pm", __name__, *_OBJECTIVES[core::spare_cores]]
        with suppress(OSError):
            started.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
    return started


def scattered_problem(count: int) -> Problem:
    """Return a problem of `count` places scattered over the unit square, the same at every call."""
    points = np.random.default_rng(0).random((count, 2))
    places = tuple(Place(str(number)) for number in range(count))
    return Problem(places, Network.from_points(points), Fleet())


def play(objective: Objective) -> None:
    """Play two tiny operations, one with loads, which compiles what the objective needs."""
    problem = replace(scattered_problem(8), objective=objective)
    places = (problem.places[0], *(replace(place, demand=1.0) for place in problem.places[1:]))
    for case in (problem, replace(problem, places=places, fleet=Fleet(capacity=3, split=True))):
        run(case.sample_damage(0.5), Adaptive(), Solver(Settings(effort=0.01, threads=1)))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        play(cast(Objective, name))
