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
    """`damage_probability` is None where each village's own was used."""

    expected: float
    at_most: float
    unit: str
    damage_probability: float | None
    bases: tuple[Stock, ...]

    def describe(self) -> list[str]:
        def worded(own: Aid | Stock) -> str:
            rounded = amount(float(f"{own.expected:.3g}"), self.unit)
            return f"about {rounded}, and at most {amount(own.at_most, self.unit)}"

        bases = self.bases if len(self.bases) > 1 else ()
        return [
            f"The aid to expect, if {each_damaged_with(self.damage_probability)}: {worded(self)}.",
            *(f"Under these orders, from {own.base}: {worded(own)}." for own in bases),
        ]


def aid_to_expect(
    problem: Problem, orders: Plan, probability: float | None, unit: str
) -> Aid | None:
    """None if no village has a demand."""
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
