"""Finds the attributes of a feature that an export has packed inside other attributes."""

import html
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_MAX_NESTING = 4
_HSTORE = re.compile(r'"((?:[^"\\]|\\.){1,200})"\s*=>\s*"((?:[^"\\]|\\.)*)"')
_DESCRIPTION_KEYS = ("description", "desc", "cmt", "comment", "popupinfo")
_PAIR = re.compile(r"\s*([^\W\d][\w :.-]{0,40}?)\s*(?:=|:(?![\w:]*\s*=))\s*(\S.*?)\s*")


def unpacked(properties: Mapping[str, Any]) -> dict[str, Any]:
    """Return the properties together with those that are packed inside them.

    These may lie in nested objects, in `other_tags`, or in a description. Where a key occurs twice,
    the outer value wins unless it is empty.
    """
    found = dict(properties)
    for key, value in _packed_pairs(properties, _MAX_NESTING):
        if found.get(key) in (None, ""):
            found[key] = value
    return found


def _packed_pairs(properties: Mapping[str, Any], depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in properties.items():
        if isinstance(value, str):
            if "=>" in value:
                yield from _HSTORE.findall(value)
            elif value.startswith("{"):
                value = _json(value)
            elif key.lower() in _DESCRIPTION_KEYS:
                yield from _pairs_in_description(value)
        if isinstance(value, dict) and depth:
            yield from value.items()
            yield from _packed_pairs(value, depth - 1)


def _json(text: str) -> Any:
    try:
        return json.loads(text if '"' in text else text.replace("'", '"'))
    except (ValueError, RecursionError):
        return None


def _pairs_in_description(text: str) -> Iterator[tuple[str, str]]:
    """Yield the names and values in a description.

    It may hold an HTML table, laid out in rows or in columns, or lines such as "name: value".
    """
    rows = [
        [_without_markup(cell) for cell in re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:]]
        for row in re.split(r"(?i)<tr\b", text)[1:]
    ]
    if len(rows) == 2 and (len(rows[0]) > 2 or re.search(r"(?i)</th>\s*<th", text)):
        yield from zip(*rows, strict=False)
    yield from ((row[0].rstrip(" :"), row[1]) for row in rows if len(row) == 2)
    for line in re.split(
        r"(?i)\n|<(?:br|/?p|/?li|/?div|/tr|/h\d)\b[^<>]*>|[;,] ?(?=[\w:]+ ?[=:])", text
    ):
        if pair := _PAIR.fullmatch(_without_markup(line)[:300]):
            yield pair[1], pair[2]


def _without_markup(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", markup)).split())


def listed(value: Any) -> list[Any]:
    """Return an attribute's values as a list, which is never empty.

    Where several ways were merged into one line, an attribute lists the values of them all.
    """
    if isinstance(value, str):
        if value.startswith("[") and value.endswith("]"):
            return [piece.strip(" '\"") for piece in value[1:-1].split(",")]
        if value.startswith("(") and (found := re.fullmatch(r"\(\d+:(.*)\)", value)):
            return found[1].split(",")
    return (value or [None]) if isinstance(value, list) else [value]
