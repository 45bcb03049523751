"""The commands that work on one region: demo, plan, solve, simulate and compare."""

from pathlib import Path
from typing import Annotated, Any

import outrider
from outrider.cli import output
from outrider.cli.options import (
    FLEET_SIZE,
    REGION,
    SOLVING,
    File,
    Json,
    Policies,
    Policy,
    Probability,
    ReportFolder,
    option,
    with_options,
)
from outrider.cli.output import print_json, say
from outrider.cli.session import session, tell
from outrider.options.fields import fields_of
from outrider.options.table import CrewOptions, TruthOptions


@with_options(*FLEET_SIZE, "objective", *SOLVING)
def demo(
    out: Annotated[Path, option("FOLDER", "For the report and the region's files.")] = Path(
        "outrider-demo"
    ),
    json: Json = False,
    **options: Any,
) -> None:
    """Compare the policies on a made-up mountain region, and write its report."""
    with session(keeps_best=True) as current:
        result = outrider.demo(out=out, **options, **current.hooks)
    if json:
        return print_json(result.to_dict())
    output.print_comparison(result)
    best = min(result.policies, key=lambda outcome: outcome.value)
    say(f"Day by day, under {best.policy}:")
    output.print_days(best, "t")
    return say(
        f"Open {out / 'report.html'} in a browser. The region's villages and roads lie beside it."
    )


@with_options(*REGION, *SOLVING, *fields_of(CrewOptions))
def plan(
    file: File,
    out: Annotated[Path, option("FOLDER", "For the report and the crews' files.")],
    policy: Policy = None,
    damage_probability: Probability = None,
    samples: Annotated[
        int | None, option("N", "Samples of damage for the forecast; 0 for none.")
    ] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """First orders, with no knowledge of the damage, and files for the crews."""
    with session(keeps_best=True) as current:
        from outrider.model.problem import has_loads

        options |= {"damage_probability": damage_probability, "samples": samples}
        ready = f"The crews' files are in {out}. The forecast comes next; Ctrl-C skips it."
        options |= {"before_forecast": lambda: tell(ready)}
        result = outrider.plan(file, policy, out=out, **options, **current.hooks)
    if json:
        return print_json(result.to_dict())
    unit = result.aid.unit if result.aid else ""
    output.print_routes(result, result.problem, unit)
    say(f"These are {result.policy}'s first orders, timed as if trucks unloaded at every stop.")
    output.print_measures(result, result.problem, damage_known=False)
    output.print_days(result, unit)
    if has_loads(result.problem):
        say("They are meant to change as reports come in, so the trucks' loads may be uneven.")
    output.print_access(result)
    for line in result.aid.describe(result.problem) if result.aid else ():
        say(line)
    for line in result.drone_bases.describe(result.problem) if result.drone_bases else ():
        say(line)
    if result.forecast:
        output.print_forecast(result.forecast, result.problem)
    elif samples is None and not current.stop.is_set():
        say("There is no forecast for this region. To wait for one, give --samples 2.")
    if not result.problem.geographic:
        say(
            "The places have no latitude and longitude, so there are no GPX, GeoJSON or flight plans."
        )
    elif result.problem.fleet.drones:
        say("Pilots: no plan has ever been flown. Make the checks on each drone's stop list first.")
    return say(f"Open {out / 'report.html'} in a browser. The crews' files lie beside it.")


@with_options(*REGION, *fields_of(TruthOptions), *SOLVING)
def solve(
    file: File,
    full_information: Annotated[
        bool, option("", "The optimum for known damage (RDP*).", "--full-information")
    ] = False,
    damage_probability: Probability = None,
    json: Json = False,
    **options: Any,
) -> None:
    """The best tours through every village, by default for the soonest last return."""
    with session(keeps_best=True) as current:
        options |= {"full_information": full_information, "damage_probability": damage_probability}
        result = outrider.solve(file, **options, **current.hooks)
    if json:
        return print_json(result.to_dict())
    output.print_routes(result, result.problem)
    output.print_measures(result, result.problem, damage_known=full_information)
    output.print_days(result)
    if result.objective != "last-return" and not full_information:
        say("Every village is taken to need a truck. For known damage, give --full-information.")
    elif result.problem.demand.any() and result.problem.fleet.drones and not full_information:
        say("Villages on a drone's route get no aid. For known damage, give --full-information.")
    measure = output.measure_name(result).capitalize()
    return say(f"{measure} {output.value_with_proof(result)} (method {result.method}).")


@with_options(*REGION, *fields_of(TruthOptions), *SOLVING)
def simulate(
    file: File,
    policy: Policy = None,
    damage_probability: Probability = None,
    out: ReportFolder = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Play one policy against known or sampled damage."""
    with session(keeps_best=True) as current:
        from outrider.model.wording import clock

        result = outrider.simulate(
            file, policy, damage_probability=damage_probability, out=out, **options, **current.hooks
        )
    if json:
        return print_json(result.to_dict())
    problem = result.scenario.problem
    output.print_routes(result, problem)
    output.print_measures(result, problem, damage_known=True)
    output.print_blockages(result)
    output.print_days(result)
    say(
        f"{output.measure_name(result).capitalize()} {clock(result.value, problem)} "
        f"under {result.policy}, "
        f"with {len(result.scenario.damaged)} damaged."
    )
    return _point_to_report(out)


@with_options(*REGION, *fields_of(TruthOptions), *SOLVING)
def compare(
    file: File,
    policies: Policies = None,
    damage_probability: Probability = None,
    out: ReportFolder = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Play the policies beside the optimum."""
    with session(keeps_best=True) as current:
        result = outrider.compare(
            file,
            policies,
            damage_probability=damage_probability,
            out=out,
            **options,
            **current.hooks,
        )
    if json:
        return print_json(result.to_dict())
    output.print_comparison(result)
    return _point_to_report(out)


def _point_to_report(out: Path | None) -> None:
    if out is not None:
        say(f"Open {out / 'report.html'} in a browser.")
