"""Reads TSPLIB's TSP, ATSP and CVRP files, with distances rounded as TSPLIB defines."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.model.problem import Place
from outrider.model.travel.network import Network, check_size, point_columns, row_blocks

_KEYWORD = re.compile(r"^[ \t]*([A-Z_]{3,})\b[ \t]*:?[ \t]*(.*)$", re.MULTILINE | re.IGNORECASE)

_FROM_OFFSETS: dict[str, Callable[[Floats, Floats], Any]] = {
    "EUC_2D": lambda dx, dy: np.floor(np.sqrt(dx * dx + dy * dy) + 0.5),
    "CEIL_2D": lambda dx, dy: np.ceil(np.sqrt(dx * dx + dy * dy)),
    "ATT": lambda dx, dy: np.ceil(np.sqrt((dx * dx + dy * dy) / 10)),
    "MAN_2D": lambda dx, dy: np.floor(np.abs(dx) + np.abs(dy) + 0.5),
    "MAX_2D": lambda dx, dy: np.floor(np.maximum(np.abs(dx), np.abs(dy)) + 0.5),
}

# Whether the numbers fill the upper triangle row by row, and whether they include the diagonal.
_TRIANGLES = {
    f"{side}{diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for order in ("ROW", "COL")
}

# The types, sections and keywords of CVRPLIB's files.
_WITH_LOADS = ("CVRP", "ACVRP", "CCVRP", "DCVRP", "VRP")
_SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEMAND", "DEPOT", "SERVICE_TIME")
_LENGTH_LIMITS = ("DISTANCE", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")


class Loads(NamedTuple):
    """What a CVRP file adds to a TSP. Places are given by id, and `trucks` is None if unstated."""

    demand: dict[str, float]
    service: dict[str, float]
    depots: list[str]
    capacity: float
    trucks: int | None
    ignored: list[str]  # the keywords in the file that limit a route's length


def looks_like_tsplib(text: str) -> bool:
    """Return whether the text has one of TSPLIB's usual keywords near its start."""
    return bool(re.search(r"^\s*(EDGE_WEIGHT_TYPE|DIMENSION)\s*:", text[:5000], re.MULTILINE))


def check_dimension(start: str) -> None:
    """Refuse a file whose first lines state too many nodes, before the rest of it is read."""
    if stated := re.search(r"^\s*DIMENSION\s*:\s*([0-9]{1,12})\s", start, re.MULTILINE):
        check_size(int(stated[1]))


class TsplibInstance(NamedTuple):
    """The contents of a TSPLIB file. `loads` is None for a TSP or an ATSP."""

    name: str
    places: list[Place]  # the depot first
    network: Network
    loads: Loads | None


def parse_tsplib(text: str, *, depot: str | None, unrounded: bool) -> TsplibInstance:
    """Parse a TSPLIB file into its places, with the depot first, and the distances between them.

    The depot is the node with the id `depot`, or else the first depot that the file lists, or else
    the first node. `unrounded` leaves the distances of EUC_2D exact.
    """
    fields = _fields(text)
    kind = _word(
        fields, "TYPE", "CVRP" if "DEMAND_SECTION" in fields and "CAPACITY" in fields else "TSP"
    )
    if kind not in ("TSP", "ATSP", *_WITH_LOADS):
        raise InputError(f"TYPE is {kind}. Outrider reads TSP, ATSP and CVRP files.")
    if "FIXED_EDGES_SECTION" in fields:
        raise InputError("Fixed edges cannot be honoured. Remove FIXED_EDGES_SECTION.")
    dimension = _word(fields, "DIMENSION")
    if not re.fullmatch("[0-9]{1,12}", dimension) or int(dimension) == 0:
        raise InputError(f"DIMENSION is {dimension!r}. Give the number of nodes.")
    size = int(dimension)
    check_size(size)
    weights = _word(fields, "EDGE_WEIGHT_TYPE")
    places = _places(fields, size, needs_points=weights != "EXPLICIT")
    ids = [place.id for place in places]
    loads = _loads(fields, ids) if kind in _WITH_LOADS else None
    if depot is None and loads and loads.depots:
        depot = loads.depots[0]
    if depot is not None and depot not in ids:
        raise InputError(f"There is no node {depot!r} to be the depot. Give one from 1 to {size}.")
    order = sorted(range(size), key=lambda node: ids[node] != depot)
    places = [places[node] for node in order]
    if weights == "EXPLICIT":
        network = Network.from_matrix(_explicit_matrix(fields, size)[np.ix_(order, order)])
    else:
        network = _computed_network(weights, [(place.x, place.y) for place in places], unrounded)
    return TsplibInstance(fields.get("NAME", "").strip(), places, network, loads)


