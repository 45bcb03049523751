"""Amounts of aid, people, speeds and radii, with their units."""

from datetime import time, timedelta

import pytest

from outrider import InputError
from outrider.formats.cells import cell_of
from outrider.formats.features import Feature, point
from outrider.inputs.radius import reaches_of
from outrider.inputs.tables.quantities import Amount, amount, minutes, people, shown_mark, speed


@pytest.mark.parametrize(
    ("cell", "heading", "expected"),
    [
        ("12", "demand", (12, "")),
        ("0", "demand", (0, "")),
        ("12 Kilos", "demand", (12, "kg")),
        ("12kg.", "demand (t)", (12, "kg")),
        ("12", "demand_tonnes", (12, "t")),
        ("12", "Demand in MT", (12, "t")),
        ("12 pounds", "demand", (12, "lb")),
        ("12 boxes", "demand (kg)", (12, "boxes")),
        ("12", "demand (in boxes)", (12, "boxes")),
        ("12", "demand [m3]", (12, "m3")),
        ("12 m3", "demand", (12, "m3")),
        ("12'500 kg", "demand", (12_500, "kg")),
        ("1,234,567", "demand", (1_234_567, "")),
        ("١٢", "demand", (12, "")),
    ],
)
def test_an_amount_takes_the_unit_of_its_cell_or_else_of_its_heading(cell, heading, expected):
    assert amount(cell, heading, None) == Amount(*expected)


def test_one_letter_is_no_unit_but_for_tonnes_and_litres():
    assert [amount(cell, "demand", None).value for cell in ("5 t", "5 l")] == [5, 5]
    with pytest.raises(ValueError, match="whole number"):
        amount("5 m", "demand", None)


@pytest.mark.parametrize(
    ("given", "unit", "value"),
    [
        (Amount(2, "t"), "kg", 2000),
        (Amount(500, "kg"), "t", 0.5),
        (Amount(1000, "lb"), "kg", 453.59237),
        (Amount(453.59237, "kg"), "lb", 1000),
        (Amount(3, "kit"), "kits", 3),
        (Amount(3, "kits"), "kit", 3),
        (Amount(3), "t", 3),
        (Amount(3, "t"), "", 3),
    ],
)
def test_masses_are_converted_and_other_units_stay(given, unit, value):
    assert given.in_unit(unit) == pytest.approx(value)


@pytest.mark.parametrize(("given", "wanted"), [("kits", "kg"), ("kg", "kits"), ("kits", "tents")])
def test_other_units_are_not_converted(given, wanted):
    with pytest.raises(ValueError, match="Use one unit"):
        Amount(3, given).in_unit(wanted)


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("1,500", ".", 1500),
        ("1,500", ",", 1.5),
        ("1.500", ",", 1500),
        ("1.500.000", ".", 1_500_000),
        ("0,500", None, 0.5),
    ],
)
def test_the_tables_decimal_mark_tells_what_a_comma_means(cell, mark, value):
    assert amount(cell, "demand", mark).value == value


@pytest.mark.parametrize(
    ("cells", "mark"),
    [
        (["2,5"], ","),
        (["2.25 t"], "."),
        (["2.2500"], "."),
        (["0,250"], ","),
        (["1250.250"], "."),
        (["2,650.5"], "."),
        (["1.200.000"], ","),
        (["1,250", "7"], None),
        (["2,5", "2.5"], None),
    ],
)
def test_a_decimal_mark_shows_where_no_thousands_can_be_meant_and_all_agree(cells, mark):
    assert shown_mark(cells) == mark


@pytest.mark.parametrize(
    ("cell", "heading", "unit", "whole"),
    [
        ("100", "demand (25 kg bags)", "kg", 2500),
        ("100", "demand (bags of 25kg)", "t", 2.5),
        ("100 x 25 kg", "demand", "kg", 2500),
        ("100 bags of 25 kg", "demand", "kg", 2500),
        ("5", "capacity (short tons)", "lb", 10_000),
        ("2", "demand_m3", "litres", 2000),
        ("2 L", "demand", "Litres", 2),
        ("15", "demand (l per person)", "m3", 0.6),
        ("0.5 kg pp", "demand", "kg", 20),
        ("3", "Bedarf (kg/Person)", "kg", 120),
        ("3", "demande en tonnes", "kg", 3000),
        ("2", "demand_kg_person", "kg", 80),
        ("2", "DEMANDT", "kg", 2000),
        ("1,00,000", "demand (g)", "kg", 100),
    ],
)
def test_an_amount_is_converted_for_forty_people(cell, heading, unit, whole):
    assert amount(cell, heading).in_unit(unit, 40) == pytest.approx(whole)


