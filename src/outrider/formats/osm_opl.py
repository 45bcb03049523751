"""Reads OPL, libosmium's plain text, with versions and with the locations of a way's nodes.

A node's line is "n7 v2 dV Tford=yes x1.5 y42.5", for example, and a way's is "w9 v1 dV
Thighway=track Nn7x1.5y42.5,n8xy".
"""

import io
import re
from functools import lru_cache

import numpy as np

from outrider.formats.osm_extract import Element, Extract

_KINDS = {"n": "node", "w": "way", "r": "relation"}
_AS_ROWS = bytes.maketrans(b"N,xy", b"\n\n  ")
_ROW = np.dtype([("node", np.int64), ("point", np.float64, 2)])


def add_opl(extract: Extract, lines: list[str]) -> None:
    """Add the elements on these lines of OPL to the extract."""
    first, ways = len(extract.way_nodes), []
    for line in lines:
        name, version, visible, text, *rest = line[:-1].split(" ")
        kind = _KINDS[name[0]]
        edit = "delete" if visible == "dD" else ""
        tags = dict(map(_tag, text[1:].split(","))) if len(text) > 1 else {}
        element = Element(kind, int(name[1:]), int(version[1:]), edit, first, first, tags)
        if kind == "way":
            ways.append(rest[0])
            element.last = first = first + rest[0].count("n")
        elif kind == "node":
            extract.node_ids.append(element.id)
            extract.node_versions.append(element.version)
            extract.node_points.extend(float(coordinate[1:] or "nan") for coordinate in rest)
        else:
            members = re.findall(r"[M,]w(-?\d+)@", rest[0])
            element.members = [Element("way", int(way_id)) for way_id in members]
        if tags or kind != "node":
            extract.add(element)
    if first > len(extract.way_nodes):
        table = "".join(ways).encode().replace(b"xy", b"xQyQ").translate(_AS_ROWS, b"n")
        rows = np.loadtxt(io.StringIO(table.decode().replace("Q", "nan")), _ROW, ndmin=1)
        extract.way_nodes.frombytes(rows["node"].tobytes())
        extract.way_points.frombytes(rows["point"].tobytes())


@lru_cache(maxsize=1000)
def _tag(pair: str) -> tuple[str, str]:
    key, _, value = pair.partition("=")
    return _unescaped(key), _unescaped(value)


def _unescaped(text: str) -> str:
    if "%" not in text:
        return text
    pieces = text.split("%")
    pieces[1::2] = [chr(int(code, 16)) for code in pieces[1::2]]
    return "".join(pieces)