def _fields(text: str) -> dict[str, str]:
    """Return each keyword's value: the rest of its line, and for a section the lines below."""
    found = [
        match
        for match in _KEYWORD.finditer(text)
        if match[1].lower() not in ("nan", "inf", "infinity")
    ]
    fields: dict[str, str] = {}
    ends = [*(match.start() for match in found[1:]), len(text)]
    for match, end in zip(found, ends, strict=False):
        keyword = match[1].upper()
        if keyword in fields and keyword not in ("COMMENT", "EOF"):
            raise InputError(f"{keyword} is given twice. Keep one.")
        fields[keyword] = text[match.start(2) : end] if keyword.endswith("_SECTION") else match[2]
    return fields


def _word(fields: dict[str, str], keyword: str, default: str = "") -> str:
    """Return the first word of a keyword's value, in upper case."""
    words = (fields.get(keyword) or default).split()
    if not words:
        raise InputError(f"The line '{keyword}: …' is missing. Add it.")
    return words[0].upper()


def _section(fields: dict[str, str], section: str) -> list[str]:
    if section not in fields:
        raise InputError(f"{section} is missing. Add it.")
    return fields[section].split()


def _numbers(fields: dict[str, str], section: str, count: int) -> Floats:
    entries = _section(fields, section)
    try:
        numbers = np.array(entries, dtype=np.float64)
    except ValueError as error:
        raise InputError(f"In {section}, {error}. Write plain numbers.") from None
    if len(numbers) != count:
        raise InputError(
            f"{section} holds {len(numbers):,} numbers, but DIMENSION calls for {count:,}. "
            "Correct one of them; the file may have been cut short."
        )
    return numbers


def _places(fields: dict[str, str], size: int, *, needs_points: bool) -> list[Place]:
    if not needs_points and "DISPLAY_DATA_SECTION" not in fields:
        return [Place(str(node + 1)) for node in range(size)]
    section = "NODE_COORD_SECTION" if needs_points else "DISPLAY_DATA_SECTION"
    rows = _numbers(fields, section, 3 * size).reshape(size, 3)
    for number, row in enumerate(rows, start=1):
        if not np.isfinite(row).all() or row[0] % 1:
            raise InputError(f"Row {number} of {section} must be a node's number, its x and its y.")
    return [Place(str(int(number)), x, y) for number, x, y in rows.tolist()]


