"""The ration's table, and the demands that follow from it."""

import pytest

from outrider import InputError
from outrider.inputs.ration_table import Item
from tests.support import maps

RATION = "item,unit,kg,per person\nRice,bag,25,0.1\nOil,litre,0.9,0.5\nSalt,kg,1,0.05\n"
ITEMS = Item("Rice", "bag", 25, 0.1), Item("Oil", "litre", 0.9, 0.5), Item("Salt", "kg", 1, 0.05)
VILLAGES = "name,lat,lon,people\nDepot,42,13,\nA,42.1,13,100\nB,42.2,13,40\n"
WITH_DEMANDS = "name,lat,lon,people,demand (t)\nDepot,42,13,,\nA,42.1,13,100,9\nB,42.2,13,,2\n"


@pytest.fixture
def read(tmp_path):
    def with_ration(ration=RATION, villages=VILLAGES, **options):
        (tmp_path / "r.csv").write_text(ration, encoding="utf-8")
        (tmp_path / "v.csv").write_text(villages)
        return maps.read(tmp_path / "v.csv", ration=tmp_path / "r.csv", **options)

    return with_ration


def demands(read):
    return read.region.problem.demand.tolist()


@pytest.mark.parametrize(
    "table",
    [
        RATION,
        "Our ration\n\nCommodity;Unit;Kg per unit;Qty per person\n"
        "Rice;bag;25;0,1\nOil;litre;0,9;0,5\nSalt;kg;;0,05\nTotal;;;\n",
        "Item,Pack,Weight (g),Units per person\nRice,bag,25000,1/10\nOil,litre,900,1/2\nSalt,kg,1 kg,50 g\n",
        "item,unit,unit weight,kg per person\nRice,bag,25,2.5\nOil,litre,0.9,500 ml\nSalt,kg,,0.05\n",
    ],
)
def test_a_ration_is_read_however_it_is_written(table, read):
    assert list(read(table).region.ration) == [pytest.approx(item) for item in ITEMS]


def test_a_demand_is_the_weight_of_its_peoples_rations(read):
    found = read()
    assert (demands(found), found.region.aid_unit) == (pytest.approx([0, 300, 120]), "kg")
    assert found.said == ""


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("item,unit,kg\nRice,bag,25\n", "Head the columns item, unit, kg and per person"),
        (RATION + "Soap,bar,,1\n", r"row 5 \('Soap'\), the weight is missing"),
        (RATION + "Soap,bar,0,1\n", "what one unit weighs, in kg and above 0"),
        (RATION + "Soap,bar,2 l,1\n", "what one unit weighs"),
        (RATION + "Soap,bar,0.1,\n", "quantity per person is missing"),
        (RATION + "Soap,bar,0.1,-1\n", "Write a number of 0 or more"),
        (RATION + "Soap,bar,0.1,2 boxes\n", "It is in boxes"),
        (RATION + "Beans,kg,50,1\n", "the unit is kg, but one is said to weigh 50 kg"),
        (RATION + "RICE,sack,50,1\n", r"row 2 \('Rice'\) and row 5 \('RICE'\) are the same"),
        (RATION + ",sack,50,1\n", "row 5, the item has no name"),
        (RATION.replace("per person", "per person per day"), "'per day', which cannot be"),
        ("item,unit,kg,per person\nRice,bag,25,0\n", "nothing that a person gets"),
    ],
)
def test_what_is_unclear_is_refused(table, message, read):
    with pytest.raises(InputError, match=f"r.csv.*{message}"):
        read(table)


def test_an_item_that_nobody_gets_is_left_out(read):
    found = read(RATION + "Soap,bar,0.1,0\n")
    assert found.region.ration == ITEMS and "with 0 per person: 'Soap'" in found.said


def test_a_demand_counts_only_where_no_people_are_given(read):
    found = read(villages=WITH_DEMANDS)
    assert demands(found) == pytest.approx([0, 300, 2000])
    assert "column of demands is ignored" in found.said and "no people in row 4 ('B')" in found.said
    assert "--demand is ignored" in read(demand=5).said
    assert demands(read(villages=VILLAGES.replace(",40", ","), demand="1 t"))[2] == 1000


@pytest.mark.parametrize(
    ("villages", "message"),
    [
        (VILLAGES.replace(",40", ","), r"people in row 4 \('B'\) are not given"),
        (VILLAGES.replace("people", "wells"), "--ration needs the villages' people"),
        (VILLAGES.replace("40", "many"), "'people' is 'many'"),
        (WITH_DEMANDS.replace("(t)", "(litres)"), r"Mend the demand in row 4 \('B'\)"),
    ],
)
def test_no_village_is_left_without_a_demand(villages, message, read):
    with pytest.raises(InputError, match=message):
        read(villages=villages)


def test_capacities_are_converted_to_kg(read, tmp_path):
    (tmp_path / "f.csv").write_text("kind,capacity\ntruck,0.2 t\n")
    assert read(fleet=tmp_path / "f.csv").region.problem.fleet.vehicles[0].capacity == 200
    assert "taken to be kg" in read(truck_capacity=200).said
    with pytest.raises(InputError, match="holds 2 kg, which is less than one person's ration"):
        read(truck_capacity=2)
