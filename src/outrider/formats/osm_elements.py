"""Reads what editors and Overpass add to OpenStreetMap's format, and libosmium takes no notice of.

That is deleted elements, new ones, ways with their own coordinates or a centre, and JSON.
"""

import re
from collections.abc import Iterable
from math import nan
from typing import Any
from xml.parsers import expat

from outrider.basics.errors import InputError
from outrider.formats.osm_extract import Element, Extract
from outrider.formats.xml_stream import ENTITIES

ADDITIONS = re.compile(
    rb"action ?=|visible=.f|<center|<remark|<osmChange|<nd [^>]*lat=|ref=.-|<!ENT"
)


def read_xml(chunks: Iterable[bytes]) -> Extract:
    def refuse_entities(*_: object) -> None:
        raise InputError(ENTITIES)

    reader, parser = _Elements(), expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = reader.start, refuse_entities
    for number, chunk in enumerate(chunks):
        parser.Parse(chunk if number else chunk.lstrip())
    parser.Parse(b"", True)
    reader.end()
    return reader.extract


def read_json(document: dict[str, Any]) -> Extract:
    reader = _Elements()

    def add(kind: str, own: dict[str, Any]) -> None:
        reader.start(kind, own)
        positions = own.get("geometry") or [{}] * len(own.get("nodes", ()))
        for ref, at in zip(own.get("nodes") or [0] * len(positions), positions, strict=True):
            reader.start("nd", {"ref": ref} | (at or {}))

    for element in document["elements"]:
        add(element["type"], element)
        for member in element.get("members", ()):
            add("member", member)
        if "center" in element:
            reader.start("center", element["center"])
        for key, value in element.get("tags", {}).items():
            reader.start("tag", {"k": key, "v": str(value)})
    reader.end()
    reader.extract.remarked = "remark" in document
    return reader.extract


class _Elements:
    """Takes the elements as they begin. One ends where the next begins."""

    def __init__(self) -> None:
        self.extract = Extract()
        self._element: Element | None = None
        self._node: dict[str, Any] | None = None  # most never get a tag, and need no element

    def start(self, name: str, own: dict[str, Any]) -> None:
        extract = self.extract
        if name == "nd":
            extract.way_nodes.append(int(own.get("ref", 0)))
            extract.way_points.extend(_position(own) if "lat" in own else (nan, nan))
        elif name == "node":
            self.end()
            self._node, deleted = own, _edit(own) == "delete"
            extract.node_ids.append(int(own["id"]))
            extract.node_versions.append(int(own.get("version", 0)))
            extract.node_points.extend(
                (nan, nan) if deleted or "lat" not in own else _position(own)
            )
        elif name == "tag":
            if self._element is None and self._node is not None:
                self._begin("node", self._node)
            if self._element is not None:
                self._element.tags[own["k"]] = own["v"]
        elif name in ("way", "relation"):
            self.end()
            self._begin(name, own)
        elif name == "member" and self._element and own.get("type") == "way":
            self._element.members = self._element.members or []
            self._element.members.append(
                Element("way", int(own["ref"]), first=len(extract.way_nodes))
            )
        elif name == "center" and self._element:
            self._element.centre = _position(own)
        elif name == "osmChange":
            raise InputError("It lists changes, and is no map. Save the whole layer as .osm.")
        elif name in ("remark", "changeset", "area"):
            self.end()
            extract.remarked |= name == "remark"

    def _begin(self, kind: str, own: dict[str, Any]) -> None:
        version, first = int(own.get("version", 0)), len(self.extract.way_nodes)
        self._element = Element(kind, int(own["id"]), version, _edit(own), first)

    def end(self) -> None:
        if (element := self._element) is not None:
            element.last = last = len(self.extract.way_nodes)
            for member in reversed(element.members or ()):
                member.last, last = last, member.first
            self.extract.add(element)
        self._element = self._node = None


def _position(own: dict[str, Any]) -> tuple[float, float]:
    return float(own["lon"]), float(own["lat"])


def _edit(own: dict[str, Any]) -> str:
    return "delete" if own.get("visible") in ("false", False) else own.get("action", "")
