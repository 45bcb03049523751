"""Runs a study on all cores, or on a Dask cluster."""

import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from outrider.formats.files import PathLike, write_file
from outrider.model.errors import InputError, PolicyError
from outrider.model.objectives import Objective
from outrider.solver.settings import Progress, Settings
from outrider.studies.design import Design, Unit, design_of
from outrider.studies.folder import Folder
from outrider.studies.rows import Row, results_csv
from outrider.studies.worker import run_unit

Finished = Iterator[tuple[int, list[Row]]]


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
) -> list[Row]:
    """Run one of the paper's suites, or a TOML file, into the folder `out`, or go on there.

    Policies are given by name or as `module:Class`, since other processes must load them.
    """
    from outrider.studies.page import write_page

    design = design_of(suite, objective)
    policies = [policies] if isinstance(policies, str) else policies
    design = replace(
        design,
        policies=tuple(policies or design.policies),
        seed=design.seed if seed is None else seed,
    )
    settings = Settings(seed=design.seed, threads=threads, progress=progress)
    folder = Folder(Path(out), design)
    stored = {number: folder.stored(number) for number in range(len(design.units))}
    left = [number for number, rows in stored.items() if rows is None]
    left.sort(
        key=lambda number: -len(design.units[number].cases)
    )  # so that the last ones are quick
    finished = (
        _on_cluster(design, left, scheduler)
        if scheduler
        else _locally(design, left, settings.workers)
    )
    settings.report("Running the study", 1 - len(left) / len(stored))
    for count, (number, own) in enumerate(finished, start=1):
        folder.store(number, own)
        stored[number] = own
        settings.report("Running the study", 1 - (len(left) - count) / len(stored))
    rows = [row for own in stored.values() for row in own or ()]
    write_file(folder.path / "results.csv", results_csv(rows))
    settings.report("Drawing the figures", 0.0)
    write_page(folder.path, design.name, rows, beside_paper=design.has_bounds)
    return rows


def _numbered(number: int, unit: Unit, design: Design) -> tuple[int, list[Row]]:
    """The `design` comes without its units, so that a task is small."""
    try:
        return number, run_unit(unit, design.policies, design.seed, design.objective)
    except PolicyError as error:
        raise PolicyError(
            f"On {unit.graph_class} graph {unit.graph} of {unit.nodes} nodes, {error}"
        ) from None


def _locally(design: Design, numbers: list[int], workers: int) -> Finished:
    from joblib import Parallel, delayed

    if numbers:
        pool = Parallel(
            min(workers, len(numbers)),
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_prepare_worker,
            initargs=(os.getpid(),),
        )
        yield from pool(
            delayed(_numbered)(n, design.units[n], replace(design, units=())) for n in numbers
        )


def _prepare_worker(parent: int) -> None:
    """A killed study cannot stop its workers, so they watch for that themselves."""

    def watch() -> None:
        import psutil

        while psutil.pid_exists(parent) and os.getppid() == first_parent:
            time.sleep(0.5)
        os._exit(1)

    first_parent = os.getppid()
    sys.stdout = sys.stderr  # what a policy prints must not spoil the command's JSON
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(design: Design, numbers: list[int], address: str) -> Finished:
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
        futures = [
            client.submit(_numbered, n, design.units[n], replace(design, units=()), pure=False)
            for n in numbers
        ]
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
