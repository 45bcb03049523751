"""Turns the villages' people into demands, by the weight of a ration."""

from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.wording import amount, some_of
from outrider.formats.files import warn
from outrider.inputs.layers import Choices
from outrider.inputs.ration_table import Ration, kg_per_person, read_ration
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.villages.sites import Site
from outrider.model.vehicles.fleet import Fleet, truck_capacities
from outrider.options.roles import column_option
from outrider.options.table import option
from outrider.region.demands import converted, usual_demand
from outrider.region.options import Options


def ration_of(options: Options) -> Ration:
    """Return the ration that the options name, which is empty if they name none."""
    if options["ration"] is None:
        return ()
    return read_ration(Path(options["ration"]), Choices(encoding=options["encoding"]))


def with_rations(path: Path, sites: list[Site], ration: Ration, options: Options) -> list[Site]:
    """Return the sites with the kilograms of their people's rations as their demands.

    Only a village with no number of people keeps its demand, or takes the option `demand`.
    """
    villages = [site for site in sites if not site.depot]
    counted = [site for site in villages if site.people is not None]
    uncounted = [site for site in villages if site.people is None]
    if not counted:
        raise InputError(
            option("ration") + " needs the villages' people, and none are given. Add a column "
            "headed people, or name it with " + column_option("people") + "."
        )
    if blank := [site for site in uncounted if site.demand is None and options["demand"] is None]:
        raise InputError(
            f"The people in {some_of(site.label for site in blank)} are not given, so "
            + option("ration")
            + " gives no demand there. Write them, or give "
            + option("demand")
            + " in kg for all such villages."
        )
    each = kg_per_person(ration)
    rule = f"The demands follow from the people, at {amount(each, 'kg')} each."
    if any(site.demand is not None for site in counted):
        warn(path, f"{rule} The column of demands is ignored wherever the people are given.")
    if uncounted:
        names = some_of(site.label for site in uncounted)
        warn(path, f"With no people in {names}, the demand that is given is taken, in kg.")
    elif options["demand"] is not None:
        warn(path, f"{rule} So " + option("demand") + " is ignored.")
    return [site._replace(demand=_demand(site, each, options)) for site in sites]


def _demand(site: Site, kg_each: float, options: Options) -> Amount | None:
    if site.people is not None:
        return Amount(site.people * kg_each, "kg")
    if site.depot:
        return None
    where = option("demand") if site.demand is None else f"the demand in {site.label}"
    return Amount(converted(site.demand or usual_demand(options), "kg", where), "kg")


def check_a_ration_fits(ration: Ration, fleet: Fleet) -> None:
    """Refuse a truck that holds less than one ration, since its capacity is surely in tonnes."""
    each = kg_per_person(ration)
    for name, capacity in zip(fleet.names, truck_capacities(fleet), strict=False):
        if capacity < each:
            raise InputError(
                f"{name!r} holds {amount(capacity, 'kg')}, which is less than one person's ration "
                f"of {amount(each, 'kg')}. With " + option("ration") + ", give capacities in kg, "
                "or with their unit in the fleet's table."
            )
