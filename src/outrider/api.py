"""The verbs of the command line as Python functions, such as `solve`, `compare` and `plan`.

Those that work on a region take a file, or the `Region` that `read` made of one.
"""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.engine.simulator import first_decision
from outrider.engine.timed_orders import orders_as_plan, without_needless_visits
from outrider.formats.files import PathLike, errors_naming, write_file
from outrider.model.problem import Problem, Scenario, check_probability, cut_off, has_shifts
from outrider.model.vehicles.fleet import Fleet, carried_drones
from outrider.options.table import Keywords, usual
from outrider.policies.adaptive.policy import for_printed_lists
from outrider.policies.catalogue import BUILT_IN, PolicyLike, default_policy, name_of
from outrider.region.cut_off import closures_to_clear, handovers
from outrider.region.keywords import Source, resolve, resolve_for_crews
from outrider.region.region import Region, on_chosen_ways
from outrider.region.true_roads import refuse_truth, warn_of_no_blockages
from outrider.runs import comparison as runs
from outrider.runs.drone_bases import drone_bases
from outrider.runs.drone_uses import carrying_is_slow, drone_uses, with_drones_at_bases
from outrider.runs.expected_aid import aid_to_expect
from outrider.runs.forecast import assumed_probability, check_samples, forecast, usual_samples
from outrider.runs.hours import check_length, warn_of_nights_out, warn_of_no_rest
from outrider.runs.optimum import best_plan, best_with_sorties, request_for, with_roads_known
from outrider.runs.results import Comparison, FirstOrders, Simulation, Solved
from outrider.solver.dispatch import RegionSolver, Solver
from outrider.solver.request import may_split
from outrider.solver.settings import Settings
from outrider.theory.guarantees import Bounds, bounds_for


def read(source: Source, **options: Unpack[Keywords]) -> Region:
    """Read the villages, and any roads, and return a `Region` that the other verbs can share.

    - `source`: the path of a file of villages, or a `Region`, a `Problem` or a `Scenario`.
    - `**options`: the command line's options with underscores, such as `roads="roads.geojson"`. An
      option that is repeated there is a dictionary here: `columns`, `layers` and `road_speeds`.
      Only Python has `stop` and `progress`, which `Settings` explains.

    Most options apply while a file is read. With any other source, a verb takes only the solver's
    options, `objective`, `trucks`, `drones`, `alpha`, `battery_reserve`, `look_time`, `carried`,
    `split`, `start`, `timezone`, `shift`, `nights`, `night_flights`, `blocked` and `travel_noise`.
    The last two are the truth, and so not for `plan`, nor for `solve` without `full_information`.

    Whatever is skipped or assumed is told in an `InputWarning`. Bad input raises `InputError`.
    """
    return resolve(source, options)[0]


def solve(
    source: Source,
    *,
    full_information: bool = False,
    damage_probability: float | None = None,
    **options: Unpack[Keywords],
) -> Solved:
    """Find the best tours through every village, and return them with a bound on the optimum.

    - `source`: the path of a file of villages, or a `Region` from `read`, a `Problem` or a
      `Scenario`.
    - `full_information`: whether to plan with the damage known from the start, so that a truck goes
      to every damaged village.
    - `damage_probability`: the chance of damage with which every village is sampled. Without it,
      the damage is that of the source, or else is sampled with each village's own chance. It counts
      only with `full_information`.
    - `**options`: the command line's options with underscores, such as `time_limit=60`. Most need a
      path as the `source`; `read` lists those that do not.
    """
    if damage_probability is not None:
        check_probability(damage_probability, "The damage probability")
        if not full_information:
            caution("Damage counts only with --full-information.")
    if not full_information:
        refuse_truth(options)
    region, settings = resolve(source, options)
    instance: Problem | Scenario = region.problem
    if full_information:
        instance = with_roads_known(region.scenario(damage_probability, seed=settings.seed))
    if carried_drones(region.problem.fleet):
        if settings.method in ("dp", "milp"):
            raise InputError(f"--method {settings.method} knows no carried drones. Leave it out.")
        result = best_with_sorties(instance, Solver(settings))
    else:
        result = best_plan(instance, settings)
        if settings.method in ("dp", "milp") and has_shifts(region.problem) and not result.optimal:
            caution(f"--method {settings.method} is not exact with these shifts.")
        elif settings.method == "dp" and may_split(request_for(instance)):
            caution(
                "--method dp is not exact for split demands. It only gives the search its start."
            )
    runs.verify(instance, result)
    warn_of_nights_out(region.problem, result)
    return result


