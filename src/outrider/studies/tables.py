"""The tables of a study. Two are the paper's, with its published figures beside ours."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, median
from typing import NamedTuple, TypeVar

from outrider.generators.classes import CLASSES
from outrider.model.wording import MEASURE_NAMES
from outrider.studies.design import ALPHAS, PROBABILITIES
from outrider.studies.published import published
from outrider.studies.rows import Row

K = TypeVar("K")

_SIZES = (13, 15, 18, 21)
_BASE = {"damage_probability": 0.3, "graph_class": "random", "nodes": 18}
_LEVELS = {"damage_probability": PROBABILITIES, "graph_class": CLASSES, "nodes": _SIZES}
_ENTRY = "Each entry is the worst competitive ratio, and the median in brackets."


class Table(NamedTuple):
    """A table whose cells are already text. `name` is the name of its file."""

    name: str
    title: str
    note: str
    headings: list[str]
    rows: list[list[str]]


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    """Group the rows by `key`, in the order in which the keys first appear."""
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def comparable(rows: Iterable[Row]) -> list[Row]:
    """Return the rows, leaving out those with no damage unless the objective is the last return.

    Without damage, every policy's waits and deliveries would tie with the optimum at 0.
    """
    return [row for row in rows if row.damaged or row.objective == "last-return"]


def tables(rows: Sequence[Row], beside_paper: bool = True) -> list[Table]:
    """Return the tables for which the rows have data. The paper's two need `beside_paper`."""
    rows = comparable(rows)
    like_paper = [
        row
        for row in rows
        if beside_paper
        and (row.trucks, row.drones) == (1, 1)
        and row.alpha in ALPHAS
        and row.nodes in _SIZES
    ]
    made = _by_policy(like_paper), _by_factor(like_paper), _measures(rows), _means(rows)
    return [table for table in made if table.rows]


def _ratios_beside_paper(rows: Sequence[Row], in_paper: list[tuple[float, float]]) -> list[str]:
    """Return two cells for each α: the worst and median ratio of the rows, and the paper's."""
    by_alpha, cells = grouped(rows, lambda row: row.alpha), []
    for column, alpha in enumerate(ALPHAS):
        ratios = [row.competitive_ratio for row in by_alpha.get(alpha, ())]
        cells.append(f"{max(ratios):.2f} ({median(ratios):.2f})" if ratios else "")
        cells.append("{:.2f} ({:.2f})".format(*in_paper[column]) if in_paper else "")
    return cells


def _headings(*first: str) -> list[str]:
    return [
        *first,
        *(f"α = {alpha:g}: {source}" for alpha in ALPHAS for source in ("ours", "paper")),
    ]


def _by_policy(rows: Sequence[Row]) -> Table:
    rows = [row for row in rows if row.graph_class == "random" and row.damage_probability == 0.3]
    body = [
        [policy, *_ratios_beside_paper(policy_rows, published(policy))]
        for policy, policy_rows in grouped(rows, lambda row: row.policy).items()
    ]
    sizes = ", ".join(map(str, sorted({row.nodes for row in rows})))
    note = (
        f"{_ENTRY} One truck and one drone, on random graphs of {sizes} nodes at damage probability "
        "0.3. The paper captions its table LARGE, but its figures are those of this subset of RANDOM."
    )
    return Table("table-policies", "The policies compared", note, _headings("policy"), body)


def _by_factor(rows: Sequence[Row]) -> Table:
    body = []
    for policy, policy_rows in grouped(rows, lambda row: row.policy).items():
        for factor, levels in (
            _LEVELS.items() if policy not in ("truck-only", "efhs", "efha") else ()
        ):
            for level in levels:
                wanted = _BASE | {factor: level}
                if matching := [
                    row
                    for row in policy_rows
                    if all(getattr(row, name) == value for name, value in wanted.items())
                ]:
                    label = f"{factor.replace('_', ' ')} {level}"
                    body.append(
                        [policy, label, *_ratios_beside_paper(matching, published(policy, level))]
                    )
    note = (
        f"{_ENTRY} One factor at a time, around BASE: random graphs of 18 nodes at probability 0.3."
    )
    return Table(
        "table-factors", "Damage, graph class and size", note, _headings("policy", "factor"), body
    )


def _measures(rows: Sequence[Row]) -> Table:
    names = "makespan", "last_delivery", "mean_wait", "longest_wait"
    with_damage = (row for row in rows if row.damaged and row.mean_wait is not None)
    by_policy = grouped(with_damage, lambda row: row.policy)
    body = [
        [policy, *(f"{fmean(getattr(row, name) for row in policy_rows):.5g}" for name in names)]
        for policy, policy_rows in by_policy.items()
    ]
    note = "Means over a policy's runs with damage, in the unit of the travel times."
    headings = ["policy", *(name.replace("_", " ") for name in names)]
    return Table("table-measures", "When aid arrives", note, headings, body)


def _means(rows: Sequence[Row]) -> Table:
    policies = list(grouped(rows, lambda row: row.policy))
    body = []
    for (trucks, drones, alpha), fleet_rows in sorted(
        grouped(rows, lambda row: (row.trucks, row.drones, row.alpha)).items()
    ):
        runs = grouped(fleet_rows, lambda row: row.policy)
        means = [
            f"{fmean(row.competitive_ratio for row in runs[policy]):.3f}" if policy in runs else ""
            for policy in policies
        ]
        body.append([str(trucks), str(drones), f"{alpha:g}", *means])
    note = "Over all of the study's graphs and damage."
    if rows and rows[0].objective != "last-return":
        note = f"Of the {MEASURE_NAMES[rows[0].objective]}, over the study's runs with damage."
    if not all(row.optimal for row in rows):
        note += " Some optima are not proven, so the true ratios may be higher."
    return Table(
        "table-means", "Mean competitive ratio", note, ["trucks", "drones", "α", *policies], body
    )
