"""How fast a truck drives on a way, in each direction, by OpenStreetMap's tags."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from outrider.model.errors import InputError, suggestion

# A loaded truck after a disaster, in km/h. Classes with 0 are not driven unless the user says so.
DEFAULT_SPEEDS_KPH = {
    "motorway": 80.0,
    "trunk": 60.0,
    "primary": 50.0,
    "secondary": 40.0,
    "tertiary": 30.0,
    "unclassified": 25.0,
    "road": 25.0,
    "residential": 20.0,
    "service": 15.0,
    "living_street": 10.0,
    "track": 10.0,
    "busway": 0.0,
    "pedestrian": 0.0,
    "path": 0.0,
}

_ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # most specific first
_BARRED = ("no", "private")


class Tags(Protocol):
    def get(self, key: str, default: str, /) -> str | None: ...


@dataclass(frozen=True)
class SpeedTable:
    """`overrides` are by class. `uniform` replaces every other speed, and the speed limits."""

    overrides: Mapping[str, float] = field(default_factory=dict)
    uniform: float | None = None

    def __post_init__(self) -> None:
        for kind, speed in self.overrides.items():
            if kind.removesuffix("_link") not in DEFAULT_SPEEDS_KPH:
                raise InputError(
                    f"--road-speed has no class {kind!r}."
                    + (
                        suggestion(kind, DEFAULT_SPEEDS_KPH)
                        or f" Choose {', '.join(DEFAULT_SPEEDS_KPH)}."
                    )
                )
            if not 0 <= speed <= 1000:
                raise InputError(f"--road-speed {kind} is {speed:g}. Give km/h, or 0 to bar it.")

    def speed(self, highway: str, limit: float) -> float:
        kind = highway.removesuffix("_link")
        own = self.overrides.get(highway, self.overrides.get(kind))
        usual = DEFAULT_SPEEDS_KPH.get(kind, 0.0)
        if own is None and usual and self.uniform:
            return self.uniform
        return min(usual if own is None else own, limit)


def way_speeds(tags: Tags, table: SpeedTable) -> tuple[float, float]:
    """km/h along the way and against it; 0 where a truck may not go."""
    highway = tags.get("highway", "") or ""
    speed = table.speed(highway, _limit(tags.get("maxspeed", "") or ""))
    access = next(filter(None, (tags.get(key, "") for key in _ACCESS_KEYS)), "")
    if not speed or access in _BARRED or tags.get("area", "") == "yes":
        return 0.0, 0.0
    if tags.get("impassable", "") == "yes" or tags.get("smoothness", "") == "impassable":
        return 0.0, 0.0
    oneway = (tags.get("oneway", "") or "").lower()
    if oneway in ("-1", "reverse"):
        return 0.0, speed
    if oneway == "reversible":  # the direction depends on the time of day
        return 0.0, 0.0
    implied = highway == "motorway" or tags.get("junction", "") in ("roundabout", "circular")
    one_way = oneway in ("yes", "true", "1") or (implied and oneway not in ("no", "false", "0"))
    return speed, 0.0 if one_way else speed


def _limit(maxspeed: str) -> float:
    found = re.fullmatch(r"([1-9][0-9]{0,2})(?:\.0)? ?(mph|km/h)?", maxspeed) if maxspeed else None
    return int(found[1]) * (1.609344 if found[2] == "mph" else 1) if found else float("inf")
