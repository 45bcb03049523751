"""What the roads really hold for the trucks. Only the simulator and the checker are given it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from outrider.basics.numbers import Floats
from outrider.basics.seeds import derived_seed
from outrider.model.travel.links import Links, Spot
from outrider.model.travel.network import Network


@dataclass(frozen=True, eq=False)
class TrueRoads:
    """Where the roads are `blocked`, and by how much each leg is quicker or slower than planned.

    `links` are those behind each of the trucks' networks, and are needed only for blockages. The time of a leg on
    the ground is multiplied by a lognormal draw with the median 1, whose logarithm has the standard
    deviation `noise`. Each pair of the `places` has one draw, which follows from the `seed`.
    """

    places: int
    links: Mapping[Network, Links] = field(default_factory=dict)
    blocked: tuple[Spot, ...] = ()
    noise: float = 0.0
    seed: int | None = None  # None until a scenario is drawn

    def __repr__(self) -> str:
        return f"<TrueRoads: {len(self.blocked)} blocked spots, noise {self.noise:g}>"

    @cached_property
    def factors(self) -> Floats:
        """The multiple of its planned time that each leg takes, by its origin and its target."""
        shape = self.places, self.places
        if not self.noise:
            return np.broadcast_to(1.0, shape)
        draws = np.random.default_rng(derived_seed("noise", self.seed)).standard_normal(shape)
        above_diagonal = np.triu(draws, 1)
        return np.asarray(np.exp(self.noise * (above_diagonal + above_diagonal.T)))
