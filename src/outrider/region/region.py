"""A problem together with what else its files held."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.inputs.villages.sites import Skipped
from outrider.model.problem import Problem, Scenario, has_priors

if TYPE_CHECKING:
    from outrider.flight.airspace import Airspace
    from outrider.roads.road_map import RoadMap


class Hazard(NamedTuple):
    """What the map shows of it. The villages' chances of damage are in the problem."""

    epicentres: Floats  # rows of longitude and latitude
    outlines: Floats  # by segment of its areas or contours: the two ends


@dataclass(frozen=True)
class Region:
    """`damaged` is None where the file says nothing about damage. `aid_unit` is that of the demands.

    `codes` pairs a village's id with its P-code or the like, where the file has those.
    """

    problem: Problem
    damaged: frozenset[int] | None = None
    skipped: tuple[Skipped, ...] = ()
    roads: "RoadMap | None" = None
    aid_unit: str = ""
    codes: tuple[tuple[str, str], ...] = ()
    airspace: "Airspace | None" = None
    hazard: Hazard | None = field(default=None, compare=False)

    def scenario(self, damage_probability: float | None = None, *, seed: int = 0) -> Scenario:
        """The damage in the file, unless a probability is given to sample it with."""
        if damage_probability is not None:
            return self.problem.sample_damage(damage_probability, seed=seed)
        if self.damaged is not None:
            return Scenario(self.problem, self.damaged)
        if not has_priors(self.problem):
            raise InputError(
                "Nothing says which villages are damaged. Give --damage-probability, such as 0.3, "
                "to sample the damage, or add a 'damaged' column or list to the file."
            )
        return self.problem.sample_damage(None, seed=seed)
