"""What each base holds, by the option and by the columns."""

import pytest

import outrider
from outrider import InputError
from tests.support import maps

VILLAGES = "name,lat,lon,demand (kg),stock\nD,42,13,,{}\nE,42,13.2,,{}\nA,42.1,13,500,{}\n"
FLEET = "kind,base,stock\ntruck,D,{}\ntruck,D,{}\ntruck,E,{}\n"
BLANK = "", "", ""


@pytest.fixture
def read(tmp_path):
    def with_stock(in_villages=BLANK, in_fleet=BLANK, villages=VILLAGES, **options):
        (tmp_path / "v.csv").write_text(villages.format(*in_villages))
        (tmp_path / "f.csv").write_text(FLEET.format(*in_fleet))
        return maps.read(tmp_path / "v.csv", fleet=tmp_path / "f.csv", **options)

    return with_stock


@pytest.mark.parametrize(
    "given",
    [
        {"in_villages": ("2 t", "0", "")},
        {"in_fleet": ("2 t", "2000 kg", "0")},
        {"in_fleet": ("", "", "0"), "stock": "2 t"},
        {"in_villages": ("2000 kg", "", ""), "in_fleet": ("", "2 t", "0"), "stock": "2 t"},
    ],
)
def test_a_stock_may_be_given_in_any_of_three_places(given, read):
    found = read(**given)
    assert dict(found.region.stock) == {"D": 2000, "E": 0} and found.said == ""


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"in_fleet": ("2 t", "3 t", "")}, "'D' holds 2000 kg by .* row 2 .* 3000 kg by .* row 3"),
        ({"in_villages": ("2 t", "", ""), "stock": "1 t"}, "but 1000 kg by --stock"),
        ({"stock": "40 litres"}, "Mend --stock. It is in litres"),
        ({"stock": "3 kg per person"}, "what the whole base holds"),
        ({"stock": -1}, "--stock is -1"),
        ({"stock": "plenty"}, "--stock is 'plenty'"),
        ({"stock": 5, "depot": "42.3,13"}, "no truck is based at 'depot'"),
        ({"in_villages": ("low", "", "")}, "'stock' is 'low'.*--column stock="),
    ],
)
def test_a_stock_that_is_unclear_or_contradicted_is_refused(given, message, read):
    with pytest.raises(InputError, match=message):
        read(**given)


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"stock": 40}, "no unit in --stock. It is taken to be kg"),
        ({"stock": "1 t"}, "No stock is given for 'E'"),
        ({"in_villages": ("", "", "1 t")}, "stock in row 4 ('A') is ignored"),
        ({"stock": "1 t", "villages": VILLAGES.replace(" (kg)", "")}, "taken to be in t"),
        ({"stock": "1 t", "villages": VILLAGES.replace("500", "0")}, "the stock limits nothing"),
    ],
)
def test_what_is_assumed_of_a_stock_is_said(given, warning, read):
    assert warning in read(**given).said


def test_the_capacity_of_all_trucks_may_have_a_unit(tmp_path):
    (path := tmp_path / "v.csv").write_text("name,x,y,demand (kg)\ndepot,0,0,\na,1,0,5000\n")
    assert outrider.read(path, truck_capacity="4 t").problem.fleet.capacity == 4000
    for bad in ("4 litres", "0 t", "much"):
        with pytest.raises(InputError, match="--truck-capacity"):
            outrider.read(path, truck_capacity=bad)
