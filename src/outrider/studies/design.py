"""What a study runs: the paper's suites, or the user's TOML file. The unit of work is one graph."""

import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import product
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from outrider.basics.choices import Nights, Objective
from outrider.basics.errors import InputError
from outrider.basics.wording import suggestion
from outrider.formats import files
from outrider.formats.instance import needs_version_2
from outrider.formats.validation_errors import explained
from outrider.generators.classes import CLASSES, check_class
from outrider.model.objectives import check_objective
from outrider.model.problem import has_road_risk
from outrider.model.vehicles.fleet import Fleet
from outrider.options.table import Keywords
from outrider.policies.catalogue import BUILT_IN, PUBLISHED
from outrider.region.keywords import resolve
from outrider.region.region import Region
from outrider.solver.settings import Settings

ALPHAS = (0.25, 0.5, 1.0, 2.0, 4.0)
PROBABILITIES = (0.1, 0.3, 0.5, 0.7, 0.9)
SMALL_FLEETS = ((1, 3), (1, 2), (1, 1), (2, 2), (3, 3), (2, 1), (3, 1))


class Case(NamedTuple):
    """One setting to run on a graph: the drones' relative speed, the fleet and the damage."""

    alpha: float
    trucks: int
    drones: int
    damage_probability: float | None  # None for the damage that an instance file lists


class Loads(NamedTuple):
    """Each village's demand, and the trucks' capacity and reload time, on a generated graph."""

    demand: float
    capacity: float
    reload_time: float


@dataclass(frozen=True)
class Unit:
    """One graph, and all the cases that are run on it.

    The graph is generated from its class, its size and its number `graph`, unless it is the
    `region` of a file. Then `graph_class` is the file's name.
    """

    graph_class: str
    nodes: int
    graph: int
    cases: tuple[Case, ...]
    region: Region | None = field(default=None, compare=False)
    loads: Loads | None = None  # for a generated graph


class Grid(BaseModel):
    """Lists of settings, of which every combination is run. The defaults are the paper's BASE."""

    model_config = ConfigDict(extra="forbid")

    classes: Sequence[str] = ("random",)
    sizes: Sequence[int] = (18,)
    graphs: Annotated[int, Field(ge=1, le=1_000_000)] = 20
    damage_probabilities: Sequence[Annotated[float, Field(ge=0, le=1)]] = (0.3,)
    alphas: Sequence[float] = ALPHAS
    fleets: Sequence[tuple[Annotated[int, Field(ge=1)], int]] = ((1, 1),)

    def cases(self) -> list[Case]:
        """Return every combination of speed, fleet and damage probability."""
        axes = product(self.alphas, self.fleets, self.damage_probabilities)
        return [Case(alpha, *fleet, probability) for alpha, fleet, probability in axes]


class _File(Grid):
    """The keys of a study's TOML file."""

    version: Annotated[int, Field(ge=1, le=2)] = 2
    instances: Sequence[str] = ()
    policies: Sequence[str] = tuple(BUILT_IN)
    seed: int = 0
    effort: float = 1.0
    time_limit: float | None = None
    objective: Objective = "last-return"
    hazard: str | None = None
    epicentre: str | tuple[float, float] | None = None
    magnitude: float | None = None
    fleet: str | None = None
    demand: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None = None
    truck_capacity: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    reload_time: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None = None
    split: bool = False
    travel_noise: Annotated[float, Field(ge=0, le=2)] = 0.0
    shift: str | None = None
    start: str | datetime | None = None
    timezone: str = "UTC"
    nights: Nights | None = None
    night_flights: bool = False

    @property
    def calendar(self) -> Keywords:
        """The keywords of the calendar, or none if the study has no start."""
        if self.start is None:
            return {}
        return Keywords(
            start=str(self.start),
            timezone=self.timezone,
            shift=self.shift,
            nights=self.nights,
            night_flights=self.night_flights,
        )


_RANDOM = Grid(sizes=(13, 15, 18, 21), damage_probabilities=PROBABILITIES)
_VAR = Grid(classes=CLASSES)
_SMALL = Grid(
    sizes=(13,), damage_probabilities=PROBABILITIES, alphas=(0.5, 1, 2), fleets=SMALL_FLEETS
)
SUITES = {
    "random": [_RANDOM],
    "base": [Grid()],
    "var": [_VAR],
    "large": [_RANDOM, _VAR],
    "small": [_SMALL],
    "paper": [_RANDOM, _VAR, _SMALL],
}


@dataclass(frozen=True)
class Design:
    """A whole study: its graphs with their cases, its policies, and how they are solved."""

    name: str
    units: tuple[Unit, ...]
    policies: tuple[str, ...]
    seed: int = 0
    objective: Objective = "last-return"
    effort: float = 1.0
    time_limit: float | None = None  # for each run
    split: bool = False
    calendar: Keywords = field(default_factory=Keywords, hash=False)  # as `outrider.read` takes it
    travel_noise: float = 0.0

    @property
    def settings(self) -> Settings:
        """The solver's settings for one worker, which has one thread."""
        return Settings(seed=self.seed, effort=self.effort, time_limit=self.time_limit, threads=1)

    @property
    def has_bounds(self) -> bool:
        """Whether the paper's bounds and figures apply to this study.

        They are for the last return, with one depot, like vehicles, no loads, no nights and sure roads.
        """
        if self.objective != "last-return" or self.calendar or self.travel_noise:
            return False
        regions = [unit.region for unit in self.units if unit.region]
        return not any(unit.loads for unit in self.units) and not any(
            needs_version_2(region.problem) or region.true_roads or has_road_risk(region.problem)
            for region in regions
        )


