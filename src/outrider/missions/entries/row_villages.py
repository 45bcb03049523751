"""Finds the mission's village that a row of an imported table is about."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats, Ints
from outrider.formats.cells import folded
from outrider.inputs.report_table import TableRow
from outrider.missions.entries.lookup import candidates, find_place
from outrider.missions.state.known import Known
from outrider.missions.state.new_places import distances
from outrider.region.region import Region

_NEAR_KM = 2.0
_NAMESAKE_KM = 10.0  # a position farther from the village than this is that of another of its name
_CLEARLY_NEARER = 2.0  # the next village must be more than this many times as far
_MISSPELT = 0.8  # the least likeness, as difflib measures it, of a name and its misspelling


class RowVillages:
    """Matches rows to the villages of `region`, which has those that were added too."""

    def __init__(self, known: Known, region: Region):
        self.known, self.region = known, region
        self._code_of, self._with_code = dict(region.codes), defaultdict[str, list[str]](list)
        for name, code in region.codes:
            self._with_code[code.casefold()].append(name)
        self._all_places = np.array(list(known.index.values()))

    def find(self, row: TableRow, notes: list[str], doubts: list[str]) -> int:
        """Return the index of the row's village, found by its code or else by its name.

        A position picks among namesakes, confirms a misspelt name, or stands in for both code and
        name. What was presumed is appended to `notes`, and what speaks against it to `doubts`.
        """
        known, km = self.known, self._km(row)
        by_code = self._with_code.get(row.code.casefold())
        by_code = by_code or ([row.code] if row.code in known.index else [])
        by_name = candidates(known, self.region, row.name)
        if by_code and by_name and not set(by_code) & set(by_name):
            raise InputError(
                f"The code {row.code!r} is that of {by_code[0]!r}, but the name is {row.name!r}. Mend one."
            )
        matches = [name for name in by_code if name in by_name] or by_code or by_name
        village = self._among(matches, row, km, notes)
        if not by_code:
            self._refuse_a_namesake(row, village, km)
        at = _nearest(km, self._all_places)
        if at is not None and known.is_village(at) and km[village] > _NEAR_KM:
            doubts.append(
                f"In {row.where}, the position is that of {known.places[at].id!r}, and not of "
                f"{known.places[village].id!r}."
            )
        return village

    def _among(self, matches: list[str], row: TableRow, km: Floats, notes: list[str]) -> int:
        index = self.known.index
        if all(name in index for name in matches):
            places = [index[name] for name in matches]
            near = places[0] if len(places) == 1 else _nearest(km, places or self._all_places)
            if near is not None and (matches or not row.name):
                return near
            if near is not None and _is_misspelt(row.name, name := self.known.places[near].id):
                notes.append(
                    f"In {row.where}, {row.name!r} is taken for {name!r}, by its position."
                )
                return near
        if row.name or matches:
            return find_place(self.known, self.region, row.name or matches[0])
        what = f"No village has the code {row.code!r}." if row.code else "It names no village."
        raise InputError(f"{what} No position lies clearly at one, within {_NEAR_KM:g} km.")

    def _refuse_a_namesake(self, row: TableRow, village: int, km: Floats) -> None:
        """Refuse a row whose code or position shows that it is about another village."""
        name = self.known.places[village].id
        code = self._code_of.get(name, "")
        # A code with other letters comes from another list, and a district's begins its villages'.
        if (
            code
            and _letters(code) == _letters(row.code)
            and not folded(code).startswith(folded(row.code))
        ):
            raise InputError(
                f"Its code is {row.code!r}, and that of {name!r} is {code!r}. If it is no other "
                "village of that name, mend its code."
            )
        # A crew may fill in its forms when it is back at its base.
        at_a_base = any(
            not self.known.is_village(place) for place in np.flatnonzero(km <= _NEAR_KM).tolist()
        )
        if _NAMESAKE_KM < km[village] < np.inf and not at_a_base:
            raise InputError(
                f"Its position is {km[village]:,.0f} km from {name!r}. If it is no other village of "
                "that name, mend or clear its position."
            )

    def _km(self, row: TableRow) -> Floats:
        """Return the row's distance from each place, which is infinite if it has no position."""
        problem = self.region.problem
        if row.position is None or not problem.geographic:
            return np.full(len(self.known.places), np.inf)
        return distances(problem, row.position[1], row.position[0])


def _nearest(km: Floats, places: Sequence[int] | Ints) -> int | None:
    """Return that of the places which is near and clearly nearest, or None. `km` has every distance."""
    among = km[places]
    nearest_km, next_km = np.partition(np.append(among, np.inf), 1)[:2]
    is_clear = nearest_km <= _NEAR_KM and _CLEARLY_NEARER * nearest_km < next_km
    return int(places[int(among.argmin())]) if is_clear else None


def _is_misspelt(written: str, name: str) -> bool:
    written, name = folded(written), folded(name)
    return written != name and SequenceMatcher(None, written, name).ratio() >= _MISSPELT


def _letters(code: str) -> str:
    return re.sub(r"[\W\d]", "", folded(code))
