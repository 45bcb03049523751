import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outrider
from outrider import Fleet, InputError, Mission
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.catalogue import BUILT_IN
from tests.support.crews import next_report, order, planned, play
from tests.support.instances import ALL_SHAPES, random_problem, scenarios


def assert_done(status, scenario):
    assert status.finished
    for name, state in status.villages.items():
        expected = "served" if name in scenario.damaged_ids else "intact"
        assert state == expected or name in status.cut_off


@given(
    scenarios((2, 9), ALL_SHAPES, extras=True), st.sampled_from([*BUILT_IN, "adaptive", "adaptive"])
)
def test_a_mission_ends_when_the_simulator_does(scenario, policy):
    with tempfile.TemporaryDirectory() as folder:
        mission = Mission.start(
            scenario, Path(folder, "op.db"), policy, effort=0.2, battery_reserve=0
        )
        status = play(mission, scenario)
    assert_done(status, scenario)
    assert status.expected_finish == pytest.approx(
        outrider.simulate(scenario, policy, effort=0.2).makespan
    )


@pytest.mark.slow
def test_the_same_holds_at_heuristic_sizes_and_across_reopening(tmp_path):
    scenario = random_problem(1, 40, Fleet(2, 2)).sample_damage(0.3)
    status = Mission.start(scenario, tmp_path / "op.db", effort=0.1).status()
    while report := next_report(status, scenario):
        status = Mission(tmp_path / "op.db").report(**report)
    simulated = outrider.simulate(scenario, Adaptive(steady=True), effort=0.1)
    assert status.expected_finish == pytest.approx(simulated.makespan)


def test_news_from_outside_changes_the_plan_but_turns_nobody_round(mission):
    before = mission.status()
    village = order(before, "truck-1").stops[2]
    after = mission.report(village, "intact", minute=0.5)
    assert after.villages[village] == "intact" and village not in planned(after)
    assert [order.next for order in after.orders] == [order.next for order in before.orders]


def test_a_report_sent_twice_is_logged_and_changes_nothing(mission, region):
    report = next_report(mission.status(), region.scenario())
    first, again = (
        mission.report(**report),
        mission.report(**report | {"minute": report["minute"] + 3}),
    )
    assert (again.villages, again.orders, again.reports) == (first.villages, first.orders, 2)


@pytest.mark.slow
@pytest.mark.parametrize("entered", [slice(None), slice(None, None, -1)])
@pytest.mark.parametrize(
    ("first", "second", "state"),
    [
        (("damaged", None), ("intact", None), "damaged"),
        (("damaged", "drone-1"), ("intact", "truck-1"), "intact"),
        (("intact", "truck-1"), ("damaged", "drone-1"), "damaged"),
        (("damaged", "truck-2"), ("intact", "truck-1"), "damaged"),
        (("damaged", "truck-1"), ("intact", "truck-1"), "intact"),
    ],
)
def test_only_a_truck_on_the_spot_overrules_damage(first, second, state, entered, mission):
    village = order(mission.status(), "truck-2").stops[1]  # no truck is on its way there yet
    for minute, (said, vehicle) in [(4, first), (9, second)][entered]:
        status = mission.report(village, said, vehicle=vehicle, minute=minute)
    assert status.villages[village] == state
    assert (village in planned(status)) == (state == "damaged")
    assert [alarm.subject for alarm in status.alarms if alarm.kind == "conflict"] == [village]


def test_a_late_truck_voids_the_promise(mission):
    before = mission.status()
    truck = order(before, "truck-1")
    after = mission.report(truck.next, "intact", vehicle="truck-1", minute=truck.arrive + 200)
    assert before.promise_kept and not after.promise_kept
    assert after.promised_finish > before.promised_finish + 100
    assert all(order.arrive >= after.minute for order in after.orders if order.next)


def test_a_vehicle_at_another_village_goes_on_from_there(mission, region):
    before = mission.status()
    missed, elsewhere = order(before, "truck-1").next, order(before, "truck-2").stops[1]
    after = mission.report(elsewhere, "delivered", vehicle="truck-1", minute=20)
    assert order(after, "truck-1").origin == elsewhere
    assert missed in planned(after)


def test_a_second_round_does_not_wait_for_ever_for_a_truck_gone_astray(tmp_path):
    scenario = random_problem(1, 6, Fleet(1, 1)).sample_damage(1)
    mission = Mission.start(scenario, tmp_path / "op.db", "efhs")
    mission.report("p1", "delivered", vehicle="truck-1", minute=0.01)
    assert_done(play(mission, scenario), scenario)


def test_damage_is_not_served_until_the_crew_says_so(mission):
    truck = order(mission.status(), "truck-1")
    status = mission.report(truck.next, "damaged", vehicle="truck-1", minute=truck.arrive)
    assert (status.villages[truck.next], order(status, "truck-1").action) == ("damaged", "unload")
    status = mission.report(
        order(status, "truck-1").stops[0], "intact", vehicle="truck-1", minute=truck.arrive + 30
    )
    assert truck.next in planned(status)


def test_undoing_the_latest_entry_brings_back_the_orders_before_it(mission, region):
    before = play(mission, region.scenario(), reports=3)
    mission.report("Juniper", "delivered", vehicle="truck-2", minute=500)
    after = mission.undo()
    assert (after.villages, after.orders, after.minute) == (
        before.villages,
        before.orders,
        before.minute,
    )
    assert [entry["kind"] for entry in mission.log()[-2:]] == ["report", "undo"]


