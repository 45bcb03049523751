"""One run of a study, and results.csv."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from outrider.formats import files
from outrider.model.errors import InputError

_FORMULA = tuple("=+-@\t\r'")


class Row(NamedTuple):
    """`optimum` is the best makespan known for the damage, and is proven where `optimal`."""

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


def results_csv(rows: Iterable[Row]) -> str:
    return csv_text([Row._fields, *rows])


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:  # the apostrophe keeps a spreadsheet from running a name as a formula
        writer.writerow(
            "'" + c if isinstance(c, str) and c.startswith(_FORMULA) else c for c in row
        )
    return text.getvalue()


def read_results(path: files.PathLike) -> list[Row]:
    """The rows of a study's results.csv, given that file or its folder."""
    path = Path(path) / "results.csv" if Path(path).is_dir() else Path(path)
    with files.about(path):
        reader = csv.DictReader(io.StringIO(files.read_text(path, files.MAX_DOCUMENT_BYTES)))
        try:
            return [Row._make(_parsed(name, row[name]) for name in Row._fields) for row in reader]
        except (KeyError, ValueError, TypeError, AttributeError, csv.Error) as error:
            raise InputError(
                f"Line {reader.line_num} is no result of a study ({error!r}). Run the study again."
            ) from None


def _parsed(name: str, text: str) -> object:
    kind = Row.__annotations__[name]
    if kind is str:
        return text.removeprefix("'")
    if kind is bool:
        return {"True": True, "False": False}[text]
    if kind in (int, float):
        return kind(text)
    return float(text) if text else None
