"""Finds the village or vehicle that somebody typed, or says what they may have meant."""

from collections.abc import Sequence

from outrider.formats.cells import folded, tidy
from outrider.model.errors import InputError, some_of, suggestion
from outrider.model.problem import DEPOT
from outrider.region.region import Region


def find_place(region: Region, typed: str) -> int:
    """Case and accents may be left out, where that is not ambiguous."""
    problem, key = region.problem, folded(tidy(typed))
    if typed in problem.index:
        return problem.index[typed]
    matches = (
        [id_ for id_ in problem.ids if key in (folded(id_), folded(id_.rpartition(" #")[0]))]
        if key
        else []
    )
    if len(matches) > 1:
        raise InputError(
            f"{typed!r} could be {' or '.join(map(repr, matches))}. Give one of these."
        )
    if matches or key == "depot":
        return problem.index[matches[0]] if matches else DEPOT
    for name, reason in region.skipped:
        if folded(name) == key:
            raise InputError(f"{name!r} is not part of this mission: {reason}.")
    raise InputError(
        f"There is no village {typed!r}.{suggestion(typed, problem.ids) or ' Check the name.'}"
    )


def find_vehicle(names: Sequence[str], typed: str) -> str:
    for name in names:
        if typed.lower().replace(" ", "").replace("-", "") == name.replace("-", ""):
            return name
    raise InputError(f"There is no vehicle {typed!r}. Choose {some_of(names, 20)}.")
