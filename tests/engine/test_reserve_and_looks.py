import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, InputError, InputWarning, Network, Place, Problem
from tests.support.instances import ALL_SHAPES, scenarios

# The village is 4.5 away by air: a round trip takes 90% of the battery.
FAR = Problem((Place("D"), Place("a")), Network.from_points([(0, 0), (9, 0)]), Fleet(1, 1, 2, 10))


def flies(result):
    return len(result.routes[1].visits) > 1


def test_plan_keeps_a_reserve_and_the_other_verbs_do_not():
    assert flies(outrider.solve(FAR)) and not flies(outrider.solve(FAR, battery_reserve=20))
    assert not flies(outrider.plan(FAR, "efhs", samples=0))
    assert flies(outrider.plan(outrider.read(FAR, battery_reserve=0), "efhs", samples=0))


def test_a_look_costs_time_and_battery():
    assert outrider.solve(FAR, look_time=1).makespan == 10
    assert not flies(outrider.solve(FAR, look_time=1.01))


@pytest.mark.parametrize("change", [{"battery_reserve": 20}, {"look_time": 0.5}])
def test_the_checker_knows_both(change):
    stricter = FAR.with_fleet(replace(FAR.fleet, **change))
    assert outrider.check(stricter, outrider.solve(FAR))


def test_a_share_is_not_taken_for_a_percentage():
    with pytest.raises(InputError, match="such as 20"):
        outrider.solve(FAR, battery_reserve=0.2)


@given(scenarios((2, 7), ALL_SHAPES, extras=True), st.sampled_from([0.05, 0.4]))
def test_every_policy_and_the_optimum_allow_for_them(scenario, look):
    result = outrider.compare(scenario, look_time=look, battery_reserve=20, effort=0.1)
    for outcome in result.policies:
        assert outrider.check(result.scenario, outcome) == []
        assert outcome.makespan >= result.optimum.lower_bound * (1 - 1e-9)


def test_flight_plans_pause_for_the_look_at_the_same_speed(demo_files, tmp_path):
    options = {"depot": "Rivergate", "drone_endurance": 60, "samples": 0, "out": tmp_path}
    outrider.plan(demo_files / "villages.csv", look_time=1.5, **options)
    mission = json.loads((tmp_path / "drone-1-sortie-1.plan").read_text())["mission"]
    holds = [item["params"][0] for item in mission["items"] if item["command"] == 16]
    assert holds == [0, *[90] * (len(holds) - 2), 0]
    speed = mission["items"][1]
    assert (speed["command"], speed["frame"]) == (178, 2)
    assert speed["params"] == pytest.approx([1, 60 / 3.6, -1, 0, 0, 0, 0], abs=0.01)


def test_each_sortie_on_a_stop_list_has_a_turn_back_time(demo_files, tmp_path):
    options = {"depot": "Rivergate", "drone_endurance": 45, "samples": 0, "out": tmp_path}
    outrider.plan(demo_files / "villages.csv", **options)
    page = (tmp_path / "drone-1-stops.html").read_text()
    minutes = list(map(int, re.findall(r"Turn back (\d+) min after take-off", page)))
    assert len(minutes) == len(list(tmp_path.glob("*.plan"))) > 1 and max(minutes) < 45


def test_drones_with_no_endurance_get_a_warning_on_a_map(demo_files):
    with pytest.warns(InputWarning, match="No endurance is given for drone-1"):
        outrider.plan(demo_files / "villages.csv", depot="Rivergate", samples=0, effort=0.1)
