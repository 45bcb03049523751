"""Time zones by name."""

import contextlib
import re
from datetime import UTC, datetime, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from outrider.basics.errors import InputError
from outrider.basics.wording import suggestion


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
    hint = suggestion(name, zone_names())
    raise InputError(f"There is no time zone {name!r}.{hint} Give one like Asia/Manila, or +08:00.")


@cache
def zone_names() -> list[str]:
    """Return the name of every time zone, in order."""
    return sorted(available_timezones())


def name_of_zone(zone: tzinfo) -> str:
    """Return a name for the zone that `zone_named` can read on any laptop."""
    key = getattr(zone, "key", None)
    return str(key) if key not in (None, "local") else datetime.now(zone).strftime("UTC%z")
