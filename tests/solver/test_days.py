"""`solve` in shifts, against a brute force and answers that can be worked out by hand."""

import math

import numpy as np
import pytest

import outrider
from outrider import Fleet, Network, Place, Problem
from outrider.model.objectives import OBJECTIVES
from tests.support.seeds import seeds
from tests.support.shifts import DAY, brute_force, read, small_case

CALENDAR = {"start": "2026-06-01 08:00", "timezone": "UTC", "shift": "08:00-12:00"}


@pytest.mark.parametrize("nights", ["base", "field"])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", seeds(8))
def test_small_cases_equal_a_brute_force(seed, objective, nights):
    scenario, shifts = small_case(seed, objective, nights)
    best = brute_force(scenario, shifts, nights)
    exact = outrider.solve(scenario, full_information=True)
    assert exact.value == pytest.approx(best)
    assert exact.optimal or nights == "field"
    searched = outrider.solve(scenario, full_information=True, method="search", effort=0.1)
    assert searched.value == pytest.approx(best)
    assert searched.lower_bound <= best * (1 + 1e-9)


def on_a_line(positions, service=0.0, fleet=None, **options):
    points = [(x, 0) for x in (0, *positions)]
    places = tuple(Place(str(x), x, y, service) for x, y in points)
    problem = Problem(places, Network.from_points(points), fleet or Fleet(1, 0))
    return read(problem, **CALENDAR | options).problem


def times(result):
    return [tuple(visit) for visit in result.routes[0].visits]


def test_a_crew_in_the_field_sleeps_at_the_last_place_and_unloads_in_the_morning():
    problem = on_a_line([220], service=30.0, nights="field")
    result = outrider.solve(problem.with_damage(["220"]), full_information=True)
    assert times(result) == [
        ("0", 0, 0),
        ("220", 220, 2 * DAY),
        ("0", 2 * DAY + 220, 2 * DAY + 220),
    ]
    assert (result.mean_wait, result.last_delivery) == (220, DAY + 30)
    assert [(day.seen, day.served, day.waiting) for day in result.days] == [
        (1, 0, ("220",)),
        (0, 1, ()),
        (0, 0, ()),
    ]


def test_a_village_beyond_a_round_trip_takes_a_night_in_the_field_and_is_named():
    with pytest.warns(outrider.InputWarning, match="overnight truck-1 stays at 200"):
        result = outrider.solve(on_a_line([50, 200]))
    assert result.makespan == DAY + 200
    assert result.days[0].nights_out == ("truck-1 stays at 200",)


@pytest.mark.parametrize("nights", ["base", "field"])
def test_a_leg_that_is_too_long_for_a_shift_is_broken_at_a_village(nights, recwarn):
    result = outrider.simulate(on_a_line([200, 400], nights=nights), damage_probability=1)
    assert [node for node, *_ in times(result)] == ["0", "200", "400", "200", "0"]
    assert not any("on the road" in str(warning.message) for warning in recwarn)


def test_with_no_such_village_the_crew_rests_on_the_road():
    with pytest.warns(outrider.InputWarning, match="stays on the road from 0 to 300"):
        result = outrider.solve(on_a_line([300]))
    assert times(result)[1][1] == DAY + 60


def test_work_of_more_than_a_year_is_refused():
    with pytest.raises(outrider.InputError, match="more than a year"):
        outrider.solve(on_a_line([50_000]))


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_days_are_filled_as_tightly_as_they_can_be(objective):
    """Each of six spokes is a day's work exactly, and two trucks take three days over them."""
    angles = np.arange(6) * math.pi / 3
    points = [
        (0.0, 0.0),
        *((r * math.cos(a), r * math.sin(a)) for a in angles for r in (85, 90, 95, 100)),
    ]
    places = tuple(Place(str(n), x, y, 9.99) for n, (x, y) in enumerate(points))
    problem = Problem(places, Network.from_points(points), Fleet(2, 0), objective=objective)
    result = outrider.solve(read(problem, **CALENDAR), effort=0.2)
    assert [day.served for day in result.days] == [8, 8, 8]
    assert result.lower_bound <= result.value


def test_the_bound_allows_for_a_drone_that_flies_home_after_its_shift():
    problem = on_a_line([60, -20], fleet=Fleet(1, 1))
    late = outrider.Start("drone", 1, ready=250.0)
    found = outrider.Solver().solve(outrider.Request(problem, (late,), frozenset({2})), prove=True)
    assert found.lower_bound <= found.makespan == DAY + 20
