"""The times between sunrise and sunset in a region, worked out from its place and the date."""

import math
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache, reduce

import numpy as np

from outrider.basics.longitudes import around
from outrider.model.calendar.spans import Spans, common, merged

Corners = tuple[tuple[float, float], ...]
"""The longitude and the latitude of each corner of the box around a region."""

# Where the sun does not rise or set, one that is lower than this at midnight means a polar night.
_POLAR_NIGHT_ELEVATION = -3.332  # degrees
_MIDNIGHT_SUN = timedelta(hours=12, minutes=10)  # each side of noon, so that such days overlap


def corners_of(points: Iterable[tuple[float, float]]) -> Corners:
    """Return the corners of the box around these longitudes and latitudes."""
    given = np.array(list(points))
    near = around(given, given[0, 0])  # a region may straddle the 180th meridian
    (west, south), (east, north) = near.min(axis=0), near.max(axis=0)
    corners = around(np.array([(west, south), (west, north), (east, south), (east, north)]))
    return tuple((lon, lat) for lon, lat in corners.tolist())


@lru_cache(maxsize=8)
def daylight(corners: Corners, first: date, days: int) -> Spans:
    """Return the Unix times at which the sun is up at every corner, for so many days.

    Each span is cut to whole minutes. A polar night has none, and polar days join into one.
    """
    dates = [first + timedelta(days=day) for day in range(days)]
    by_corner = (
        merged(span for day in dates for span in _sun_is_up(lon, lat, day)) for lon, lat in corners
    )
    return merged(
        (60.0 * math.ceil(rise / 60), 60.0 * math.floor(sets / 60))
        for rise, sets in reduce(common, by_corner)
    )


def _sun_is_up(lon: float, lat: float, day: date) -> Spans:
    from astral import Observer, sun

    # By the sun's own time, a day's sunrise and sunset fall on one date, whatever the clocks say.
    observer, solar_time = Observer(lat, lon), timezone(timedelta(hours=lon / 15))
    noon = datetime(day.year, day.month, day.day, 12, tzinfo=solar_time)
    ends = []
    for event, midnight in (
        (sun.sunrise, noon - _MIDNIGHT_SUN),
        (sun.sunset, noon + _MIDNIGHT_SUN),
    ):
        try:
            ends.append(event(observer, day, solar_time).timestamp())
        except ValueError:  # the sun does not cross the horizon
            if sun.elevation(observer, midnight, with_refraction=False) < _POLAR_NIGHT_ELEVATION:
                return ()
            ends.append(midnight.timestamp())
    return ((ends[0], ends[1]),)
