"""Whole units of a ration's items."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from outrider.inputs.ration_table import Item
from outrider.report.packing import Packer, quantity_in_words, units_in, units_taken, weight_of

RATION = Item("Rice", "bag", 25, 0.1), Item("Salt", "kg", 1, 0.05), Item("Tent", "tent", 45, 0.01)
WEIGHTS = st.lists(st.floats(0.1, 900), min_size=1, max_size=6)


def test_a_hundred_people_get_their_exact_share():
    assert units_in(RATION, 300) == (10, 5, 1)
    assert Packer(RATION).pack([("A", 300)], 300) == [(10, 5, 1)]


def test_only_what_is_weighed_or_poured_comes_in_parts():
    assert units_in(RATION, 87) == pytest.approx((2, 1.4, 0))


@given(WEIGHTS)
def test_a_packed_load_never_weighs_more_than_the_truck_holds(weights):
    packer, stops = Packer(RATION), [(f"v{n % 3}", kg) for n, kg in enumerate(weights)]
    for _ in range(5):
        packed = packer.pack(stops, sum(weights))
        assert sum(weight_of(RATION, units) for units in packed) <= sum(weights) + 1e-6
        assert min(map(min, packed)) >= 0


@pytest.mark.parametrize(("kg", "bags"), [(15, 4), (27, 7)])
def test_hamlets_that_need_under_a_bag_each_get_as_many_bags_as_they_need_together(kg, bags):
    packed = Packer((Item("Rice", "bag", 50, 0.02),)).pack([(f"v{n}", kg) for n in range(14)], 3000)
    assert sorted(packed) == [(0,)] * (14 - bags) + [(1,)] * bags


def test_what_rounding_takes_from_a_village_comes_on_a_later_load():
    packer = Packer(RATION)  # a full load is for 60 people, who share 0.6 tents
    loads = [packer.pack([("A", kg)], 180)[0] for kg in [180] * 16 + [120]]
    assert tuple(map(sum, zip(*loads, strict=True))) == pytest.approx((100, 50, 10), rel=0.04)


@given(WEIGHTS)
def test_what_is_taken_from_a_load_adds_up_to_it(weights):
    levels = [*sorted(weights, reverse=True), 0.0]
    taken = [units_taken(RATION, *step) for step in pairwise(levels)]
    assert tuple(map(sum, zip(*taken, strict=True))) == pytest.approx(units_in(RATION, levels[0]))
    assert weight_of(RATION, units_in(RATION, levels[0])) <= levels[0] + 1e-4


@pytest.mark.parametrize(
    ("unit", "count", "words"),
    [
        ("box", 2, "2 boxes"),
        ("bag", 1, "1 bag"),
        ("kg", 0.1 * 3, "0.3 kg"),
        ("25 kg bag", 1_200_000, "1200000 × 25 kg bag"),
        ("", 10, "10"),
    ],
)
def test_a_quantity_in_words(unit, count, words):
    assert quantity_in_words(Item("x", unit, 1, 1), count) == words
