"""Reads the ration: a table of the items that each person is to get."""

import re
from pathlib import Path
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.files import Limit, errors_naming, warn_of
from outrider.inputs.layers import Choices, read_table
from outrider.inputs.tables import quantities
from outrider.inputs.tables.columns import Column, any_of, with_brackets_opened
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.tables.records import Record
from outrider.inputs.tables.table import Schema
from outrider.inputs.tables.units import AID, unit_called

_MOST_ITEMS = Limit(100, "items", "List only what goes into every load.", spare=100)
_MOST_PACKING = 1.5  # with its packing, a kilogram of an item may weigh up to so many
_PERSON = "(person|head|capita|beneficiary|personne|persona|pessoa|kopf)"
_WEIGHT = "(kgs?|kilo(gram)?s?|weight|mass|poids|peso|gewicht)"

RATION = Schema(
    {
        "name": Column(
            "item",
            (
                "(item|commodity|article|product)s?( name)?|"
                + any_of("artikel,artículo,articolo,produit,producto,denrée"),
                "name|description|goods",
            ),
            "#item+name+* #item",
        ),
        "per_person": Column(
            "quantity for each person",
            (rf"(\w+ ){{0,2}}(per|par|por|pro|each) ?{_PERSON}( \w+){{0,3}}", rf"\w+ {_PERSON}"),
            measure=AID,
        ),
        "kg": Column(
            "weight of a unit",
            (rf"((unit|gross|net) )?{_WEIGHT}( \w+){{0,4}}",),
            measure=AID,
            unlike=f"total|{_PERSON}",
        ),
        # The role "unit" would be taken for the unit of the weights too.
        "counted_in": Column(
            "unit",
            (
                "units?( of (measure|issue))?|uom|pack(aging)?|"
                + any_of("unité,unidad,unidade,unità,einheit"),
            ),
        ),
    },
    lambda roles: {"name", "per_person"} <= {*roles},
    "the items and their quantities per person",
    "Head the columns item, unit, kg and per person.",
    can_choose=False,
    spellings=with_brackets_opened,
)


class Item(NamedTuple):
    """One item of a ration. Each `unit` of it weighs `kg`, and a person gets `per_person` units."""

    name: str
    unit: str
    kg: float
    per_person: float


Ration = tuple[Item, ...]


def kg_per_person(ration: Ration) -> float:
    """Return the weight of all that one person gets."""
    return sum(item.kg * item.per_person for item in ration)


def read_ration(path: Path, choices: Choices) -> Ration:
    """Return the items in a ration's table. Those of which nobody gets any are left out."""
    with errors_naming(path):
        table = read_table(path, RATION, choices, _MOST_ITEMS)
        table.tell(path)
        rows: dict[str, Record] = {}
        for record in table.records:
            first = rows.setdefault(cells.folded(record.text("name")), record)
            if not record.text("name"):
                raise InputError(f"In {record.where}, the item has no name. Write one.")
            if first is not record:
                raise InputError(
                    f"The items in {first.label} and {record.label} are the same. Keep one."
                )
        items = [_item(record) for record in table.records]
        unwanted = [repr(item.name) for item in items if not item.per_person]
        warn_of(path, unwanted, "Left out, with 0 per person: {names}.")
        if len(unwanted) == len(items):
            raise InputError("It lists nothing that a person gets. Add a row for each item.")
        return tuple(item for item in items if item.per_person)


def _item(record: Record) -> Item:
    unit = record.value("counted_in", str) or ""
    kg = _weight_of_a_unit(record, unit)

    def in_units(text: str, heading: str, mark: str | None) -> float:
        fraction = re.fullmatch(r"(\d{1,6}) ?/ ?([1-9]\d{0,5})", cells.plain(text))
        given = quantities.amount(fraction[1] if fraction else text, heading, mark)
        given = Amount(given.value / (int(fraction[2]) if fraction else 1), given.unit)
        measure = unit_called(given.unit).measure
        if not given.unit or measure == unit_called("units").measure:
            return given.value
        if unit and measure == unit_called(unit).measure:
            return given.in_unit(unit)
        if measure == "mass":
            return given.in_unit("kg") / kg
        raise ValueError(f"It is in {given.unit}. Write the number of the item's units, or kg.")

    if (per_person := record.quantity("per_person", in_units)) is None:
        raise InputError(
            f"In {record.label}, the quantity per person is missing. Write one, such as 0.2 for "
            "one unit among five people."
        )
    return Item(record.text("name"), unit, kg, per_person)


def _weight_of_a_unit(record: Record, unit: str) -> float:
    """Return the kilograms of one unit. A unit that is itself a weight needs no figure."""

    def in_kg(text: str, heading: str, mark: str | None) -> float:
        weight = quantities.amount(text, heading, mark)
        if not weight.value or unit_called(weight.unit or "kg").measure != "mass":
            raise ValueError("Write what one unit weighs, in kg and above 0.")
        return weight.in_unit("kg")

    kg, named = record.quantity("kg", in_kg), unit_called(unit)
    if named.measure == "mass" and kg is None:
        return named.size
    if kg is None:
        raise InputError(
            f"In {record.label}, the weight is missing. Write what one {unit or 'unit'} weighs in "
            "a column headed kg."
        )
    if named.measure == "mass" and not 0.99 <= kg / named.size <= _MOST_PACKING:
        raise InputError(
            f"In {record.label}, the unit is {unit}, but one is said to weigh {kg:g} kg. Write the "
            f"pack as the unit, such as bag, or {named.size:g} as the weight."
        )
    return kg
