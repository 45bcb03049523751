"""One run of a study, and results.csv."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, Self

from outrider.basics.errors import InputError
from outrider.basics.released_tuples import Extended
from outrider.formats import files
from outrider.formats.spreadsheet import csv_text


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
    """`optimum` is the best value known for the damage and the objective, proven where `optimal`.

    The measures of aid are None in a row that a study of version 1 stored.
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
        case = graph_class, nodes, graph, damage_probability, alpha, trucks, drones, policy
        result = makespan, optimum, competitive_ratio, drone_impact, damaged, optimal
        self = tuple.__new__(cls, case + result)
        later = zip(_LATER, (objective, last_delivery, mean_wait, longest_wait), strict=True)
        vars(self).update((name, own) for name, own in later if own != getattr(cls, name))
        return self


_LATER = Row.__annotations__
_COLUMNS = _Row.__annotations__ | _LATER


def results_csv(rows: Iterable[Row]) -> str:
    return csv_text([_COLUMNS, *([getattr(row, name) for name in _COLUMNS] for row in rows)])


def read_results(path: files.PathLike) -> list[Row]:
    """The rows of a study's results.csv, given that file or its folder."""
    path = Path(path) / "results.csv" if Path(path).is_dir() else Path(path)
    with files.about(path):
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
        return text.removeprefix("'")
    if kind is bool:
        return {"True": True, "False": False}[text]
    if kind in (int, float):
        return kind(text)
    return float(text) if text else None
