"""Converts between the laptop's clock, the mission's minutes, and the time of day."""

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from outrider.basics.errors import InputError
from outrider.basics.wording import suggestion
from outrider.model.problem import Problem
from outrider.model.wording import clock

Time = str | datetime
"""A time such as "14:20" or "2026-03-01 14:20". If it names no zone, it is in the mission's."""

WATCHES_DIFFER = 5.0  # minutes by which two clocks may disagree before one counts as wrong

# A time of day with no date, such as 14:20, 1420, 14h20 or 2:20 p.m.
_TIME_ALONE = re.compile(r"(\d{1,2})[:.h]?(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap])?\.?(?(4)m\.?)", re.I)


@cache
def zone_named(name: str | None) -> tzinfo:
    """Return the time zone with a name like Asia/Manila or +08:00, or the laptop's for None."""
    if name is None:
        from tzlocal import get_localzone

        with contextlib.suppress(ValueError, LookupError):
            return get_localzone()
        return datetime.now().astimezone().tzinfo or UTC
    if offset := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?", name.strip(), re.I):
        with contextlib.suppress(ValueError):
            text = f"{offset[1]}{int(offset[2]):02}{offset[3] or '00'}"
            return datetime.strptime(text, "%z").tzinfo or UTC
    with contextlib.suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    hint = suggestion(name, sorted(available_timezones()))
    raise InputError(f"There is no time zone {name!r}.{hint} Give one like Asia/Manila, or +08:00.")


def name_of_zone(zone: tzinfo) -> str:
    """Return a name for the zone that `zone_named` can read on any laptop."""
    key = getattr(zone, "key", None)
    return str(key) if key not in (None, "local") else datetime.now(zone).strftime("UTC%z")


@dataclass(frozen=True)
class Clock:
    """The mission's clock, which counts minutes from the start."""

    origin: float  # the true time of minute 0, as a Unix timestamp
    zone: tzinfo
    offset: float = 0.0  # seconds to add to the laptop's clock to get the true time
    running: bool = True  # false while the mission waits for its start

    def minute_at(self, laptop: float) -> float:
        """Return the mission's minute when the laptop's clock shows the timestamp `laptop`."""
        return round((laptop + self.offset - self.origin) / 60, 3)

    def moment(self, minute: float) -> datetime:
        """Return the date and time of a minute, or the last possible date if it is out of range."""
        with contextlib.suppress(OverflowError, ValueError, OSError):
            return datetime.fromtimestamp(self.origin + 60 * minute, self.zone)
        return datetime.max.replace(microsecond=0, tzinfo=UTC)

    def minute_of(self, time: Time, near: float) -> float:
        """Return the mission's minute for a time that the user gave.

        If the day is not given, or can be read in two ways, take the reading that is nearest to the
        minute `near`.
        """
        readings = [time] if isinstance(time, datetime) else _readings(time, self.moment(near))
        seconds = (
            reading.replace(tzinfo=reading.tzinfo or self.zone, fold=fold).timestamp()
            for reading in readings
            # When summer time ends, one hour of the night comes twice.
            for fold in ((reading.fold,) if reading.tzinfo else (0, 1))
        )
        return min(
            ((second - self.origin) / 60 for second in seconds),
            key=lambda minute: abs(minute - near),
        )


def _readings(text: str, near: datetime) -> Sequence[datetime]:
    """Return every date and time that the text may mean, around the day of `near`."""
    from dateutil.parser import parse

    text = text.strip()
    day = near.replace(tzinfo=None)
    with contextlib.suppress(ValueError, OverflowError):
        if time_alone := _TIME_ALONE.fullmatch(text):
            hour, am_or_pm = int(time_alone[1]), (time_alone[4] or "").lower()
            if am_or_pm and hour <= 12:
                hour = hour % 12 + (12 if am_or_pm == "p" else 0)
            today = day.replace(
                hour=hour, minute=int(time_alone[2]), second=int(time_alone[3] or 0)
            )
            return [today.replace(microsecond=0) + timedelta(days=days) for days in (-1, 0, 1)]
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", text):
            with contextlib.suppress(ValueError):
                return [datetime.fromisoformat(text)]
        if re.search(r"\d:\d\d", text) and len(text) < 60 and not re.search("UTC|GMT", text):
            default = day.replace(second=0, microsecond=0)
            return [parse(text, default=default, dayfirst=day_first) for day_first in (False, True)]
    raise InputError(f"{text[:60]!r} is no time. Write 14:20, or with its day 2026-03-01 14:20.")


@dataclass(frozen=True)
class Times:
    """Puts the mission's minutes into words. Call it with a minute to get the time of day.

    The day is added unless it is that of the minute `now`. Before the clock is started, and for
    places that are on no map, there is no time of day, so it gives the time since the start.
    """

    clock: Clock
    problem: Problem
    now: float

    @property
    def of_day(self) -> bool:
        """Whether minutes can be shown as times of day."""
        return self.clock.running and self.problem.geographic

    def __call__(self, minute: float) -> str:
        """Return a minute in words, such as "14:20" or "14:20 on 2 Mar"."""
        if not self.of_day:
            return self.span(minute) + (" after the start" if self.problem.geographic else "")
        moment, today = self.clock.moment(minute + 1e-6), self.clock.moment(self.now).date()
        day = f" on {moment.day} {moment:%b}" if moment.date() != today else ""
        return f"{moment:%H:%M}{day}"

    def deadline(self, minute: float) -> str:
        """Return a minute in words, never rounded up, so that a crew is not told a later time."""
        return self(math.floor(minute) if self.problem.geographic and not self.of_day else minute)

    def span(self, minutes: float) -> str:
        """Return a length of time in words, such as "1 h 05 min" or "under a minute"."""
        brief = self.problem.geographic and 0 < minutes < 1
        return "under a minute" if brief else clock(minutes, self.problem)
