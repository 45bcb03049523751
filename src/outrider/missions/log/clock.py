"""Between the laptop's clock, the mission's minutes, and the time of day that people use."""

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
"""Such as "14:20" or "2026-03-01 14:20". With no zone of its own, it is in the mission's."""

WATCHES_DIFFER = 5.0  # minutes

_TIME_ALONE = re.compile(r"(\d{1,2})[:.h]?(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap])?\.?(?(4)m\.?)", re.I)


@cache
def zone_named(name: str | None) -> tzinfo:
    """By default the laptop's."""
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
    """One that `zone_named` reads on any laptop."""
    key = getattr(zone, "key", None)
    return str(key) if key not in (None, "local") else datetime.now(zone).strftime("UTC%z")


@dataclass(frozen=True)
class Clock:
    origin: float  # the true second of minute 0
    zone: tzinfo
    offset: float = 0.0  # seconds from the laptop's clock to the true time
    running: bool = True

    def minute_at(self, laptop: float) -> float:
        return round((laptop + self.offset - self.origin) / 60, 3)

    def moment(self, minute: float) -> datetime:
        with contextlib.suppress(OverflowError, ValueError, OSError):
            return datetime.fromtimestamp(self.origin + 60 * minute, self.zone)
        return datetime.max.replace(microsecond=0, tzinfo=UTC)

    def minute_of(self, time: Time, near: float) -> float:
        """Where the day is not given, or can be read in two ways, the reading nearest to a minute."""
        readings = [time] if isinstance(time, datetime) else _readings(time, self.moment(near))
        seconds = (
            own.replace(tzinfo=own.tzinfo or self.zone, fold=fold).timestamp()
            for own in readings
            for fold in ((own.fold,) if own.tzinfo else (0, 1))
        )
        return min(((own - self.origin) / 60 for own in seconds), key=lambda own: abs(own - near))


def _readings(text: str, near: datetime) -> Sequence[datetime]:
    from dateutil.parser import parse

    text, day = text.strip(), near.replace(tzinfo=None)
    with contextlib.suppress(ValueError, OverflowError):
        if alone := _TIME_ALONE.fullmatch(text):
            hour, half = int(alone[1]), (alone[4] or "").lower()
            hour = hour % 12 + 12 * (half == "p") if half and hour <= 12 else hour
            today = day.replace(hour=hour, minute=int(alone[2]), second=int(alone[3] or 0))
            return [today.replace(microsecond=0) + timedelta(days=n) for n in (-1, 0, 1)]
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", text):
            with contextlib.suppress(ValueError):
                return [datetime.fromisoformat(text)]
        if re.search(r"\d:\d\d", text) and len(text) < 60 and not re.search("UTC|GMT", text):
            default = day.replace(second=0, microsecond=0)
            return [parse(text, default=default, dayfirst=first) for first in (False, True)]
    raise InputError(f"{text[:60]!r} is no time. Write 14:20, or with its day 2026-03-01 14:20.")


@dataclass(frozen=True)
class Times:
    """Words a minute as the time of day, with the day unless it is that of `now`.

    Before the clock is started, and for places that are on no map, there is no time of day.
    """

    clock: Clock
    problem: Problem
    now: float

    @property
    def of_day(self) -> bool:
        return self.clock.running and self.problem.geographic

    def __call__(self, minute: float) -> str:
        if not self.of_day:
            return self.span(minute) + " after the start" * self.problem.geographic
        moment, today = self.clock.moment(minute + 1e-6), self.clock.moment(self.now).date()
        return f"{moment:%H:%M}" + f" on {moment.day} {moment:%b}" * (moment.date() != today)

    def deadline(self, minute: float) -> str:
        """Never rounded up."""
        return self(math.floor(minute) if self.problem.geographic and not self.of_day else minute)

    def span(self, minutes: float) -> str:
        brief = self.problem.geographic and 0 < minutes < 1
        return "under a minute" if brief else clock(minutes, self.problem)
