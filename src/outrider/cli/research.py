"""The commands that reproduce the paper: generate, bounds and study."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import outrider
from outrider.cli.options import (
    FLEET_SIZE,
    Json,
    Policies,
    option,
    with_options,
)
from outrider.cli.output import print_json, print_table, say
from outrider.cli.session import session


@with_options(*FLEET_SIZE, "seed")
def generate(
    graph_class: Annotated[
        str, Argument(metavar="CLASS", help="random, 1-center, 2-center, coastal or mountain.")
    ],
    nodes: Annotated[int, option("N", "Counting the depot.")] = 18,
    edges: Annotated[
        int | None, option("N", "For coastal and mountain. Default: twice the nodes.")
    ] = None,
    damage_probability: Annotated[
        float, option("P", "Sample the damage with this probability.")
    ] = 0.3,
    out: Annotated[
        Path | None, option("FILE", "The instance file. Default: standard output.")
    ] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Make an instance of one of the paper's graph classes."""
    with session():
        from outrider.formats.instance import instance_json

        scenario = outrider.generate(
            graph_class,
            nodes,
            damage_probability=damage_probability,
            edges=edges,
            out=out,
            **options,
        )
    if json or out is None:
        print(instance_json(scenario), end="")
    else:
        say(f"Wrote {out}: {nodes} nodes, {len(scenario.damaged)} damaged.")


@with_options(*FLEET_SIZE)
def bounds(json: Json = False, **options: Any) -> None:
    """What is proven for a fleet, and which policy suits it."""
    with session():
        result = outrider.bounds(**options)
    if json:
        return print_json(result.to_dict())
    fleet = result.fleet
    say(
        f"Trucks {fleet.trucks}, drones {fleet.drones}, α = {fleet.alpha:g}. For exact solutions in the paper's model:"
    )
    print_table(
        ["policy", "measure", ">at least", ">at most", "tight"],
        [
            (
                bound.policy,
                bound.measure.replace("_", " "),
                f"{bound.lower:.4g}",
                f"{bound.upper:.4g}" if bound.upper else "",
                "yes" if bound.tight else "not known",
            )
            for bound in result.bounds
        ],
    )
    return say(result.advice)


@with_options("objective", "seed", "effort", "time_limit", "threads")
def study(
    suite: Annotated[
        str, Argument(help="random, base, var, large, small, paper, or a .toml file.")
    ],
    out: Annotated[
        Path, option("FOLDER", "For results.csv, tables and figures. A study there is resumed.")
    ],
    policies: Policies = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Of a Dask scheduler.")] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Run an experiment. If it is interrupted, the same command resumes it.

    The seed and the effort in a study's file come before the defaults. A time limit holds for each
    run and each optimum.
    """
    with session() as current:
        from outrider.studies.tables import tables

        rows = outrider.study(
            suite,
            out=out,
            policies=policies,
            scheduler=scheduler,
            progress=current.progress,
            **options,
        )
    if json:
        return print_json(
            {
                "runs": len(rows),
                "results": str(out / "results.csv"),
                "report": str(out / "report.html"),
            }
        )
    for table in tables(rows)[-1:]:
        say(f"{table.title}. {table.note}")
        print_table([f">{heading}" for heading in table.headings], table.rows)
    return say(
        f"{len(rows):,} runs are in {out / 'results.csv'}. Open {out / 'report.html'} for tables and figures."
    )
