"""report.html: a map, a timeline for each vehicle, and a slider that replays the operation."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from outrider.basics.wording import amount
from outrider.model.plans.days import days_in_words, days_of
from outrider.model.plans.measures import Measures, deliveries, measures
from outrider.model.plans.plan import Plan
from outrider.model.plans.timed_trips import timed_trips
from outrider.model.problem import Problem, Scenario
from outrider.model.wording import date_and_time, notes_on_times, run_name, summary
from outrider.region.cut_off import gains_in_words, skipped_in_words
from outrider.region.region import Region, on_true_ways
from outrider.report.basemap import basemap
from outrider.report.map_data import region_data, routes_data, village_times
from outrider.report.pages import render
from outrider.report.people_reached import Series, chart
from outrider.runs.results import Comparison, FirstOrders, Forecast, Simulation


class SoFar(NamedTuple):
    """What a running mission already knows, for a report whose plan is what is left to do."""

    states: list[str]  # by place
    minute: float  # the present one
    midnight: float | None  # the minute of the last midnight, if times are shown as times of day
    time: Callable[[float], str]  # puts a minute into words


def report_html(
    region: Region,
    plans: Mapping[str, Plan],
    headline: str,
    *,
    scenario: Scenario | None = None,
    comparison: Comparison | None = None,
    orders: FirstOrders | None = None,
    so_far: SoFar | None = None,
) -> str:
    """Return the page that replays `plans`, which are given by name. The first is shown first.

    Without a `scenario`, villages show only as reached. A `comparison` adds the table of policies, and
    `orders` add their forecast and advice. `so_far` is for a running mission.
    """
    problem, damaged = region.problem, scenario.damaged if scenario else None
    truth = scenario.roads if scenario else None
    region = on_true_ways(region, truth)
    worded = so_far.time if so_far else partial(date_and_time, problem=problem)
    runs = [
        {"name": name, "makespan": plan.makespan, "routes": routes_data(region, plan)}
        | {"trips": _trucks_trips(region, plan, worded)}
        | village_times(problem, plan)
        for name, plan in plans.items()
    ]
    data = region_data(region) | {
        "basemap": basemap(region, truth),
        "runs": runs,
        "damaged": None if damaged is None else sorted(damaged),
        "so_far": so_far
        and {"states": so_far.states, "minute": so_far.minute, "midnight": so_far.midnight},
    }
    if orders and orders.forecast:
        series = _expected(problem, orders.forecast)
    elif so_far:
        series = []
    else:
        served = problem.villages if damaged is None else damaged
        series = [_played(problem, name, plan, served) for name, plan in plans.items()]
    name, plan = next(iter(plans.items()))
    days = (
        () if so_far else days_of(problem, plan, problem.villages if damaged is None else damaged)
    )
    return render(
        "report/assets/report.html",
        notes_on_times=notes_on_times(problem),
        days=list(zip(days, days_in_words(days, region.aid_unit), strict=True)),
        days_of=name,
        data=data,
        skipped=skipped_in_words(region.skipped, orders.handovers if orders else ()),
        closures=gains_in_words(orders.closures if orders else (), problem),
        problem=problem,
        summary=summary(problem),
        headline=headline,
        comparison=comparison,
        chart=series and chart(problem, series),
        forecast=orders and orders.forecast,
        aid=orders and orders.aid,
        drone_bases=orders and orders.drone_bases,
        has_aid=problem.demand.any() and problem.fleet.trucks,
    )


def _played(problem: Problem, name: str, plan: Plan, damaged: frozenset[int]) -> Series:
    reached = [
        (delivery.arrive, delivery.people) for delivery in deliveries(problem, plan, damaged)
    ]
    return Series(name, reached, measures(problem, plan, damaged))


def _expected(problem: Problem, forecast: Forecast) -> list[Series]:
    return [
        Series(
            run_name(row.policy, row.objective, problem),
            row.reached,
            Measures(row.mean, row.last_delivery, row.mean_wait, row.longest_wait),
        )
        for row in forecast.expectations + forecast.other_objectives
        if row.has(problem.fleet)
    ]


def _trucks_trips(region: Region, plan: Plan, worded: Callable[[float], str]) -> list[list[str]]:
    """Return the rows of the table of the trucks' trips, with the total last."""
    problem, rows, total = region.problem, [], 0.0
    for route in plan.routes:
        trips = timed_trips(problem, route) if route.kind != "drone" else []
        for number, trip in enumerate(trips, start=1):
            times = map(worded, (trip.visits[0].depart, trip.visits[-1].arrive))
            rows.append(
                [route.vehicle, str(number), *times, amount(trip.delivered, region.aid_unit)]
            )
            total += trip.delivered
    return [*rows, ["All", str(len(rows)), "", "", amount(total, region.aid_unit)]]


def comparison_html(region: Region, comparison: Comparison, others: Sequence[Simulation]) -> str:
    """Return the report of a comparison, with the `others` that ran under other objectives."""
    ranked = sorted(comparison.policies, key=lambda outcome: outcome.value)
    plans: dict[str, Plan] = {outcome.policy: outcome for outcome in ranked}
    plans["optimum" if comparison.optimum.optimal else "best known"] = comparison.optimum
    plans |= {run_name(run.policy, run.objective, region.problem): run for run in others}
    scenario = comparison.scenario
    return report_html(region, plans, "Policies compared", scenario=scenario, comparison=comparison)