def simulate(
    source: Source,
    policy: PolicyLike | None = None,
    *,
    damage_probability: float | None = None,
    out: PathLike | None = None,
    **options: Unpack[Keywords],
) -> Simulation:
    """Play one policy against known or sampled damage, and return what the vehicles did.

    - `source`: the path of a file of villages, or a `Region` from `read`, a `Problem` or a
      `Scenario`.
    - `policy`: a built-in name, "module:Class", "file.py:Class", a class or an instance. The
      default is "adaptive" wherever that can run.
    - `damage_probability`: the chance of damage with which every village is sampled. Without it,
      the damage is that of the source, or else is sampled with each village's own chance. No policy
      is told it.
    - `out`: a folder to write report.html into.
    - `**options`: the command line's options with underscores, such as `time_limit=60`. Most need a
      path as the `source`; `read` lists those that do not.
    """
    region, settings = resolve(source, options)
    scenario = region.scenario(damage_probability, seed=settings.seed)
    warn_of_no_blockages(scenario)
    chosen = runs.runnable(policy or default_policy(region.problem), region.problem)
    result = runs.simulate(scenario, chosen, Solver(settings))
    warn_of_nights_out(region.problem, result)
    if out is not None:
        from outrider.report.report_page import report_html

        page = report_html(region, {result.policy: result}, "Simulation", scenario=scenario)
        write_file(Path(out) / "report.html", page)
    return result


def compare(
    source: Source,
    policies: Sequence[PolicyLike] | PolicyLike | None = None,
    *,
    damage_probability: float | None = None,
    out: PathLike | None = None,
    **options: Unpack[Keywords],
) -> Comparison:
    """Play several policies on the same damage, and return their runs beside the optimum.

    - `source`: the path of a file of villages, or a `Region` from `read`, a `Problem` or a
      `Scenario`.
    - `policies`: one policy or a list of them, each given as for `simulate`. The default is all the
      built-in ones. One that cannot run with this fleet is named in the result's `left_out`.
    - `damage_probability`: the chance of damage with which every village is sampled. Without it,
      the damage is that of the source, or else is sampled with each village's own chance. No policy
      is told it.
    - `out`: a folder to write report.html into.
    - `**options`: the command line's options with underscores, such as `time_limit=60`. Most need a
      path as the `source`; `read` lists those that do not.
    """
    region, settings = resolve(source, options)
    scenario = region.scenario(damage_probability, seed=settings.seed)
    warn_of_no_blockages(scenario)
    given = list(BUILT_IN) if policies is None else policies
    chosen = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    return _compare(region, scenario, chosen, settings, out)


def _compare(
    region: Region,
    scenario: Scenario,
    policies: Sequence[PolicyLike],
    settings: Settings,
    out: PathLike | None,
) -> Comparison:
    solver = Solver(settings)
    if out is None:
        return runs.compare(scenario, policies, solver)
    from outrider.report.report_page import comparison_html

    result = runs.compare(scenario, policies, solver.share(0.75))
    with_adaptive = (
        any(outcome.policy == "adaptive" for outcome in result.policies)
        or "adaptive" in result.left_out
    )
    others = runs.under_other_objectives(scenario, solver) if with_adaptive else []
    write_file(Path(out) / "report.html", comparison_html(region, result, others))
    return result


