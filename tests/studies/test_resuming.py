"""Results of different code or settings never meet in one folder, and none is lost."""

import json
import shutil
from dataclasses import replace

import pytest

import outrider
from outrider import InputError, InputWarning
from outrider.policies.two_rounds import EFHS
from outrider.studies.code_version import versions_of
from outrider.studies.design import design_of
from outrider.studies.worker import Task, run_task
from tests.support.command import run
from tests.support.paths import DATA

TINY = "sizes = [5]\ngraphs = 2\nalphas = [2]\n"
OWN = """
from outrider.policies.truck_only import TruckOnly

class Own(TruckOnly):
    name = "own"

    def unused(self):
        import {helper}
"""


pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_figures")]


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "s.toml").write_text(TINY + 'policies = ["efhs"]\n')
    return tmp_path / "s.toml"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def interrupted(folder):
    (folder / "graphs/00001.csv").unlink()
    (folder / "results.csv").unlink()
    return contents(folder)


def test_another_outrider_shows_a_finished_study_and_adds_to_none(suite, tmp_path, monkeypatch):
    out = tmp_path / "out"
    rows, record = outrider.study(suite, out=out, threads=1), (out / "study.json").read_text()
    monkeypatch.setattr("outrider.studies.code_version._OUTRIDER", "9.0+abc")
    with pytest.warns(InputWarning, match=r"Nothing was run.*this is 9\.0\+abc.*another --out"):
        assert outrider.study(suite, out=out, threads=1) == rows
    assert (out / "study.json").read_text() == record
    before = interrupted(out)
    with pytest.raises(InputError, match=r"another --out.*last 1 graph with that version"):
        outrider.study(suite, out=out, threads=1)
    assert contents(out) == before
    monkeypatch.undo()
    assert outrider.study(suite, out=out, threads=1) == rows


def test_an_unfinished_study_of_version_1_is_left_for_its_release(tmp_path):
    out = shutil.copytree(DATA / "version-1/study", tmp_path / "out")
    before = interrupted(out)
    with pytest.raises(InputError, match=r"0\.1\.0 as released.*another --out"):
        outrider.study(DATA / "version-1/study.toml", out=out)
    assert contents(out) == before
    assert len(outrider.read_results(out / "graphs/00000.csv")) == 2


@pytest.mark.parametrize("edited", ["own.py", "helper.py", "deeper/rule.py"])
def test_a_changed_policy_is_noticed_and_so_is_what_it_imports(edited, suite, tmp_path):
    (tmp_path / "deeper").mkdir()
    (tmp_path / "own.py").write_text(OWN.format(helper="helper"))
    (tmp_path / "helper.py").write_text("from deeper import rule\n")
    (tmp_path / "deeper/rule.py").write_text("LIMIT = 1\n")
    options = {"out": tmp_path / "out", "policies": [f"{tmp_path}/own.py:Own"], "threads": 1}
    rows, source = outrider.study(suite, **options), (tmp_path / edited).read_text()
    before = interrupted(tmp_path / "out")
    (tmp_path / edited).write_text(source + "LIMIT = 2\n")
    with pytest.raises(InputError, match=r"policy own has changed.*put the earlier source back"):
        outrider.study(suite, **options)
    assert contents(tmp_path / "out") == before
    (tmp_path / edited).write_text(source)
    (tmp_path / "unrelated.py").write_text("")
    assert outrider.study(suite, **options) == rows


def test_a_module_that_python_will_not_load_again_must_not_change(suite, tmp_path):
    (tmp_path / "own.py").write_text("import loaded_once" + OWN.format(helper="os"))
    (tmp_path / "loaded_once.py").write_text("LIMIT = 1\n")
    options = {"policies": [f"{tmp_path}/own.py:Own"], "threads": 1}
    outrider.study(suite, out=tmp_path / "first", **options)
    (tmp_path / "loaded_once.py").write_text("LIMIT = 2\n")
    with pytest.raises(InputError, match=r"loaded_once\.py has changed.*Restart Python"):
        outrider.study(suite, out=tmp_path / "second", **options)


def test_a_worker_with_other_code_gives_no_results(suite):
    design = design_of(suite)
    task = Task(0, design.units[0], design, versions_of(design.policies))
    assert len(run_task(task).rows) == 1
    with pytest.raises(InputError, match="another version"):
        run_task(replace(task, versions=task.versions | {"outrider": "0.0"}))


def test_effort_and_time_limit_are_stored_and_must_stay(suite, tmp_path):
    words = "study", suite, "--out", tmp_path / "out", "--threads", 1
    assert run(*words, "--effort", 0.5, "--time-limit", 30).exit_code == 0
    record = json.loads((tmp_path / "out/study.json").read_text())
    assert (record["effort"], record["time_limit"]) == (0.5, 30)
    assert "had 30 s" in (tmp_path / "out/report.html").read_text()
    assert "begun with --effort 0.5. Give the same" in run(*words, "--time-limit", 30).stderr
    assert "begun with --time-limit 30" in run(*words, "--effort", 0.5).stderr
    assert "Give seconds above 0" in run(*words, "--time-limit", 0).stderr
    suite.write_text(suite.read_text() + "effort = 0.5\ntime_limit = 30")
    assert run(*words).exit_code == 0


def test_each_run_has_the_effort_and_the_whole_time_limit(suite, tmp_path, monkeypatch):
    clock, handed = [0.0], []
    decide = EFHS.decide

    def slowly(self, state, solver):
        if not state.memory:
            handed.append((solver.settings.effort, solver._deadline.seconds_left))
            clock[0] += 100
        return decide(self, state, solver)

    monkeypatch.setattr("outrider.solver.settings.work_clock", lambda: clock[0])
    monkeypatch.setattr(EFHS, "decide", slowly)
    suite.write_text(suite.read_text().replace("[2]", "[1, 2]"))
    with pytest.warns(InputWarning, match="cut the planning of efhs short") as said:
        outrider.study(suite, out=tmp_path / "out", threads=1, effort=0.5, time_limit=7)
    assert handed == [(0.5, 7)] * 4 and len(said) == 1


@pytest.mark.filterwarnings("ignore::outrider.InputWarning")
def test_an_optimum_that_was_cut_short_is_not_called_proven(suite, tmp_path):
    suite.write_text('sizes = [21]\ngraphs = 1\nalphas = [2]\npolicies = ["efhs"]')
    (row,) = outrider.study(suite, out=tmp_path / "out", threads=1, time_limit=1e-9)
    assert not row.optimal
    assert "not proven" in (tmp_path / "out/report.html").read_text()
