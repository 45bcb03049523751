"""Reads and writes Outrider's own JSON format for instances, in versions 1 to 3."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from outrider.basics.choices import Kind
from outrider.basics.errors import InputError
from outrider.formats.validation_errors import explained
from outrider.model.problem import DEPOT, Place, Problem, Scenario
from outrider.model.vehicles.builds import SIZES
from outrider.model.vehicles.fleet import Fleet

FORMAT, VERSION = "outrider-instance", 3
# The fields of nodes and fleets that earlier versions lack, and those that no version stores.
_SINCE_VERSION_2 = ("demand", "depot", "people", "capacity", "reload_time", "vehicles")
_SINCE_VERSION_3 = ("junction", "blocked")
_OPTIONS_ONLY = ("battery_reserve", "look_time", "takeoff_time", "split", "truck_weight")
# The fields that count only if they are set, so that a study without them keeps its fingerprint.
_IF_SET = {"carrier", "shift", "available_from", "flies", "off_road", *SIZES, "refuel_time"}
_IF_SET |= {"max_weight", "off_road_only", "no_landing", "handover", "junction", "stretch"}


def _whole_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _refuse_bool(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


Id = Annotated[str, BeforeValidator(_whole_as_text), Field(min_length=1)]
Number = Annotated[float, BeforeValidator(_refuse_bool), Field(allow_inf_nan=False)]
Length = Annotated[Number, Field(ge=0)]
Chance = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(_refuse_bool)]


def _with_chance(edge: Any) -> Any:
    return (*edge, 0.0) if isinstance(edge, list | tuple) and len(edge) == 3 else edge


Edge = Annotated[tuple[Id, Id, Length, Chance], BeforeValidator(_with_chance)]
"""Two nodes' ids, the length between them, and the chance that the edge is blocked, by default 0."""


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Node(_Strict):
    """A village, a depot or a junction in an instance file, placed by `x` and `y` or by `lat` and `lon`."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    service: Length | None = None
    truck_only: bool = False
    damage_probability: Chance | None = None
    demand: Length | None = None
    depot: bool = False
    people: Length | None = None
    junction: bool = False


class VehicleEntry(_Strict):
    """One vehicle in an instance file's `fleet.vehicles`."""

    name: Id
    kind: Kind
    base: Id | None = None
    speed: Number | None = None
    capacity: Number | None = None
    endurance: Number | None = None
    carrier: Id | None = None


class FleetEntry(_Strict):
    """The `fleet` of an instance file: numbers of trucks and drones, or a list of vehicles."""

    trucks: Count = Fleet.trucks
    drones: Count = Fleet.drones
    alpha: Number = Fleet.alpha
    endurance: Number | None = None
    swap_time: Number | None = None
    capacity: Number | None = None
    reload_time: Number | None = None
    vehicles: Annotated[list[VehicleEntry], Field(min_length=1)] | None = None


class Instance(_Strict):
    """The contents of an instance file."""

    format: Literal["outrider-instance"] = "outrider-instance"
    version: Annotated[Count, Field(ge=1, le=VERSION)] = VERSION
    name: str | None = None
    comment: str | None = None
    depot: Id | None = None
    nodes: list[Node]
    edges: list[Edge] | None = None
    damaged: list[Id] | None = None
    blocked: list[tuple[Id, Id]] | None = None
    fleet: FleetEntry | None = None


def stored_fields(record: Place | Fleet, version: int) -> dict[str, Any]:
    """Return the fields of a place or a fleet that this version of the format stores."""
    left_out = _OPTIONS_ONLY + (_SINCE_VERSION_2 if version == 1 else ())
    fields = asdict(record)
    for part in (fields, *fields.get("vehicles", ())):
        for name in part.keys() & _IF_SET:
            if (
                part[name] is None
                or part[name] is False
                or (name, part.get("kind")) == ("flies", "drone")
            ):
                del part[name]
    return {name: value for name, value in fields.items() if name not in left_out}


def needs_version_2(problem: Problem) -> bool:
    """Return whether the problem has several depots, listed vehicles, or a capacity.

    Demands alone do not count, since without a capacity they limit nothing.
    """
    fleet = problem.fleet
    depots = len(problem.places) - len(problem.villages)
    return depots > 1 or bool(fleet.vehicles) or fleet.capacity < math.inf


def is_instance(document: Any) -> bool:
    """Return whether parsed JSON is meant as an instance: it has nodes, or names the format."""
    return isinstance(document, dict) and any(
        key.lower() == "nodes" or value == FORMAT for key, value in document.items()
    )


