"""Outrider's own instance JSON, version 1."""

import json
import math
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from outrider.formats.validation import explained
from outrider.model.errors import InputError
from outrider.model.fleet import Fleet
from outrider.model.problem import DEPOT, Problem, Scenario

FORMAT, VERSION = "outrider-instance", 1


def _whole_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


Id = Annotated[str, BeforeValidator(_whole_as_text), Field(min_length=1)]
Number = Annotated[float, BeforeValidator(_no_flag), Field(allow_inf_nan=False)]
Length = Annotated[Number, Field(ge=0)]
Count = Annotated[int, BeforeValidator(_no_flag)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Node(_Strict):
    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    service: Length | None = None
    truck_only: bool = False
    damage_probability: Annotated[Number, Field(ge=0, le=1)] | None = None


class FleetEntry(_Strict):
    trucks: Count = Fleet.trucks
    drones: Count = Fleet.drones
    alpha: Number = Fleet.alpha
    endurance: Number | None = None
    swap_time: Number | None = None


class Instance(_Strict):
    format: Literal["outrider-instance"] = "outrider-instance"
    version: Annotated[Count, Field(ge=1, le=VERSION)] = 1
    name: str | None = None
    comment: str | None = None
    depot: Id | None = None
    nodes: list[Node]
    edges: list[tuple[Id, Id, Length]] | None = None
    damaged: list[Id] | None = None
    fleet: FleetEntry | None = None


def is_instance(document: Any) -> bool:
    return isinstance(document, dict) and any(
        key.lower() == "nodes" or value == FORMAT for key, value in document.items()
    )


def parse_instance(document: dict[str, Any]) -> tuple[Instance, list[str]]:
    """The instance, and the names of the fields that were ignored."""
    ignored: set[str] = set()
    fields = _known(document, Instance, ignored)
    version = fields.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"It has version {version}, and this Outrider reads up to {VERSION}. Upgrade Outrider."
        )
    if isinstance(fields.get("nodes"), list):
        fields["nodes"] = [_known(node, Node, ignored) for node in fields["nodes"]]
    fields["fleet"] = _known(fields.get("fleet"), FleetEntry, ignored)
    try:
        return Instance.model_validate(fields), sorted(ignored)
    except ValidationError as error:
        raise explained(
            error, Instance.model_fields | Node.model_fields | FleetEntry.model_fields
        ) from None


def _known(fields: Any, model: type[BaseModel], ignored: set[str]) -> Any:
    """Without foreign fields. One that looks like a misspelling is kept, to be refused."""
    if not isinstance(fields, dict):
        return fields
    lowered = {
        key if key.lower() in fields else key.lower(): value for key, value in fields.items()
    }
    foreign = {
        key
        for key in lowered.keys() - model.model_fields.keys()
        if not get_close_matches(key.lower(), model.model_fields, cutoff=0.75)
    }
    ignored |= foreign
    return {key: value for key, value in lowered.items() if key not in foreign}


def instance_json(instance: Problem | Scenario) -> str:
    """For problems whose travel times follow from their coordinates or edges."""
    problem = instance.problem if isinstance(instance, Scenario) else instance
    ids, fleet = problem.ids, problem.fleet
    x, y = ("lon", "lat") if problem.geographic else ("x", "y")
    nodes = [
        Node(
            id=p.id,
            service=p.service or None,
            truck_only=p.truck_only,
            damage_probability=p.damage_probability,
        ).model_copy(update={x: p.x, y: p.y})
        for p in problem.places
    ]
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "name": problem.name}
    document |= {"depot": ids[DEPOT], "nodes": [n.model_dump(exclude_defaults=True) for n in nodes]}
    if problem.network.edges is not None:
        edges = problem.network.edges.items()
        document["edges"] = [[ids[a], ids[b], length] for (a, b), length in sorted(edges) if a < b]
    if isinstance(instance, Scenario):
        document["damaged"] = instance.damaged_ids
    document["fleet"] = {"trucks": fleet.trucks, "drones": fleet.drones, "alpha": fleet.alpha}
    if fleet.endurance < math.inf:
        document["fleet"] |= {"endurance": fleet.endurance, "swap_time": fleet.swap_time}
    fields = (f"  {json.dumps(key)}: {_lines(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _lines(value: Any) -> str:
    if not isinstance(value, list) or not value or isinstance(value[0], str):
        return json.dumps(value, ensure_ascii=False)
    return (
        "[\n" + ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in value) + "\n  ]"
    )
