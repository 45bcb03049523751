"""Reads the additions of editors and Overpass to OpenStreetMap's format, which libosmium ignores.

These are deleted elements, new ones, ways with their own coordinates or a centre, and JSON.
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
    """Return the elements of OpenStreetMap's XML, which is given as successive chunks of bytes."""

    def refuse_entities(*_: object) -> None:
        raise InputError(ENTITIES)

    reader, parser = _ExtractBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = reader.start, refuse_entities
    for number, chunk in enumerate(chunks):
        parser.Parse(chunk if number else chunk.lstrip())
    parser.Parse(b"", True)
    reader.end()
    return reader.extract


def read_json(document: dict[str, Any]) -> Extract:
    """Return the elements of Overpass's parsed JSON."""
    reader = _ExtractBuilder()

    def add(kind: str, fields: dict[str, Any]) -> None:
        reader.start(kind, fields)
        positions = fields.get("geometry") or [{}] * len(fields.get("nodes", ()))
        refs = fields.get("nodes") or [0] * len(positions)
        for ref, position in zip(refs, positions, strict=True):
            reader.start("nd", {"ref": ref} | (position or {}))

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


class _ExtractBuilder:
    """Builds an `Extract` from the starts of XML elements.

    A node, way or relation ends where the next begins.
    """

    def __init__(self) -> None:
        self.extract = Extract()
        self._element: Element | None = None
        self._node: dict[str, Any] | None = None  # most never get a tag, and need no element

    def start(self, name: str, attributes: dict[str, Any]) -> None:
        """Take in the start of the XML element `name`."""
        extract = self.extract
        if name == "nd":
            extract.way_nodes.append(int(attributes.get("ref", 0)))
            extract.way_points.extend(_position(attributes) if "lat" in attributes else (nan, nan))
        elif name == "node":
            self.end()
            self._node = attributes
            deleted = _edit(attributes) == "delete"
            extract.node_ids.append(int(attributes["id"]))
            extract.node_versions.append(int(attributes.get("version", 0)))
            extract.node_points.extend(
                (nan, nan) if deleted or "lat" not in attributes else _position(attributes)
            )
        elif name == "tag":
            if self._element is None and self._node is not None:
                self._begin("node", self._node)
            if self._element is not None:
                self._element.tags[attributes["k"]] = attributes["v"]
        elif name in ("way", "relation"):
            self.end()
            self._begin(name, attributes)
        elif name == "member" and self._element and attributes.get("type") == "way":
            self._element.members = self._element.members or []
            self._element.members.append(
                Element("way", int(attributes["ref"]), first=len(extract.way_nodes))
            )
        elif name == "center" and self._element:
            self._element.centre = _position(attributes)
        elif name == "osmChange":
            raise InputError("It lists changes, and is no map. Save the whole layer as .osm.")
        elif name in ("remark", "changeset", "area"):
            self.end()
            extract.remarked |= name == "remark"

    def _begin(self, kind: str, attributes: dict[str, Any]) -> None:
        version, first = int(attributes.get("version", 0)), len(self.extract.way_nodes)
        self._element = Element(kind, int(attributes["id"]), version, _edit(attributes), first)

    def end(self) -> None:
        """Add the element that is being read, if any, to the extract."""
        if (element := self._element) is not None:
            element.last = last = len(self.extract.way_nodes)
            for member in reversed(element.members or ()):
                member.last, last = last, member.first
            self.extract.add(element)
        self._element = self._node = None


def _position(attributes: dict[str, Any]) -> tuple[float, float]:
    return float(attributes["lon"]), float(attributes["lat"])


def _edit(attributes: dict[str, Any]) -> str:
    """Return what an editor has done to the element: "delete", "modify", or "" for nothing."""
    return (
        "delete" if attributes.get("visible") in ("false", False) else attributes.get("action", "")
    )
