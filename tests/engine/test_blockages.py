"""Runs on blocked roads that are small enough to work out by hand."""

import json
from dataclasses import replace
from statistics import median, stdev

import numpy as np
import pytest

import outrider
from outrider import InputError
from tests.support.blockages import in_metres, two_ways
from tests.support.command import run
from tests.support.maps import DIRECT, ENDS, point, road

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

SLIDE = point(3000, 0)  # it closes 15 m each way


def feared(chance):
    return [point(3000, 0, probability=chance)]


def play(read, policy=None, **options):
    return outrider.simulate(read.region, policy, damage_probability=1, **options)


def arrival(run):
    return next(visit.arrive for visit in run.routes[0].visits if visit.node == "East")


@pytest.mark.parametrize("policy", ["adaptive", "truck-only"])
def test_a_truck_drives_up_to_a_blockage_turns_round_and_never_tries_it_again(policy, tmp_path):
    run = play(two_ways(tmp_path, blocked=[SLIDE], objective="waiting"), policy)
    assert arrival(run) == pytest.approx(2 * 2.985 + 10, abs=0.01)
    assert run.makespan == pytest.approx(arrival(run) + 10, abs=0.01)
    (found,) = run.to_dict()["blockages"]
    assert found["seen_by"] == "truck-1" and found["known_at"] == pytest.approx(2.985, abs=0.01)
    assert in_metres((found["lon"], found["lat"])) == pytest.approx([2985, 0], abs=1)


def test_a_village_is_known_to_be_cut_off_once_its_last_way_has_been_tried(tmp_path):
    run = play(two_ways(tmp_path, blocked=[SLIDE, point(0, 1000)]))
    known_at = pytest.approx(2 * 2.985 + 0.985, abs=0.01)
    assert run.to_dict()["cut_off"] == [{"node": "East", "known_at": known_at}]
    assert run.makespan == pytest.approx(2 * 2.985 + 2 * 0.985, abs=0.01)


def test_a_truck_backs_out_of_a_one_way_street_that_proves_blocked(tmp_path):
    roads = road(DIRECT, oneway="yes"), [(0, 0), (0, 3000), (4000, 3000), (4000, 0)]
    run = play(two_ways(tmp_path, blocked=[SLIDE], roads=roads))
    assert arrival(run) == pytest.approx(2 * 2.985 + 10, abs=0.01)


@pytest.mark.parametrize(("chance", "minutes"), [(0.1, 4), (0.99, 10)])
def test_adaptive_goes_round_only_a_risk_that_is_worth_the_detour(chance, minutes, tmp_path):
    assert arrival(play(two_ways(tmp_path, feared(chance)))) == pytest.approx(minutes, abs=0.01)


@pytest.mark.parametrize("policy", ["truck-only", "optimistic", "regretless", "efha", "efhs"])
def test_the_published_policies_take_the_unknown_for_open(policy, tmp_path):
    read = two_ways(tmp_path, feared(0.99), [SLIDE], drones=1)
    run = play(read, policy)
    assert [found.vehicle for found in run.log.found] == ["truck-1"]


@pytest.mark.parametrize("carried", [False, True])
def test_a_drone_finds_the_blockage_before_the_truck_is_there(carried, tmp_path):
    long_ways = [(0, 0), (20_000, 0)], [(0, 0), (0, 9000), (20_000, 9000), (20_000, 0)]
    options = {"roads": long_ways, "places": ENDS | {"East": (20_000, 0)}, "alpha": 6}
    options |= {"drones": 1, "drone_endurance": 60, "carried": carried, "objective": "waiting"}
    blocked = [point(15_000, 0)]
    found = play(two_ways(tmp_path, blocked=blocked, **options))
    scouted = play(two_ways(tmp_path, [point(15_000, 0, probability=0.5)], blocked, **options))
    assert [seen.vehicle for seen in scouted.log.found] == ["drone-1"]
    assert arrival(scouted) < arrival(found) - 20


def test_the_reference_knows_the_blockages(tmp_path):
    region = two_ways(tmp_path, blocked=[SLIDE]).region
    result = outrider.compare(region, ["truck-only"], damage_probability=1)
    assert result.optimum.makespan == pytest.approx(20, abs=0.01)
    assert result.policies[0].competitive_ratio == pytest.approx(25.97 / 20, abs=0.001)


def test_the_checker_faults_a_truck_that_passes_a_blockage(tmp_path):
    heedless = play(two_ways(tmp_path))
    scenario = two_ways(tmp_path, blocked=[SLIDE]).region.scenario(1)
    assert outrider.check(replace(scenario, roads=None), heedless) == []
    assert "too fast from 'depot' to 'East'" in " ".join(outrider.check(scenario, heedless))


def test_travel_noise_is_lognormal_seeded_and_the_same_for_every_policy(tmp_path):
    read = two_ways(tmp_path, travel_noise=0.3, objective="waiting")
    logs = [np.log(arrival(play(read, "truck-only", seed=seed)) / 4) for seed in range(150)]
    assert median(logs) == pytest.approx(0, abs=0.07) and stdev(logs) == pytest.approx(
        0.3, abs=0.05
    )
    assert np.log(arrival(play(read, "adaptive", seed=7)) / 4) == pytest.approx(logs[7])


@pytest.mark.parametrize("verb", [outrider.plan, outrider.solve])
def test_no_plan_is_told_the_truth(verb, tmp_path):
    with pytest.raises(InputError, match="is the truth of a simulation"):
        verb(two_ways(tmp_path).region, travel_noise=0.2)


def test_the_command_says_what_was_found_and_what_is_cut_off(tmp_path):
    two_ways(tmp_path, blocked=[SLIDE, point(0, 1000)])
    words = [tmp_path / "v.csv", "--roads", tmp_path / "roads.geojson", "--truck-speed", 60]
    words += ["--blocked", tmp_path / "blocked.geojson", "--damage-probability", 1, "--drones", 0]
    said = " ".join(run("simulate", *words, "--out", tmp_path).stdout.split())
    assert "The vehicles found 2 blockages." in said and "East (7 min)" in said
    compared = json.loads(run("compare", *words, "--json").stdout)
    assert [village["node"] for village in compared["cut_off"]] == ["East"]


def test_the_forecast_samples_blockages(tmp_path):
    def trucks_alone(chance):
        region = two_ways(tmp_path, feared(chance), drones=1).region
        forecast = outrider.plan(region, damage_probability=1, samples=12).forecast
        assert forecast.blockages
        return next(row for row in forecast.expectations if row.policy == "truck-only")

    assert trucks_alone(1e-6).latest == pytest.approx(8, abs=0.01)
    at_risk = trucks_alone(0.5)
    assert (at_risk.soonest, at_risk.latest) == pytest.approx((8, 26), abs=0.1)
