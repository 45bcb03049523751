"""report.html: a map, a timeline for each vehicle, and a slider that replays the operation."""

from collections.abc import Mapping

from outrider.model.plan import Plan
from outrider.model.wording import summary
from outrider.region.region import Region
from outrider.report.drawing import region_data, routes_data, village_times
from outrider.report.pages import render
from outrider.runs.results import Comparison, Forecast


def report_html(
    region: Region,
    plans: Mapping[str, Plan],
    headline: str,
    *,
    damaged: frozenset[int] | None = None,
    comparison: Comparison | None = None,
    forecast: Forecast | None = None,
) -> str:
    """The first of `plans` is shown first. Without `damaged`, villages show only as reached."""
    problem = region.problem
    runs = [
        {"name": name, "makespan": plan.makespan, "routes": routes_data(region, plan)}
        | village_times(problem, plan)
        for name, plan in plans.items()
    ]
    data = region_data(region) | {
        "runs": runs,
        "damaged": None if damaged is None else sorted(damaged),
    }
    return render(
        "report/assets/report.html",
        data=data,
        problem=problem,
        summary=summary(problem),
        headline=headline,
        comparison=comparison,
        forecast=forecast,
    )


def comparison_html(region: Region, comparison: Comparison) -> str:
    ranked = sorted(comparison.policies, key=lambda outcome: outcome.makespan)
    plans: dict[str, Plan] = {outcome.policy: outcome for outcome in ranked}
    plans["optimum" if comparison.optimum.optimal else "best known"] = comparison.optimum
    damaged = comparison.scenario.damaged
    return report_html(region, plans, "Policies compared", damaged=damaged, comparison=comparison)
