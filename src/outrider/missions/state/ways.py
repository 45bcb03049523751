"""The roads and the driving times of one class of truck, and how they are put into a region."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from outrider.engine.roads.changes import Ways
from outrider.model.problem import DEPOT, Problem, vehicle_type
from outrider.model.vehicles.builds import USUAL_TRUCK, Build
from outrider.model.vehicles.fleet import build_of, on_the_ground, weight_of
from outrider.region.region import Region, roads_for


def driven_builds(problem: Problem) -> list[Build]:
    """Return the builds that have their own driving times. The first has the problem's `network`."""
    builds = [build for build in problem.networks if not build.flies]
    is_first = bool(builds) and problem.networks[builds[0]] is problem.network
    return builds if is_first else list(dict.fromkeys([USUAL_TRUCK, *builds]))


def ways_in(region: Region, build: Build) -> Ways:
    """Return the ways of the vehicles of this build."""
    problem = region.problem
    return Ways(roads_for(region, build), problem.networks.get(build, problem.network))


def class_for(region: Region, build: Build) -> Build | None:
    """Return the first build whose ways a truck of this `build` can use, or None if there is none.

    One that the roads were not read for keeps to those of the lightest truck that is no lighter. Unless it
    is a 4x4, that truck must be like it in all else.
    """
    problem, builds = region.problem, driven_builds(region.problem)
    if build not in builds and region.roads is not None:
        weight = partial(weight_of, fleet=problem.fleet)
        fitting = (b for b in builds if build.off_road or b._replace(weight=build.weight) == build)
        no_lighter = [b for b in fitting if weight(b) >= weight(build)]
        if not no_lighter:
            return None
        build = min(no_lighter, key=weight)
    return next(other for other in builds if ways_in(region, other) == ways_in(region, build))


def base_of_class(region: Region, build: Build) -> int:
    """Return the base of the first truck that drives on the ways of this build."""
    problem = region.problem
    trucks = (t for t in on_the_ground(problem.fleet) if class_for(region, build_of(t)) == build)
    return next((vehicle_type(problem, "truck", truck.name).base for truck in trucks), DEPOT)


def driven_on(region: Region, ways: Mapping[Build, Ways], grown: Problem | None = None) -> Region:
    """Return the region with these ways for its trucks. Aircraft keep theirs.

    If places were added, `grown` is the problem with those, and with the aircraft's times.
    """
    problem, first = grown or region.problem, next(iter(ways.values()))
    differ = driven_builds(region.problem) != [USUAL_TRUCK] or len(set(ways.values())) > 1
    by_build = ways if differ else {}
    is_same = all(its == ways_in(region, build) for build, its in ways.items())
    if is_same and grown is None and by_build.keys() <= problem.networks.keys():
        return region
    flown = {build: network for build, network in problem.networks.items() if build.flies}
    problem = replace(
        problem,
        network=first.network,
        drone_network=problem.drone_network or problem.network,
        networks={build: its.network for build, its in by_build.items()} | flown,
    )
    roads = {build: its.roads for build, its in by_build.items() if its.roads is not None}
    return replace(region, problem=problem, roads=first.roads, roads_by_build=roads)


def with_ways_of(region: Region, build: Build, ways: Ways) -> Region:
    """Return the region in which only the trucks of this build have other ways."""
    builds = *driven_builds(region.problem), *map(build_of, on_the_ground(region.problem.fleet))
    return driven_on(region, {other: ways_in(region, other) for other in builds} | {build: ways})
