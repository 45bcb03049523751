"""The vehicles of an operation."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

from outrider.model.errors import InputError

Kind = Literal["truck", "drone"]
KINDS: tuple[Kind, ...] = get_args(Kind)

MAX_VEHICLES = 500


@dataclass(frozen=True)
class Fleet:
    """Trucks, and drones that are `alpha` times as fast. Vehicles are numbered trucks first.

    A drone stays away from the depot for at most `endurance`, then needs `swap_time` there.
    """

    trucks: int = 1
    drones: int = 1
    alpha: float = 2.0
    endurance: float = math.inf
    swap_time: float = 0.0

    def __post_init__(self) -> None:
        for name, count in (("trucks", self.trucks), ("drones", self.drones)):
            if not isinstance(count, Integral) or not 0 <= count <= MAX_VEHICLES:
                raise InputError(
                    f"{name} is {count!r}. Give a whole number from 0 to {MAX_VEHICLES}."
                )
        if self.trucks + self.drones == 0:
            raise InputError("The fleet is empty. Give at least one truck or drone.")
        if not 1e-6 <= self.alpha <= 1e6:
            raise InputError(
                f"alpha is {self.alpha:g}. It is the drones' speed over the trucks': "
                "give a number above 0 (from 1e-06 to 1e+06), such as 2."
            )
        if not self.endurance > 0:
            raise InputError(f"The drones' endurance is {self.endurance:g}. Give a time above 0.")
        if not 0 <= self.swap_time < math.inf:
            raise InputError(f"The battery swap takes {self.swap_time:g}. Give 0 or more.")

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(
            "truck" if n < self.trucks else "drone" for n in range(self.trucks + self.drones)
        )

    @property
    def names(self) -> tuple[str, ...]:
        trucks = [f"truck-{number + 1}" for number in range(self.trucks)]
        return (*trucks, *(f"drone-{number + 1}" for number in range(self.drones)))