@pytest.mark.slow
def test_undoing_an_earlier_entry_keeps_what_followed(mission, region):
    wrong = region.scenario().damaged_ids[0]
    mission.report(wrong, "intact", minute=0)
    before = play(mission, region.scenario(), reports=3)
    after = mission.undo(1)
    assert after.villages == before.villages | {wrong: "unknown"}
    assert wrong in planned(after)
    assert_done(play(mission, region.scenario()), region.scenario())


@pytest.mark.slow
def test_undoing_a_mistyped_minute_puts_the_clock_back(mission):
    assert "mistyped" in mission.report("Juniper", "intact", minute=9000).notes[0]
    mission.report("Iron Mill", "damaged", minute=4)
    status = mission.undo(1)
    assert (status.minute, status.villages["Juniper"], status.villages["Iron Mill"]) == (
        4,
        "unknown",
        "damaged",
    )
    assert status.expected_finish < 1000


def test_a_drone_that_cannot_get_home_is_pointed_out(demo_files, tmp_path):
    mission = Mission.start(
        demo_files / "villages.csv", tmp_path / "op.db", depot="Rivergate", drone_endurance=60
    )
    drone = order(mission.status(), "drone-1")
    assert "may not get home" in " ".join(
        mission.report(drone.next, "intact", vehicle="drone-1", minute=59.9).notes
    )


@pytest.mark.slow
def test_a_truck_turns_back_from_a_closed_road(mission, region):
    truck = order(mission.status(), "truck-1")
    status = mission.close_road(
        between=("Rivergate", truck.next), vehicle="truck-1", minute=truck.arrive / 2
    )
    assert (order(status, "truck-1").next, order(status, "truck-1").arrive) == (
        "Rivergate",
        pytest.approx(truck.arrive, rel=0.1),
    )
    assert not status.promise_kept
    assert_done(play(Mission(mission.path), region.scenario()), region.scenario())


def test_villages_that_are_cut_off_are_named_and_come_back_on_undo(worked_example, tmp_path):
    mission = Mission.start(worked_example, tmp_path / "op.db")
    mission.close_road(between=("v3", "v5"), minute=0)
    status = mission.close_road(between=("v4", "v5"), minute=0)
    assert status.cut_off == ["v5"] and "v5" not in planned(status)
    assert "v5" in planned(mission.undo(1))


@pytest.mark.slow
def test_the_last_truck_can_be_lost_and_another_added(mission, region):
    mission.lose_vehicle("truck-1", minute=5)
    assert "No truck" in " ".join(mission.lose_vehicle("Truck 2", minute=6).notes)
    status = mission.add_vehicle("truck", minute=7)
    assert [order.action for order in status.orders[:3]] == ["lost", "lost", "go"]
    assert_done(play(mission, region.scenario()), region.scenario())


@settings(max_examples=settings().max_examples // 2)
@given(scenarios((4, 9), ALL_SHAPES, extras=True), st.sampled_from(list(BUILT_IN)), st.data())
def test_whatever_happens_the_work_gets_done(scenario, policy, data):
    ids = st.sampled_from(scenario.problem.ids[1:])
    with tempfile.TemporaryDirectory() as folder:
        mission = Mission.start(scenario, Path(folder, "op.db"), policy, effort=0.1)
        for event in data.draw(
            st.lists(
                st.sampled_from(["outside", "astray", "close", "lose", "add", "undo"]), max_size=6
            )
        ):
            status = play(mission, scenario, reports=data.draw(st.integers(0, 2)))
            minute = status.minute * data.draw(st.sampled_from([0.5, 1, 1.5]))
            vehicle, village = data.draw(st.sampled_from(status.orders)).vehicle, data.draw(ids)
            truth = "damaged" if village in scenario.damaged_ids else "intact"
            try:
                if event in ("outside", "astray"):
                    mission.report(
                        village,
                        truth,
                        vehicle=vehicle if event == "astray" else None,
                        minute=minute,
                    )
                elif event == "close":
                    mission.close_road(between=(village, data.draw(ids)), minute=minute)
                elif event == "lose":
                    mission.lose_vehicle(vehicle, minute=minute)
                elif event == "add":
                    mission.add_vehicle(vehicle.split("-")[0], minute=minute)
                else:
                    mission.undo(data.draw(st.integers(1, 4)))
            except InputError as error:
                assert event in ("close", "undo"), error
        mission.add_vehicle("truck", minute=mission.status().minute)
        assert_done(play(mission, scenario, reports=300), scenario)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"village": "Junipr"}, "Did you mean 'Juniper'"),
        ({"status": "broken"}, "Choose damaged"),
        ({"vehicle": "truck-9"}, "Choose truck-1"),
        ({"vehicle": "drone-1", "status": "delivered"}, "brings no aid"),
        ({"minute": float("nan")}, "The minute is nan"),
    ],
)
def test_a_faulty_report_is_refused_and_not_logged(report, message, mission):
    with pytest.raises(InputError, match=message):
        mission.report(**{"village": "Juniper", "status": "intact"} | report)
    assert len(mission.log()) == 1


def test_the_present_orders_export_in_the_files_of_plan(mission, region, tmp_path):
    status = play(mission, region.scenario(), reports=4)
    mission.export(tmp_path / "out")
    assert {"report.html", "routes.geojson", "truck-1.gpx"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    assert order(status, "truck-1").next in (tmp_path / "out/truck-1-stops.html").read_text()
