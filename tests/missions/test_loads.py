"""Depots, loads and objectives in a mission."""

import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, FleetVehicle, Mission, Network, Place, Problem
from outrider.policies.catalogue import BUILT_IN
from tests.support.crews import exported, next_report, order, planned, play
from tests.support.loads import loaded_scenario


def line(tmp_path, demands, fleet=Fleet(1, 0, capacity=10, reload_time=2), **options):  # noqa: B008
    """The villages a, b, … lie 1, 2, … from the depot D."""
    places = (
        Place("D", 0, 0),
        *(Place("abcd"[n], n + 1, 0, 1, demand=demand) for n, demand in enumerate(demands)),
    )
    network = Network.from_points([(place.x, 0) for place in places])
    return Mission.start(Problem(places, network, fleet), tmp_path / "op.db", **options)


def truck(status):
    return order(status, "truck-1")


def test_a_partial_delivery_leaves_the_rest_in_the_plan(tmp_path):
    mission = line(tmp_path, [6])
    assert truck(mission.report("a", "damaged", vehicle="truck-1", minute=1)).amount == 6
    status = mission.report("a", "delivered", vehicle="truck-1", minute=2, amount=4, load=0)
    assert status.villages["a"] == "damaged" and "still needs 2" in " ".join(status.notes)
    assert (truck(status).next, truck(status).stops[0], truck(status).load) == ("D", "a", 0)
    reloaded = truck(mission.report("D", "arrived", vehicle="truck-1", minute=3))
    assert (reloaded.load, reloaded.depart) == (10, 5)
    assert truck(mission.report("a", "arrived", vehicle="truck-1", minute=6)).amount == 2
    assert mission.report("a", "delivered", vehicle="truck-1", minute=7).finished


def test_a_corrected_demand_is_what_gets_delivered(tmp_path):
    mission = line(tmp_path, [3])
    mission.report("a", "damaged", minute=0, demand=25)
    status, left = mission.status(), []
    while report := next_report(status, mission.region.problem.with_damage("a")):
        left += [truck(status).amount] * (report["status"] == "delivered")
        status = mission.report(**report)
    assert sorted(left) == [5, 10, 10] and status.villages["a"] == "served"


@pytest.mark.parametrize(
    ("first", "second", "lacks"),
    [
        ({}, {"amount": 2}, 4),
        ({"amount": 3}, {"amount": 3, "load": 0}, 3),
        ({"amount": 3, "load": 0}, {"amount": 3, "vehicle": None, "minute": 30}, 3),
    ],
)
def test_a_delivery_that_is_told_again_is_not_added_up(first, second, lacks, tmp_path):
    mission = line(tmp_path, [6])
    mission.report("a", "delivered", vehicle="truck-1", minute=2, **first)
    status = mission.report("a", "delivered", **{"vehicle": "truck-1", "minute": 2.1} | second)
    assert status.villages["a"] == "damaged" and f"still needs {lacks}" in " ".join(status.notes)
    assert truck(status).load == (8 if not first else 0)


def test_a_truck_leaves_no_more_than_it_has_unless_it_says_so(tmp_path):
    mission = line(tmp_path, [6])
    mission.report_level("truck-1", load=1, minute=0.5)
    said = {"village": "a", "status": "delivered", "vehicle": "truck-1", "minute": 2}
    assert "still needs 5" in " ".join(mission.report(**said).notes)
    assert mission.report(**said, amount=6).villages["a"] == "served"


def test_a_truck_that_is_back_and_tells_of_its_delivery_again_has_arrived(tmp_path):
    mission = line(tmp_path, [6, 1])
    said = {"village": "a", "status": "delivered", "vehicle": "truck-1", "amount": 6}
    mission.report(**said, minute=2)
    assert truck(mission.close_road(between=("a", "b"), vehicle="truck-1", minute=2.5)).turns_back
    back = truck(mission.report(**said, minute=30))
    assert (back.origin, back.turns_back, back.load) == ("a", False, 4)


