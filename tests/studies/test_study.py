import os
import shutil
import signal
import subprocess
import time
from statistics import fmean, median

import pytest

import outrider
from outrider import InputError
from outrider.policies.catalogue import PUBLISHED
from outrider.studies.design import ALPHAS, design_of
from outrider.studies.published import published
from tests.support.command import run
from tests.support.paths import COMMAND, ROOT

pytestmark = pytest.mark.slow

SMALL = """
classes = ["random", "mountain"]
sizes = [8]
graphs = 6
effort = 0.2
alphas = [0.5, 2]
fleets = [[1, 1], [2, 1]]
instances = ["=worked.json"]
policies = ["optimistic", "regretless", "adaptive", "nearest_policy:Nearest"]
"""


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """Return a study's file, and the folder of its results from a run in one process."""
    folder = tmp_path_factory.mktemp("study")
    shutil.copy(ROOT / "examples/nearest_policy.py", folder)
    shutil.copy(ROOT / "examples/worked-example.json", folder / "=worked.json")
    (folder / "mine.toml").write_text(SMALL)
    outrider.study(folder / "mine.toml", out=folder / "out", threads=1)
    return folder / "mine.toml", folder / "out"


def results(folder):
    return (folder / "results.csv").read_text()


def test_a_study_of_ones_own(local):
    rows = outrider.read_results(local[1])
    assert len(rows) == (2 * 6 + 1) * 2 * 2 * 4
    (row,) = [
        r
        for r in rows
        if (r.graph_class, r.policy, r.alpha, r.trucks) == ("=worked.json", "optimistic", 2, 1)
    ]
    assert (row.makespan, row.optimum, row.drone_impact) == (21, 17, 21 / 19)
    assert "\n'=worked.json," in results(local[1])
    assert {path.name for path in local[1].glob("figure-*")} == {
        f"figure-{name}.{kind}" for name in ("ratio", "fleets", "impact") for kind in ("png", "svg")
    }


def test_a_killed_study_resumes_to_the_same_results(local, tmp_path):
    command = [*COMMAND, "study", str(local[0]), "--out", str(tmp_path), "--threads", "2"]
    process = subprocess.Popen(command, start_new_session=True)
    while len(list(tmp_path.glob("graphs/*.csv"))) < 2 and process.poll() is None:
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("graphs/*.csv")}
    assert 2 <= len(kept) < 13
    subprocess.run(command, check=True)
    assert results(tmp_path) == results(local[1])
    assert all(path.stat().st_mtime_ns == written for path, written in kept.items())


