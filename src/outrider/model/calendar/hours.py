"""Reads a shift, and a vehicle's first day, from the text that users write."""

import re
from datetime import date, datetime, time, timedelta

DAY = 24 * 60
DAYLIGHT = "daylight"

_TIME = r"(\d\d?)(?:[:.h]?(\d\d))?(?::00)? ?(?:h|hrs?|([ap])\.? ?m\.?)?"
_SHIFT = re.compile(rf"(?:from )?{_TIME} ?(?:[-‐‑–—−]|to|until) ?{_TIME}")
_DATE_AND_TIME = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[t ]+(\d\d?):(\d\d)(?::00)?)?")


def shift_hours(text: str) -> tuple[int, int] | None:
    """Return the minutes after midnight at which a shift begins and ends, or None for daylight.

    A shift that ends on the next day ends above `DAY`. Unclear text raises a `ValueError`.
    """
    words = " ".join(str(text).lower().split())
    if words == DAYLIGHT:
        return None
    if not (found := _SHIFT.fullmatch(words)):
        raise ValueError("Write its hours, such as 07:00-19:00, or daylight.")
    begins, ends = _minutes(*found.group(1, 2, 3)), _minutes(*found.group(4, 5, 6))
    # "8-5" is far more likely to end in the afternoon than on the next morning.
    on_24_hours = found[4].startswith("0") or begins >= 13 * 60
    has_am_or_pm = found[3] or found[6]
    is_clear = on_24_hours or ends > begins
    if has_am_or_pm:
        is_clear = bool(found[6] and (found[3] or on_24_hours))
    if not is_clear:
        raise ValueError("Write both times by the 24-hour clock, such as 08:00-17:00.")
    if begins == ends:
        raise ValueError("It ends as it begins. For work round the clock, write 00:00-24:00.")
    return begins % DAY, begins % DAY + ((ends - begins) % DAY or DAY)


def _minutes(hour: str, minute: str | None, am_or_pm: str | None) -> int:
    hours, minutes = int(hour), int(minute or 0)
    if minutes > 59 or 60 * hours + minutes > DAY or (am_or_pm and hours > 12):
        raise ValueError(f"A day has no time {hours}:{minutes:02}.")
    return 60 * (hours % 12 + 12 * (am_or_pm == "p") if am_or_pm else hours) + minutes


def first_moment(text: str, day_one: date) -> datetime:
    """Return the local time from which a vehicle can be used, or raise a `ValueError`.

    The text is a date with or without a time, a time on `day_one`, or a day such as "day 2".
    """
    words = " ".join(str(text).lower().split())
    if numbered := re.fullmatch(r"(?:day ?)?([1-9]\d?\d?)", words):
        return datetime.combine(day_one + timedelta(days=int(numbered[1]) - 1), time())
    if clock := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::00)?", words):
        return datetime.combine(day_one, time(int(clock[1]), int(clock[2])))
    try:
        if not (dated := _DATE_AND_TIME.fullmatch(words)):
            raise ValueError
        year, month, day, hour, minute = (int(part or 0) for part in dated.groups())
        return datetime(year, month, day, hour, minute)
    except ValueError:
        raise ValueError(
            "Write a date such as 2026-03-04, with a time if need be, or a day such as 'day 2'."
        ) from None