def design_of(suite: files.PathLike, objective: Objective | None = None) -> Design:
    """Return the design of the suite with this name, or of the TOML file at this path.

    If an `objective` is given, it replaces the suite's or the file's.
    """
    if objective is not None:
        check_objective(objective)
    name = str(suite)
    if name.lower() in SUITES:
        name = name.lower()
        usual = objective in (None, "last-return")
        policies = PUBLISHED if name == "paper" and usual else tuple(BUILT_IN)
        return Design(name, _units(SUITES[name]), policies, objective=objective or "last-return")
    if not name.endswith(".toml") and not Path(name).is_file():
        raise InputError(
            f"There is no suite {name!r}.{suggestion(name, SUITES)} "
            f"Choose {', '.join(SUITES)}, or give a .toml file."
        )
    with files.errors_naming(name):
        return _from_file(Path(name), objective)


def _units(grids: Iterable[Grid]) -> tuple[Unit, ...]:
    cases: dict[tuple[str, int, int], set[Case]] = {}
    for grid in grids:
        for graph in product(grid.classes, grid.sizes, range(grid.graphs)):
            check_class(*graph[:2])
            cases.setdefault(graph, set()).update(grid.cases())
    return tuple(
        Unit(*graph, tuple(sorted(graph_cases)))
        for graph, graph_cases in cases.items()
        if graph_cases
    )


def _from_file(path: Path, objective: Objective | None) -> Design:
    try:
        listed = _File.model_validate(tomllib.loads(files.read_text(path, files.MB)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"It is not valid TOML: {error}. Mend it there.") from None
    except ValidationError as error:
        raise explained(error, _File.model_fields) from None
    listed.objective = objective or listed.objective
    for case in listed.cases():
        Fleet(case.trucks, case.drones, case.alpha)
    generated = not listed.instances or listed.model_fields_set & {"classes", "sizes", "graphs"}
    units = _generated_units(listed) if generated else ()
    units += tuple(
        _file_unit(path.parent, name, listed) for name in dict.fromkeys(listed.instances)
    )
    in_shifts = any(unit.region and unit.region.problem.calendar for unit in units)
    if (listed.shift or in_shifts) and listed.start is None:
        raise InputError(
            'Shifts need a start, so that the study can be repeated. Add one like start = "2026-03-02 07:00".'
        )
    if not units or not listed.policies:
        raise InputError("There is nothing to run. Give each list at least one entry.")
    policies = tuple(_beside(path, name) for name in listed.policies)
    solving = listed.objective, listed.effort, listed.time_limit
    beyond = listed.split, listed.calendar, listed.travel_noise
    return Design(path.stem, units, policies, listed.seed, *solving, *beyond)


def _generated_units(listed: _File) -> tuple[Unit, ...]:
    if listed.fleet is not None:
        raise InputError("A fleet table names places, so it is for instances alone. Leave one out.")
    if listed.model_fields_set & {"hazard", "epicentre", "magnitude"}:
        raise InputError("A hazard lies on a map, so it is for instances alone. Leave one out.")
    if listed.truck_capacity is None:
        return _units([listed])
    if listed.demand is None:
        raise InputError(
            "Generated graphs have no demands for truck_capacity to limit. Add demand."
        )
    loads = Loads(listed.demand, listed.truck_capacity, listed.reload_time or 0.0)
    return tuple(replace(unit, loads=loads) for unit in _units([listed]))


def _file_unit(folder: Path, name: str, listed: _File) -> Unit:
    """Read an instance file. It keeps its fleet, speed and damage unless the study lists others."""
    options = Keywords(
        fleet=None if listed.fleet is None else folder / listed.fleet,
        demand=listed.demand,
        truck_capacity=listed.truck_capacity,
        reload_time=listed.reload_time,
        objective=listed.objective,
        hazard=None if listed.hazard is None else folder / listed.hazard,
        epicentre=listed.epicentre,
        magnitude=listed.magnitude,
    )
    region, _ = resolve(folder / name, options | listed.calendar)
    given, fleet = listed.model_fields_set, region.problem.fleet
    if "alphas" in given and any(drone.speed for drone in fleet.vehicles[fleet.trucks :]):
        raise InputError("alphas cannot change a drone that has its own speed. Leave either out.")
    keeps_damage = region.damaged is not None and "damage_probabilities" not in given
    axes = product(
        listed.alphas if "alphas" in given else [fleet.alpha],
        listed.fleets if "fleets" in given else [(fleet.trucks, fleet.drones)],
        [None] if keeps_damage else listed.damage_probabilities,
    )
    cases = tuple(Case(alpha, *sizes, probability) for alpha, sizes, probability in axes)
    return Unit(name, len(region.problem.places), 0, cases, region)


def _beside(path: Path, policy: str) -> str:
    """Return the policy with the full path of its module, if that lies beside the study's file."""
    module, _, name = policy.rpartition(":")
    source = path.parent / (module if module.endswith(".py") else module.replace(".", "/") + ".py")
    return f"{source.resolve()}:{name}" if module and source.is_file() else policy
