"""The user's own travel times."""

import pytest

from outrider import InputError
from tests.support import maps


@pytest.fixture
def read(tmp_path):
    """The rows of the matrix are parted by spaces."""

    def with_matrix(rows, names="depot b", **options):
        (tmp_path / "v.csv").write_text("name\n" + names.replace(" ", "\n"))
        (tmp_path / "m.csv").write_text(rows.replace(" ", "\n"))
        return maps.read(tmp_path / "v.csv", matrix=tmp_path / "m.csv", **options)

    return with_matrix


@pytest.mark.parametrize(
    "rows",
    [
        ",DEPOT,B Depot,0,30 B,45,0",
        "Times ,depot,b depot,9,30 b,45,x",
        "hours,depot,b depot,0,0.5 b,0.75,0",
        "from,to,b,depot b,,0,45 depot,,30,0",
        ",depot,b,other depot,0,30,? b,45,0,? other,?,?,?",
        "from,to,time depot,b,0.5h b,depot,2700s",
        "from,to,seconds,minutes depot,b,1,30 b,depot,1,45",
        "from,to,km,travel_time(h) depot,b,1,0.5 b,depot,1,0.75",
        "cost,from,to 30,depot,b 45,b,depot",
        "from,to, depot,b,30 b,depot,45",
        "from,to,minutes depot,b,30 depot,b,30 b,depot, b,depot,45 b,depot",
    ],
)
def test_rows_are_origins_however_the_table_is_laid_out(rows, read):
    assert read(rows).km("b") == (30, 45)


def test_names_that_differ_only_in_case_stay_apart(read):
    found = read(",depot,b,B depot,0,1,2 b,1,0,2 B,2,2,0", "depot b B")
    assert (found.km("b"), found.km("B")) == ((1, 1), (2, 2))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (",x,y x,0,1 y,1,0", "No row names the places"),
        (
            "from,to,minutes depot,b,3 depot,b,4",
            "row 3, 'depot' to 'b' is '4'. It was given before as 3",
        ),
        ("from,to,minutes depot,b,-3", "row 2.*0 or more"),
        ("from,to,minutes depot,b,3", r"from 'b' to 'depot' is missing \(1 in all\)"),
        ("from,to,minutes depott,b,3", "Is it misspelt as 'depott'"),
        ("from,to,cost,price depot,b,3,4", "could each hold the times"),
        ("from,to,minutes depot,b,3,5", "Row 2 has more cells"),
    ],
)
def test_a_matrix_that_is_unclear_is_refused(rows, fault, read):
    with pytest.raises(InputError, match=fault):
        read(rows)


@pytest.mark.parametrize(
    ("rows", "way"),
    [("depot,0,9,0 b,9,0,0 c,9,9,0", "to"), ("depot,0,9,9 b,9,0,9 c,0,0,0", "from")],
)
def test_a_place_whose_times_are_all_0_either_way_is_refused(rows, way, read):
    with pytest.raises(InputError, match=f"Every time {way} 'c' is 0"):
        read(f",depot,b,c {rows}", "depot b c")


@pytest.mark.parametrize(("from_c", "warned"), [(35, False), (35.5, True), (24.5, True)])
def test_places_whose_times_differ_by_up_to_5_minutes_may_be_one_spot(from_c, warned, read):
    found = read(f",depot,b,c depot,0,30,30 b,30,0,0 c,{from_c},0,0", "depot b c")
    assert ("from 'b' to 'c' is 0" in found.said) == warned


def test_a_0_between_the_only_two_places_gets_a_warning(read):
    assert "from 'depot' to 'b' is 0" in read(",depot,b depot,0,0 b,1,0").said


def test_with_a_matrix_the_villages_need_only_names_under_any_heading(read_text, tmp_path):
    (tmp_path / "m.csv").write_text(",a,b\na,0,1\nb,1,0\n")
    options = {"matrix": tmp_path / "m.csv", "columns": {"name": "Weiler"}}
    assert read_text("v.csv", "Survey\nWeiler\na\nb\n", **options).problem.ids == ("a", "b")
