"""A mission counts its stock, and never orders more to be loaded than a base has."""

import json
from dataclasses import replace
from unittest.mock import ANY

import pytest

from outrider import Fleet, FleetVehicle, InputError, InputWarning, Mission, Region
from outrider.inputs.ration_table import Item
from outrider.policies.catalogue import BUILT_IN
from tests.support.crews import alarms, exported, next_report, order, play
from tests.support.tiny import LINE, ONE, said, tiny, truck, truck_says, way, with_a_carried_drone
from tests.support.waybills import text_of, waybills_in

RATION = Item("Rice", "bag", 2, 0.25), Item("Oil", "litre", 1, 0.5)  # 1 kg for each person


def stocked(stock, villages=ONE, fleet=None, ration=(), **alike):
    """By default one truck holds 10, and A needs 25. Unloading takes 4 minutes, and reloading 3."""
    fleet = fleet or Fleet(1, 0, capacity=10, reload_time=3)
    problem = tiny(villages, fleet, **{"service": 4, "demand": 25} | alike)
    held = tuple(stock.items()) if isinstance(stock, dict) else (("D", stock),)
    return Region(problem, aid_unit="kg", ration=ration, stock=held)


def first_delivery(mission):
    truck_says(mission, "A", "damaged", 10)
    return truck_says(mission, "A", "delivered", 14)


def loads(status):
    return [order.load for order in status.orders]


def all_damaged(mission):
    problem = mission.region.problem
    return problem.with_damage(problem.ids[village] for village in problem.villages)


def delivered(mission):
    rows = exported(mission)["mission-villages.csv"].splitlines()
    column = rows[0].split(",").index("delivered")
    return sum(float(row.split(",")[column] or 0) for row in rows[1:])


@pytest.mark.parametrize(
    ("capacity", "stock", "first_loads", "left"),
    [(10, 26, [10, 10], 6), (10, 14, [10, 4], 0), (float("inf"), 14, [7, 7], 0)],
)
def test_the_first_loads_come_out_of_the_stock(capacity, stock, first_loads, left, start):
    status = start(stocked(stock, LINE, Fleet(2, 0, capacity=capacity))).status()
    assert (loads(status), status.stock) == (first_loads, {"D": left})


def test_an_added_truck_takes_what_is_left(start):
    status = start(stocked(14)).add_vehicle("truck")
    assert (loads(status), status.stock) == ([10, 4], {"D": 0})


def test_a_truck_is_told_to_load_only_what_is_left(start):
    mission = start(stocked(14))
    home = truck(first_delivery(mission))
    assert (home.to_load, home.text) == (4, "Go to D. Load 4 kg there.")
    status = truck_says(mission, "D", "arrived", 24)
    assert (loads(status), status.stock) == ([4], {"D": 0})
    assert "Set out with 4 kg on board." in truck(status).text and way(truck(status)) == "AD"
    assert truck(truck_says(mission, "A", "damaged", 37)).amount == 4


def test_the_truck_that_is_due_first_gets_the_last_of_the_stock(start):
    fleet = Fleet(2, 0, capacity=10, reload_time=3)
    mission = start(stocked(26, fleet=fleet, demand=60))
    for name, minute in (("truck-2", 10), ("truck-1", 11)):
        mission.report("A", "damaged", vehicle=name, minute=minute)
    for name, minute in (("truck-2", 14), ("truck-1", 15)):
        status = mission.report("A", "delivered", vehicle=name, minute=minute)
    assert [(way(order), order.to_load) for order in status.orders] == [("D", None), (ANY, 6)]
    status = mission.report(
        "D", "arrived", vehicle="truck-1", minute=23
    )  # it is back sooner after all
    assert (loads(status), status.stock) == ([6, 0], {"D": 0})
    assert (way(status.orders[1]), status.orders[1].to_load) == ("D", None)


def test_a_crew_that_took_less_leaves_the_rest_in_the_stock(start):
    mission = start(stocked(30))
    first_delivery(mission)
    assert truck_says(mission, "D", "arrived", 24).stock == {"D": 10}
    assert truck_says(mission, "D", "reloaded", 27, load=6).stock == {"D": 14}
    assert mission.report_level("truck-1", load=1, minute=28).stock == {"D": 14}  # that is lost


def test_reloaded_keeps_the_load_that_the_crew_has_given(start):
    mission = start(stocked(30, demand=14))
    first_delivery(mission)
    truck_says(mission, "D", "arrived", 24, load=6)
    status = truck_says(mission, "D", "reloaded", 27)
    assert (loads(status), status.stock) == ([6], {"D": 14})


def test_the_stock_can_be_corrected(start):
    mission = start(stocked(30))
    assert mission.report_level("truck-1", load=6, minute=0).stock == {"D": 24}
    assert mission.add_stock(-21, minute=1).stock == {"D": 3}
    first_delivery(mission)
    notes = truck_says(mission, "D", "arrived", 24, load=10).notes
    assert any("D was thought to hold only 3 kg" in note for note in notes)


