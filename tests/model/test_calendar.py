"""Shifts as users write them, and the times that the calendar makes of them."""

from dataclasses import replace
from datetime import date, datetime

import pytest

import outrider
from outrider import Fleet, FleetVehicle, InputError, Network, Place, Plan, Problem, Route, Visit
from outrider.model.calendar.hours import first_moment, shift_hours
from outrider.model.problem import has_shifts, vehicle_types
from tests.support.shifts import read


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("07:00-19:00", (420, 1140)),
        ("7-19", (420, 1140)),
        ("0730 – 1800", (450, 1080)),
        ("7h30 to 18h", (450, 1080)),
        ("7am-7pm", (420, 1140)),
        ("8:30 a.m. - 12 p.m.", (510, 720)),
        ("22:00-06:00", (1320, 1800)),
        ("06:00-02:00", (360, 1560)),
        ("00:00-24:00", (0, 1440)),
        ("Daylight", None),
    ],
)
def test_a_shift_is_read(text, hours):
    assert shift_hours(text) == hours


@pytest.mark.parametrize(
    "text", ["8-5", "8:00-5:00", "7-7pm", "7am-5", "07:00-07:00", "7-25", "day", "8"]
)
def test_an_unclear_shift_is_refused(text):
    with pytest.raises(ValueError, match=r"Write|write|no time"):
        shift_hours(text)


def test_a_first_day_is_a_date_a_time_or_a_number():
    first = date(2026, 3, 2)
    assert first_moment("Day 2", first) == first_moment("2026-03-03", first) == datetime(2026, 3, 3)
    assert first_moment("14:30", first) == first_moment("2026-03-02 14:30:00", first)
    for unclear in ("03/04/2026", "2026-02-30", "day 0", "soon"):
        with pytest.raises(ValueError, match="Write a date"):
            first_moment(unclear, first)


def at(lat, lon, vehicles=None, service=0.0, **calendar):
    """Return a problem with one village, which is about 22 minutes' drive to the north."""
    points = [(lat, lon), (lat + 0.1, lon)]
    places = tuple(Place(name, x, y, service) for name, (y, x) in zip("AB", points, strict=True))
    fleet = Fleet.of(vehicles) if vehicles else Fleet()
    problem = Problem(places, Network.from_lat_lon(points, speed_kph=30), fleet, geographic=True)
    return read(problem, **calendar).problem


def hours(problem, vehicle, count):
    moment, shifts = problem.calendar.moment, vehicle_types(problem)[vehicle].shifts
    return [f"{moment(a):%d %H:%M} {moment(b):%H:%M}" for a, b in shifts[:count].tolist()]


ROME = {"timezone": "Europe/Rome", "shift": "07:00-19:00"}


def test_a_shift_keeps_its_hours_when_the_clocks_change():
    problem = at(41.9, 12.5, start="2026-03-28 07:00", **ROME)
    assert vehicle_types(problem)[0].shifts[:2].tolist() == [[0, 720], [1380, 2100]]
    autumn = at(41.9, 12.5, start="2026-10-24 22:00", timezone="Europe/Rome", shift="22:00-06:00")
    assert vehicle_types(autumn)[0].shifts[0].tolist() == [0, 540]


def test_drones_fly_between_sunrise_and_sunset():
    # At the winter solstice, Rome has the sun from about 07:34 to 16:42.
    problem = at(41.9, 12.5, start="2026-12-21 06:00", **ROME)
    sunrise, sunset = vehicle_types(problem)[1].shifts[0]
    assert (sunrise, sunset) == pytest.approx((94, 642), abs=2)
    lit = at(41.9, 12.5, start="2026-12-21 06:00", night_flights=True, **ROME)
    assert hours(lit, 1, 1) == ["21 07:00 19:00"]


def test_the_midnight_sun_has_no_nights_and_the_polar_night_no_flights():
    calendar = {"timezone": "Europe/Oslo", "shift": "daylight"}
    summer = vehicle_types(at(69.65, 18.96, start="2026-06-10 12:00", **calendar))[1]
    assert summer.shifts[0, 1] > 35 * 1440
    winter = at(69.65, 18.96, start="2026-12-10 08:00", **calendar | {"shift": "08:00-16:00"})
    with pytest.warns(
        outrider.InputWarning, match=r"no daylight in the shift of drone-1 before .* 1[4-6] Jan"
    ):
        region = outrider.read(winter, nights="base")
    for policy in ("adaptive", "efhs", "optimistic", "regretless"):
        assert outrider.simulate(region, policy, damage_probability=1).makespan < 60


