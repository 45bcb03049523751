"""Whether a truck may use a way or pass a node, and how fast, by OpenStreetMap's tags.

The rules follow the car and truck profiles of OSRM and GraphHopper. Keys have underscores for colons.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import suggestion
from outrider.options.roles import (
    barring_option,
)
from outrider.options.table import option
from outrider.roads.graph import BRIDGE, LIMITED, MAIN, MINOR, NO_STOPPING, TRACK, TUNNEL
from outrider.roads.limits import Truck, conditions, exceeded, holds_for, speed_limit

Tags = Mapping[str, str]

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
    "ferry": 5.0,
    "ford": 5.0,
    "busway": 0.0,
    "pedestrian": 0.0,
    "path": 0.0,
}

_NOT_FOR_TRUCKS = {"footway", "cycleway", "bridleway", "steps", "corridor", "platform", "elevator"}
_NOT_FOR_TRUCKS |= {"proposed", "raceway", "escape", "services", "rest_area", "via_ferrata"}
_IF_PERMITTED_KPH = {"busway": 20.0, "pedestrian": 10.0}
_MINOR = ("unclassified", "residential", "service", "living_street", "track", "pedestrian")
_DRAWN_AS = dict.fromkeys(("motorway", "trunk", "primary"), MAIN) | {"track": TRACK, "path": TRACK}
_SPEED_CAPS_KPH = {
    "surface": {
        **dict.fromkeys(("unpaved", "gravel", "fine_gravel", "ground", "dirt", "grass"), 40.0),
        **dict.fromkeys(("pebblestone", "sett"), 40.0),
        **dict.fromkeys(("cobblestone", "unhewn_cobblestone", "clay"), 30.0),
        **dict.fromkeys(("earth", "stone", "rock", "rocky", "sand"), 20.0),
        **dict.fromkeys(("mud", "ice", "snow"), 10.0),
    },
    "tracktype": {"grade2": 40.0, "grade3": 30.0, "grade4": 8.0, "grade5": 5.0},
    "smoothness": {"bad": 40.0, "very_bad": 20.0, "horrible": 10.0, "very_horrible": 5.0},
}

# A 4x4 is no quicker on a good road, but is slowed less by a bad one.
_OFF_ROAD_SPEEDS_KPH = DEFAULT_SPEEDS_KPH | {"track": 20.0, "ford": 10.0}
_OFF_ROAD_CAPS_KPH = {
    key: {value: max(kph, min(2 * kph, 20.0)) for value, kph in caps.items()}
    for key, caps in _SPEED_CAPS_KPH.items()
}
_HEAVY_FROM_TONNES = 3.5  # OpenStreetMap's hgv means a goods vehicle above this

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # most specific first
_ALLOWED = {"yes", "designated", "official", "permissive", "destination", "delivery", "emergency"}
_ALLOWED |= {"discouraged", "true", "1"}
_BARRED = {"no", "private", "agricultural", "forestry", "military", "restricted", "customers"}
_BARRED |= {"permit", "psv", "bus", "residents", "unsuitable", "false", "0"}
_PASSABLE = {"no", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate"}
_PASSABLE |= {"cattle_grid", "border_control", "checkpoint", "toll_booth", "sally_port", "entrance"}
_PASSABLE |= {"height_restrictor", "arch", "kerb"}
# Unlike a fence, a line of these barriers has no gap for a road.
BLOCKS = ("block", "bollard", "jersey_barrier")
WRECKAGE = ("debris", "landslide", "rubble", "rockfall", "flood", "mudslide")  # values of `barrier`

_ONE_WAY = dict.fromkeys(("yes", "true", "1", "y", "t", "ft", "forward"), (True, False))
_ONE_WAY |= dict.fromkeys(("-1", "reverse", "tf", "backward"), (False, True))
_ONE_WAY |= dict.fromkeys(("no", "false", "0", "n", "f", "b", "both", "alternating"), (True, True))
_ONE_WAY |= {"reversible": (False, False)}  # the direction depends on the time of day
_YES = ("yes", "true", "1", "y")
_DIRECTIONS = ("forward", "backward")
TOO_SMALL = "with a weight or size limit that the truck exceeds"
_FOR_4X4S = "for four-wheel drive only"
_BARRED_CLASS = Message(
    "of a class that " + option("road_speeds") + " bars", on_page="ferries or fords that you barred"
)
_FERRIES = "ferries, timed with no wait (" + barring_option("ferry") + " bars them)"
FORDS = "fords (" + barring_option("ford") + " bars them)"


class Passage(NamedTuple):
    """Whether and how fast a truck can pass a way or a node.

    `barred` says why it cannot, and is empty if it can. A barred way keeps the speeds that it would
    have had. `traits` holds the flags that `graph.py` defines. `doubts` are things to warn of.
    """

    speeds: tuple[float, float] = (0.0, 0.0)  # km/h along the way and against it
    traits: int = 0
    barred: str = ""
    doubts: tuple[str, ...] = ()


NO_ROAD = Passage(barred="paths, railways and other lines that are no roads")


@dataclass(frozen=True)
class TruckProfile:
    """The user's truck and speeds, by which the tags of a way or a node are judged.

    `overrides` gives km/h by road class, where 0 bars the class. `uniform` is one speed that
    replaces every other on land, and the speed limits, except for the classes in `overrides`.
    A truck that is `off_road` is a 4x4.
    """

    overrides: Mapping[str, float] = field(default_factory=dict)
    uniform: float | None = None
    truck: Truck = field(default_factory=Truck)
    off_road: bool = False

    def __post_init__(self) -> None:
        for kind, speed in self.overrides.items():
            if kind.removesuffix("_link") not in DEFAULT_SPEEDS_KPH:
                raise InputError(
                    option("road_speeds")
                    + f" has no class {kind!r}."
                    + (
                        suggestion(kind, DEFAULT_SPEEDS_KPH)
                        or f" Choose {', '.join(DEFAULT_SPEEDS_KPH)}."
                    )
                )
            if not 0 <= speed <= 1000:
                raise InputError(
                    option("road_speeds", kind) + f" is {speed:g}. Give km/h, or 0 to bar it."
                )

    def way(self, tags: Tags) -> Passage:
        """Return whether, in which directions and how fast the truck can drive a way."""
        tags = self._applicable_tags(tags)
        highway = tags.get("highway", "road")
        kind = highway.removesuffix("_link")
        usual = self._usual_speeds.get(kind, 0.0)
        usual = usual or (_IF_PERMITTED_KPH.get(kind, 0.0) if _access(tags) else 0.0)
        override = self.overrides.get(highway, self.overrides.get(kind))
        if not (usual or override) or _is_set(tags, "area"):
            known = kind in DEFAULT_SPEEDS_KPH or kind in _NOT_FOR_TRUCKS
            return NO_ROAD if known else Passage(barred=f"of the unknown class {kind[:30]!r}")
        ford = self.overrides.get("ford") if _is_ford(tags) else None
        speeds = [
            self._speed(tags, override or usual, bool(override), direction)
            for direction in _DIRECTIONS
        ]
        on_foot = tags.keys() & {"foot", "bicycle"} or tags.get("ferry") in _NOT_FOR_TRUCKS
        for_people = kind == "ferry" and on_foot and _access(tags) is None
        directions, barred = _directions(tags), ""
        for reason, allowed in (
            (_BARRED_CLASS, [0 not in (override, ford)] * 2),
            ("ferries that take no vehicles", [not for_people] * 2),
            ("with a barrier", [tags.get("barrier") not in BLOCKS or bool(_access(tags))] * 2),
            ("under construction", [tags.get("construction") != "yes"] * 2),
            ("closed to trucks", [_access(tags, way) is not False for way in _DIRECTIONS]),
            (TOO_SMALL, [not self._is_too_small(tags, way) for way in _DIRECTIONS]),
            (_FOR_4X4S, [self.off_road or tags.get("4wd_only") not in _YES] * 2),
        ):
            left = [a and b for a, b in zip(directions, allowed, strict=True)]
            if not any(left):
                barred = reason if any(directions) else "open in one direction at a time"
                break
            directions = left
        forward, backward = (
            speed if is_open else 0.0 for speed, is_open in zip(speeds, directions, strict=True)
        )
        traits = _traits(tags) | LIMITED * (barred in (TOO_SMALL, _FOR_4X4S))
        return Passage((forward, backward), traits, barred, self._doubts(tags))

    @property
    def _usual_speeds(self) -> Mapping[str, float]:
        return _OFF_ROAD_SPEEDS_KPH if self.off_road else DEFAULT_SPEEDS_KPH

    def _applicable_tags(self, tags: Tags) -> Tags:
        """Return the tags without those for heavy goods vehicles, if this is a light 4x4."""
        if not self.off_road or self.truck.weight > _HEAVY_FROM_TONNES:
            return tags
        return {key: value for key, value in tags.items() if "hgv" not in key.split("_")}

    def _speed(self, tags: Tags, speed: float, is_override: bool, direction: str) -> float:
        if _is_ford(tags):
            speed = min(speed, self.overrides.get("ford") or self._usual_speeds["ford"])
        if self.uniform and not is_override and tags.get("highway") != "ferry":
            return self.uniform
        caps = _OFF_ROAD_CAPS_KPH if self.off_road else _SPEED_CAPS_KPH
        surfaces = (most.get(tags.get(key, ""), math.inf) for key, most in caps.items())
        return min(speed, speed_limit(tags, direction), *surfaces)

    def node(self, tags: Tags) -> Passage:
        """Return whether the truck can pass a node, such as a gate or a ford. It has no speeds."""
        tags = self._applicable_tags(tags)
        barrier, access = tags.get("barrier", "no"), _access(tags)
        shut = (
            barrier not in _PASSABLE or tags.get("locked") == "yes" or tags.get("kerb") == "raised"
        )
        shut &= barrier != "no" and not _is_for_relief(tags)
        if _is_ford(tags) and self.overrides.get("ford") == 0:
            return Passage(traits=BRIDGE, barred="fords")
        if access is False or (shut and (not access or tags.get("locked") == "yes")):
            return Passage(barred="barriers and gates that stop trucks")
        if self._is_too_small(tags):
            return Passage(barred=TOO_SMALL)
        return Passage(doubts=self._doubts(tags))

    def _is_too_small(self, tags: Tags, direction: str = "") -> bool:
        """Return whether a limit bars the truck, or a ban on its size such as "no @ (weight>7.5)"."""
        rules = [rule for key in ACCESS_KEYS for rule in conditions(tags, key)]
        # Of several conditions the last that holds decides, as in "no @ (weight>7.5); yes @ delivery".
        values = [value for value, when in rules if holds_for(when, self.truck) or when in _ALLOWED]
        return bool(exceeded(tags, self.truck, direction)) or (
            bool(values) and values[-1] in _BARRED
        )

    def _doubts(self, tags: Tags) -> tuple[str, ...]:
        timed = any(
            holds_for(when, self.truck) is None and when not in _ALLOWED
            for key in (*ACCESS_KEYS, "oneway", "maxweight")
            if f"{key}_conditional" in tags
            for _, when in conditions(tags, key) or [("", "")]
        )
        seasonal = ("seasonal", "flood_prone", "ice_road", "winter_road")
        is_ferry = tags.get("highway") == "ferry"
        doubts = {
            _FERRIES: is_ferry,
            FORDS: _is_ford(tags),
            "closed at times, or liable to flood": timed or any(_is_set(tags, k) for k in seasonal),
            "for which four-wheel drive is advised": _is_set(tags, "4wd_only")
            and not self.off_road,
            "with a limit, an access or a direction that was not understood": (
                exceeded(tags, self.truck) is None
                or tags.get("oneway", "no") not in _ONE_WAY
                or (_access(tags) is None and any(key in tags for key in ACCESS_KEYS))
            ),
        }
        return tuple(doubt for doubt, holds in doubts.items() if holds)


def _access(tags: Tags, direction: str = "") -> bool | None:
    """Return whether the access tags let a truck in, or None if they do not say.

    The most specific key with a known value decides. In a list, one value that allows is enough.
    """
    for key in ACCESS_KEYS:
        for variant in filter(tags.__contains__, (f"{key}_{direction}", key)):
            values = {value.strip() for value in re.split("[;,]", tags[variant])}
            if values & _ALLOWED:
                return True
            if values & _BARRED:
                return variant == key and _is_for_relief(tags)
    return _is_for_relief(tags) or None


def _is_for_relief(tags: Tags) -> bool:
    return tags.get("emergency") in ("yes", "designated")


def _directions(tags: Tags) -> list[bool]:
    for key in (*(f"oneway_{vehicle}" for vehicle in ACCESS_KEYS[:-1]), "oneway"):
        if tags.get(key) in _ONE_WAY:
            return list(_ONE_WAY[tags[key]])
    is_roundabout = tags.get("junction") in ("roundabout", "circular")
    implied = tags.get("highway") == "motorway" or is_roundabout
    return [True, not implied]


def _traits(tags: Tags) -> int:
    """Return a way's traits. A ferry or a ford counts as a bridge, since it crosses the water."""
    highway = tags.get("highway", "")
    crossing = _is_set(tags, "bridge") or highway == "ferry" or _is_ford(tags)
    tunnel = _is_set(tags, "tunnel") and tags["tunnel"] not in ("building_passage", "culvert")
    level = BRIDGE if crossing else TUNNEL if tunnel else 0
    fast = highway.startswith("motorway") or _is_set(tags, "motorroad")
    drawn = _DRAWN_AS.get(highway.removesuffix("_link"), 0)
    no_stopping = NO_STOPPING if level or fast else 0
    minor = MINOR if highway in _MINOR else 0
    return level | no_stopping | minor | drawn


def _is_ford(tags: Tags) -> bool:
    return _is_set(tags, "ford") or tags.get("highway") == "ford"


def _is_set(tags: Tags, key: str) -> bool:
    return tags.get(key, "no") not in ("no", "false", "0", "f", "n")


def ferry_minutes(duration: str) -> float | None:
    """Return the minutes of a ferry's `duration` tag, or None if it is unreadable or zero.

    It may be written as minutes, hh:mm, hh:mm:ss, ISO 8601, or like "1 h 20 min".
    """
    clock = r"(?:([0-9]{1,3}):)?([0-9]{1,4})(?::([0-9]{2}))?"
    units = r"(?:pt)?(?:([0-9]{1,3}) ?h[a-z]* ?)?(?:([0-9]{1,4}) ?m[a-z]* ?)?(?:([0-9]{1,5})s)?"
    if not (found := re.fullmatch(clock, duration) or re.fullmatch(units, duration)):
        return None
    hours, minutes, seconds = (int(digits or 0) for digits in found.groups())
    return 60 * hours + minutes + seconds / 60 or None
