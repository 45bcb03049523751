"""Turns a feature's attributes into OpenStreetMap's tags, however they were renamed or packed."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from itertools import filterfalse
from typing import Any

from outrider.formats import cells
from outrider.formats.attributes import listed, unpacked
from outrider.formats.features import Feature
from outrider.inputs.roads.passability import mentions_damage
from outrider.roads.rules import DEFAULT_SPEEDS_KPH

Tags = dict[str, str]

_FORMER = ("destroyed", "damaged", "collapsed", "razed", "demolished", "abandoned", "disused")
FORMER_ROAD_KEYS = tuple(f"{word}:highway" for word in _FORMER)

_LONG_KEYS = (
    *("motor_vehicle", "maxspeed_hgv", "maxweight_hgv", "maxweightrating", "maxaxleload"),
    *("maxheight_physical", "maxwidth_physical", "operational_status", "flood_prone"),
    *(f"{word}_highway" for word in _FORMER),
    *(
        f"{key}_{way}"
        for key in ("maxspeed", "hgv", "vehicle", "access")
        for way in ("forward", "backward")
    ),
)
_KEY_ALIASES = {key[:10]: key for key in _LONG_KEYS}  # a Shapefile's names have at most ten letters
_KEY_ALIASES |= {f"max_{limit}": f"max{limit}" for limit in ("speed", "weight", "height", "width")}
_KEY_ALIASES |= dict.fromkeys(("truck", "trucks", "access_hgv"), "hgv")
_KEY_ALIASES |= {"one_way": "oneway", "speed_limit": "maxspeed"}

# Layers without OpenStreetMap's tags describe a line in words, as those of Copernicus EMS do.
_DESCRIBING_KEYS = (
    *("fclass", "txt", "info", "class", "type", "road_type", "road_class", "category"),
    *("obj_type", "subtype", "tipo", "clase", "classe"),
)
_CLASS_WORDS = {
    r"\brail|\btram|subway|runway|airfield|foot|\btrail|\bpath|pedestrian|cycle|steps|bridle"
    r"|no driveway|contour|\b(river|stream|canal)\b(?! (road|street))|boundary|fence|pipeline|power": "path",
    r"\bferry": "ferry",
    "cart track|track": "track",
    "motorway|^[0-9]*-?highways?$": "motorway",
    "trunk": "trunk",
    "primary": "primary",
    "secondary": "secondary",
    "tertiary": "tertiary",
    "local|residential": "residential",
    r"\broads?\b|street": "road",
}
_NON_ROAD_KEYS = {
    "railway",
    "waterway",
    "aeroway",
    "aerialway",
    "power",
    "boundary",
    "barrier",
    "natural",
}
_NON_ROAD_KEYS |= {"man_made", "building", "landuse", "leisure", "amenity", "route", "place"}


_LABEL = re.compile(
    r"(?i)(\w+_)?name(\b.*|_\w+)?|nam|ref|(\w*_|@|osm|[fo]|object)?id|(shape_)?leng\w*|u|v"
)
_NEVER_A_LABEL = re.compile("(?i)max|width|duration|stat|cond|dam|dmg|tags|desc|cmt|comment|popup")
_MANY_VALUES = 500


def grouped_by_tags(features: list[Feature]) -> list[tuple[list[Tags], list[Feature]]]:
    """Group the features that differ only in names and ids, and return each group with its tags.

    Very many features are alike in this way, and a group can be judged at once. A name that
    mentions damage counts as a difference.
    """
    labels = _label_keys(features)
    groups: dict[str, tuple[list[Tags], list[Feature]]] = {}
    for feature in features:
        telling = {
            key: value
            for key, value in feature.properties.items()
            if key not in labels or (isinstance(value, str) and mentions_damage(value))
        }
        if (text := repr(telling)) not in groups:
            groups[text] = tags_of(telling), []
        groups[text][1].append(feature)
    return list(groups.values())


def _label_keys(features: list[Feature]) -> set[str]:
    """Return the keys that only label a feature.

    These are names and ids, and whatever else differs for each feature, such as a time of editing.
    """
    values = defaultdict[str, set[Any]](set)
    for feature in features[:: max(1, len(features) // (4 * _MANY_VALUES))]:
        for key, value in feature.properties.items():
            is_packed = isinstance(value, dict | list) or str(value).startswith(("{", '"'))
            values[key].add(None if is_packed else value)
    many = {key for key, distinct in values.items() if len(distinct) > _MANY_VALUES}
    keys = {key for feature in features for key in feature.properties}
    return {*filter(_LABEL.fullmatch, keys), *filterfalse(_NEVER_A_LABEL.search, many)}


def tags_of(properties: Mapping[str, Any]) -> list[Tags]:
    """Return the properties as a list of sets of tags, with keys and values normalised.

    Most features have one set. A line that was merged from several ways has enough sets to show
    every value, up to 20.
    """
    values = {
        _key(key): listed(value)
        for key, value in unpacked(properties).items()
        if not isinstance(value, dict)
    }
    tag_sets = []
    for number in range(min(20, max(map(len, values.values()), default=1))):
        texts = (
            (key, _text(str(options[min(number, len(options) - 1)])))
            for key, options in values.items()
        )
        tag_sets.append({key: text for key, text in texts if text})
    return tag_sets


@lru_cache(maxsize=10_000)
def _key(name: str) -> str:
    key = re.sub(r"[\s:./-]+", "_", cells.folded(name.strip()))
    key = re.sub("^(tags?|osm|properties)_(?!id)", "", key)
    return _KEY_ALIASES.get(key, key)


@lru_cache(maxsize=10_000)
def _text(value: str) -> str:
    text = value.lower().strip() if value.isascii() else cells.folded(cells.tidy(value))
    if text in ("nan", "<null>") or cells.is_blank(text):
        return ""
    return text.removesuffix(".0") if text[-3:-2].isdigit() else text


def is_railway(tags: Tags) -> bool:
    """Return whether the tags describe a railway that is not also a road."""
    described = any(re.search(r"railways?$", tags.get(key, "")) for key in _DESCRIBING_KEYS)
    return "highway" not in tags and (described or "railway" in tags)


def with_class(tags: Tags) -> Tags:
    """Return the tags with the class of road under `highway`, wherever they tell one.

    A former road also gets a `status` that says what became of it. A line that is no road, such as
    a railway, gets the class "path".
    """
    if "fclass" in tags:  # Geofabrik's layers
        flags = {
            key: {"t": "yes", "f": "no"}.get(tags.get(key, ""), "no")
            for key in ("bridge", "tunnel")
        }
        oneway = {"f": "yes", "t": "-1", "b": "no"}.get(
            tags.get("oneway", ""), tags.get("oneway", "")
        )
        kind, _, grade = tags["fclass"].partition("_grade")
        tags = tags | flags | {"oneway": oneway, "fclass": kind}
        tags |= {"tracktype": f"grade{grade}"} if grade else {}
    if "denied" in (rule := tags.get("access_restrictions", "")):  # Overture's layers
        tags = tags | {"access_conditional" if "'when': {" in rule else "access": "no"}
    if tags.get("route") in ("ferry", "shuttle_train"):
        return tags | {"highway": "ferry"}
    if tags.get("highway") in ("construction", *_FORMER):
        former = tags.get(tags["highway"], "")
        return tags | {
            "highway": former if former not in ("", "yes") else "road",
            "status": tags["highway"],
        }
    if "highway" in tags:
        in_words = " " in tags["highway"] and _class_from_words((tags["highway"],))
        return tags | {"highway": in_words} if in_words else tags
    for word in _FORMER:
        if former := tags.get(f"{word}_highway", ""):
            return tags | {"highway": former if former != "yes" else "road", "status": word}
    if tags.keys() & _NON_ROAD_KEYS:
        return tags | {"highway": "path"}
    kind = _class_from_words(tuple(tags[key] for key in _DESCRIBING_KEYS if key in tags))
    return tags | {"highway": kind} if kind else tags


@lru_cache(maxsize=1000)
def _class_from_words(words: tuple[str, ...]) -> str:
    """Return the class of road that the words describe, or "" if they describe none."""
    exact = [word for word in words if word.removesuffix("_link") in DEFAULT_SPEEDS_KPH]
    found = (
        kind for text in words for pattern, kind in _CLASS_WORDS.items() if re.search(pattern, text)
    )
    return exact[0] if exact else next(found, "")
