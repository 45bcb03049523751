"""What the benchmarks share: the data, timing, and a uniform random problem."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from outrider import Fleet, Network, Place, Problem

ROOT = Path(__file__).resolve().parents[1]


def shared(name: str) -> Path:
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        sys.exit(f"This benchmark needs the third-party data in ../shared/data/{name}.")
    return path


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


class Process(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process
    output: str
    errors: str


def command(*words: object, env: dict[str, str] | None = None) -> Process:
    """Run `outrider` as a whole process."""
    return process([sys.executable, "-m", "outrider", *map(str, words)], env)


def process(words: list[str], env: dict[str, str] | None = None) -> Process:
    began, pipe = time.perf_counter(), subprocess.PIPE
    with subprocess.Popen(
        words, stdout=pipe, stderr=pipe, text=True, cwd=ROOT, env=os.environ | (env or {})
    ) as child:
        assert child.stdout and child.stderr
        output, errors = child.stdout.read(), child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(words)} failed:\n{errors}")
    return Process(time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6, output, errors)


def uniform(nodes: int, fleet: Fleet, seed: int = 0, *, central: bool = False) -> Problem:
    points = np.random.default_rng(seed).random((nodes, 2))
    if central:
        points[0] = 0.5
    places = tuple(Place(str(node), x, y) for node, (x, y) in enumerate(points.tolist()))
    return Problem(places, Network.from_points(points), fleet)