def parse_instance(document: dict[str, Any]) -> tuple[Instance, list[str]]:
    """Validate parsed JSON, and return the instance and the names of the ignored fields.

    A file that states an earlier version has the later fields ignored, as a reader of that version
    would ignore them.
    """
    ignored: set[str] = set()
    version = _known_fields(document, Instance, set()).get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"It has version {version}, and this Outrider reads up to {VERSION}. Upgrade Outrider."
        )
    later = dict.fromkeys(_SINCE_VERSION_2 if version == 1 else (), 2)
    later |= dict.fromkeys(_SINCE_VERSION_3 if version in (1, 2) else (), 3)
    fields = _known_fields(document, Instance, ignored, later.keys() & _SINCE_VERSION_3)
    if isinstance(fields.get("nodes"), list):
        fields["nodes"] = [_known_fields(node, Node, ignored, later) for node in fields["nodes"]]
    fields["fleet"] = fleet = _known_fields(fields.get("fleet"), FleetEntry, ignored, later)
    if isinstance(fleet, dict) and isinstance(fleet.get("vehicles"), list):
        fleet["vehicles"] = [
            _known_fields(vehicle, VehicleEntry, ignored) for vehicle in fleet["vehicles"]
        ]
    try:
        instance = Instance.model_validate(fields)
    except ValidationError as error:
        models: tuple[type[BaseModel], ...] = Instance, Node, FleetEntry, VehicleEntry
        raise explained(error, [name for model in models for name in model.model_fields]) from None
    _check_counts(instance.fleet)
    if instance.version < 3 and any(chance for *_, chance in instance.edges or ()):
        raise InputError('An edge has a chance of being blocked. Write "version": 3 for that.')
    return instance, [
        f"{name} (needs version {later[name]})" if name in later else name
        for name in sorted(ignored)
    ]


def _check_counts(fleet: FleetEntry | None) -> None:
    if fleet and fleet.vehicles:
        for kind in fleet.model_fields_set & {"trucks", "drones"}:
            listed = sum(f"{vehicle.kind}s" == kind for vehicle in fleet.vehicles)
            if getattr(fleet, kind) != listed:
                raise InputError(f"fleet.{kind} is not the number in fleet.vehicles. Leave it out.")


def _known_fields(
    fields: Any, model: type[BaseModel], ignored: set[str], later: Iterable[str] = ()
) -> Any:
    """Return the fields that `model` knows, and add the names of the others to `ignored`.

    Those in `later` count as unknown. A name that looks like a misspelling is kept, so that
    validation refuses it.
    """
    if not isinstance(fields, dict):
        return fields
    lowered = {
        key if key.lower() in fields else key.lower(): value for key, value in fields.items()
    }
    expected = model.model_fields.keys() - later
    foreign = {
        key
        for key in lowered.keys() - expected
        if not get_close_matches(key.lower(), expected, cutoff=0.75)
    }
    ignored |= foreign
    return {key: value for key, value in lowered.items() if key not in foreign}


def instance_json(instance: Problem | Scenario) -> str:
    """Return the problem or scenario as JSON of version 1.

    This suits only problems whose travel times follow from their coordinates or edges.
    """
    problem = instance.problem if isinstance(instance, Scenario) else instance
    ids, fleet = problem.ids, problem.fleet
    x, y = ("lon", "lat") if problem.geographic else ("x", "y")
    nodes = [
        Node(
            id=place.id,
            service=place.service or None,
            truck_only=place.truck_only,
            damage_probability=place.damage_probability,
        ).model_copy(update={x: place.x, y: place.y})
        for place in problem.places
    ]
    document: dict[str, Any] = {"format": FORMAT, "version": 1, "name": problem.name}
    document |= {
        "depot": ids[DEPOT],
        "nodes": [node.model_dump(exclude_defaults=True) for node in nodes],
    }
    if problem.network.edges is not None:
        edges = problem.network.edges.items()
        document["edges"] = [[ids[a], ids[b], length] for (a, b), length in sorted(edges) if a < b]
    if isinstance(instance, Scenario):
        document["damaged"] = instance.damaged_ids
    document["fleet"] = {"trucks": fleet.trucks, "drones": fleet.drones, "alpha": fleet.alpha}
    if fleet.endurance < math.inf:
        document["fleet"] |= {"endurance": fleet.endurance, "swap_time": fleet.swap_time}
    fields = (f"  {json.dumps(key)}: {_json_by_row(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _json_by_row(value: Any) -> str:
    """Return the value as JSON, with a line for each node or edge of a list."""
    if not isinstance(value, list) or not value or isinstance(value[0], str):
        return json.dumps(value, ensure_ascii=False)
    return (
        "[\n" + ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in value) + "\n  ]"
    )
