"""Runs a study on all cores, or on a Dask cluster."""

import gc
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from outrider.basics.choices import Objective
from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.formats.files import PathLike, write_file
from outrider.options.table import Progress
from outrider.studies.design import design_of
from outrider.studies.folder import Folder
from outrider.studies.rows import Row, results_csv
from outrider.studies.worker import Finished, Task, run_task


def study(
    suite: PathLike,
    *,
    out: PathLike,
    policies: Sequence[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    objective: Objective | None = None,
    effort: float | None = None,
    time_limit: float | None = None,
) -> list[Row]:
    """Run a study into the folder `out`, or resume it there, and return a row for each run.

    - `suite`: the name of one of the paper's suites (random, base, var, large, small or paper), or
      the path of a TOML file.
    - `out`: the folder for results.csv, the tables, the figures and report.html.
    - `policies`: each by name or as `module:Class`, since other processes must load them.
    - `seed`: the seed of the graphs, the damage and the solver.
    - `threads`: how many graphs are run at once on this machine. The default is one for each core.
    - `scheduler`: the address of a Dask scheduler, to run on its cluster instead.
    - `progress`: a function that is called with the name of the step and the share that is done.
    - `objective`: "last-return", "last-delivery" or "waiting".
    - `effort`: scales the work of the search, where 1 is usual.
    - `time_limit`: the seconds for each run, and for each optimum.

    Where `policies`, `seed`, `objective`, `effort` or `time_limit` is None, the suite's own holds.
    """
    design = design_of(suite, objective)
    policies = [policies] if isinstance(policies, str) else policies
    design = replace(
        design,
        policies=tuple(policies or design.policies),
        seed=design.seed if seed is None else seed,
        effort=design.effort if effort is None else effort,
        time_limit=design.time_limit if time_limit is None else time_limit,
    )
    settings = replace(design.settings, threads=threads, progress=progress)
    folder, total = Folder(Path(out), design), len(design.units)
    bare = replace(design, units=())
    left = [
        Task(number, unit, bare, folder.versions)
        for number, unit in enumerate(design.units)
        if number not in folder.stored
    ]
    left.sort(key=lambda task: -len(task.unit.cases))  # so that the last ones are quick
    finished = _on_cluster(left, scheduler) if scheduler else _locally(left, settings.workers)
    settings.report("Running the study", len(folder.stored) / total)
    warned = set[str]()
    for number, graph_rows, warnings in finished:
        folder.store(number, graph_rows)
        for message in sorted(warnings - warned):
            caution(message)
        warned |= warnings
        settings.report("Running the study", len(folder.stored) / total)
    rows = [row for number in range(total) for row in folder.stored[number]]
    write_file(folder.path / "results.csv", results_csv(rows))
    settings.report("Drawing the figures", 0.0)
    from outrider.studies.page import write_page

    write_page(folder.path, design, rows)
    return rows


def _locally(tasks: list[Task], workers: int) -> Iterator[Finished]:
    from joblib import Parallel, delayed

    if tasks:
        pool = Parallel(
            min(workers, len(tasks)),
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_prepare_worker,
            initargs=(os.getpid(),),
        )
        yield from pool(map(delayed(run_task), tasks))


def _prepare_worker(parent: int) -> None:
    """Set up a worker process. It ends itself when the study is killed, which cannot stop it."""

    def watch() -> None:
        import psutil

        while psutil.pid_exists(parent) and os.getppid() == first_parent:
            time.sleep(0.5)
        os._exit(1)

    first_parent = os.getppid()
    gc.set_threshold(50_000)  # a run leaves many objects, and hardly any cycles
    sys.stdout = sys.stderr  # what a policy prints must not spoil the command's JSON
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(tasks: list[Task], address: str) -> Iterator[Finished]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install Outrider with its extra: '.[cluster]'."
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or correct --scheduler."
        ) from None
    with client:
        futures = [client.submit(run_task, task, pure=False) for task in tasks]
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
