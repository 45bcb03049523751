import inspect

import pytest
import typer

from outrider import Mission
from outrider.cli import app
from tests.support.command import document, run


@pytest.fixture
def path(demo_files, tmp_path):
    path, (villages, roads) = (
        tmp_path / "op.db",
        (demo_files / name for name in ("villages.csv", "roads.geojson")),
    )
    fleet = (
        "--depot",
        "Rivergate",
        "--trucks",
        2,
        "--drones",
        1,
        "--drone-endurance",
        40,
        "--effort",
        0.1,
    )
    clock = "--timezone", "Asia/Manila", "--wait"
    started = run("mission", "start", villages, "--roads", roads, *fleet, *clock, "--mission", path)
    assert "Waiting for start-clock" in started.stdout
    return path


def test_each_entry_has_a_command_whose_options_are_the_arguments_of_its_method():
    commands = typer.main.get_command(app).commands["mission"].commands
    others = {"start", "log", "routes", "export", "region", "import_reports"}
    methods = {name for name in vars(Mission) if name[0] != "_"} - others
    for name in methods:
        options = {parameter.name for parameter in commands[name.replace("_", "-")].params} - {
            "path",
            "json",
        }
        assert {"self", *options} == set(inspect.signature(getattr(Mission, name)).parameters), name
    assert len(methods) > 15


@pytest.mark.slow
def test_the_table_shows_times_of_day_marks_and_alarms(path):
    printed = run("mission", "start-clock", path).stdout
    started = document("mission", "status", path)["started"]
    assert f"At {started[11:13]}:" in printed or started[14:16] == "59"
    assert "(Asia/Manila)" in printed and printed.count(" radio ") == 3
    assert " radio " not in run("mission", "radioed", path).stdout
    later = run("mission", "status", path, "--minute", 120).stdout
    assert "ALARM: drone-1 may not get home" in later and "ALARM: truck-1 was to reach" in later


@pytest.mark.slow
def test_overrides_and_tables(path, tmp_path):
    run("mission", "start-clock", path)
    assert (
        "Nothing was recorded" in run("mission", "mark-urgent", path, "Juniper", "--preview").stdout
    )
    assert "the expected finish is" in run("mission", "send", path, "truck 2", "juniper").stdout
    added = document("mission", "add-village", path, "Newton", "--at", "46.02,10.03")
    assert added["villages"]["Newton"] == "unknown"
    (table := tmp_path / "calls.csv").write_text("where,what\nNewton,destroyed\n")
    columns = "--column", "name=where", "--column", "status=what"
    assert document("mission", "import", path, table, *columns)["villages"]["Newton"] == "damaged"
    assert document("mission", "settle", path, "Newton", "Intact")["villages"]["Newton"] == "intact"
    run("mission", "note", path, "[bold]Fuel[/bold] is short")
    assert "[bold]Fuel[/bold] is short" in run("mission", "log", path).stdout
    refused = run(
        "mission", "report", path, "--village", "Newton", "--status", "intact", "--time", "noon"
    )
    assert refused.exit_code == 2 and "Write 14:20" in refused.stderr