def plan(
    source: Source,
    policy: PolicyLike | None = None,
    *,
    out: PathLike | None = None,
    damage_probability: float | None = None,
    samples: int | None = None,
    altitude: float = usual("altitude"),
    before_forecast: Callable[[], None] | None = None,
    **options: Unpack[Keywords],
) -> FirstOrders:
    """Plan with no knowledge of the damage, and return the first orders with a forecast.

    - `source`: the path of a file of villages, or a `Region` from `read`, a `Problem` or a
      `Scenario`.
    - `policy`: a built-in name, "module:Class", "file.py:Class", a class or an instance. The
      default is "adaptive" wherever that can run.
    - `out`: a folder to write the crews' files and report.html into.
    - `damage_probability`: the chance of damage that the forecast and the estimate of aid assume.
      The default is each village's own chance, or 0.3 if none has one. The policy is not told it.
    - `samples`: how many samples of damage the forecast plays, or 0 for no forecast. The default
      falls as the region grows, and is 0 beyond 500 villages.
    - `altitude`: the metres above the terrain at which the drones fly.
    - `before_forecast`: a function that is called just before the forecast, if there is one. By
      then every file but report.html has been written.
    - `**options`: the command line's options with underscores, such as `time_limit=60`. Most need a
      path as the `source`; `read` lists those that do not.
    """
    from outrider.report.consignments import warn_of_too_few_people
    from outrider.report.crew_files import crew_files, write_crew_files
    from outrider.report.report_page import report_html

    check_samples(samples)
    region, settings = resolve_for_crews(source, options, altitude)
    warn_of_too_few_people(region)
    problem = region.problem
    solver = RegionSolver(settings)
    probability = assumed_probability(problem, damage_probability)
    policy = policy or default_policy(problem)
    chosen = runs.runnable(policy, problem)
    begun = first_decision(problem, for_printed_lists(chosen), solver)
    orders = without_needless_visits(begun, orders_as_plan(begun))
    as_driven = on_chosen_ways(region, begun.problem)
    check_length(problem, orders)
    warn_of_nights_out(problem, orders)
    warn_of_no_rest(problem, orders, problem.calendar)
    aid = aid_to_expect(region, orders, probability)
    result = FirstOrders(orders.routes, problem, name_of(chosen), region.skipped, None, aid)
    if out is not None:
        write_crew_files(Path(out), crew_files(as_driven, result, altitude))
        with errors_naming(report := Path(out) / "report.html"):
            report.unlink(missing_ok=True)  # it would show the routes of an earlier plan
    at_bases = with_drones_at_bases(region)
    bases = drone_bases(at_bases.problem, at_bases.airspace) if at_bases else None
    result = replace(
        result,
        drone_bases=bases,
        handovers=tuple(handovers(region, cut_off(problem))),
        closures=tuple(closures_to_clear(region, problem.villages)),
    )
    sample_count = usual_samples(problem) if samples is None else samples
    if sample_count and problem.fleet.trucks and not settings.stopped:
        if before_forecast is not None:
            before_forecast()
        slow = samples is None and carrying_is_slow(problem)
        try:
            uses = drone_uses(region, at_bases, bases, carried=not slow)
            expected = forecast(problem, policy, probability, sample_count, solver, begun, uses)
        except Exception as error:  # the orders do not rest on the forecast, so they still hold
            caution(
                f"The forecast failed, and is left out. The orders are not affected. "
                f"The cause was {type(error).__name__}: {error}"
            )
        else:
            expected = expected and replace(expected, carried_left_out=slow and bool(uses))
            result = replace(result, forecast=expected)
    if out is not None:
        page = report_html(as_driven, {result.policy: result}, "First orders", orders=result)
        write_file(report, page)
    return result


def demo(*, out: PathLike | None = None, **options: Unpack[Keywords]) -> Comparison:
    """Compare the built-in policies on a made-up mountain region, and return the comparison.

    - `out`: a folder to write the region's files and report.html into.
    - `**options`: the command line's options with underscores, such as `trucks=3`. They override
      the demo's own.
    """
    from outrider.generators.demo_region import CALENDAR, write_demo

    with tempfile.TemporaryDirectory() as scratch:
        villages, demo_options = write_demo(Path(scratch if out is None else out))
        region, settings = resolve(villages, demo_options | CALENDAR | options)
    region = replace(region, problem=replace(region.problem, name="a made-up mountain region"))
    return _compare(region, region.scenario(), list(BUILT_IN), settings, out)


def bounds(
    *, trucks: int = usual("trucks"), drones: int = usual("drones"), alpha: float = usual("alpha")
) -> Bounds:
    """Return the bounds that are proven for a fleet, with advice on which policy suits it.

    The fleet has this many `trucks` and `drones`, and a drone is `alpha` times as fast as a truck.
    The bounds hold for exact solutions in the paper's model.
    """
    return bounds_for(Fleet(trucks, drones, alpha))


def generate(
    graph_class: str,
    nodes: int,
    *,
    damage_probability: float = 0.3,
    edges: int | None = None,
    trucks: int = usual("trucks"),
    drones: int = usual("drones"),
    alpha: float = usual("alpha"),
    seed: int = usual("seed"),
    out: PathLike | None = None,
) -> Scenario:
    """Return a scenario on a random graph of one of the paper's classes, with sampled damage.

    - `graph_class`: "random", "1-center", "2-center", "coastal" or "mountain".
    - `nodes`: the number of places, counting the depot.
    - `damage_probability`: the chance that each village is damaged.
    - `edges`: the number of edges of a coastal or mountain graph. The default is twice the nodes,
      where those fit. The other classes are complete graphs, and take none.
    - `trucks`, `drones`, `alpha`: the fleet, in which a drone is `alpha` times as fast as a truck.
    - `seed`: the same seed gives the same graph and the same damage.
    - `out`: a file to write the instance to, as JSON.
    """
    from outrider.formats.instance import instance_json
    from outrider.generators.classes import make_graph

    random = np.random.default_rng(Settings(seed=seed).seed)
    problem = make_graph(graph_class, nodes, random, Fleet(trucks, drones, alpha), edges)
    scenario = problem.sample_damage(damage_probability, seed=seed)
    if out is not None:
        write_file(Path(out), instance_json(scenario))
    return scenario
