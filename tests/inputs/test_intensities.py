"""Which attributes of a hazard's areas are intensities of shaking."""

import math

import pytest

from outrider import InputError
from tests.support.maps import ENDS, box, geojson, table


@pytest.fixture
def chance(read_text, tmp_path):
    """Of damage at East, which lies in the first of these areas."""

    def read(name, *attributes):
        areas = [
            box(3000, 2000 * n - 900, 5000, 2000 * n + 900, **given)
            for n, given in enumerate(attributes)
        ]
        (tmp_path / name).write_text(geojson(*areas))
        return (
            read_text("v.csv", table(ENDS), hazard=tmp_path / name)
            .problem.places[1]
            .damage_probability
        )

    return read


@pytest.mark.parametrize(
    ("name", "attributes", "intensity"),
    [
        ("a.json", {"mmi": 1}, 1),
        ("a.json", {"mmi": "xii"}, 12),
        ("a.json", {"EMS98": "VI"}, 6),
        ("a.json", {"name": "Intensity 7.5"}, 7.5),
        ("a.json", {"value": 8, "units": "MMI"}, 8),
        ("a.json", {"mmi": 8, "value": 30, "units": "pctg"}, 8),
        ("a.json", {"mmi": "", "intensity": 6}, 6),
        ("MMI.json", {"intensity": 5}, 5),
    ],
    ids=str,
)
def test_an_intensity_is_a_number_or_a_roman_numeral(name, attributes, intensity, chance):
    assert chance(name, attributes) == pytest.approx(
        1 / (1 + math.exp(1.2 * (7 - intensity))), abs=1e-3
    )


def test_the_value_of_an_area_is_no_intensity_unless_something_says_so(chance):
    assert chance("psa_district.json", {"value": 9}) == 0.8


@pytest.mark.parametrize(
    ("name", "attributes", "fault"),
    [
        ("a.json", [{"mmi": 7}, {}], "feature 2 has no intensity, unlike others"),
        ("a.json", [{"mmi": 7}, {"mmi": 13}], "from 7 to 13"),
        ("a.json", [{"mmi": 7}, {"mmi": -1}], "from -1 to 7"),
        ("a.json", [{"mmi": 0.9}], "other than intensity"),
        ("psa03.json", [{"PARAMVALUE": 7}], "other than intensity"),
        ("a.json", [{"mmi": "strong"}], "from 1 to 12"),
        ("a.json", [{"intensity": 1}, {"intensity": 5}], "look like classes"),
    ],
    ids=str,
)
def test_values_that_are_no_intensities_are_refused(name, attributes, fault, chance):
    with pytest.raises(InputError, match=fault):
        chance(name, *attributes)


def test_the_highest_value_tells_shaking_from_classes(chance):
    assert chance("a.json", {"intensity": 7}, {"intensity": 0}) == pytest.approx(0.5)
