"""Converts between the laptop's clock, the mission's minutes, and the time of day."""

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo

from outrider.basics.errors import InputError
from outrider.basics.time_zones import zone_named, zone_names
from outrider.formats.cells import plain
from outrider.model.problem import Problem
from outrider.model.wording import clock

Time = str | datetime
"""A time such as "14:20" or "2026-03-01 14:20". If it names no zone, it is in the mission's."""

WATCHES_DIFFER = 5.0  # minutes by which two clocks may disagree before one counts as wrong

# A time of day with no date, such as 14:20, 1420, 14h20 or 2:20 p.m.
_TIME_ALONE = re.compile(r"(\d{1,2})[:.h]?(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap])?\.?(?(4)m\.?)", re.I)
_YEAR = re.compile(r"(19|20)\d\d")
_ZONE_AFTER_A_TIME = re.compile(
    r"(.*\d[:.h]?\d\d(?:\.\d+)?(?: ?[AaPp]\.?[Mm]\.?)?) ?\(?"
    r"(Z|(?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?|[A-Z]{1,3}T|local|[A-Z]\w+/\w+)\)?"
)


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
        return self.minutes_of(time, near)[0]

    def minutes_of(self, time: Time, near: float) -> list[float]:
        """Return every minute that a time may mean, beginning with the nearest to the minute `near`."""
        zone, readings = self.zone, [time] if isinstance(time, datetime) else []
        if isinstance(time, str):
            named = _ZONE_AFTER_A_TIME.fullmatch(text := plain(time)[:80])
            zone = self.zone_called(named[2], near) if named else zone
            readings += _readings(named[1] if named else text, self.moment(near).astimezone(zone))
        seconds = (
            reading.replace(tzinfo=reading.tzinfo or zone, fold=fold).timestamp()
            for reading in readings
            # When summer time ends, one hour of the night comes twice.
            for fold in ((reading.fold,) if reading.tzinfo else (0, 1))
        )
        return sorted(
            ((second - self.origin) / 60 for second in seconds),
            key=lambda minute: abs(minute - near),
        )

    def zone_called(self, name: str, near: float) -> tzinfo:
        """Return the zone that is written beside a time. With no name, it is the mission's.

        Letters such as IST stand for several zones, so they count only if they are the mission's own.
        """
        if name.upper() in ("Z", "ZULU", "UTC", "GMT", "TU"):
            return UTC
        in_each_season = (self.moment(near + 24 * 60 * days).tzname() for days in (-180, 0, 180))
        if name.lower() in ("", "local") or name in in_each_season:
            return self.zone
        if not name.isalpha():
            return zone_named(name.replace(" ", ""))
        if of_that_city := [zone for zone in zone_names() if zone.endswith(f"/{name}")]:
            return zone_named(of_that_city[0])
        raise InputError(
            f"{name[:20]!r} may be one of several time zones. Write one like UTC+05:30."
        )


def _readings(text: str, near: datetime) -> Sequence[datetime]:
    """Return every date and time that the text may mean, around the day of `near`."""
    from dateutil.parser import parse

    day = near.replace(tzinfo=None)
    with contextlib.suppress(ValueError, ArithmeticError):
        if time_alone := _TIME_ALONE.fullmatch(text):
            today = datetime.combine(day, _time_of_day(time_alone))
            return [today + timedelta(days=days) for days in (-1, 0, 1)]
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", text):
            with contextlib.suppress(ValueError):
                return [datetime.fromisoformat(text)]
        date, _, last_word = text.rpartition(" ")
        if (
            ":" not in text
            and not _YEAR.fullmatch(last_word)
            and (hour := _TIME_ALONE.fullmatch(last_word))
        ):
            text = f"{date} {_time_of_day(hour)}"
        if re.search(r"\d:\d\d", text) and len(text) < 60 and not re.search(r"UTC|GMT", text):
            default = day.replace(second=0, microsecond=0)
            # A date that begins with its year has the month next, in every country.
            orders = (False,) if re.match(r"\d{4}", text) else (False, True)
            return [
                parse(text, default=default, dayfirst=order, tzinfos=_offset) for order in orders
            ]
    raise InputError(f"{text[:60]!r} is no time. Write 14:20, or with its day 2026-03-01 14:20.")


def _time_of_day(written: re.Match[str]) -> time:
    hour, am_or_pm = int(written[1]), (written[4] or "").lower()
    if am_or_pm and hour <= 12:
        hour = hour % 12 + (12 if am_or_pm == "p" else 0)
    return time(hour, int(written[2]), int(written[3] or 0))


def _offset(name: str | None, seconds: int | None) -> int | None:
    """Return the offset that dateutil has found in a time, and refuse a zone that has none."""
    if name and seconds is None:
        raise ValueError(name)
    return seconds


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
        return self.clock.running and (self.problem.geographic or self.problem.calendar is not None)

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
