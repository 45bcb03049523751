"""A direct road of 4 km with the tags in question, and a way round of 10."""

import pytest

from outrider import InputError
from tests.support.maps import DIRECT, ROUND, box, degrees, line, on_map, point, road

OPEN, SHUT, THERE, BACK = (4, 4), (10, 10), (4, 10), (10, 4)


def tags(text):
    return dict(pair.split("=", 1) for pair in text.split("|"))


WAYS = {
    OPEN: "access=destination, access=no|hgv=yes, access=private|emergency=yes, access=emergency,"
    " hgv=no|emergency=designated, motor_vehicle=agricultural;delivery, oneway=alternating,"
    " junction=roundabout|oneway=no, oneway=yes|oneway:hgv=no, maxweight=40, maxweight=20 st,"
    " maxheight=default, maxheight=13'6\", width=0, abandoned:highway=trunk, damage=none,"
    " damage_gra=Possibly damaged, construction=minor, sidewalk:smoothness=impassable,"
    " highway=pedestrian|motor_vehicle=yes, highway=primary_link, name=Closed Mine Road,"
    " status=Not closed, condition=No major damage, status=Open to heavy trucks, type=Major road,"
    " railway=abandoned, highway=Primary Road, opening_hours=closed, tunnel=culvert,"
    " narrow=yes|width=3, est_width=3, maxweight=3.5|maxweight:conditional=none @ delivery,"
    " hgv:conditional=no @ (weight>26), hgv:conditional=no @ (weight>7.5); yes @ delivery,"
    " hgv:conditional=no @ (weight>7.5 AND length>12), hgv:conditional=no @ (22:00-06:00)",
    SHUT: "access=private, hgv=no, motor_vehicle=agricultural;forestry, access=no|vehicle=odd,"
    " access=yes|motorcar=no, highway=footway, highway=construction, highway=pedestrian, area=yes,"
    " oneway=reversible, impassable=yes, smoothness=impassable, status=impassable|emergency=yes,"
    " destroyed:highway=primary, bridge=collapsed, destroyed:bridge=yes, disused=yes, barrier=debris,"
    " damage=destroyed, grading=Highly Damaged, functional=Not Functional, passable=no, Estado=Cerrada,"
    " État=détruit, name=Destroyed, construction=yes, maxweight=3.5, maxweight=7500 kg, maxweight=3500,"
    " maxweight=3.5|emergency=yes, maxweightrating:hgv=7.5, maxaxleload=5, maxheight=9'6\", maxwidth=2,"
    " maxheight:physical=2.8 m, maxlength=6, motor_vehi=no, tags.access=no,"
    " Etat_route=Coupée, transitable=no, Praticabilité=Non praticable, road_statu=closed, is_passabl=no,"
    " Road Status (12 Mar)=Closed, anything=Road closed, bridge=broken, trucks=no, barrier=block,"
    " type=Proposed road, status=Closed to heavy trucks but not light ones, maxweight=3.5E+00,"
    " narrow=yes, est_width=1.8, hgv:conditional=no @ (weight>7.5), access:conditional=no @ length>6,"
    " maxweight=3.5|maxweight:conditional=none @ (Su), maxheight=2|maxweight:conditional=none @ delivery",
    THERE: "oneway=yes, oneway=true, oneway=1, junction=roundabout, highway=motorway, oneway:hgv=yes,"
    " hgv:backward=no, maxweight:backward=3.5, vehicle:backward=no|emergency=yes",
    BACK: "oneway=-1, motor_vehicle:forward=private",
}


@pytest.mark.parametrize(
    ("text", "km"), [(text, km) for km, texts in WAYS.items() for text in texts.split(", ")]
)
def test_where_a_truck_may_go(text, km, tmp_path):
    found = on_map(tmp_path, [road(DIRECT, **tags(text)), road(ROUND)])
    assert (found.km(), "Left out: 1 " in found.said) == (km, km == SHUT)


