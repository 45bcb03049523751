"""How much aid to have ready, in all and at each base."""

from collections import defaultdict
from dataclasses import dataclass

from outrider.basics.wording import amount
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem
from outrider.model.wording import each_damaged_with


@dataclass(frozen=True)
class Stock:
    """What the trucks of one base deliver under their first orders."""

    base: str
    expected: float
    at_most: float


@dataclass(frozen=True)
class Aid:
    """How much aid to have ready: the expected amount, and the amount if all is damaged.

    `damage_probability` is None where each village's own was used.
    """

    expected: float
    at_most: float
    unit: str
    damage_probability: float | None
    bases: tuple[Stock, ...]

    def describe(self) -> list[str]:
        """Return a sentence on the total and, if there are several bases, one on each."""

        def worded(stock: Aid | Stock) -> str:
            rounded = amount(float(f"{stock.expected:.3g}"), self.unit)
            return f"about {rounded}, and at most {amount(stock.at_most, self.unit)}"

        bases = self.bases if len(self.bases) > 1 else ()
        return [
            f"The aid to expect, if {each_damaged_with(self.damage_probability)}: {worded(self)}.",
            *(f"Under these orders, from {stock.base}: {worded(stock)}." for stock in bases),
        ]


def aid_to_expect(
    problem: Problem, orders: Plan, probability: float | None, unit: str
) -> Aid | None:
    """Return the aid to have ready under the first `orders`, or None if no village has a demand.

    `probability` is every village's chance of damage. If it is None, each village's own is used.
    """
    if not problem.demand.any():
        return None
    chances = [
        (place.damage_probability or 0.0) if probability is None else probability
        for place in problem.places
    ]
    expected, most = defaultdict[str, float](float), defaultdict[str, float](float)
    for route in orders.routes:
        for visit in route.visits:
            if visit.delivered:
                expected[route.visits[0].node] += (
                    chances[problem.index[visit.node]] * visit.delivered
                )
                most[route.visits[0].node] += visit.delivered
    bases = tuple(Stock(base, expected[base], most[base]) for base in most)
    total = float(problem.demand @ chances), float(problem.demand.sum())
    return Aid(*total, unit, probability, bases)
