"""The paper's three box plots, with the proven bounds as lines."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from outrider.model.vehicles.fleet import Fleet
from outrider.studies.design import SMALL_FLEETS
from outrider.studies.rows import Row
from outrider.studies.tables import comparable, grouped
from outrider.theory.guarantees import Bound, bounds_for

_BOX, _LINE = "#9ecae9", "#d55e00"


class Plot(NamedTuple):
    """A figure, with its title and the `name` of its files."""

    name: str
    title: str
    figure: Figure


def plots(rows: Sequence[Row], with_bounds: bool = True) -> Iterator[Plot]:
    """Yield the box plots for which the rows have data, with the proven bounds if `with_bounds`.

    As in the paper, `truck-only`, `efhs` and `efha` are left out, unless there is no other policy.
    Any policy that the paper lacks is drawn beside Optimistic and Regretless.
    """
    rows = comparable(rows)
    shown = [row for row in rows if row.policy not in ("truck-only", "efhs", "efha")] or rows
    fleets = grouped(shown, lambda row: (row.trucks, row.drones))
    if not fleets:
        return
    fleet = min(fleets)
    trucks = "truck" if fleet[0] == 1 else "trucks"
    drones = "drone" if fleet[1] == 1 else "drones"
    label = f"{fleet[0]} {trucks} and {fleet[1]} {drones}"
    yield Plot(
        "figure-ratio",
        f"Competitive ratio with {label}",
        _by_alpha(fleets[fleet], "competitive_ratio", with_bounds),
    )
    if len(fleets) > 1:
        cases = {
            (row.graph_class, row.nodes, row.alpha)
            for row in shown
            if (row.trucks, row.drones) != fleet
        }
        common = [row for row in shown if (row.graph_class, row.nodes, row.alpha) in cases]
        yield Plot(
            "figure-fleets",
            "Competitive ratio by fleet (trucks, drones)",
            _by_fleet(common, with_bounds),
        )
    if fleet[0]:
        yield Plot(
            "figure-impact",
            f"Drone impact with {label}",
            _by_alpha(fleets[fleet], "drone_impact", with_bounds),
        )


def _proven(policy: str, measure: str, trucks: int, drones: int, alpha: float) -> Bound | None:
    known = bounds_for(Fleet(trucks, drones, alpha)).bounds if trucks and drones else ()
    return next(
        (bound for bound in known if (bound.policy, bound.measure) == (policy, measure)), None
    )


def _boxes(ax: Any, samples: list[list[float]], positions: Sequence[float], width: float) -> None:
    ax.boxplot(
        # A ratio is infinite where the best wait is 0.
        [[ratio for ratio in sample if np.isfinite(ratio)] for sample in samples],
        positions=positions,
        widths=width,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": _BOX},
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
    )
    ax.grid(axis="y", color="0.9")


def _by_alpha(rows: Sequence[Row], measure: str, with_bounds: bool) -> Figure:
    policies = grouped(rows, lambda row: row.policy)
    figure = Figure(figsize=(4.6 * len(policies), 3.6), layout="constrained")
    axes = figure.subplots(1, len(policies), sharey=True, squeeze=False)[0]
    axes[0].set_ylabel(measure.replace("_", " "))
    for ax, (policy, policy_rows) in zip(axes, policies.items(), strict=True):
        by_alpha = dict(sorted(grouped(policy_rows, lambda row: row.alpha).items()))
        alphas = list(by_alpha)
        _boxes(
            ax,
            [[getattr(row, measure) for row in runs] for runs in by_alpha.values()],
            alphas,
            0.045 * alphas[-1],
        )
        ax.set_xticks(alphas, [f"{alpha:g}".removeprefix("0") for alpha in alphas])
        ax.set(xlabel="α", xlim=(0, 1.1 * alphas[-1]))
        ax.set_title(policy, parse_math=False)
        speeds = np.union1d(np.linspace(0.02, 1.1, 200) * alphas[-1], alphas)
        sides = [("worst_drone_impact", "upper"), ("best_drone_impact", "lower")]
        for name, side in [(measure, "upper")] if measure == "competitive_ratio" else sides:
            line = [
                _proven(policy, name, policy_rows[0].trucks, policy_rows[0].drones, alpha)
                for alpha in speeds
            ]
            if with_bounds and line[0] is not None:
                ax.plot(speeds, [getattr(bound, side) for bound in line], color=_LINE)
    return figure


def _by_fleet(rows: Sequence[Row], with_bounds: bool) -> Figure:
    policies = grouped(rows, lambda row: row.policy)
    alphas = sorted({row.alpha for row in rows})
    figure = Figure(figsize=(3.9 * len(alphas), 3 * len(policies)), layout="constrained")
    grid = figure.subplots(len(policies), len(alphas), sharey="row", squeeze=False)
    order = {fleet: rank for rank, fleet in enumerate(SMALL_FLEETS)}
    for axes, (policy, policy_rows) in zip(grid, policies.items(), strict=True):
        axes[0].set_ylabel(policy, parse_math=False)
        for ax, alpha in zip(axes, alphas, strict=True):
            runs = grouped(
                (row for row in policy_rows if row.alpha == alpha),
                lambda row: (row.trucks, row.drones),
            )
            fleets = sorted(runs, key=lambda fleet: (order.get(fleet, len(order)), fleet))
            _boxes(
                ax,
                [[row.competitive_ratio for row in runs[fleet]] for fleet in fleets],
                range(len(fleets)),
                0.6,
            )
            ax.set_xticks(range(len(fleets)), [f"{trucks}, {drones}" for trucks, drones in fleets])
            ax.set_title(f"α = {alpha:g}")
            for position, fleet in enumerate(fleets):
                if with_bounds and (bound := _proven(policy, "competitive_ratio", *fleet, alpha)):
                    ax.plot([position - 0.5, position + 0.5], [bound.upper] * 2, color=_LINE)
    return figure