@pytest.mark.parametrize(
    ("text", "there", "back"),
    [
        ("maxspeed=30", 30, 30),
        ("maxspeed=90;20;90", 20, 20),
        ("maxspeed=25 mph", 40.23, 40.23),
        ("maxspeed=DE:zone30", 30, 30),
        ("maxspeed=none", 50, 50),
        ("maxspeed:hgv:backward=10|maxspeed=40", 40, 10),
        ("surface=mud", 10, 10),
        ("smoothness=very_bad", 20, 20),
        ("highway=track|tracktype=grade5", 5, 5),
        ("ford=yes", 5, 5),
        ("highway=|route=ferry|duration=1:20", 3, 3),
        ("highway=|route=ferry|duration=PT12M", 20, 20),
        ("highway=|route=ferry|duration=2 hours", 2, 2),
        ("highway=|route=ferry", 5, 5),
        ("highway=|fclass=track_grade4|oneway=B", 8, 8),
        ("highway=|road_type=Secondary Road", 40, 40),
    ],
)
def test_how_fast(text, there, back, tmp_path):
    found = on_map(tmp_path, [road(DIRECT, **tags(text))], truck_speed=None)
    assert found.km() == pytest.approx((240 / there, 240 / back), abs=0.01)


NODES = {
    OPEN: "barrier=gate, barrier=toll_booth, barrier=bollard|emergency=yes, barrier=block|hgv=yes,"
    " barrier=height_restrictor|maxheight=4, highway=traffic_signals|status=broken, ford=yes",
    SHUT: "barrier=bollard, barrier=yes, barrier=gate|access=private, barrier=gate|locked=yes,"
    " barrier=height_restrictor|maxheight=2.2, barrier=debris|emergency=yes, damage_gra=Destroyed",
}


@pytest.mark.parametrize(
    ("text", "km"), [(text, km) for km, texts in NODES.items() for text in texts.split(", ")]
)
def test_barriers(text, km, tmp_path):
    assert on_map(tmp_path, [road(DIRECT), road(ROUND), point(2000, 0, **tags(text))]).km() == km


@pytest.mark.parametrize(
    ("beside", "km"),
    [
        (point(1000, 4, barrier="bollard"), OPEN),
        (point(1000, 4, barrier="debris"), SHUT),
        (point(1000, 25, name="Mill bridge", status="destroyed"), SHUT),
        (point(1000, 2, man_made="water_well", status="broken"), OPEN),
        (line([(2000, -9), (2000, 0), (2000, 9)], barrier="jersey_barrier"), SHUT),
        (line(DIRECT, status="closed"), SHUT),
        (road(DIRECT, damage_gra="Destroyed"), SHUT),
        (road([(0, 0), (100, 9), (3900, 9), (4000, 0)], damage_gra="Destroyed"), OPEN),
        (box(900, -20, 950, 20, status="flooded"), SHUT),
        (box(900, -20, 950, 20, barrier="debris"), SHUT),
        (box(900, -20, 950, 20, building="yes", damage="destroyed"), OPEN),
    ],
)
def test_what_else_in_the_road_file_blocks_a_road(beside, km, tmp_path):
    assert on_map(tmp_path, [road(DIRECT), road(ROUND), beside]).km() == km


@pytest.mark.parametrize(
    "packed",
    [
        {"tags": {"access": "no"}},
        {"all_tags": '{"access": "no"}'},
        {"other_tags": '"note"=>"a \\"b\\"","hgv"=>"no"'},
        {"description": "Surveyed today<br>status: closed"},
        {"description": "surface=asphalt\nmaxweight:hgv = 3"},
        {
            "description": "<table><tr><th>id</th><th>access</th></tr><tr><td>1</td><td>no</td></tr></table>"
        },
        {"description": "<h4>roads</h4><ul><li><b>hgv</b>: no</li></ul>"},
        {"access_restrictions": [{"access_type": "denied"}]},
        {"access": ["yes", "no"]},
        {"highway": "['primary', 'steps']"},
        {"ACCESS": " No "},
        {"Closed": True},
    ],
    ids=str,
)
def test_tags_count_wherever_they_stand(packed, tmp_path):
    assert on_map(tmp_path, [road(DIRECT, **packed), road(ROUND)]).km() == SHUT


