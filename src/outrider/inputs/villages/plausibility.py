"""Catches coordinates that cannot be right: out of range, swapped, or far from all the others."""

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.inputs.villages.sites import Site
from outrider.model.travel.network import great_circle_km
from outrider.options.table import option

_NEVER_FAR_KM = 100
_FAR_IN_SPREADS = 5


def check_positions(sites: list[Site], *, keep_outliers: bool) -> None:
    """Raise an `InputError` that names the sites whose coordinates cannot be right.

    With `keep_outliers`, any position within ±90 and ±180 degrees is accepted.
    """
    if not (misplaced := misplaced_sites(sites, keep_outliers=keep_outliers)):
        return
    faults = [
        fault.format(some_of((site.label for site in faulty), 20))
        for fault, faulty in misplaced.items()
    ]
    keep = ""
    if all(abs(site.y or 0) <= 90 and abs(site.x or 0) <= 180 for site in sites):
        keep = " If they are right as they stand, give " + option("keep_outliers") + "."
    raise InputError(Message(" ".join(faults) + keep, field="skip_bad_rows"))


def misplaced_sites(sites: list[Site], *, keep_outliers: bool) -> dict[str, list[Site]]:
    """Return the sites whose coordinates cannot be right, by a sentence with {} for their labels."""
    lon, lat = np.array([(site.x, site.y) for site in sites], dtype=np.float64).T
    valid = (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
    if not valid.any() and (np.abs(lat) <= 180).all() and (np.abs(lon) <= 90).all():
        raise InputError("Every latitude is beyond ±90. Swap the latitude and longitude columns.")
    swapped = far = np.zeros(len(sites), dtype=np.bool_)
    if valid.sum() >= 3:
        centre = _centre(lat[valid], lon[valid])
        away, if_swapped = great_circle_km(*centre, lat, lon), great_circle_km(*centre, lon, lat)
        spread = float(np.quantile(away[valid], 0.55))
        far = (away > max(_NEVER_FAR_KM, _FAR_IN_SPREADS * spread)) & (
            away > 3 * _reach_of_cluster(away[valid], spread)
        )
        swapped = (
            (far | ~valid)
            & (if_swapped < away / 3)
            & (if_swapped < max(_NEVER_FAR_KM, _FAR_IN_SPREADS * spread))
        )
    if keep_outliers:
        far, swapped = far & False, swapped & ~valid
    faults = {
        "Latitude and longitude look swapped in {}: swap them back.": swapped,
        "The coordinates of {} are beyond ±90 and ±180: give WGS 84 degrees.": ~valid & ~swapped,
        "Far from all other places: {}. Check the sign and the digits.": far & valid & ~swapped,
    }
    return {
        fault: [sites[number] for number in np.flatnonzero(rows)]
        for fault, rows in faults.items()
        if rows.any()
    }


def _centre(lat: Floats, lon: Floats) -> tuple[float, float]:
    """Return the latitude and longitude of the place that is nearest to most others.

    Unlike a mean, this works across the date line.
    """
    step = max(1, len(lat) // 200)
    apart = great_circle_km(lat[::step, None], lon[::step, None], lat[::step], lon[::step])
    best = step * int(np.quantile(apart, 0.55, axis=1).argmin())
    return lat[best], lon[best]


def _reach_of_cluster(away: Floats, spread: float) -> float:
    """Return how many km out the places reach before a gap that triples the distance."""
    reach = max(spread, _NEVER_FAR_KM / 3)
    for distance in np.sort(away).tolist():
        if distance <= 3 * reach:
            reach = max(reach, distance)
    return reach