def test_each_vehicle_has_its_own_shift_and_first_day():
    vehicles = [
        FleetVehicle("Early", "truck", shift="05:00-13:00"),
        FleetVehicle("Late", "truck", available_from="2026-06-03 14:00"),
        FleetVehicle("Kite", "drone", carrier="Early"),
    ]
    problem = at(41.9, 12.5, vehicles, start="2026-06-01 04:00", **ROME)
    assert hours(problem, 0, 1) == ["01 05:00 13:00"]
    assert hours(problem, 1, 2) == ["03 14:00 19:00", "04 07:00 19:00"]
    assert hours(problem, 2, 1)[0].startswith("01 05:3") and hours(problem, 2, 1)[0].endswith(
        "13:00"
    )


def test_a_start_alone_sets_no_shifts():
    problem = at(41.9, 12.5, start="2026-12-21 22:00", timezone="Europe/Rome")
    assert not has_shifts(problem)
    with pytest.warns(outrider.InputWarning) as warned:
        outrider.plan(problem, "efhs", samples=0)
    assert any("drone-1 would fly in the dark" in str(warning.message) for warning in warned)


def test_a_date_alone_starts_with_its_shift_and_no_start_with_the_next(laptop):
    dated = at(41.9, 12.5, start="2026-06-01", **ROME)
    assert hours(dated, 0, 1) == ["01 07:00 19:00"]
    assert vehicle_types(dated)[0].shifts[0, 0] == 0
    with pytest.warns(outrider.InputWarning, match="taken to set out at 07:00 on 3 Mar"):
        outrider.read(replace(dated, calendar=None), **ROME)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shift": "8-5"}, "--shift is '8-5'. Write both times by the 24-hour clock"),
        ({"start": "2/3/2026 6:00"}, "--start is '2/3/2026 6:00'. Write the date"),
        ({"nights": "hotel"}, "Choose base, field"),
        ({"timezone": "Europe/Roma"}, "Europe/Rome"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        at(41.9, 12.5, **options)


def test_a_zone_far_from_the_sun_is_warned_of():
    with pytest.warns(outrider.InputWarning, match="UTC are 8 hours from the sun"):
        outrider.read(at(11, 125), start="2026-03-02 07:00", timezone="UTC", shift="7-19")


def faults(vehicle, visits, **calendar):
    """Return the checker's faults on the calendar for one route. The shift is from minute 60 to 780."""
    problem = at(41.9, 12.5, service=30.0, start="2026-12-21 06:00", **ROME | calendar)
    kind = vehicle.removesuffix("-1")
    plan = Plan((Route(vehicle, kind, tuple(Visit(*visit) for visit in visits)),))
    return " ".join(outrider.check(problem.with_damage("B" * (kind == "truck")), plan))


def test_the_checker_finds_each_breach():
    assert not faults("truck-1", [("A", 0, 60), ("B", 83, 113), ("A", 136, 136)])
    assert "from 'A' to 'B' outside" in faults(
        "truck-1", [("A", 0, 50), ("B", 73, 103), ("A", 126, 126)]
    )
    assert "from 'B' to 'A' outside" in faults(
        "truck-1", [("A", 0, 710), ("B", 733, 763), ("A", 786, 786)]
    )
    overnight = [("A", 0, 740), ("B", 763, 1530), ("A", 1553, 1553)]
    assert "not back for the night" in faults("truck-1", overnight)
    assert not faults("truck-1", overnight, nights="field")
    unloads_late = [("A", 0, 740), ("B", 763, 1510), ("A", 1533, 1533)]
    assert "no truck serves it" in faults("truck-1", unloads_late, nights="field")
    at_dusk = [("A", 0, 635), ("B", 647, 647), ("A", 659, 659)]
    assert "when it is dark" in faults("drone-1", at_dusk)
    assert not faults("drone-1", at_dusk, night_flights=True)
    hovers = [("A", 0, 600), ("B", 612, 1600), ("A", 1612, 1612)]
    assert "outside its shift" in faults("drone-1", hovers, nights="field")