def test_limits_are_held_against_the_users_truck(tmp_path):
    roads = [road(DIRECT, maxweight="16", maxheight="3.8"), road(ROUND)]
    assumed = on_map(tmp_path, roads)
    assert assumed.km() == OPEN and "for a truck of 12 t" in assumed.said
    given = on_map(tmp_path, roads, truck_weight=18, truck_height=3)
    assert given.km() == SHUT and "judged for" not in given.said
    assert on_map(tmp_path, roads, truck_height=4).km() == SHUT
    with pytest.raises(InputError, match=r"--truck-weight is 18000\. Give tonnes"):
        on_map(tmp_path, roads, truck_weight=18_000)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ford=yes", "1 fords"),
        ("access:conditional=no @ wet", "closed at times"),
        ("maxweight=heavy", "not understood"),
        ("remarks=blocked until Monday", "unclear"),
        ('other_tags="note"=>"long","acc', "unclear"),
        ("status=3", "unclear (feature 1: status=3)"),
        ("note=the bridge may have collapsed", "unclear"),
    ],
)
def test_what_is_left_open_in_doubt_is_said(text, said, tmp_path):
    found = on_map(tmp_path, [road(DIRECT, **tags(text)), road(ROUND)])
    assert found.km() == OPEN and said in found.said


@pytest.mark.parametrize("kind", ["ford", "ferry"])
def test_fords_and_ferries_can_be_barred(kind, tmp_path):
    crossing = {"ford": "yes"} if kind == "ford" else {"route": "ferry", "duration": "4"}
    roads = [road(DIRECT, **crossing), road(ROUND)]
    assert [on_map(tmp_path, roads, road_speeds=s).km() for s in ({}, {kind: 0})] == [OPEN, SHUT]


def test_attributes_that_were_not_understood_are_named(tmp_path):
    assert (
        "No class of road was understood in 'art'" in on_map(tmp_path, [line(DIRECT, Art="L")]).said
    )


def test_damage_near_a_road_is_named(tmp_path):
    found = on_map(tmp_path, [road(DIRECT), point(1000, 60, barrier="debris")])
    assert found.km() == OPEN and "1 near something that is marked as blocked" in found.said


def test_a_word_on_one_road_counts_among_a_thousand_notes(tmp_path):
    others = [road([(n, -50), (n, -60)], note=f"surveyed {n}") for n in range(1000)]
    assert on_map(tmp_path, [*others, road(DIRECT, note="closed"), road(ROUND)]).km() == SHUT


def test_a_road_that_was_drawn_in_counts(tmp_path):
    assert on_map(tmp_path, [line(DIRECT, stroke="#555"), road(ROUND)]).km() == OPEN


def test_a_kml_folder_grades_its_placemarks(tmp_path):
    def folder(name, inside):
        return f"<Folder><name>{name}</name>{inside}</Folder>"

    direct, round_ = (
        "<Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark>".format(
            " ".join(f"{x},{y}" for x, y in degrees(points))
        )
        for points in (DIRECT, ROUND)
    )
    (tmp_path / "r.kml").write_text(
        f"<kml>{folder('All', round_ + folder('Destroyed', folder('North', direct)))}</kml>"
    )
    assert on_map(tmp_path, tmp_path / "r.kml").km() == SHUT


def test_a_bridge_is_no_junction_with_the_road_beneath(tmp_path):
    over = [(2000, -500), (2000, 0), (2000, 3000)]
    roads = [road(DIRECT), road(over, bridge="yes"), road([(0, 0), (0, 3000), (2000, 3000)])]
    assert on_map(tmp_path, roads, places={"depot": (4000, 0), "N": (2000, 3000)}).km("N") == (9, 9)
