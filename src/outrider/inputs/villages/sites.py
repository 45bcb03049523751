"""Places as a file lists them, before a depot is chosen and travel times are known."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from outrider.inputs.tables.quantities import Amount
from outrider.model.vehicles.builds import OPEN, Access


class Site(NamedTuple):
    """A place as a file lists it, with None for whatever is not given.

    On a map, `x` is the longitude and `y` the latitude. `where` says where it is in its file, such
    as "row 7". A drones' base that was added at a village has that village's id in `beside`.
    """

    name: str
    where: str
    x: float | None
    y: float | None
    damaged: bool | None = None
    damage_probability: float | None = None
    service: float | None = None
    truck_only: bool = False
    demand: Amount | None = None
    depot: bool = False
    people: float | None = None
    code: str = ""
    stock: Amount | None = None
    beside: str = ""
    access: Access = OPEN
    no_landing: bool = False
    handover: tuple[float, float] | None = None  # x and y
    junction: bool = False  # it then counts as a `depot` too, since it is no village

    @property
    def label(self) -> str:
        """The site as a message names it: where it is in its file, and its name if any."""
        return f"{self.where} ({self.name!r})" if self.name else self.where


class Skipped(NamedTuple):
    """A village that no vehicle can bring aid to, and why."""

    name: str
    reason: str


class BadRow(NamedTuple):
    """A row that cannot be right: its place's name or else where it is, and what to mend."""

    name: str
    fault: str
    is_first: bool  # whether no good row stands before it, so that it may be meant as the depot


@dataclass
class SiteList:
    """The places in a file, and those that were skipped for lack of a position.

    `skipped_before_first` are the skipped places, but not stray rows, that stand before the first
    site, and so may have been meant as the depot. `bad_rows` are in neither list, until
    `without_bad_rows` has dealt with them.
    """

    sites: list[Site]
    geographic: bool = True
    skipped: list[Skipped] = field(default_factory=list)
    skipped_before_first: list[Skipped] = field(default_factory=list)
    bad_rows: list[BadRow] = field(default_factory=list)


def distinct_ids(names: Sequence[str]) -> list[str]:
    """Return a distinct id for each name.

    A repeated name is numbered, as in "Soldeu #2", and a place with no name becomes "Site 7".
    """
    counts, numbered = Counter(names), Counter[str]()
    taken, ids = set(names), []
    for position, name in enumerate(names, start=1):
        id_ = name
        if not name or counts[name] > 1:
            while id_ in taken:
                numbered[name] = numbered[name] + 1 if name else max(position, numbered[name] + 1)
                id_ = f"{name} #{numbered[name]}" if name else f"Site {numbered[name]}"
        taken.add(id_)
        ids.append(id_)
    return ids
