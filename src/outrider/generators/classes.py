"""Makes a random graph of any of the paper's classes. Node 0 is the depot, and counts as a node."""

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.basics.wording import suggestion
from outrider.generators.planar import planar_edges
from outrider.generators.terrain import coast, mountains
from outrider.model.problem import Place, Problem
from outrider.model.travel.network import Network, check_size
from outrider.model.vehicles.fleet import Fleet

CLASSES = ("random", "1-center", "2-center", "coastal", "mountain")
PLANAR = {"coastal": coast, "mountain": mountains}
MAX_PLANAR_NODES = 1000


def check_class(graph_class: str, nodes: int) -> None:
    """Raise an `InputError` unless a graph of this class can be made with this many nodes."""
    if graph_class not in CLASSES:
        raise InputError(
            f"There is no graph class {graph_class!r}.{suggestion(graph_class, CLASSES)} "
            f"Choose {', '.join(CLASSES)}."
        )
    check_size(nodes)
    if nodes < 2 or (graph_class in PLANAR and nodes > MAX_PLANAR_NODES):
        raise InputError(
            f"{nodes} nodes cannot be generated. Give at least 2, and for coastal and mountain "
            f"graphs at most {MAX_PLANAR_NODES}."
        )


def make_graph(
    graph_class: str,
    nodes: int,
    random: np.random.Generator,
    fleet: Fleet,
    edges: int | None = None,
) -> Problem:
    """Return the problem for `fleet` on a random graph of this class, with `nodes` places.

    Coastal and mountain graphs are planar, and have `edges` edges: by default twice as many as
    nodes, where those fit. The other classes are complete, and take no `edges`.
    """
    check_class(graph_class, nodes)
    ids = [f"v{node}" for node in range(nodes)]
    if graph_class in PLANAR:
        points, pairs = _planar(graph_class, nodes, edges, random)
        lengths = [(a, b, float(np.hypot(*(points[a] - points[b])))) for a, b in pairs]
        network = Network.from_edges(ids, lengths)
    elif edges is not None:
        raise InputError(f"A {graph_class} graph is complete. Leave --edges out.")
    else:
        points = (
            random.random((nodes, 2))
            if graph_class == "random"
            else _centred(graph_class, nodes, random)
        )
        network = Network.from_points(points)
    places = tuple(Place(id_, x, y) for id_, (x, y) in zip(ids, points.tolist(), strict=True))
    return Problem(places, network, fleet, name=f"{graph_class}-{nodes}")


def _centred(graph_class: str, nodes: int, random: np.random.Generator) -> Floats:
    """Return points that cluster around the depot, and for "2-center" also around node 1."""
    angles, radii = random.uniform(0, np.pi, nodes), random.normal(0, 50, nodes)
    points = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    if graph_class == "2-center":
        points[:, 0] += 200 * (random.random(nodes) < 0.5)
        points[1] = 200, 0
    points[0] = 0
    return points


def _planar(
    graph_class: str, nodes: int, edges: int | None, random: np.random.Generator
) -> tuple[Floats, list[tuple[int, int]]]:
    most = max(nodes - 1, 3 * nodes - 6)
    if edges is None:
        edges = max(nodes - 1, min(2 * nodes, 3 * nodes - 9))
    if not nodes - 1 <= edges <= most:
        raise InputError(
            f"A connected planar graph of {nodes} nodes has {nodes - 1} to {most} edges. Give such --edges."
        )
    for _ in range(20):  # how many straight edges fit depends on the outline of the points
        terrain = PLANAR[graph_class](nodes, random)
        if pairs := planar_edges(terrain, edges, random):
            return terrain.points, pairs
    raise InputError(
        f"{edges} straight edges did not fit between {nodes} nodes. Give fewer --edges."
    )
