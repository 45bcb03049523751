"""Finds the village, vehicle or position that somebody typed, or says what they may have meant."""

import re

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion
from outrider.formats.cells import could_mean, folded, tidy
from outrider.missions.state.known import Known
from outrider.model.problem import DEPOT, Place
from outrider.region.region import Region


class UnknownVillageError(InputError):
    """No village of the mission has this name. It could be added."""


def find_place(known: Known, first: Region, typed: str) -> int:
    """Return the index in `known.places` of the village or depot that was typed.

    Case and accents may be left out, where that is not ambiguous. `first` is the region as the
    mission began. Raise an `UnknownVillageError` if no place matches, and an `InputError` if
    several do.
    """
    matches = candidates(known, first, typed)
    if len(matches) > 1:
        raise InputError(
            f"{typed!r} could be {' or '.join(map(repr, matches))}. Give one of these."
        )
    if matches and matches[0] in known.index:
        return known.index[matches[0]]
    if not matches and folded(tidy(typed)) == "depot":
        return DEPOT
    offer = "To add it, give its position."
    if matches:
        reason = next(skipped.reason for skipped in first.skipped if skipped.name == matches[0])
        raise UnknownVillageError(
            f"{matches[0]!r} is not part of this mission: " + reason + f". {offer}"
        )
    hint = suggestion(typed, known.index) or " Check the name."
    raise UnknownVillageError(f"There is no village {typed!r}.{hint} {offer}")


def candidates(known: Known, first: Region, typed: str) -> list[str]:
    """Return the names that `typed` may mean, among the mission's places and the skipped ones.

    Only the closest kind of match is returned. An exact name comes first. Then case is ignored,
    then accents and a namesake's number, and then separators. A village's code is tried last.
    """
    names, text = (
        list(dict.fromkeys([*known.index, *(skipped.name for skipped in first.skipped)])),
        tidy(typed),
    )
    if typed in names or text in names:
        return [typed if typed in names else text]
    if not text:
        return []
    same_but_for_case = [name for name in names if name.casefold() == text.casefold()]
    return (
        same_but_for_case
        or [
            name
            for name in names
            if could_mean(text, name) or could_mean(text, name.rpartition(" #")[0])
        ]
        or [
            name
            for name in names
            if could_mean(_without_separators(text), _without_separators(name))
            and _without_separators(text)
        ]
        or [name for name, code in first.codes if code.casefold() == text.casefold()]
    )


def find_village(known: Known, first: Region, typed: str) -> int:
    """Return the index of the village that was typed, as `find_place` does, but refuse a depot."""
    if not known.is_village(place := find_place(known, first, typed)):
        found = known.places[place]
        raise InputError(f"{found.id!r} is a {kind_of(found)}. Name a village.")
    return place


def kind_of(place: Place) -> str:
    """Return the word for a place that is no village."""
    return "stretch of road" if place.stretch else "junction" if place.junction else "depot"


def find_vehicle(known: Known, typed: str) -> str:
    """Return the name of the one vehicle that `typed` means, or raise an `InputError`.

    Case, accents and separators may be left out.
    """
    names = [name for name, crew in known.crews.items() if crew.joined]
    matches = (
        [typed]
        if typed in names
        else [
            name
            for name in names
            if could_mean(_without_separators(typed), _without_separators(name))
        ]
    )
    if len(matches) != 1:
        raise InputError(f"There is no vehicle {typed!r}. Choose {some_of(matches or names, 20)}.")
    return matches[0]


def x_and_y(at: tuple[float, float], geographic: bool) -> tuple[float, float]:
    """Return a position that was entered as x and y. On a map, it is entered with the latitude first."""
    first, second = map(float, at)
    limits = (90, 180) if geographic else (1e15, 1e15)
    if not (abs(first) <= limits[0] and abs(second) <= limits[1]):
        raise InputError(f"{at} is no position. Give a latitude, then a longitude, in degrees.")
    return (second, first) if geographic else (first, second)


def _without_separators(name: str) -> str:
    """Return the name without the spaces and marks between words, which forms and radios lose.

    A point between digits stays, since 1.5 is not 15.
    """
    return re.sub(r"[\s_'’-]+|(?<!\d)\.|\.(?!\d)", "", name)