@pytest.mark.parametrize(
    ("cell", "heading", "named"),
    [
        ("100", "demand (bags)", "bags"),
        ("100", "demand_m3", "m3"),
        ("100", "demand (gallons)", "gallons"),
        ("100", "demand (bushels)", "bushels"),
        ("100 crates", "demand (kg)", "crates"),
        ("100", "demand (kg per day)", "per day"),
        ("100", "demand (kg/household)", "household"),
        ("100", "demand (kg per person)", "per person"),
        ("100", "demand (kg or litres)", "both"),
        ("100", "demand_kg_day", "per day"),
        ("100", "demand (kg/p/d)", "cannot be converted"),
        ("100", "demand 25kg", "unclear how much"),
        ("4 bags (100 kg total)", "demand", "unclear how much"),
        ("100", "demand (x1000 kg)", "thousands"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_named_in_a_refusal(cell, heading, named):
    with pytest.raises(ValueError, match=named):
        amount(cell, heading).in_unit("kg")


@pytest.mark.parametrize(
    ("cell", "heading", "expected"),
    [
        ("2", "service (heures)", 120),
        ("2", "service_hours", 120),
        ("90", "service (s)", 1.5),
        ("1 h 30 min", "service", 90),
        ("1h30", "service", 90),
        ("0:35", "flight time", 35),
        ("25:30", "flight time (mm:ss)", 25.5),
        ("20", "min. service time", 20),
        (cell_of(time(0, 35)), "flight time (h)", 35),
        (cell_of(timedelta(minutes=35)), "flight time", 35),
        (cell_of(1.125), "service (h)", 67.5),
    ],
)
def test_a_time_is_in_minutes(cell, heading, expected):
    assert minutes(cell, heading) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cell", "heading"),
    [
        ("25:30", "flight time"),
        ("2", "service (days)"),
        ("5 km", "endurance"),
        ("25:30:00", "flight time"),
        ("8:30", "flight time (min)"),
        (cell_of(timedelta(hours=25.5)), "flight time"),
    ],
)
def test_what_may_be_no_minutes_is_refused(cell, heading):
    with pytest.raises(ValueError, match="minutes"):
        minutes(cell, heading)


def test_a_stored_number_is_never_parsed_as_text():
    assert (people(cell_of(12.375)), people("12.375")) == (12.375, 12_375)
    assert amount(cell_of(1.125), "demand", ",").value == 1.125


def test_people_are_not_counted_in_thousands():
    assert people("0", "people", None) == 0
    with pytest.raises(ValueError, match="not one in thousands"):
        people("12", "population (1,000s)", None)


@pytest.mark.parametrize(
    ("cell", "heading", "kph"),
    [
        ("10", "speed", 10),
        ("10 mph", "speed", 16.09344),
        ("10 m/s", "speed", 36),
        ("10 knots", "speed", 18.52),
        ("10kt", "speed", 18.52),
        ("10", "speed_mph", 16.09344),
        ("10", "Speed (m/s)", 36),
        ("10 km/h", "speed (mph)", 10),
    ],
)
def test_a_speed_is_in_km_h_unless_its_cell_or_its_heading_says_otherwise(cell, heading, kph):
    assert speed(cell, heading) == pytest.approx(kph)


def radius(attributes):
    return reaches_of(Feature("row 2", [point(0, 0)], attributes), from_loose_words=True)[0]


@pytest.mark.parametrize(
    ("attributes", "metres"),
    [
        ({"radius": "2 kilometres"}, 2000),
        ({"radius": "3 NM"}, 3 * 1852),
        ({"radius": "1000 ft"}, 304.8),
        ({"radius": "20 m"}, 20),
        ({"radius": 100}, 100),
        ({"radius": "1000 km"}, 1_000_000),
        ({"Rayon": "500 meters"}, 500),
        ({"radius in nm": 2}, 2 * 1852),
        ({"radius (km)": "500 m"}, 500),
        ({"radius (m)": 500, "unit": "km"}, 500),
        ({"radius": 2, "uom": "", "radius units": "km"}, 2000),
        ({"radius": "", "height": "500 m"}, 0),
        ({"radius": "5 miles"}, 8046.72),
        ({"radiusKm": 2}, 2000),
        ({"radius": "2,000 m"}, 2000),
        ({"radius": "1.500 km"}, 1500),
        ({"radius_mil": 1}, 1609.344),
        ({"buffer_dis": 300}, 300),
        ({"radius": 700, "buffer": 700}, 1400),
        ({"radius": 2000, "uom": "FT", "upperLimit": 400}, 2000),
        ({"radius": 2000, "unit": "Airport Police"}, 2000),
        ({"note": "None within 3000 ft AGL, 500 m by day and 800 m by night"}, 800),
        ({"buffer_distance_m": 300}, 300),
        ({"diameter": "1 km"}, 500),
        ({"style": {"radius": 900}}, 900),
        ({"description": "<table><tr><td>Radius</td><td>2 NM</td></tr></table>"}, 2 * 1852),
        ({"description": "No flights within 2 km of the pad."}, 2000),
        ({"name": "Helipad, 900 m radius"}, 900),
        ({"rayon": "Osh", "radio": "121.5"}, 0),
    ],
    ids=str,
)
def test_a_radius_takes_the_unit_of_its_cell_its_heading_or_a_column(attributes, metres):
    assert radius(attributes) == pytest.approx(metres)


@pytest.mark.parametrize("text", ["9 m", "99", "1001 km", "25,000 m", "wide", "5 kg"])
def test_a_radius_that_is_unclear_or_beyond_reason_is_refused(text):
    with pytest.raises(InputError, match=f"radius or buffer of row 2 is '{text}'"):
        radius({"radius": text})
