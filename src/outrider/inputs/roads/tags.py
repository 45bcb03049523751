"""A feature's attributes as OpenStreetMap's tags, whichever export has renamed or packed them."""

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
_NAMES = {key[:10]: key for key in _LONG_KEYS}  # a Shapefile's names have at most ten letters
_NAMES |= {f"max_{own}": f"max{own}" for own in ("speed", "weight", "height", "width")}
_NAMES |= dict.fromkeys(("truck", "trucks", "access_hgv"), "hgv")
_NAMES |= {"one_way": "oneway", "speed_limit": "maxspeed"}

# Layers without OpenStreetMap's tags describe a line in words, as those of Copernicus EMS do.
_DESCRIBING = (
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
_NO_ROADS = {
    "railway",
    "waterway",
    "aeroway",
    "aerialway",
    "power",
    "boundary",
    "barrier",
    "natural",
}
_NO_ROADS |= {"man_made", "building", "landuse", "leisure", "amenity", "route", "place"}


_LABEL = re.compile(
    r"(?i)(\w+_)?name(\b.*|_\w+)?|nam|ref|(\w*_|@|osm|[fo]|object)?id|(shape_)?leng\w*|u|v"
)
_NEVER_A_LABEL = re.compile("(?i)max|width|duration|stat|cond|dam|dmg|tags|desc|cmt|comment|popup")
_MANY_VALUES = 500


def alike(features: list[Feature]) -> list[tuple[list[Tags], list[Feature]]]:
    """Very many features differ in nothing but their labels, and can be judged at once."""
    labels, groups = _labels(features), dict[str, tuple[list[Tags], list[Feature]]]()
    for feature in features:
        said = {
            key: own
            for key, own in feature.properties.items()
            if key not in labels or (isinstance(own, str) and mentions_damage(own))
        }
        if (text := repr(said)) not in groups:
            groups[text] = tags_of(said), []
        groups[text][1].append(feature)
    return list(groups.values())


def _labels(features: list[Feature]) -> set[str]:
    """Names and ids, and whatever else has a value of its own for each, such as a time of editing."""
    values = defaultdict[str, set[Any]](set)
    for feature in features[:: max(1, len(features) // (4 * _MANY_VALUES))]:
        for key, own in feature.properties.items():
            is_packed = isinstance(own, dict | list) or str(own).startswith(("{", '"'))
            values[key].add(None if is_packed else own)
    many = {key for key, own in values.items() if len(own) > _MANY_VALUES}
    keys = {key for feature in features for key in feature.properties}
    return {*filter(_LABEL.fullmatch, keys), *filterfalse(_NEVER_A_LABEL.search, many)}


def tags_of(properties: Mapping[str, Any]) -> list[Tags]:
    """One set, or for a line that was merged from several ways, enough to show every value."""
    values = {
        _key(key): listed(own)
        for key, own in unpacked(properties).items()
        if not isinstance(own, dict)
    }
    sets = []
    for number in range(min(20, max(map(len, values.values()), default=1))):
        texts = ((key, _text(str(own[min(number, len(own) - 1)]))) for key, own in values.items())
        sets.append({key: text for key, text in texts if text})
    return sets


@lru_cache(maxsize=10_000)
def _key(name: str) -> str:
    key = re.sub(r"[\s:./-]+", "_", cells.folded(name.strip()))
    key = re.sub("^(tags?|osm|properties)_(?!id)", "", key)
    return _NAMES.get(key, key)


@lru_cache(maxsize=10_000)
def _text(value: str) -> str:
    text = value.lower().strip() if value.isascii() else cells.folded(cells.tidy(value))
    blank = text in ("nan", "<null>") or cells.is_blank(text)
    return "" if blank else text.removesuffix(".0") if text[-3:-2].isdigit() else text


def is_railway(tags: Tags) -> bool:
    described = any(re.search(r"railways?$", tags.get(key, "")) for key in _DESCRIBING)
    return "highway" not in tags and (described or "railway" in tags)


def with_class(tags: Tags) -> Tags:
    """With a `highway` wherever the tags tell one. A former road is marked as such."""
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
        in_words = " " in tags["highway"] and _described((tags["highway"],))
        return tags | {"highway": in_words} if in_words else tags
    for word in _FORMER:
        if former := tags.get(f"{word}_highway", ""):
            return tags | {"highway": former if former != "yes" else "road", "status": word}
    if tags.keys() & _NO_ROADS:
        return tags | {"highway": "path"}
    kind = _described(tuple(tags[key] for key in _DESCRIBING if key in tags))
    return tags | {"highway": kind} if kind else tags


@lru_cache(maxsize=1000)
def _described(words: tuple[str, ...]) -> str:
    exact = [own for own in words if own.removesuffix("_link") in DEFAULT_SPEEDS_KPH]
    found = (kind for text in words for own, kind in _CLASS_WORDS.items() if re.search(own, text))
    return exact[0] if exact else next(found, "")
