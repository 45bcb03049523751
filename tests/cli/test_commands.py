import json
import signal
import subprocess
import sys
from collections import Counter

import pytest
import typer

import outrider
from outrider.cli import app
from tests.support.command import document, run
from tests.support.paths import COMMAND, ROOT

EXAMPLE = str(ROOT / "examples/worked-example.json")


@pytest.mark.slow
def test_the_json_contract(tmp_path):
    solved = document("solve", EXAMPLE, "--full-information", "--method", "milp")
    assert (solved["makespan"], solved["lower_bound"], solved["optimal"]) == (17, 17, True)
    assert [(route["vehicle"], route["kind"]) for route in solved["routes"]] == [
        ("truck-1", "truck"),
        ("drone-1", "drone"),
    ]
    assert solved["routes"][0]["visits"][0] == {"node": "v0", "arrive": 0, "depart": 0}
    assert (
        document("simulate", EXAMPLE, "--policy", "efhs").items()
        >= {"policy": "efhs", "makespan": 26.5}.items()
    )
    compared = document("compare", EXAMPLE, "--policy", "optimistic", "--policy", "regretless")
    assert (
        compared["optimum"].items() >= {"makespan": 17, "lower_bound": 17, "optimal": True}.items()
    )
    assert (
        compared["policies"][0].items()
        >= {"makespan": 21, "competitive_ratio": 21 / 17, "drone_impact": 21 / 19}.items()
    )
    assert (
        document("plan", EXAMPLE, "--out", tmp_path).items()
        >= {"policy": "adaptive", "skipped": []}.items()
    )


