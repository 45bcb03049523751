"""Limits on weight, size and speed, as OpenStreetMap writes them."""

import math
import operator
import re
from collections.abc import Mapping
from typing import NamedTuple

from outrider.options.table import usual

_TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718, "lt": 1.01605, "lbs": 0.00045359}
_TONNES |= dict.fromkeys(("ton", "tons", "tonne", "tonnes", "mt"), 1.0)
_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048, "feet": 0.3048, "'": 0.3048}
_KPH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_NO_LIMIT = ("none", "no", "default", "unsigned", "no_sign", "no_indications")
_AXLE_SHARE = 2 / 3  # of a loaded truck's weight, on its rear axle
_WALKING_KPH = 6.0
_NARROW = "2.2"  # metres, as OSRM takes narrow=yes
_FOR_DELIVERIES = r"(^|; ?)(delivery|destination|emergency)( ?;|$)"
_COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


class Truck(NamedTuple):
    """The weight of the loaded truck in tonnes, and its size in metres."""

    weight: float = usual("truck_weight")
    height: float = usual("truck_height")
    width: float = usual("truck_width")
    length: float = usual("truck_length")


def exceeded(tags: Mapping[str, str], truck: Truck, direction: str = "") -> bool | None:
    """Return whether the truck exceeds a limit on weight or size in this direction.

    Return None if it exceeds none that can be read, but there is a limit that cannot be.
    """
    if not any(key.startswith(("max", "width", "est_width", "narrow")) for key in tags):
        return False
    tags = {
        **_presumed_width(tags),
        **{key: tags[key] for key in tags if not _is_waived(tags, key)},
    }
    sizes = (
        (("maxweight", "maxweightrating", "maxgcweight"), truck.weight, _TONNES),
        (("maxaxleload",), truck.weight * _AXLE_SHARE, _TONNES),
        (("maxheight",), truck.height, _METRES),
        (("maxwidth", "width"), truck.width, _METRES),
        (("maxlength",), truck.length, _METRES),
    )
    pairs = [
        (size, _measure(text, units))
        for keys, size, units in sizes
        for key in keys
        for text in _values(tags, key, direction)
    ]
    if any(size > limit for size, limit in pairs):
        return True
    return None if any(math.isnan(limit) for _, limit in pairs) else False


def _presumed_width(tags: Mapping[str, str]) -> dict[str, str]:
    """Return the width that other tags suggest, which a measured one replaces."""
    width = tags.get("est_width") or (_NARROW if tags.get("narrow") == "yes" else "")
    return {"width": width} if width else {}


def _is_waived(tags: Mapping[str, str], key: str) -> bool:
    """Return whether a legal limit on weight is lifted for deliveries, as by "none @ delivery"."""
    return key.startswith(("maxweight", "maxgcweight")) and any(
        value in _NO_LIMIT and re.search(_FOR_DELIVERIES, condition)
        for value, condition in conditions(tags, key)
    )


def conditions(tags: Mapping[str, str], key: str) -> list[tuple[str, str]]:
    """Return each value of the key's conditional tag with its condition, as in "no @ (weight>7.5)"."""
    found = re.findall(
        r"([^;@]+)@\s*(?:\(([^)]*)\)|([^;]*))", tags.get(f"{key}_conditional", "")[:500]
    )
    return [(value.strip(), (bracketed or bare).strip()) for value, bracketed, bare in found]


def holds_for(condition: str, truck: Truck) -> bool | None:
    """Return whether a condition such as "weight>7.5" holds, or None if it is about more than size."""
    sizes = {
        **truck._asdict(),
        "weightrating": truck.weight,
        "axleload": truck.weight * _AXLE_SHARE,
    }
    holds = []
    for part in condition.split(" and "):
        found = re.fullmatch(rf"(?:max)?({'|'.join(sizes)}) ?([<>]=?) ?(.+)", part.strip())
        is_weight = found and found[1].startswith(("weight", "axle"))
        if not found or math.isnan(limit := _measure(found[3], _TONNES if is_weight else _METRES)):
            return None
        holds.append(_COMPARISONS[found[2]](sizes[found[1]], limit))
    return all(holds)


def speed_limit(tags: Mapping[str, str], direction: str) -> float:
    """Return the lowest speed limit in this direction in km/h, or infinity if none can be read."""
    limits = [math.inf]
    for text in _values(tags, "maxspeed", direction):
        zone = re.sub(r"^[a-z]{2}:zone:?", "", text)
        limits.append(_WALKING_KPH if text.endswith("walk") else _measure(zone, _KPH))
    return min(limit for limit in limits if not math.isnan(limit))


def _values(tags: Mapping[str, str], key: str, direction: str) -> list[str]:
    keys = [
        key + whose + way for whose in ("", "_hgv", "_physical") for way in ("", f"_{direction}")
    ]
    return [
        text.strip()
        for variant in keys
        if variant in tags
        for text in re.split("[;|]", tags[variant])
    ]


def _measure(text: str, units: Mapping[str, float]) -> float:
    """Read a limit, converted by `units`. Return NaN if it cannot be read.

    Return infinity if the text says that there is no limit, or is 0, which exports write for none.
    """
    if feet := re.fullmatch(r"([0-9]{1,3}) ?(?:'|ft) ?([0-9]{1,2}) ?(?:\"|''|in)?", text):
        return _METRES["ft"] * (int(feet[1]) + int(feet[2]) / 12)
    found = re.fullmatch(r"([0-9]{1,6}(?:[.,][0-9]+)?(?:e[-+]?[0-9]{1,2})?) ?(\S*)", text)
    if not found or found[2] not in units:
        return math.inf if text in _NO_LIMIT else math.nan
    # A comma is a decimal point, except before the last three digits of kilograms or pounds.
    last_comma = "" if found[2] in ("kg", "lbs") else "."
    digits = re.sub(r",(?=[0-9]{3}$)", last_comma, found[1]).replace(",", ".")
    value = float(digits) * units[found[2]]
    in_kg = units is _TONNES and value >= 500  # with the unit left out
    return value / 1000 if in_kg else value or math.inf
