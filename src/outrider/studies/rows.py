"""The row that records one run of a study, and the writing and reading of results.csv."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, Self

from outrider.basics.errors import InputError
from outrider.basics.released_tuples import Extended
from outrider.formats import files
from outrider.formats.spreadsheet import csv_text, unguarded


class _Row(NamedTuple):
    graph_class: str
    nodes: int
    graph: int
    damage_probability: float | None
    alpha: float
    trucks: int
    drones: int
    policy: str
    makespan: float
    optimum: float
    competitive_ratio: float
    drone_impact: float | None
    damaged: int
    optimal: bool


class Row(Extended, _Row):
    """One run of a study: one policy on one graph, with one fleet and one sample of damage.

    - `graph_class`, `nodes`, `graph`: the graph's class (or the name of its instance file), its
      number of places, and its number among the graphs of that class and size.
    - `damage_probability`: each village's chance of damage, or None for the damage that an instance
      file lists.
    - `alpha`, `trucks`, `drones`: the drones' speed over the trucks', and the size of the fleet.
    - `policy`: the policy's name.
    - `makespan`: the time of the last return.
    - `optimum`: the best value known for this damage and objective. It is proven if `optimal`.
    - `competitive_ratio`: the run's value over `optimum`.
    - `drone_impact`: the run's value over `truck-only`'s, or None if there are no trucks.
    - `damaged`: the number of damaged villages.
    - `objective`: what was minimised, and so which measure is the run's value.
    - `last_delivery`, `mean_wait`, `longest_wait`: when the last unloading ends, and the mean and
      the longest wait for aid. They are None in a row that a study of version 1 stored.

    The fields from `objective` on are attributes only, and no items of the tuple.
    """

    objective: str = "last-return"
    last_delivery: float | None = None
    mean_wait: float | None = None
    longest_wait: float | None = None

    def __new__(
        cls,
        graph_class: str,
        nodes: int,
        graph: int,
        damage_probability: float | None,
        alpha: float,
        trucks: int,
        drones: int,
        policy: str,
        makespan: float,
        optimum: float,
        competitive_ratio: float,
        drone_impact: float | None,
        damaged: int,
        optimal: bool,
        *,
        objective: str = "last-return",
        last_delivery: float | None = None,
        mean_wait: float | None = None,
        longest_wait: float | None = None,
    ) -> Self:
        """Make a row. The keyword fields are stored only if they differ from their defaults."""
        case = graph_class, nodes, graph, damage_probability, alpha, trucks, drones, policy
        result = makespan, optimum, competitive_ratio, drone_impact, damaged, optimal
        self = tuple.__new__(cls, case + result)
        later = zip(_LATER, (objective, last_delivery, mean_wait, longest_wait), strict=True)
        vars(self).update((name, value) for name, value in later if value != getattr(cls, name))
        return self


_LATER = Row.__annotations__
_COLUMNS = _Row.__annotations__ | _LATER


def results_csv(rows: Iterable[Row]) -> str:
    """Return the text of results.csv for these rows."""
    return csv_text([_COLUMNS, *([getattr(row, name) for name in _COLUMNS] for row in rows)])


def read_results(path: files.PathLike) -> list[Row]:
    """Return the rows of a study's results.csv. `path` is that file, or the study's folder."""
    path = Path(path) / "results.csv" if Path(path).is_dir() else Path(path)
    with files.errors_naming(path):
        reader = csv.DictReader(io.StringIO(files.read_text(path, files.MAX_DOCUMENT_BYTES)))
        try:
            names = [*Row._fields, *(name for name in _LATER if name in (reader.fieldnames or ()))]
            return [Row(**{name: _parsed(name, row[name]) for name in names}) for row in reader]
        except (KeyError, ValueError, TypeError, AttributeError, csv.Error) as error:
            raise InputError(
                f"Line {reader.line_num} is no result of a study ({error!r}). Run the study again."
            ) from None


def _parsed(name: str, text: str) -> Any:
    kind = _COLUMNS[name]
    if kind is str:
        return unguarded(text)
    if kind is bool:
        return {"True": True, "False": False}[text]
    if kind in (int, float):
        return kind(text)
    return float(text) if text else None
