"""A study's folder. Each finished graph is stored at once, so that a killed study can go on."""

import hashlib
import inspect
import json
from pathlib import Path

from outrider.formats import files
from outrider.formats.instance import needs_version_2, stored_fields
from outrider.model.errors import InputError
from outrider.model.fleet import Fleet
from outrider.model.problem import Place
from outrider.policies.catalogue import BUILT_IN, make_policy, name_of
from outrider.studies.design import Design
from outrider.studies.rows import Row, read_results, results_csv

FORMAT, VERSION = "outrider-study", 2


class Folder:
    def __init__(self, path: Path, design: Design):
        self.path = path
        names = [name_of(make_policy(policy)) for policy in design.policies]
        if len(set(names)) < len(names):
            raise InputError(f"Two of the policies {', '.join(names)} have one name. Rename one.")
        about = {"format": FORMAT, "version": VERSION, "name": design.name, "seed": design.seed}
        about |= {"policies": names, "objective": design.objective}
        about |= {"fingerprint": _fingerprint(design)}
        record = path / "study.json"
        with files.about(record):
            begun = (path / "results.csv").exists() or (path / "graphs").exists()
            if begun and not record.exists():
                raise InputError(
                    "It is missing, so the results beside it are unknown. Choose another --out."
                )
            if begun:
                _check_same(files.parse_json(files.read_text(record, files.MB)), about)
            files.write_file(record, json.dumps(about, indent=2) + "\n")

    def _part(self, number: int) -> Path:
        return self.path / "graphs" / f"{number:05}.csv"

    def stored(self, number: int) -> list[Row] | None:
        try:
            return read_results(self._part(number))
        except InputError:  # not there, or not whole
            return None

    def store(self, number: int, rows: list[Row]) -> None:
        files.write_file(self._part(number), results_csv(rows))


def _check_same(stored: object, about: dict[str, object]) -> None:
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError("It is not the record of a study. Choose another --out.")
    if stored.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"It has version {stored.get('version')}, and this Outrider reads up to {VERSION}. "
            "Upgrade Outrider."
        )
    if stored.get("fingerprint") != about["fingerprint"]:
        raise InputError(
            "This folder holds another study: its cases, seed, objective or policies (or their "
            "code) differ. "
            "Choose another --out, or delete the folder."
        )


def _fingerprint(design: Design) -> str:
    digest = hashlib.sha256(str(design.seed).encode())
    if design.objective != "last-return":
        digest.update(design.objective.encode())
    for policy in design.policies:
        made = make_policy(policy)
        digest.update(name_of(made).encode())
        source = None if type(made) in BUILT_IN.values() else inspect.getsourcefile(type(made))
        if source and Path(source).is_file():
            digest.update(Path(source).read_bytes())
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
            for network in (problem.network, problem.network_of("drone")):
                digest.update(network.times.tobytes())
            digest.update(json.dumps(sorted(unit.region.damaged or ())).encode())
    return digest.hexdigest()
