"""Each village's demand, in one unit."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.formats.files import warn
from outrider.inputs.fleet_table import ListedVehicle
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.villages.sites import Site
from outrider.model.large_demands import in_parts, wholes
from outrider.model.problem import Problem, has_loads
from outrider.model.vehicles.fleet import has_capacities
from outrider.options.roles import column_option
from outrider.options.table import option
from outrider.region.options import (
    Options,
)


def unit_of(sites: list[Site], vehicles: list[ListedVehicle]) -> str:
    """The first that a demand names, or else a capacity."""
    amounts = [*(site.demand for site in sites), *(own.capacity for own in vehicles)]
    return next((amount.unit for amount in amounts if amount and amount.unit), "")


def check_units(
    path: Path, sites: list[Site], vehicles: list[ListedVehicle], options: Options
) -> None:
    """A number with no unit is never guessed to be kilograms or tonnes."""
    demands = {f"the demand in {site.label}": site.demand for site in sites}
    capacities = {f"the capacity in {own.label}": own.capacity for own in vehicles}
    if not (any(capacities.values()) or options["truck_capacity"]):
        return
    if any(site.demand is None and not site.depot for site in sites):
        demands[option("demand")] = Amount(options["demand"] or 0)
    capacities[option("truck_capacity")] = Amount(options["truck_capacity"] or 0)
    needed, held = _units_named(demands.values()), _units_named(capacities.values())
    for amounts, units in ((demands, needed or held), (capacities, needed | held)):
        bare = [name for name, a in amounts.items() if a and a.value and not a.unit]
        named = " and ".join(units.values())
        if bare and len(units) > 1:
            # The page's field for the demand takes a plain number.
            beside = Message(", or a unit beside each", "" if option("demand") in bare else None)
            raise InputError(
                "There is no unit in "
                + some_of(bare)
                + f", and other amounts are in {named}. Write all "
                "in one unit" + beside + "."
            )
        if bare and units:
            warn(path, "There is no unit in " + some_of(bare) + f". It is taken to be {named}.")


def _units_named(amounts: Iterable[Amount | None]) -> dict[str, str]:
    """By their singular."""
    return {own.unit.removesuffix("s"): own.unit for own in amounts if own and own.unit}


def demand_of(site: Site, unit: str, options: Options) -> float:
    try:
        return (options["demand"] or 0.0) if site.demand is None else site.demand.in_unit(unit)
    except ValueError as error:
        raise InputError(f"Mend the demand in {site.label}. {error}") from None


def check_loads(path: Path, sites: list[Site], problem: Problem, options: Options) -> None:
    """No truck is to arrive with nothing because a cell was blank."""
    if not has_capacities(problem.fleet):
        return
    blank = [sites[v].label for v in sorted(problem.villages) if sites[v].demand is None]
    if blank and options["demand"] is None:
        if len(blank) < len(problem.villages):
            raise InputError(
                f"There is no demand in {some_of(blank)}. Write one, 0 if nothing is needed, or "
                "give " + option("demand") + " for all such villages."
            )
        warn(
            path,
            "No village has a demand, so the capacities limit nothing. Give "
            + option("demand")
            + ", or "
            + column_option("demand")
            + ".",
        )
    if cut := Counter(wholes(in_parts(problem)).values()):
        names = some_of(f"{problem.ids[v]!r} ({more + 1} loads)" for v, more in cut.most_common())
        warn(
            path, f"No truck holds the demand of {names}. Each gets full loads, and then the rest."
        )
    reload_time_given = options["reload_time"] is not None or problem.fleet.reload_time
    if problem.geographic and has_loads(problem) and not reload_time_given:
        warn(path, "Reloading is taken to need no time. Give " + option("reload_time") + ".")
