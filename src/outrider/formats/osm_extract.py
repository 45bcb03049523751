"""Gathers OpenStreetMap's nodes, ways and relations in any order, and makes features of them."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.formats.features import Feature, Part, parts_of, point

# The wanted values of each tag's key. An empty collection accepts any value.
TagChoice = Mapping[str, Collection[str]]

_LINEAR = ("highway", "route", "waterway", "railway")


class Selection(NamedTuple):
    """The tags that choose nodes, ways and relations. Most of an extract is of no use."""

    nodes: TagChoice
    ways: TagChoice
    relations: TagChoice


@dataclass(slots=True)
class Element:
    """A node, a way, a relation, or a way as the member of a relation.

    The nodes of a way or a member are the extract's `way_nodes[first:last]`.
    """

    kind: str
    id: int
    version: int = 0
    edit: str = ""  # an editor's "modify" or "delete"
    first: int = 0
    last: int = 0
    tags: dict[str, str] = field(default_factory=dict)
    centre: tuple[float, float] | None = None
    members: "list[Element] | None" = None

    @property
    def rank(self) -> tuple[int, bool, bool]:
        """The order among copies of one element, of which the highest is kept.

        Copies arise because downloads overlap, and Overpass repeats elements without their tags.
        """
        return self.version, bool(self.edit), bool(self.tags)


class Extract:
    """The elements of an OpenStreetMap file, with their nodes in flat arrays.

    `cut_ways` counts the ways that `features` found to lack nodes. `remarked` says whether Overpass
    left a remark, as it does when it stops early.
    """

    def __init__(self) -> None:
        self.node_ids, self.node_versions, self.node_points = array("q"), array("q"), array("d")
        self.way_nodes, self.way_points = array("q"), array("d")  # NaN where a way gives none
        self.elements: dict[tuple[str, int], Element] = {}  # nodes without tags are left out
        self.cut_ways = 0
        self.remarked = False

    def add(self, element: Element) -> None:
        """Keep the element, unless a copy of higher rank is there already."""
        known = self.elements.get(key := (element.kind, element.id))
        if known is None or element.rank >= known.rank:
            self.elements[key] = element

    def features(self, selection: Selection | None) -> Iterator[Feature]:
        """Yield a feature for each selected element that is not deleted.

        With no selection, yield all but the untagged nodes of ways and the untagged ways of
        relations.
        """
        ids, versions, points = self._nodes()
        nodes, way_points = np.array(self.way_nodes), np.array(self.way_points).reshape(-1, 2)
        found = np.searchsorted(ids[:-1], nodes)
        listed = ids[found] == nodes
        way_points[listed] = points[found[listed]]
        lines = _Lines(nodes, way_points)
        members = {
            member.id for relation in self.elements.values() for member in relation.members or ()
        }
        if selection is None:
            for id_ in np.setdiff1d(ids[:-1], nodes).tolist():
                self.elements.setdefault(("node", id_), Element("node", id_, 1 << 62))
        for element in self.elements.values():
            if element.edit == "delete" or not _is_chosen(element, selection, members):
                continue
            if element.kind == "node":
                row = np.searchsorted(ids[:-1], element.id)
                if versions[row] > element.version or math.isnan(points[row, 0]):
                    continue
                parts = [point(*points[row])]
            elif element.kind == "way":
                parts = lines.of(element)
                if lines.has_gaps and lines.gaps(element):
                    self.cut_ways += 1
                parts = [Part("area", parts[0].rings)] if _is_area(element, parts) else parts
            else:
                parts = self._enclosed(element, lines)
            parts = parts or ([point(*element.centre)] if element.centre else [])
            yield Feature(f"{element.kind} {element.id}", parts, element.tags)

    def _nodes(self) -> tuple[Ints, Ints, Floats]:
        """Return the id, version and position of the newest copy of each node, in order of id.

        A last row with no position is added, on which a search past the highest id lands.
        """
        ids, versions = np.array(self.node_ids), np.array(self.node_versions)
        order = np.lexsort((versions, ids))
        newest = order[np.diff(ids[order], append=1 << 62) != 0]
        points = np.vstack([np.array(self.node_points).reshape(-1, 2)[newest], [np.nan] * 2])
        return np.append(ids[newest], 1 << 62), np.append(versions[newest], 0), points

    def _enclosed(self, relation: Element, lines: "_Lines") -> list[Part]:
        """Return the relation's areas, or its lines if it is a route or they enclose nothing."""
        import shapely

        ways = [self.elements.get(("way", member.id), member) for member in relation.members or ()]
        parts = [part for way in ways for part in lines.of(way)]
        outlines: Any = shapely.MultiLineString([part.rings[0] for part in parts])
        if relation.tags.get("type") == "route" or not parts:
            return parts
        return list(parts_of(shapely.build_area(outlines))) or parts


class _Lines:
    """The points of all ways, from which each way's lines are cut."""

    def __init__(self, nodes: Ints, points: Floats):
        self._nodes = nodes if nodes.all() else None  # an id of 0 means that the file gave none
        self._points = points
        self._gaps: list[int] = np.flatnonzero(np.isnan(points.sum(axis=1))).tolist()
        self.has_gaps = bool(self._gaps)

    def gaps(self, way: Element) -> list[int]:
        """Return the indices of the way's nodes that the extract lacks, as at its border."""
        return self._gaps[bisect_left(self._gaps, way.first) : bisect_left(self._gaps, way.last)]

    def of(self, way: Element) -> list[Part]:
        """Return the way as lines, broken wherever a node is missing."""
        parts, first = [], way.first
        for last in (*self.gaps(way), way.last) if self.has_gaps else (way.last,):
            if last - first > 1:
                nodes = None if self._nodes is None else self._nodes[first:last]
                parts.append(Part("line", [self._points[first:last]], nodes))
            first = last + 1
        return parts


def _is_chosen(element: Element, selection: Selection | None, members: set[int]) -> bool:
    if selection is None:
        return bool(element.tags) or element.kind != "way" or element.id not in members
    choice: TagChoice = getattr(selection, element.kind + "s")
    for key, value in element.tags.items():
        if key in choice and (not choice[key] or value in choice[key]):
            return True
    return False


def _is_area(way: Element, parts: list[Part]) -> bool:
    points = parts[0].rings[0] if len(parts) == 1 else np.empty(0)
    if len(points) < 4 or points.item(0) != points.item(-2) or points.item(1) != points.item(-1):
        return False
    if "area" not in way.tags and any(key.endswith(_LINEAR) for key in way.tags):
        return way.tags.get("waterway") == "riverbank"
    return way.tags.get("area") != "no"