@pytest.mark.slow
def test_a_mission_on_the_command_line(tmp_path):
    path = tmp_path / "op.db"
    assert run("mission", "start", EXAMPLE, "--mission", path).exit_code == 0
    document(
        "mission",
        "report",
        path,
        "--village",
        "v1",
        "--status",
        "damaged",
        "--vehicle",
        "drone-1",
        "--minute",
        0.5,
    )
    status = document("mission", "status", path)
    assert (status["reports"], status["villages"]["v1"], status["finished"]) == (
        1,
        "damaged",
        False,
    )
    assert status["orders"][0].items() >= {"vehicle": "truck-1", "next": "v1", "arrive": 1}.items()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "absent.csv"], "absent.csv: No such file"),
        (["solve", ROOT], "name the file itself"),
        (["solve", EXAMPLE, "--alpha", 0], "--alpha is 0"),
        (["solve", EXAMPLE, "--alpha", "nan"], "--alpha is nan"),
        (["solve", EXAMPLE, "--depot", "v9"], "not among the places"),
        (["solve", EXAMPLE, "--method", "magic"], "Choose auto"),
        (["solve", EXAMPLE, "--time-limit", -1], "time limit"),
        (["solve", EXAMPLE, "--truck-speed", 30], "latitude and longitude"),
        (["solve", EXAMPLE, "--column", "lat"], "ROLE=HEADING"),
        (["compare", EXAMPLE, "--trucks", 0], "no trucks"),
        (["compare", EXAMPLE, "--damage-probability", 30], "from 0 to 1"),
        (["simulate", EXAMPLE, "--policy", "regretles"], "Did you mean 'regretless'"),
        (["simulate", EXAMPLE, "--policy", "absent:Policy"], "Cannot load"),
        (["plan", EXAMPLE, "--out", EXAMPLE], "worked-example.json"),
        (["generate", "hills"], "Choose random"),
        (["bounds", "--drones", 0], "at least one of each"),
        (["study", "papr", "--out", "unused"], "Did you mean 'paper'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_a_clear_error_and_status_2(words, message):
    result = run(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.slow
def test_villages_at_one_spot_and_at_the_depot_just_work(tmp_path):
    (tmp_path / "v.csv").write_text(
        "name,x,y\ndepot,1,1\n" + "".join(f"[b]{n},1,{1 + (n > 25)}\n" for n in range(30))
    )
    assert (
        document("compare", tmp_path / "v.csv", "--damage-probability", 1)["optimum"]["makespan"]
        == 2
    )
    (tmp_path / "v.csv").write_text(
        "name,x,y\ndepot,1,1\n" + "".join(f"[b]{n},1,1\n" for n in range(30))
    )
    assert {
        run["competitive_ratio"]
        for run in document("compare", tmp_path / "v.csv", "--damage-probability", 0.5)["policies"]
    } == {1}
    assert "[b]3 " in run("solve", tmp_path / "v.csv").stdout


@pytest.mark.slow
def test_an_unproven_optimum_makes_the_ratio_a_range(tmp_path):
    outrider.generate("random", 60, out=tmp_path / "i.json")
    printed = run("compare", tmp_path / "i.json", "--policy", "efhs", "--effort", 0.05).stdout
    assert " to " in next(line for line in printed.splitlines() if "efhs" in line)
    assert "not proven optimal" in printed


@pytest.mark.slow
def test_ctrl_c_prints_the_best_plan_so_far(tmp_path):
    problem = outrider.generate("random", 200, out=tmp_path / "i.json").problem
    outrider.solve(problem, effort=0.01)  # compiles
    # The child says when the search is under way, so that the test needs no clock.
    script = (
        "import sys; from outrider.cli import main, session;"
        "session.Session.progress = lambda _, task, done: "
        "task == 'Searching' and done and print('go', file=sys.stderr);"
        "main()"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "solve",
        tmp_path / "i.json",
        "--time-limit",
        "10000",
        "--json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if "go" in line)
        process.send_signal(signal.SIGINT)
        printed, said = process.communicate(timeout=120)
    assert process.returncode == 0 and "Stopped early" in said
    assert (
        len({visit["node"] for route in json.loads(printed)["routes"] for visit in route["visits"]})
        == 200
    )


@pytest.mark.slow
def test_help_loads_no_heavy_library():
    imported = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    assert "compare" in imported.stdout
    assert not [name for name in ("numpy", "numba", "pydantic") if name in imported.stderr]


def commands_under(command):
    yield command
    for subcommand in getattr(command, "commands", {}).values():
        yield from commands_under(subcommand)


def test_help_explains_everything_in_short_panels():
    for command in commands_under(typer.main.get_command(app)):
        assert command.help and all(parameter.help for parameter in command.params), command.name
        sizes = Counter(parameter.rich_help_panel for parameter in command.params)
        assert max(sizes.values(), default=0) <= 10, command.name
    said = run("plan", "--help").stdout
    panels = [said.index(title) for title in ("Depot and fleet", "Roads", "Flight plans", "Solver")]
    assert panels == sorted(panels)


def test_loads_on_the_command_line(tmp_path):
    (tmp_path / "f.csv").write_text("name,kind,endurance\nAlpha,truck,\nKite,drone,3\n")
    loads = "--fleet", tmp_path / "f.csv", "--truck-capacity", 2, "--demand", 2, "--reload-time", 1
    visits = document("simulate", EXAMPLE, *loads)["routes"][0]["visits"]
    assert [visit["delivered"] for visit in visits if "delivered" in visit] == [2, 2, 2]
    said = run("plan", EXAMPLE, *loads, "--out", tmp_path, "--samples", 0).stdout
    assert "about 3, and at most 10" in said and "Kite reaches" in said and "trips" in said


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["waiting", "last-delivery"])
@pytest.mark.parametrize("command", ["solve", "simulate", "compare", "plan"])
def test_json_under_each_objective(command, objective, tmp_path):
    out = ["--out", tmp_path, "--samples", 1] if command == "plan" else []
    file = ROOT / "examples/worked-example.json"
    found = document(command, file, "--objective", objective, *out)
    found = found.get("optimum", found)
    assert found["value"] == found["mean_wait" if objective == "waiting" else "last_delivery"]
