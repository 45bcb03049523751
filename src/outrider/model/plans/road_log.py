"""What a run has found out about the roads, beside the routes that it took."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from outrider.basics.numbers import Floats
from outrider.model.plans.plan import Plan
from outrider.model.travel.links import Spot


class Discovery(NamedTuple):
    """A blockage at a `spot`, which the `vehicle` of this name was the first to see, at this `time`."""

    time: float
    vehicle: str
    spot: Spot


@dataclass(frozen=True, eq=False)
class RoadLog:
    """The blockages that were `found`, and when each village was known to be `cut_off`, by position.

    With a road file, `driven` holds the line of each truck's leg, by the truck's name and the index of the
    visit at which the leg ends. A leg on which it turned round is not the quickest way.
    """

    found: list[Discovery] = field(default_factory=list)
    cut_off: dict[int, float] = field(default_factory=dict)
    driven: Mapping[tuple[str, int], Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class Played(Plan):
    """The routes of a run on roads that may have held surprises, with its `log` of those."""

    log: RoadLog


def log_of(plan: Plan) -> RoadLog | None:
    """Return what the run behind this plan found out about the roads, if it was a run on such roads."""
    return getattr(plan, "log", None)
