"""Finds the depot among the places, or adds it."""

from pathlib import Path

from outrider.formats import cells
from outrider.formats.files import warn
from outrider.formats.sites import Site, SiteList, distinct_ids
from outrider.model.errors import InputError, some_of, suggestion


def with_depot_first(listed: SiteList, depot: str | None, path: Path) -> list[Site]:
    """The sites, renamed to distinct ids."""
    names = [site.name for site in listed.sites]
    ids = distinct_ids(names)
    sites = [site._replace(name=id_) for site, id_ in zip(listed.sites, ids, strict=True)]
    pairs = zip(names, sites, strict=True)
    if repeated := [
        f"{site.name!r} is {site.where}" for name, site in pairs if name not in ("", site.name)
    ]:
        warn(path, f"Names that repeat were numbered: {some_of(repeated)}.")
    wanted = cells.folded(cells.tidy("depot" if depot is None else depot))
    matches = [i for i, id_ in enumerate(ids) if id_ == depot] or [
        i
        for i, pair in enumerate(zip(names, ids, strict=True))
        if wanted in map(cells.folded, pair)
    ]
    if len(matches) > 1:
        choices = some_of(f"{ids[i]!r} ({sites[i].where})" for i in matches)
        raise InputError(f"The depot could be {choices}. Give --depot with one of these names.")
    if not matches and depot is not None:
        return [_at_position(depot, listed, ids), *sites]
    if not matches:
        warn(path, f"The first place, {ids[0]!r}, is taken as the depot. Give --depot to choose.")
    first = matches[0] if matches else 0
    return [sites[first], *sites[:first], *sites[first + 1 :]]


def _at_position(depot: str, listed: SiteList, ids: list[str]) -> Site:
    try:
        first, second = cells.lat_lon(depot.strip())
    except ValueError:
        for name, reason in listed.skipped:
            if cells.folded(name) == cells.folded(depot):
                raise InputError(
                    f"The depot {depot!r} cannot be placed: {reason}. Add them."
                ) from None
        raise InputError(
            f"The depot {depot!r} is not among the places.{suggestion(depot, ids)} "
            f"Give --depot a name from the file, or {'LAT,LON' if listed.geographic else 'X,Y'}."
        ) from None
    name = "depot"
    while name in ids:
        name += "*"
    x, y = (second, first) if listed.geographic else (first, second)
    return Site(name, "--depot", x, y)