def test_no_reload_is_presumed(tmp_path):
    mission = line(tmp_path, [8, 8], split=False)
    mission.report("a", "delivered", vehicle="truck-1", minute=2)
    status = mission.report("b", "damaged", vehicle="truck-1", minute=9)
    assert (truck(status).load, truck(status).next) == (2, "D")
    assert (
        truck(mission.report("b", "damaged", vehicle="truck-1", minute=9, load=10)).action
        == "unload"
    )


def test_a_truck_that_is_parted_from_its_base_uses_another_depot(tmp_path):
    places = tuple(Place(name, demand=8 * name.islower()) for name in "DabcE")
    network = Network.from_edges("DabcE", [(n, n + 1, 1) for n in range(4)])
    fleet = Fleet.of(
        [FleetVehicle("West", "truck"), FleetVehicle("East", "truck", "E")], capacity=10
    )
    mission = Mission.start(Problem(places, network, fleet), tmp_path / "op.db")
    mission.report("a", "delivered", vehicle="West", minute=1)
    mission.lose_vehicle("East", minute=1)
    assert mission.close_road(between=("D", "a"), minute=1).cut_off == []
    end = play(mission, mission.region.problem.with_damage("abc"))
    assert set(end.villages.values()) == {"served"} and order(end, "West").origin == "E"


@given(
    st.integers(0, 10**6).map(loaded_scenario),
    st.sampled_from([*BUILT_IN, *["adaptive"] * 4]),
    st.sampled_from(["last-return", "waiting", "last-delivery"]),
)
def test_each_village_gets_its_demand_and_no_truck_gives_more_than_it_has(
    scenario, policy, objective
):
    problem, fleet = scenario.problem, scenario.problem.fleet
    listed = {vehicle.name: vehicle for vehicle in fleet.vehicles}
    on_board, got = {}, Counter()
    with tempfile.TemporaryDirectory() as folder:
        policy = policy if fleet.drones else None
        mission = Mission.start(
            scenario, Path(folder, "op.db"), policy, objective=objective, effort=0.1
        )
        status = mission.status()
        while report := next_report(status, scenario):
            name, vehicle = report["vehicle"], listed.get(report["vehicle"])
            capacity = (vehicle and vehicle.capacity) or fleet.capacity
            if report["status"] == "delivered":
                got[report["village"]] += (amount := order(status, name).amount or 0)
                on_board[name] = on_board.get(name, capacity) - amount
                assert on_board[name] >= -1e-6
            elif report["village"] == ((vehicle and vehicle.base) or problem.ids[0]):
                on_board[name] = capacity
            status = mission.report(**report)
            assert status.reports < 500
    assert status.finished
    assert dict(got) == pytest.approx({problem.ids[v]: problem.demand[v] for v in scenario.damaged})


def test_the_objective_the_hazard_and_the_fleet_table_are_kept_in_the_file(demo_files, tmp_path):
    fleet = tmp_path / "fleet.csv"
    fleet.write_text(
        "name,kind,base,capacity,endurance\n=Alpha,truck,Rivergate,3000 kg,\nKite,drone,Iron Mill,,40\n"
    )
    options = {
        "fleet": fleet,
        "demand": 600,
        "reload_time": 10,
        "objective": "waiting",
        "epicentre": (46.1, 10.1),
        "magnitude": 6,
    }
    read = outrider.read(demo_files / "villages.csv", **options).problem
    Mission.start(demo_files / "villages.csv", tmp_path / "op.db", effort=0.1, **options)
    mission = Mission(tmp_path / "op.db")
    kept = mission.region.problem
    assert (kept.places, kept.fleet.vehicles, kept.objective) == (
        read.places,
        read.fleet.vehicles,
        "waiting",
    )
    status = mission.report("Juniper", "damaged", vehicle="=alpha", minute=20)
    assert order(status, "=Alpha").text.startswith("Unload 600 kg at Juniper")
    assert order(mission.add_vehicle("drone", name="Lark"), "Lark").origin == "base at Iron Mill"
    files = exported(mission)
    assert "On board: 3000 kg" in files["truck-1--Alpha-stops.html"] and "Juniper" in planned(
        status
    )
    assert ",'=Alpha," in files["mission-log.csv"] and ",'=Alpha," in files["mission-villages.csv"]