def _explicit_matrix(fields: dict[str, str], size: int) -> Floats:
    layout = _word(fields, "EDGE_WEIGHT_FORMAT")
    if layout == "FULL_MATRIX":
        return _numbers(fields, "EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
    if layout not in _TRIANGLES:
        raise InputError(
            f"EDGE_WEIGHT_FORMAT is {layout}. Use FULL_MATRIX or {', '.join(_TRIANGLES)}."
        )
    upper, diagonal = _TRIANGLES[layout]
    numbers = _numbers(fields, "EDGE_WEIGHT_SECTION", size * (size + (1 if diagonal else -1)) // 2)
    skip = 0 if diagonal else 1
    rows, columns = np.triu_indices(size, skip) if upper else np.tril_indices(size, -skip)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = numbers
    return matrix


def _computed_network(weights: str, points: Any, unrounded: bool) -> Network:
    if weights == "EXACT_2D" or (weights == "EUC_2D" and unrounded):
        return Network.from_points(points)
    if weights != "GEO" and weights not in _FROM_OFFSETS:
        known = ", ".join([*_FROM_OFFSETS, "EXACT_2D", "GEO", "EXPLICIT"])
        raise InputError(f"EDGE_WEIGHT_TYPE is {weights}. Use one of {known}.")
    x, y = point_columns(points)
    times = np.empty((len(x), len(x)))
    for rows in row_blocks(len(x)):
        if weights == "GEO":
            times[rows] = _geo(_radians(x), _radians(y), rows)
        else:
            times[rows] = _FROM_OFFSETS[weights](x[rows, None] - x, y[rows, None] - y)
    np.fill_diagonal(times, 0)
    # Rounding up keeps the triangle inequality; rounding to the nearest does not.
    return Network(times, metric=weights in ("CEIL_2D", "ATT"))


def _radians(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return np.asarray(3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180)


def _geo(lat: Floats, lon: Floats, rows: slice) -> Any:
    """Return TSPLIB's GEO distances from the places in `rows` to all places, in whole km."""
    q1, q2 = np.cos(lon[rows, None] - lon), np.cos(lat[rows, None] - lat)
    cosine = 0.5 * ((1 + q1) * q2 - (1 - q1) * np.cos(lat[rows, None] + lat))
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _loads(fields: dict[str, str], ids: list[str]) -> Loads:
    for keyword in fields:
        if keyword.endswith("_SECTION") and keyword.removesuffix("_SECTION") not in _SECTIONS:
            raise InputError(f"{keyword} cannot be honoured. Remove it.")
    depots = fields.get("DEPOT_SECTION", "").split()
    depots = [depot.lstrip("0") or "0" for depot in depots if depot != "-1"]
    if strangers := [depot for depot in depots if depot not in ids]:
        raise InputError(f"DEPOT_SECTION lists {strangers[0]!r}. Give nodes' numbers, and then -1.")
    service = dict.fromkeys(
        ids if "SERVICE_TIME" in fields else (), _number(fields, "SERVICE_TIME")
    )
    if "SERVICE_TIME_SECTION" in fields:
        service = _by_node(fields, "SERVICE_TIME_SECTION", ids)
    capacity, vehicles = _number(fields, "CAPACITY"), _number(fields, "VEHICLES")
    if not capacity:
        raise InputError("The line 'CAPACITY: …' is missing, or 0. Give what a truck holds.")
    if vehicles % 1:
        raise InputError(f"VEHICLES is {vehicles:g}. Give a whole number.")
    in_name = re.search(r"-k([0-9]{1,6})\b", fields.get("NAME", ""))
    return Loads(
        _by_node(fields, "DEMAND_SECTION", ids),
        service,
        list(dict.fromkeys(depots)),
        capacity,
        int(vehicles) or (int(in_name[1]) if in_name else None),
        [keyword for keyword in _LENGTH_LIMITS if keyword in fields],
    )


def _number(fields: dict[str, str], keyword: str) -> float:
    text = fields.get(keyword, "0").strip()
    if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]*)?", text):
        raise InputError(f"{keyword} is {text[:40]!r}. Give a plain number.")
    return float(text)


def _by_node(fields: dict[str, str], section: str, ids: list[str]) -> dict[str, float]:
    entries = _section(fields, section)
    try:
        rows = np.array(entries, dtype=np.float64).reshape(-1, 2)
    except ValueError:
        raise InputError(f"Each line of {section} must be a node's number and a value.") from None
    values = {f"{node:.0f}": value for node, value in rows.tolist()}
    if len(rows) != len(ids) or values.keys() != set(ids):
        raise InputError(
            f"{section} must list each of the {len(ids):,} nodes once, and has {len(rows):,} lines. "
            "The file may have been cut short."
        )
    return values
