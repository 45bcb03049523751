"""What CVRPLIB's files add to TSPLIB's: demands, depots, a capacity and a number of vehicles."""

import re
from typing import NamedTuple

import numpy as np

from outrider.model.errors import InputError

KINDS = ("CVRP", "ACVRP", "CCVRP", "DCVRP", "VRP")
_SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEMAND", "DEPOT", "SERVICE_TIME")
_LENGTH_LIMITS = ("DISTANCE", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")


class Loads(NamedTuple):
    """Places are given by id."""

    demand: dict[str, float]
    service: dict[str, float]
    depots: list[str]
    capacity: float
    trucks: int | None
    ignored: list[str]  # limits to a route's length


def parse_loads(fields: dict[str, str], ids: list[str]) -> Loads:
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
    if section not in fields:
        raise InputError(f"{section} is missing. Add it.")
    try:
        rows = np.array(fields[section].split(), dtype=np.float64).reshape(-1, 2)
    except ValueError:
        raise InputError(f"Each line of {section} must be a node's number and a value.") from None
    values = {f"{node:.0f}": value for node, value in rows.tolist()}
    if len(rows) != len(ids) or values.keys() != set(ids):
        raise InputError(
            f"{section} must list each of the {len(ids):,} nodes once, and has {len(rows):,} lines. "
            "The file may have been cut short."
        )
    return values
