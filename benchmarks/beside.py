"""Runs a benchmark on an earlier commit and on this checkout at once, each on a core of its own.

    python -m benchmarks.beside a214816 minmax --alone --only small

A busy machine then slows both alike. Both run today's benchmark code, unless --old-script
is given: a benchmark that imports internal names may need that. Needs git, and Linux.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

from benchmarks.common import ROOT, Process, process

_COMPILE = """
import outrider
for nodes in (30, 8):
    problem = outrider.generate("random", nodes).problem.with_fleet(outrider.Fleet(endurance=1.0))
    outrider.compare(problem.sample_damage(0.3), effort=0.01)
"""


def export(commit: str, folder: Path) -> Path:
    """Return a copy of the commit's source and benchmarks, with the third-party data beside it."""
    checkout = folder / "checkout"
    checkout.mkdir()
    (folder / "shared").symlink_to(ROOT.parent / "shared")
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", checkout], input=archive, check=True)
    return checkout


def measure(
    source: Path, scripts: Path, core: int, cache: Path, words: list[str]
) -> tuple[Process, Process]:
    """Time a first run, which compiles, and then the benchmark, both on this core."""
    os.sched_setaffinity(0, {core})  # of this thread, and so of the processes that it starts
    paths = os.pathsep.join(map(str, (source / "src", scripts)))
    env = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(cache)}
    first = process([sys.executable, "-c", _COMPILE], env)
    return first, process([sys.executable, "-Pm", f"benchmarks.{words[0]}", *words[1:]], env)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--old-script", action="store_true", help="the commit runs its benchmark")
    parser.add_argument("commit")
    parser.add_argument("benchmark", nargs=argparse.REMAINDER, help="its name and its arguments")
    asked, cores = parser.parse_args(), sorted(os.sched_getaffinity(0))
    if len(cores) < 2 or not asked.benchmark:
        parser.error("Name a benchmark, on a machine with two cores or more.")
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        old = export(asked.commit, Path(scratch))
        sides = (old, old if asked.old_script else ROOT), (ROOT, ROOT)
        jobs = [
            pool.submit(measure, *side, core, Path(scratch, f"cache-{core}"), asked.benchmark)
            for side, core in zip(sides, cores, strict=False)
        ]
        earlier, present = (job.result() for job in jobs)
    print(f"== {asked.commit}\n{earlier[1].output}== this checkout\n{present[1].output}")
    benchmark = import_module(f"benchmarks.{asked.benchmark[0]}")
    if side_by_side := getattr(benchmark, "side_by_side", None):
        print(side_by_side(earlier[1].output, present[1].output))
    if earlier[1].output == present[1].output:
        print("The two outputs are identical.")
    for label, then, now in zip(("compiling", "the benchmark"), earlier, present, strict=True):
        print(
            f"{label}: {then.seconds:.1f} s, and now {now.seconds:.1f} s: "
            f"{now.seconds / then.seconds:.2f} times as long"
        )


if __name__ == "__main__":
    main()
