"""report.html: a map, a timeline for each vehicle, and a slider that replays the operation."""

from collections.abc import Mapping

from outrider.model.plan import Plan
from outrider.model.timed_trips import timed_trips
from outrider.model.wording import amount, clock, summary
from outrider.region.region import Region
from outrider.report.drawing import region_data, routes_data, village_times
from outrider.report.pages import render
from outrider.runs.results import Comparison, FirstOrders


def report_html(
    region: Region,
    plans: Mapping[str, Plan],
    headline: str,
    *,
    damaged: frozenset[int] | None = None,
    comparison: Comparison | None = None,
    orders: FirstOrders | None = None,
) -> str:
    """The first of `plans` is shown first. Without `damaged`, villages show only as reached."""
    problem = region.problem
    runs = [
        {"name": name, "makespan": plan.makespan, "routes": routes_data(region, plan)}
        | {"trips": _trucks_trips(region, plan)}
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
        forecast=orders and orders.forecast,
        aid=orders and orders.aid,
        drone_bases=orders and orders.drone_bases,
        has_aid=problem.demand.any() and problem.fleet.trucks,
    )


def _trucks_trips(region: Region, plan: Plan) -> list[list[str]]:
    """The rows of a table, with the total last."""
    problem, rows, total = region.problem, [], 0.0
    for route in plan.routes:
        trips = timed_trips(problem, route) if route.kind == "truck" else []
        for number, trip in enumerate(trips, start=1):
            times = (
                clock(time, problem) for time in (trip.visits[0].depart, trip.visits[-1].arrive)
            )
            rows.append(
                [route.vehicle, str(number), *times, amount(trip.delivered, region.aid_unit)]
            )
            total += trip.delivered
    return [*rows, ["All", str(len(rows)), "", "", amount(total, region.aid_unit)]]


def comparison_html(region: Region, comparison: Comparison) -> str:
    ranked = sorted(comparison.policies, key=lambda outcome: outcome.makespan)
    plans: dict[str, Plan] = {outcome.policy: outcome for outcome in ranked}
    plans["optimum" if comparison.optimum.optimal else "best known"] = comparison.optimum
    damaged = comparison.scenario.damaged
    return report_html(region, plans, "Policies compared", damaged=damaged, comparison=comparison)
