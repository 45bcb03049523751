import json

import openpyxl

from outrider.inputs.layers import Choices
from outrider.inputs.villages.preview import preview


def taken(path, text, **chosen):
    path.write_text(text)
    shown = preview(path, Choices(columns=chosen))
    return shown, {role: heading for role, heading in shown.roles.items() if heading}


def test_columns_that_nobody_knows_can_be_seen_below_a_title(tmp_path):
    text = "Survey of May\n\nwhere;up;across\nA;42,1;13\n"
    shown, roles = taken(tmp_path / "v.csv", text)
    assert (shown.headings, shown.rows, roles) == (
        ["where", "up", "across"],
        [["A", "42,1", "13"]],
        {},
    )
    assert taken(tmp_path / "v.csv", text, lat="up")[1] == {"lat": "up"}


def test_a_role_that_two_columns_could_hold_is_left_open(tmp_path):
    _, roles = taken(tmp_path / "v.csv", "name,lat,lon,pop 2010,pop 2020\nA,42,13,5,6\n")
    assert roles == {"name": "name", "lat": "lat", "lon": "lon"}


def test_a_map_file_has_its_own_positions(tmp_path):
    point = {"type": "Point", "coordinates": [13, 42]}
    feature = {"type": "Feature", "geometry": point, "properties": {"ort": "A", "souls": 5}}
    shown, roles = taken(tmp_path / "v.geojson", json.dumps(feature), people="souls")
    assert roles == {"name": "ort", "people": "souls"} and "lat" not in shown.roles


def test_the_sheets_are_offered_where_several_fit(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("South")):
        sheet.append(["name", "lat", "lon"])
        sheet.append([sheet.title, 42, 13])
    book.save(path := tmp_path / "v.xlsx")
    assert preview(path, Choices()).sheets == ["Sheet", "South"]
    assert preview(path, Choices(layer="South")).rows == [["South", "42", "13"]]


def test_the_first_four_rows_are_shown_and_each_cell_is_cut_to_60_letters(tmp_path):
    rows = "".join(f"{letter * 61},42,13\n" for letter in "abcde")
    shown, _ = taken(tmp_path / "v.csv", "name,lat,lon\n" + rows)
    assert [row[0] for row in shown.rows] == [letter * 60 for letter in "abcd"]
