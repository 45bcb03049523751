"""Finds what each base holds, from the option `stock` and the columns of that name."""

import math
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.wording import amount, some_of
from outrider.formats.files import warn, warn_of
from outrider.inputs.fleet_table import ListedVehicle
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.villages.sites import Site
from outrider.model.problem import DEPOT, Problem, vehicle_types
from outrider.options.table import option
from outrider.region.demands import converted
from outrider.region.options import Options, amount_given


def stock_of(
    path: Path,
    sites: list[Site],
    vehicles: list[ListedVehicle],
    problem: Problem,
    unit: str,
    options: Options,
) -> tuple[tuple[str, float], ...]:
    """Return the id of each trucks' base whose stock is given, with that stock in `unit`.

    Raise an `InputError` if two figures for one base differ.
    """
    bases = [problem.ids[truck.base] for truck in vehicle_types(problem) if truck.delivers]
    depot, table = problem.ids[DEPOT], options["fleet"] or path
    in_rows = [(site.name, site.label, site.stock) for site in sites]
    in_rows += [
        (vehicle.base or depot, f"{vehicle.label} of {Path(table).name}", vehicle.stock)
        for vehicle in vehicles
    ]
    elsewhere = [row for base, row, held in in_rows if held and held.value and base not in bases]
    warn_of(path, elsewhere, "The stock in {names} is ignored, since no truck is based there.")
    given = [
        (base, f"the stock in {row}", held) for base, row, held in in_rows if held and base in bases
    ]
    if at_depot := amount_given("stock", options):
        if depot not in bases:
            raise InputError(
                option("stock") + f" is what the depot holds, but no truck is based at {depot!r}. "
                "Give each base's stock in a column headed stock."
            )
        given.append((depot, option("stock"), at_depot))
    if not given:
        return ()
    stock: dict[str, tuple[float, str]] = {}
    for base, where, held in given:
        if held.per_person:
            raise InputError(
                "Mend " + where + ". It is per person. Write what the whole base holds."
            )
        in_unit = converted(held, unit, where)
        first, first_where = stock.setdefault(base, (in_unit, where))
        if not math.isclose(first, in_unit):
            raise InputError(
                f"{base!r} holds {amount(first, unit)} by " + first_where + ", but "
                f"{amount(in_unit, unit)} by " + where + ". Give the whole stock of a base once."
            )
    _warn_of_units(path, {where: held for _, where, held in given}, unit)
    unlimited = [repr(base) for base in dict.fromkeys(bases) if base not in stock]
    warn_of(path, unlimited, "No stock is given for {names}, so it is taken never to run out.")
    if not problem.demand.any():
        warn(
            path,
            "No village has a demand, so the stock limits nothing. Give "
            + option("demand")
            + " or "
            + option("ration")
            + ".",
        )
    return tuple((base, held) for base, (held, _) in stock.items())


def _warn_of_units(path: Path, given: dict[str, Amount], unit: str) -> None:
    """Say which unit is assumed where only the stock or only the demands have one."""
    named = sorted({held.unit for held in given.values() if held.unit})
    if len(named) > 1 and not unit:
        raise InputError(
            f"The stock is in {' and '.join(named)}, and the demands have no unit. Write theirs."
        )
    if named and not unit:
        warn(
            path, f"The demands have no unit. They are taken to be in {named[0]}, as the stock is."
        )
    if unit and (bare := [where for where, held in given.items() if held.value and not held.unit]):
        warn(path, "There is no unit in " + some_of(bare) + f". It is taken to be {unit}.")