def test_stock_that_is_promised_to_one_truck_calls_no_other_to_reload(start):
    mission = start(stocked(0, fleet=Fleet(2, 0, capacity=10, reload_time=3)))
    orders = mission.add_stock(8, minute=1).orders
    assert [(order.action, order.to_load) for order in orders] == [("go", 8), ("stay", None)]


@pytest.mark.parametrize(("need", "left_at_a"), [(4, 6), (25, 0)])
def test_a_truck_that_cannot_reload_keeps_what_an_urgent_village_needs(need, left_at_a, start):
    mission = start(stocked(10, LINE))
    mission.report("A", "damaged", minute=1)
    mission.report("C", "damaged", demand=need, minute=1)
    assert mission.mark_urgent("C", minute=2).goes_without["A"] == 25 - left_at_a
    status = play(mission, mission.region.problem.with_damage("AC"), 20)
    assert delivered(mission) == 10 and status.goes_without["A"] == 25 - left_at_a


def test_an_undone_reload_goes_back_into_the_stock(start):
    mission = start(stocked(30))
    first_delivery(mission)
    truck_says(mission, "D", "arrived", 24)
    assert mission.undo().stock == Mission(mission.path).status().stock == {"D": 20}


@pytest.mark.parametrize(("stock", "is_raised"), [(21, False), (20, True), (10, True)])
def test_the_alarm_comes_when_one_more_load_is_left(stock, is_raised, start):
    assert (("stock", "D") in alarms(start(stocked(stock)).status())) == is_raised


def test_no_alarm_comes_while_the_aid_in_hand_is_enough(start):
    assert not start(stocked(12, demand=12)).status().alarms


def test_known_damage_beyond_the_stock_says_who_goes_without(start):
    mission = start(stocked(36, LINE, people=50))
    assert not mission.report("A", "damaged", minute=1).alarms
    status = mission.report("C", "damaged", minute=2)
    assert sum(status.goes_without.values()) == pytest.approx(14) and status.expected_finish is None
    assert "even with no more damage: C (14 kg, 28 people)." in said(status, "stock")
    report = text_of(exported(mission)["situation.html"])
    assert "Stock: 26 kg at D, and 10 kg on the trucks" in report
    assert "short of stock by 14 kg" in report
    assert not mission.add_stock(14, minute=3).goes_without


@pytest.mark.parametrize("capacity", [10, 100, float("inf")])
@pytest.mark.parametrize("split", [True, False])
def test_trucks_wait_at_an_empty_base_and_go_on_when_stock_comes(capacity, split, start):
    fleet = Fleet(2, 0, capacity=capacity, reload_time=3, split=split)
    mission = start(stocked(17, LINE, fleet, demand=8))
    status = play(mission, all_damaged(mission), 40)
    assert [(order.action, order.origin, order.load) for order in status.orders] == [
        ("stay", "D", 0)
    ] * 2
    assert delivered(mission) == 17 and not status.finished and status.expected_finish is None
    assert alarms(status) == {("stock", "D")}
    assert "D has no stock left, so its trucks wait there" in said(status, "stock")
    status = mission.add_stock(7, minute=status.minute + 60)
    assert sum(order.to_load or 0 for order in status.orders) == 7
    status = play(mission, all_damaged(mission), 40)
    assert status.finished and not status.alarms and delivered(mission) == 24


@pytest.mark.slow
@pytest.mark.parametrize("policy", BUILT_IN)
def test_every_policy_hands_out_the_stock_and_no_more(policy, start):
    mission = start(stocked(23, LINE, Fleet(2, 1, capacity=5), demand=9), policy)
    status = play(mission, all_damaged(mission), 80)
    assert delivered(mission) == 23 and next_report(status, all_damaged(mission)) is None
    mission.add_stock(50, minute=status.minute)
    assert play(mission, all_damaged(mission), 80).finished and delivered(mission) == 27


def test_drones_go_on_looking_while_the_trucks_wait(start):
    mission = start(stocked(0, LINE, Fleet(1, 1, capacity=10)))
    status = play(mission, mission.region.problem.with_damage("B"), 20)
    assert status.villages == {"A": "intact", "B": "damaged", "C": "intact"}
    assert status.goes_without == {"B": 25} and truck(status).action == "stay"


def test_an_empty_truck_fetches_its_drone_before_it_goes_home(start):
    problem = with_a_carried_drone(capacity=10)
    places = tuple(replace(place, demand=3) for place in problem.places)
    mission = start(Region(replace(problem, places=places), stock=(("D", 3),)))
    assert [way(order) for order in mission.status().orders] == ["abD", "vb"]
    mission.report("v", "intact", vehicle="Kite", minute=8)
    mission.report("a", "damaged", vehicle="Alpha", minute=10)
    status = mission.report("a", "delivered", vehicle="Alpha", minute=10)
    assert way(order(status, "Alpha")) == "bD"
    status = play(mission, problem.with_damage("ab"), 20)
    assert [(order.action, order.origin) for order in status.orders] == [("stay", "D")] * 2


