"""Reads a road network as OSMnx saves it."""

import re
from pathlib import Path

from outrider.formats.files import MAX_DOCUMENT_BYTES, check_bytes
from outrider.formats.markup import elements
from outrider.formats.shapes import ring
from outrider.model.errors import InputError
from outrider.roads.builder import RoadBuilder
from outrider.roads.rules import SpeedTable, way_speeds


def add_graphml_roads(path: Path, speeds: SpeedTable, builder: RoadBuilder) -> None:
    check_bytes(path.stat().st_size, MAX_DOCUMENT_BYTES)
    names: dict[str | None, str] = {}
    nodes: dict[str | None, tuple[float, float]] = {}
    edges = []
    directed = True
    with path.open("rb") as file:
        for element in elements(file, {"key", "node", "edge", "graph"}):
            data = {names.get(d.get("key"), ""): d.text or "" for d in element.findall("data")}
            if element.tag == "key":
                names[element.get("id")] = element.get("attr.name", "")
            elif element.tag == "node":
                where = f"node {element.get('id')} (its x and y)"
                ((x, y),) = ring([(data.get("x"), data.get("y"))], where).tolist()
                nodes[element.get("id")] = x, y
            elif element.tag == "edge":
                edges.append((element.get("source"), element.get("target"), data))
            else:
                directed = element.get("edgedefault") != "undirected"
    numbers = {id_: number for number, id_ in enumerate(nodes)}
    spare = len(numbers)
    for source, target, tags in edges:
        where = f"the edge from {source} to {target}"
        if source not in nodes or target not in nodes:
            raise InputError(f"A node of {where} is missing. Save the graph again with OSMnx.")
        between = _between(tags.get("geometry", ""), nodes[source], nodes[target], where)
        keys = [numbers[source], *range(spare, spare + len(between)), numbers[target]]
        spare += len(between)
        speed = _speed(tags, speeds)
        # A two-way street has an edge for each direction, but a truck can turn anywhere on it.
        two_way = not directed or tags.get("oneway") == "False"
        builder.add([nodes[source], *between, nodes[target]], speed, speed * two_way, keys)


def _speed(tags: dict[str, str], speeds: SpeedTable) -> float:
    """A simplified edge lists the tags of all its ways, and is as slow as the slowest."""
    values = {key: re.findall(r"'([^']*)'", text) or [text] for key, text in tags.items()}
    variants = [
        {key: own[min(number, len(own) - 1)] for key, own in values.items()}
        for number in range(max((len(own) for own in values.values()), default=1))
    ]
    return min(max(way_speeds({"highway": "road"} | variant, speeds)) for variant in variants)


def _between(
    geometry: str, source: tuple[float, float], target: tuple[float, float], where: str
) -> list[tuple[float, float]]:
    if not geometry:
        return []
    inside = geometry.partition("(")[2].rstrip(") ")
    points = [(x, y) for x, y in ring([pair.split() for pair in inside.split(",")], where).tolist()]
    backwards = points[0] == target and points[-1] == source != target
    return (points[::-1] if backwards else points)[1:-1]
