"""Defines a region: a problem, together with what else its files held."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.inputs.ration_table import Ration
from outrider.inputs.villages.sites import Skipped
from outrider.model.problem import Place, Problem, Scenario, driven_networks, has_priors
from outrider.model.travel.network import Network
from outrider.model.travel.true_roads import TrueRoads
from outrider.model.vehicles.builds import Build

if TYPE_CHECKING:
    from outrider.flight.airspace import Airspace
    from outrider.roads.closures import Closure
    from outrider.roads.road_map import RoadMap


class Hazard(NamedTuple):
    """What the map shows of a hazard. The villages' chances of damage are in the problem."""

    epicentres: Floats  # rows of longitude and latitude
    outlines: Floats  # the two ends of each segment of its areas or contours, in degrees


@dataclass(frozen=True)
class Region:
    """A problem, together with what else its files held.

    `damaged` holds the damaged villages' indices in `problem.places`, or is None where the file
    says nothing about damage. `skipped` names the villages that no vehicle can bring aid to, with
    the reasons. Those that have a position are among the problem's places all the same.
    `aid_unit` is the unit of the demands and capacities. `codes` pairs a village's id with its
    P-code or the like, where the file has those. `roads` are those of the first truck, and
    `roads_by_build` those of each where they may differ. `no_road` says why no truck can drive to some
    villages, and `behind_closures` are those of them that the `closures` cut off.
    `ration` lists the items that each person gets, and demands are then in kg. `stock` pairs a
    base's id with the aid that it holds, and `drivers` pairs a call sign with its driver's name.
    `true_roads` holds any true blockages and travel noise. `other_lines` are the road file's railways,
    paths and barred roads, on which a blockage or a risk means no road beside them.
    """

    problem: Problem
    damaged: frozenset[int] | None = None
    skipped: tuple[Skipped, ...] = ()
    roads: "RoadMap | None" = None
    aid_unit: str = ""
    codes: tuple[tuple[str, str], ...] = ()
    airspace: "Airspace | None" = None
    hazard: Hazard | None = field(default=None, compare=False)
    behind_closures: tuple[Place, ...] = ()
    ration: Ration = ()
    stock: tuple[tuple[str, float], ...] = ()
    drivers: tuple[tuple[str, str], ...] = ()
    roads_by_build: Mapping[Build, "RoadMap"] = field(default_factory=dict, compare=False)
    closures: tuple["Closure", ...] = field(default=(), compare=False)
    no_road: tuple[Skipped, ...] = ()
    true_roads: TrueRoads | None = field(default=None, compare=False)
    other_lines: Floats | None = field(default=None, compare=False, repr=False)

    def scenario(self, damage_probability: float | None = None, *, seed: int = 0) -> Scenario:
        """Return the problem with the file's damage, or with damage sampled from `seed`.

        If a `damage_probability` is given, the damage is sampled with that. Otherwise, where the
        file lists no damage, it is sampled with each village's own probability. Raise an
        `InputError` if there are none of those either. Any travel noise is drawn from `seed` too.
        """
        roads = self.true_roads
        if roads is not None and roads.noise and roads.seed is None:
            roads = replace(roads, seed=seed)
        return replace(self._damage(damage_probability, seed), roads=roads)

    def _damage(self, damage_probability: float | None, seed: int) -> Scenario:
        if damage_probability is not None:
            return self.problem.sample_damage(damage_probability, seed=seed)
        if self.damaged is not None:
            return Scenario(self.problem, self.damaged)
        if not has_priors(self.problem):
            raise InputError(
                "Nothing says which villages are damaged. Give --damage-probability, such as 0.3, "
                "to sample the damage, or add a 'damaged' column or list to the file."
            )
        return self.problem.sample_damage(None, seed=seed)


def roads_for(region: Region, build: Build) -> "RoadMap | None":
    """Return the roads of the trucks of this build. There are none in the air, or without a road file."""
    return None if build.flies else region.roads_by_build.get(build, region.roads)


def all_roads(region: Region) -> list["RoadMap"]:
    """Return each distinct road map of the region, with the longest first."""
    maps = dict.fromkeys(filter(None, (region.roads, *region.roads_by_build.values())))
    return sorted(maps, key=lambda roads: -roads.graph.km.sum()) if len(maps) > 1 else list(maps)


def roads_by_network(region: Region) -> dict[Network, "RoadMap"]:
    """Return the roads behind each of the trucks' networks, with the longest first."""
    problem = region.problem
    pairs = [(problem.networks[build], roads) for build, roads in region.roads_by_build.items()]
    pairs += [(problem.network, region.roads)] if region.roads else []
    return dict(sorted(pairs, key=lambda pair: -pair[1].graph.km.sum()))


def with_roads(region: Region, changes: Mapping["RoadMap", "RoadMap"]) -> Region:
    """Return the region with some of its road maps replaced."""
    by_build = {build: changes.get(old, old) for build, old in region.roads_by_build.items()}
    roads = region.roads and changes.get(region.roads, region.roads)
    return replace(region, roads=roads, roads_by_build=by_build)


def on_chosen_ways(region: Region, problem: Problem) -> Region:
    """Return the region with a `problem` whose trucks may keep off roads at risk, and with their ways."""
    if problem is region.problem:
        return region
    from outrider.engine.roads.state import state_behind

    states = filter(None, map(state_behind, driven_networks(problem)))
    by_network = roads_by_network(region)
    chosen = {by_network[state.usual]: state.roads for state in states if state.roads}
    return replace(with_roads(region, chosen), problem=problem)


def on_true_ways(region: Region, truth: TrueRoads | None) -> Region:
    """Return the region whose road maps lead round the true blockages."""
    if truth is None or not truth.blocked or region.roads is None:
        return region
    from outrider.engine.roads.state import RoadState

    ways, blocked = {}, frozenset(truth.blocked)
    for network, roads in roads_by_network(region).items():
        ways[roads] = RoadState(network, truth.links[network], blocked=blocked).roads or roads
    return with_roads(region, ways)