@pytest.fixture
def two_bases(start):
    trucks = [FleetVehicle(f"truck-{n}", "truck", base) for n, base in ((1, "D"), (2, "E"))]
    places = {"A": (10, 0), "E": (40, 0)}
    return start(stocked({"D": 10, "E": 40}, places, Fleet.of(trucks, capacity=10)))


def test_another_bases_trucks_take_over(two_bases):
    status = play(two_bases, all_damaged(two_bases), 40)
    assert status.finished and status.stock["D"] == 0 and delivered(two_bases) == 25


def test_stock_is_added_at_the_base_that_is_named(two_bases):
    assert two_bases.add_stock(5, base="e").stock == {"D": 0, "E": 35}
    for entered, message in (
        ({"amount": 5}, "Several bases have a stock. Give --base: D, E"),
        ({"amount": 5, "base": "A"}, "No stock is counted at A"),
        ({"amount": 0, "base": "D"}, "Give a number above 0"),
        ({"amount": -36, "base": "E"}, "E holds 35 kg. Write off no more"),
    ):
        with pytest.raises(InputError, match=message):
            two_bases.add_stock(**entered)


def test_no_stock_is_added_where_none_is_counted(loaded):
    with pytest.raises(InputError, match="counts no stock"):
        loaded.add_stock(5)


def test_the_exported_lists_end_where_the_stock_does(start):
    files = exported(start(stocked(14)))
    waybills = waybills_in(files["truck-1-waybills.html"])
    assert [waybill.stops for waybill in waybills] == [[("A", {"Aid": 10})], [("A", {"Aid": 4})]]
    listed = text_of(files["truck-1-stops.html"])
    assert listed.count("Load up to") == 2 and "Load up to a total of 4 kg" in listed
    assert json.loads(files["routes.geojson"])["features"][0]["properties"]["aid"] == 14


def test_orders_and_waybills_name_the_same_items(start):
    mission = start(stocked(100, LINE, Fleet(1, 0, capacity=20), RATION, demand=6))
    assert "Set out with 20 kg on board. That is 5 bags of Rice, 10 litres of Oil." in (
        truck(mission.status()).text
    )
    (waybill,) = waybills_in(exported(mission)["truck-1-waybills.html"])
    assert [items["Rice"] for _, items in waybill.stops] == [2, 1, 2]
    assert (waybill.load, waybill.back) == ({"Rice": 5, "Oil": 10}, {"Oil": 1})
    texts = []
    for number, village in enumerate("ABC"):
        status = truck_says(Mission(mission.path), village, "damaged", 10 + 14 * number)
        texts.append(truck(status).text.partition("That is ")[2])
        truck_says(mission, village, "delivered", 14 + 14 * number)
    assert texts == [f"{bags} of Rice, 3 litres of Oil." for bags in ("2 bags", "1 bag", "2 bags")]


def test_an_item_that_rounding_cuts_short_is_named(start):
    with pytest.warns(InputWarning, match="load of 10 kg .* too little of 'Rice'. Send"):
        start(stocked(100, ration=RATION))


def test_a_missions_waybills_are_dated_and_no_number_comes_twice(start):
    mission = start(stocked(100))
    before = waybills_in(exported(mission)["truck-1-waybills.html"])
    assert {waybill.head["Date"] for waybill in before} == {"02 Mar 2026"}
    mission.radioed()
    assert waybills_in(exported(mission)["truck-1-waybills.html"]) == before
    first_delivery(mission)
    later = waybills_in(exported(mission)["truck-1-waybills.html"])
    numbers = [waybill.number for waybill in before + later]
    assert len(set(numbers)) == len(numbers) == 5


def test_a_served_village_can_be_given_a_new_need(loaded):
    first_delivery(loaded)
    assert truck_says(loaded, "D", "arrived", 24).finished
    status = loaded.add_need("a", 3, minute=30)
    assert status.villages == {"A": "damaged"} and "A now waits for 3." in status.notes
    assert "A now waits for 5." in loaded.add_need("A", 2, minute=31).notes
    assert truck(truck_says(loaded, "A", "damaged", 40)).amount == 5
    assert truck_says(loaded, "A", "delivered", 44).finished and delivered(loaded) == 11


def test_a_callers_delivery_after_a_new_need_is_no_repeat(loaded):
    loaded.report("A", "delivered", minute=1)
    loaded.add_need("A", 3, minute=2)
    assert loaded.report("A", "delivered", minute=3).villages == {"A": "served"}


def test_a_new_need_is_only_for_known_damage(loaded):
    with pytest.raises(InputError, match="No damage is known at A"):
        loaded.add_need("A", 3)


def test_the_spreadsheets_have_rounded_amounts_with_their_unit(start):
    mission = start(stocked(100))
    truck_says(mission, "A", "delivered", 14, amount=10 / 3)
    files = exported(mission)
    assert ",21.67,3.333," in files["mission-villages.csv"]
    assert files["mission-villages.csv"].endswith(",kg\n")
    assert "amount 3.333 kg" in files["mission-log.csv"]
    again = start(stocked(100), known=mission.path.parent / "exported/mission-villages.csv")
    assert again.status().villages == {"A": "damaged"}
