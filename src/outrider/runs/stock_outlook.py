"""When each base runs out under a plan's first orders, and who then goes without."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from outrider.basics.numbers import no_later
from outrider.basics.wording import amount, counted, some_of
from outrider.model.plans.plan import Plan
from outrider.model.problem import Place, Problem
from outrider.model.wording import clock
from outrider.runs.trip_loads import trip_loads

MOST_NAMED = 12


@dataclass(frozen=True)
class Shortfall:
    """The aid that a village `lacks`, and the share of its `people` that this stands for."""

    village: str
    lacks: float
    people: int | None

    @classmethod
    def of(cls, village: Place, lacks: float) -> Self:
        """Return the shortfall of a village that lacks so much of its demand, or even more."""
        share = lacks / max(lacks, village.demand)
        people = None if village.people is None else round(village.people * share)
        return cls(village.id, lacks, people)

    def describe(self, unit: str) -> str:
        """Return the village with what it lacks, such as "Ordino (2 t, 400 people)"."""
        people = f", {self.people:.0f} people" if self.people else ""
        return f"{self.village} ({amount(self.lacks, unit)}{people})"


@dataclass(frozen=True)
class StockOutlook:
    """How far the `stock` of one base goes, if every village on its trucks' lists is damaged.

    It `runs_out` at the time when the first trip that it cannot fill is to leave. That is the
    `trip`th of this `truck`. All three are None if the stock lasts.
    """

    base: str
    stock: float
    runs_out: float | None
    truck: str | None
    trip: int | None
    goes_without: tuple[Shortfall, ...]

    def describe(self, problem: Problem, unit: str) -> list[str]:
        """Return sentences on when the base runs out and who goes without, or none if it lasts."""
        if self.runs_out is None:
            return []
        when = f"after {clock(self.runs_out, problem)}" if self.runs_out else "at the start"
        lacking = amount(sum(village.lacks for village in self.goes_without), unit)
        people = sum(village.people or 0 for village in self.goes_without)
        names = some_of((village.describe(unit) for village in self.goes_without), MOST_NAMED)
        return [
            f"The lists assume that every village is damaged. If so, {self.base} runs out {when}, "
            f"as {self.truck} loads for its trip {self.trip}.",
            f"Then {lacking} is lacking{f' for {people:.0f} people' if people else ''}, in "
            f"{counted(len(self.goes_without), 'village')}. Going without: {names}.",
        ]


def stock_outlooks(
    problem: Problem, orders: Plan, stock: Mapping[str, float]
) -> tuple[StockOutlook, ...]:
    """Return the outlook of each base in `stock`. The trips draw on it as they set out."""
    short = [load for load in trip_loads(problem, orders, stock) if load.is_short] if stock else []
    outlooks = []
    for base, held in stock.items():
        from_here = [load for load in short if load.base == base]
        if not from_here:
            outlooks.append(StockOutlook(base, held, None, None, None, ()))
            continue
        lacking = defaultdict[str, float](float)
        for load in from_here:
            for _, visit, covered in load.covered():
                if not no_later(visit.delivered, covered):
                    lacking[visit.node] += visit.delivered - covered
        first = from_here[0]
        without = tuple(
            Shortfall.of(problem.places[problem.index[id_]], lacks)
            for id_, lacks in lacking.items()
        )
        runs_out = first.trip.visits[0].depart
        outlooks.append(StockOutlook(base, held, runs_out, first.truck, first.number, without))
    return tuple(outlooks)