def test_a_dask_cluster_gives_the_same_results(local, tmp_path, no_figures):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        outrider.study(local[0], out=tmp_path, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 13
    assert results(tmp_path) == results(local[1])


def test_a_folder_of_another_study_is_left_alone(local):
    before = results(local[1])
    with pytest.raises(InputError, match="holds another study"):
        outrider.study(local[0], out=local[1], seed=1)
    assert results(local[1]) == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size = [3]", "Did you mean 'sizes'"),
        ("classes = ['hill']", "no graph class"),
        ("alphas = [0]", "alpha is 0"),
        ("= 1", "TOML"),
        ("truck_capacity = 3", "Add demand"),
        ("fleet = 'f.csv'", "instances alone"),
    ],
)
def test_a_faulty_study_file_is_refused(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.toml: .*{message}"):
        outrider.study(tmp_path / "s.toml", out=tmp_path)


def test_an_edited_instance_is_not_answered_from_old_results(tmp_path):
    instance = (ROOT / "examples/worked-example.json").read_text()
    (tmp_path / "i.json").write_text(instance)
    (tmp_path / "s.toml").write_text('instances = ["i.json"]\npolicies = ["efhs"]')
    outrider.study(tmp_path / "s.toml", out=tmp_path / "out")
    (tmp_path / "i.json").write_text(instance.replace('"id": "v1"', '"id": "v1", "service": 9'))
    with pytest.raises(InputError, match="holds another study"):
        outrider.study(tmp_path / "s.toml", out=tmp_path / "out")


def test_a_study_of_generated_graphs_with_loads(tmp_path):
    def studied(name, extra):
        (tmp_path / "s.toml").write_text("sizes = [7]\ngraphs = 3\nalphas = [2]\n" + extra)
        rows = outrider.study(tmp_path / "s.toml", out=tmp_path / name, threads=1)
        return sum(row.optimum for row in rows), (tmp_path / name / "report.html").read_text()

    plain, loaded = (
        studied("a", ""),
        studied("b", "demand = 1\ntruck_capacity = 1\nreload_time = 1"),
    )
    assert loaded[0] > plain[0]
    assert "proven bounds" in plain[1] and "proven bounds" not in loaded[1]


def test_a_study_may_split_demands_and_is_then_another_study(tmp_path):
    def optima(out, extra):
        grid = 'sizes = [7]\ngraphs = 2\nalphas = [2]\ndamage_probabilities = [1]\npolicies = ["adaptive"]\n'
        (tmp_path / "s.toml").write_text(grid + "demand = 2\ntruck_capacity = 3\n" + extra)
        return sum(row.optimum for row in outrider.study(tmp_path / "s.toml", out=out, threads=1))

    assert optima(tmp_path / "a", "split = true") < optima(tmp_path / "b", "")
    with pytest.raises(InputError):
        optima(tmp_path / "b", "split = true")


def test_a_study_of_an_instance_with_a_fleet_table(tmp_path):
    shutil.copy(ROOT / "examples/worked-example.json", tmp_path / "i.json")
    (tmp_path / "f.csv").write_text("kind,base,capacity,speed\ntruck,v0,1,\ndrone,v0,,3\n")
    text = 'instances = ["i.json"]\nfleet = "f.csv"\ndemand = 1\n'
    (tmp_path / "s.toml").write_text(text)
    rows = outrider.study(tmp_path / "s.toml", out=tmp_path / "out", threads=1)
    alone = outrider.compare(tmp_path / "i.json", fleet=tmp_path / "f.csv", demand=1)
    assert [row.makespan for row in rows] == [run.makespan for run in alone.policies]
    (tmp_path / "s.toml").write_text(text + "alphas = [1, 2]")
    with pytest.raises(InputError, match="its own speed"):
        outrider.study(tmp_path / "s.toml", out=tmp_path / "other")


def test_the_suites_have_the_papers_sizes():
    cases = {
        name: sum(len(unit.cases) for unit in design_of(name).units)
        for name in ("random", "base", "var", "large", "small")
    }
    assert cases == {"random": 2000, "base": 100, "var": 500, "large": 2400, "small": 2100}


def test_the_papers_table_of_policies_is_reproduced(tmp_path, no_figures):
    (tmp_path / "s.toml").write_text("sizes = [13, 15, 18, 21]")
    rows = outrider.study(tmp_path / "s.toml", out=tmp_path, policies=PUBLISHED, threads=1)
    for policy in PUBLISHED:
        ours = [
            median(r.competitive_ratio for r in rows if (r.policy, r.alpha) == (policy, alpha))
            for alpha in ALPHAS
        ]
        assert ours == pytest.approx([middle for _, middle in published(policy)], rel=0.15), policy
    for row in rows:
        assert row.optimal and row.makespan >= row.optimum
        if row.policy in ("optimistic", "regretless"):
            proven = outrider.bounds(alpha=row.alpha)
            assert row.competitive_ratio <= proven.of(row.policy, "competitive_ratio").upper + 1e-9
            assert row.drone_impact <= proven.of(row.policy, "worst_drone_impact").upper + 1e-9


@pytest.mark.parametrize(
    ("objective", "measure"), [("waiting", "mean_wait"), ("last-delivery", "last_delivery")]
)
def test_a_study_under_another_objective(objective, measure, tmp_path, no_figures):
    suite, out = tmp_path / "mine.toml", tmp_path / "out"
    suite.write_text("sizes = [8]\ngraphs = 3\nalphas = [2]\ndamage_probabilities = [0.6]")
    assert (
        run("study", suite, "--out", out, "--threads", 1, "--objective", objective).exit_code == 0
    )
    rows = outrider.read_results(out)
    assert {row.objective for row in rows} == {objective}
    for row in rows:
        assert row.competitive_ratio == pytest.approx(getattr(row, measure) / row.optimum)
    assert "mean wait" in (out / "table-measures.csv").read_text()
    with pytest.raises(InputError, match="another study"):
        outrider.study(suite, out=out)


def test_runs_without_damage_do_not_flatter_the_waits(tmp_path):
    suite = tmp_path / "mine.toml"
    suite.write_text('sizes = [4]\ngraphs = 8\nalphas = [2]\npolicies = ["efhs"]')
    rows = outrider.study(suite, out=tmp_path / "out", objective="waiting", threads=1)
    ratios = [row.competitive_ratio for row in rows if row.damaged]
    assert 0 < len(ratios) < len(rows)
    assert f"{fmean(ratios):.3f}" in (tmp_path / "out/table-means.csv").read_text()


def test_the_terminal_prints_the_means_that_the_page_has(tmp_path):
    suite, out = tmp_path / "mine.toml", tmp_path / "out"
    suite.write_text('sizes = [4]\ngraphs = 8\nalphas = [2]\npolicies = ["efhs"]')
    said = run("study", suite, "--out", out, "--threads", 1, "--objective", "waiting").stdout
    assert not all(row.damaged for row in outrider.read_results(out))
    assert (out / "table-means.csv").read_text().strip().rpartition(",")[2] in said
