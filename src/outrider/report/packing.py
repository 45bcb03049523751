"""Turns a weight of aid into whole units of a ration's items, and puts those into words."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from outrider.basics.numbers import no_later
from outrider.inputs.ration_table import Item, Ration, kg_per_person
from outrider.inputs.tables.units import is_unit, unit_called

Units = tuple[float, ...]
"""How many units there are of each item, in the ration's order."""

_NEARLY_WHOLE = 1e-6  # of a step, so that a sum which rounds badly loses no unit


@lru_cache(maxsize=1024)
def _step(item: Item) -> float:
    """Return the least quantity that is handed out.

    That is one unit. Of what is weighed or poured, it is at most the share of ten people.
    """
    if unit_called(item.unit).measure not in ("mass", "volume"):
        return 1.0
    return min(1.0, 10.0 ** math.floor(math.log10(10 * item.per_person)))


def _steps_in(ration: Ration, kg: float) -> list[float]:
    people = kg / kg_per_person(ration) if ration else 0.0
    return [people * item.per_person / _step(item) for item in ration]


def _whole(steps: float) -> int:
    return int(steps + _NEARLY_WHOLE)


def _as_units(ration: Ration, steps: Sequence[int]) -> Units:
    return tuple(count * _step(item) for item, count in zip(ration, steps, strict=True))


def units_in(ration: Ration, kg: float) -> Units:
    """Return the whole units in a load that is made up before its stops are known."""
    return units_taken(ration, kg, 0.0)


def units_taken(ration: Ration, kg_before: float, kg_after: float) -> Units:
    """Return the units by which such a load shrinks. Along a trip they add up to the load."""
    pairs = zip(_steps_in(ration, kg_before), _steps_in(ration, kg_after), strict=True)
    whole = [_whole(before) - _whole(after) for before, after in pairs]
    return _as_units(ration, whole)


def is_less_than_a_unit(ration: Ration, kg: float) -> bool:
    """Return whether so much aid holds no whole unit of any item of the ration."""
    return bool(ration) and kg > 0 and not any(units_in(ration, kg))


def cut_by_rounding(ration: Ration, kg: float) -> list[Item]:
    """Return the items of which such a load holds over a tenth less than their share."""
    pairs = zip(ration, _steps_in(ration, kg), strict=True)
    return [item for item, steps in pairs if _whole(steps) < 0.9 * steps]


class Packer:
    """Makes up loads for stops that are known beforehand.

    What rounding takes from a village is owed to it, and goes onto its next load if there is room.
    The loads so far never weigh more than their stops need, so that they fit the stock.
    """

    def __init__(self, ration: Ration):
        self._ration = ration
        self._kg_of_a_step = [item.kg * _step(item) for item in ration]
        self._owed = defaultdict[str, list[float]](lambda: [0.0] * len(ration))
        self._kg_saved = 0.0

    def pack(self, stops: Sequence[tuple[str, float]], capacity: float) -> list[Units]:
        """Return the units for each stop, which is a village and its kg. They fit the capacity."""
        due = []
        for village, kg in stops:
            owed = self._owed.pop(village, [0.0] * len(self._ration))
            due.append([a + b for a, b in zip(owed, _steps_in(self._ration, kg), strict=True)])
        given = [[max(0, _whole(steps)) for steps in row] for row in due]
        at_hand = self._kg_saved + sum(kg for _, kg in stops)
        most = min(capacity, at_hand)
        weight = sum(n * kg for row in given for n, kg in zip(row, self._kg_of_a_step, strict=True))
        self._round_up(due, given, most - self._cut_down(due, given, weight, most))
        for (village, _), wanted, got in zip(stops, due, given, strict=True):
            rows = zip(self._owed[village], wanted, got, strict=True)
            self._owed[village] = [owed + steps - count for owed, steps, count in rows]
        packed = [_as_units(self._ration, row) for row in given]
        self._kg_saved = at_hand - sum(weight_of(self._ration, units) for units in packed)
        return packed

    def _cut_down(
        self, due: list[list[float]], given: list[list[int]], weight: float, most: float
    ) -> float:
        """Take steps off until the `weight` is no more than `most`, and return what it then is."""

        def claim(stop: int, item: int) -> tuple[float, int, int]:
            """Rank the last step that a stop gets of an item, as Sainte-Laguë ranks seats."""
            return due[stop][item] / (given[stop][item] - 0.5), stop, item

        claims = [
            claim(s, i) for s, row in enumerate(given) for i, count in enumerate(row) if count
        ]
        heapq.heapify(claims)
        while claims and not no_later(weight, most):
            _, stop, item = heapq.heappop(claims)
            given[stop][item] -= 1
            weight -= self._kg_of_a_step[item]
            if given[stop][item]:
                heapq.heappush(claims, claim(stop, item))
        return weight

    def _round_up(self, due: list[list[float]], given: list[list[int]], room: float) -> None:
        """Use the kilograms of `room` for the largest remainders."""
        remainders = [
            (steps - given[stop][item], stop, item)
            for stop, row in enumerate(due)
            for item, steps in enumerate(row)
        ]
        for remainder, stop, item in sorted(remainders, key=lambda entry: -entry[0]):
            if remainder > _NEARLY_WHOLE and no_later(self._kg_of_a_step[item], room):
                given[stop][item] += 1
                room -= self._kg_of_a_step[item]


def weight_of(ration: Ration, units: Units) -> float:
    """Return the kilograms of these units."""
    return sum(item.kg * count for item, count in zip(ration, units, strict=True))


def quantity_in_words(item: Item, count: float) -> str:
    """Return a quantity with its unit, such as "12 bags", "0.5 kg" or "3 × tin"."""
    digits = f"{count:.6f}".rstrip("0").rstrip(".")
    return f"{digits} {_after_a_number(item.unit, count == 1)}".strip()


@lru_cache(maxsize=1024)
def _after_a_number(unit: str, is_one: bool) -> str:
    """Return a unit as it follows a number. Only one that we know is put into the plural."""
    if not is_unit(unit):
        return unit and f"× {unit}"
    is_symbol = len(unit) <= 2
    plurals = [plural for plural in (f"{unit}s", f"{unit}es") if is_unit(plural)]
    return unit if is_one or is_symbol or not plurals else plurals[0]


def items_in_words(ration: Ration, units: Units) -> str:
    """Return units as a list, such as "10 bags of Rice, 5 kits of Soap", or "" with no ration."""
    items = [
        f"{quantity_in_words(item, count)} {'of' if item.unit else '×'} {item.name}"
        for item, count in zip(ration, units, strict=True)
        if count
    ]
    return ", ".join(items) or ("less than one unit of any item" if ration else "")
