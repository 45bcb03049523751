"""A study's folder. Each finished graph is stored at once, so that a killed study can go on."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.wording import counted
from outrider.formats import files
from outrider.formats.instance import needs_version_2, stored_fields
from outrider.model.problem import Place
from outrider.model.travel.links import RiskyNetwork
from outrider.model.vehicles.fleet import Fleet
from outrider.policies.catalogue import make_policy, name_of
from outrider.studies.code_version import Versions, source_file, versions_of
from outrider.studies.design import Design
from outrider.studies.rows import Row, read_results, results_csv

FORMAT, VERSION = "outrider-study", 2
# The release that wrote version 1 of the record, which does not say what made it.
_BEFORE_VERSIONS = "0.1.0 as released"
_USUAL = {"effort": 1.0, "time_limit": None}  # the settings of every study of version 1


class Folder:
    """The folder of a new study, or of one that is resumed.

    `stored` has the rows of each finished graph, by its number. Opening a folder raises
    `InputError` if it holds another study, or one that this code must not continue.
    """

    def __init__(self, path: Path, design: Design):
        self.path, self.versions = path, versions_of(design.policies)
        names = [name_of(make_policy(policy)) for policy in design.policies]
        if len(set(names)) < len(names):
            raise InputError(f"Two of the policies {', '.join(names)} have one name. Rename one.")
        about = {"format": FORMAT, "version": VERSION, "name": design.name, "seed": design.seed}
        about |= {"policies": names, "objective": design.objective}
        about |= {"effort": float(design.effort), "time_limit": design.time_limit}
        about |= {"made_by": self.versions, "fingerprint": _fingerprint(design)}
        record = path / "study.json"
        self.stored = dict[int, list[Row]]()
        with files.errors_naming(record):
            if not (path / "results.csv").exists() and not (path / "graphs").exists():
                files.write_file(record, json.dumps(about, indent=2) + "\n")
                return
            if not record.exists():
                raise InputError(
                    "It is missing, so the results beside it are unknown. Choose another --out."
                )
            for number in range(len(design.units)):
                with suppress(InputError):  # not there, or not whole
                    self.stored[number] = read_results(self._part(number))
            earlier = _record(files.parse_json(files.read_text(record, files.MB)))
            _check_same(earlier, about)
            _check_outrider(earlier, self.versions, len(design.units) - len(self.stored))

    def _part(self, number: int) -> Path:
        return self.path / "graphs" / f"{number:05}.csv"

    def store(self, number: int, rows: list[Row]) -> None:
        """Write the rows of the finished graph with this number, and add them to `stored`."""
        files.write_file(self._part(number), results_csv(rows))
        self.stored[number] = rows


def _record(stored: object) -> dict[str, Any]:
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError("It is not the record of a study. Choose another --out.")
    if stored.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"It has version {stored.get('version')}, and this Outrider reads up to {VERSION}. "
            "Upgrade Outrider."
        )
    made_by = stored.get("made_by", {"outrider": _BEFORE_VERSIONS, "policies": {}})
    if not isinstance(made_by, dict) or not isinstance(made_by.get("policies"), dict):
        raise InputError("It does not say which code made the results. Choose another --out.")
    return _USUAL | stored | {"made_by": made_by}


def _check_same(stored: dict[str, Any], about: dict[str, Any]) -> None:
    for name, digest in about["made_by"]["policies"].items():
        if stored["made_by"]["policies"].get(name, digest) != digest:
            raise InputError(
                f"The source of the policy {name} has changed since these results were made. "
                "Choose another --out to run it afresh, or put the earlier source back."
            )
    if stored.get("fingerprint") != about["fingerprint"]:
        raise InputError(
            "This folder holds another study: its cases, seed, objective or policies (or their "
            "code) differ. "
            "Choose another --out, or delete the folder."
        )
    for key in _USUAL:
        if stored[key] != about[key]:
            flag = "--" + key.replace("_", "-")
            given = f"no {flag}" if stored[key] is None else f"{flag} {stored[key]}"
            raise InputError(
                f"This study was begun with {given}. Give the same, or choose another --out."
            )


def _check_outrider(stored: dict[str, Any], present: Versions, graphs_left: int) -> None:
    """Refuse to continue a study that another version of Outrider began.

    A finished study gets no new rows, so any version may show it, with a warning.
    """
    then, now = stored["made_by"].get("outrider"), present["outrider"]
    if then == now:
        return
    made = f"results were made by Outrider {then}, and this is {now}, whose own may differ"
    if graphs_left:
        raise InputError(
            f"The stored {made}. Choose another --out to run the study afresh, or run its "
            f"last {counted(graphs_left, 'graph')} with that version. What is finished stays in graphs/."
        )
    caution(f"Nothing was run: the study's {made}. To run it afresh, choose another --out.")


def _fingerprint(design: Design) -> str:
    """Return a hash of the study's seed, objective, policies, graphs and cases."""
    digest = hashlib.sha256(str(design.seed).encode())
    if design.objective != "last-return":
        digest.update(design.objective.encode())
    if design.split:
        digest.update(b"split")
    if design.calendar:
        digest.update(json.dumps(design.calendar).encode())
    if design.travel_noise:
        digest.update(json.dumps(["noise", design.travel_noise]).encode())
    for policy in design.policies:
        digest.update(name_of(make_policy(policy)).encode())
        if source := source_file(policy):
            digest.update(source.read_bytes())
    for unit in design.units:
        digest.update(json.dumps([unit.graph_class, unit.nodes, unit.graph, unit.cases]).encode())
        if unit.loads:
            digest.update(json.dumps(unit.loads).encode())
        if unit.region is not None:
            problem = unit.region.problem
            records: list[Place | Fleet] = [*problem.places, problem.fleet]
            version = 2 if needs_version_2(problem) else 1  # as earlier folders have it
            fields = [list(stored_fields(record, version).values()) for record in records]
            if version == 2:
                fields[-1][-1] = [list(vehicle.values()) for vehicle in fields[-1][-1]]
            if problem.fleet.battery_reserve:
                fields.append([problem.fleet.battery_reserve])
            digest.update(json.dumps(fields).encode())
            if design.objective == "waiting":
                digest.update(problem.people.tobytes())
            if problem.fleet.truck_weight != Fleet.truck_weight:
                digest.update(json.dumps(problem.fleet.truck_weight).encode())
            for network in (
                problem.network,
                problem.network_of("drone"),
                *problem.networks.values(),
            ):
                digest.update(network.times.tobytes())
            if isinstance(problem.network, RiskyNetwork):
                digest.update(problem.network.links.chance.tobytes())
            if unit.region.true_roads:
                digest.update(json.dumps(unit.region.true_roads.blocked).encode())
            digest.update(json.dumps(sorted(unit.region.damaged or ())).encode())
    return digest.hexdigest()
