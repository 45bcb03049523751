"""Junctions, edges at risk and blocked edges, which came with version 3 of instances."""

import json

import pytest

import outrider
from outrider import InputError
from tests.support.maps import read
from tests.support.paths import DATA

SAMPLE = json.loads((DATA / "version-3/instance.json").read_text())


def changed(folder, **fields):
    (path := folder / "i.json").write_text(json.dumps(SAMPLE | fields))
    return path


def test_the_frozen_sample_plays_as_worked_out_by_hand():
    run = outrider.simulate(DATA / "version-3/instance.json")
    visits = [(visit.node, visit.arrive) for visit in run.routes[0].visits]
    assert visits[:4] == [("depot", 0), ("fork", 2), ("pass", 6), ("Mill", 9)]
    assert (run.makespan, run.cut_off) == (18, {"Island": 9})
    found = [(blockage["between"], blockage["known_at"]) for blockage in run.to_dict()["blockages"]]
    assert found == [(["fork", "Mill"], 2), (["Mill", "Island"], 9)]


def test_a_drone_sees_the_edges_at_a_node(tmp_path):
    run = outrider.simulate(changed(tmp_path), drones=1, alpha=4)
    assert {found.vehicle for found in run.log.found} == {"drone-1"}
    assert run.cut_off["Island"] < 2


def test_junctions_need_no_visit_and_are_never_damaged(tmp_path):
    region = outrider.read(changed(tmp_path, blocked=[], damaged=None))
    assert region.scenario(1).damaged_ids == ["Mill", "Island"]
    assert "pass" not in [visit.node for visit in outrider.solve(region).routes[0].visits]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"blocked": [["depot", "Mill"]]}, r"blocked\[0\] is no edge"),
        ({"blocked": [["depot", "Nowhere"]]}, r"blocked\[0\].*Nowhere"),
        ({"damaged": ["fork"]}, "fork"),
        ({"edges": [*SAMPLE["edges"], ["depot", "pass", 9, 1.5]]}, r"edges\[5\]"),
        ({"edges": [*SAMPLE["edges"], ["Mill", "fork", 1, 0.9]]}, "another chance"),
        ({"version": 2}, '"version": 3'),
    ],
)
def test_what_is_wrong_is_named(fields, message, tmp_path):
    with pytest.raises(InputError, match=message):
        outrider.read(changed(tmp_path, **fields))


def test_a_file_of_version_2_keeps_its_meaning(tmp_path):
    edges = [edge[:3] for edge in SAMPLE["edges"]]
    region, said = read(changed(tmp_path, version=2, edges=edges))
    assert len(region.problem.villages) == 4 and region.true_roads is None
    assert "blocked (needs version 3)" in said and "junction (needs version 3)" in said


def test_a_study_plays_the_blockages_and_its_travel_noise(tmp_path, no_figures):
    def makespan(noise):
        text = f'instances = ["i.json"]\npolicies = ["truck-only"]\ntravel_noise = {noise}\n'
        (study := tmp_path / "s.toml").write_text(text)
        (row,) = outrider.study(study, out=tmp_path / str(noise), threads=1)
        return row.makespan

    changed(tmp_path)
    assert makespan(0) == 18 != makespan(0.3)
