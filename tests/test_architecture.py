"""docs/architecture.md names every module and no other, and its example of a new option works."""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import outrider
from tests.support.paths import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
SOURCE = ROOT / "src/outrider"
DESCRIBED_AS_A_WHOLE = (
    "policies/adaptive", "jit/shortcuts",
    "solver/arrivals", "solver/bounds", "solver/dp", "solver/milp", "solver/search",
)  # fmt: skip

TRY_THE_OPTION = r"""
import json, pathlib, warnings
from fastapi.testclient import TestClient
from typer.testing import CliRunner
import outrider
from outrider.cli import app
from outrider.web.app import make_app

warnings.simplefilter("ignore")
villages = pathlib.Path("v.csv")
villages.write_text("name,lat,lon\nA,42,13\nB,42.1,13\n")
client = TestClient(make_app(pathlib.Path("op.db"), "127.0.0.1", None), "http://127.0.0.1")

def refusal(route):
    files = {"villages": ("v.csv", villages.read_text())}
    return client.post(route, files=files, data={"paperwork_time": -1}).json()["error"]

print(json.dumps({
    "help": CliRunner().invoke(app, ["mission", "start", "--help"]).output,
    "command": CliRunner().invoke(app, ["solve", "v.csv", "--paperwork-time", "-1"]).stderr,
    "python": outrider.read(villages, reload_time=20, paperwork_time=5).problem.fleet.reload_time,
    "default": outrider.read(villages, reload_time=20).problem.fleet.reload_time,
    "http": refusal("/api/plan"),
    "console": refusal("/page/plan"),
    "form": client.get("/").text,
}))
"""


def named_paths():
    """Return each file or folder that the page names, or just its name if it does not exist."""
    folder, paths = "", set()
    for line in PAGE.splitlines():
        if heading := re.match(r"\| In `(.*?)` \|", line):
            folder = heading[1]
        elif not line.startswith("|"):
            folder = ""
        for name in re.findall(r"`([\w/.-]+(?:\.py|\.js|\.html|\.css|/))`", line):
            places = (root / name for root in (SOURCE / folder, SOURCE, ROOT))
            paths.add(next((path for path in places if path.exists()), name))
    return paths


def test_every_file_that_is_named_exists():
    assert [path for path in named_paths() if isinstance(path, str)] == []


def test_every_module_is_named():
    by_folder = [SOURCE / name for name in DESCRIBED_AS_A_WHOLE]
    unnamed = [
        str(path.relative_to(SOURCE))
        for path in set(SOURCE.rglob("*.py")) - named_paths()
        if not path.name.startswith("__") and not any(map(path.is_relative_to, by_folder))
    ]
    assert unnamed == []


def apply_the_example(package):
    """Each file's added lines go before its one line of context."""
    (diff,) = re.findall(r"```diff\n(.*?)```", PAGE, re.DOTALL)
    for change in diff.split("--- ")[1:]:
        name, *added, context = change.splitlines()
        text, context = (package / name).read_text(encoding="utf-8"), f"\n{context[1:]}\n"
        assert text.count(context) == 1, name
        new_lines = "".join(f"\n{line[1:]}" for line in added)
        (package / name).write_text(text.replace(context, new_lines + context), encoding="utf-8")


@pytest.mark.slow
def test_one_declaration_and_its_use_add_an_option_to_every_interface(tmp_path):
    package = tmp_path / "outrider"
    shutil.copytree(SOURCE, package, ignore=shutil.ignore_patterns("*.jit", "stock-*"))
    apply_the_example(package)
    env = os.environ | {"PYTHONPATH": str(tmp_path), "COLUMNS": "200"}
    command = [sys.executable, "-c", TRY_THE_OPTION]
    seen = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))
    assert re.search(r"--paperwork-time +MIN +To sign for each new load. Default: 0.", seen["help"])
    assert (seen["python"], seen["default"]) == (25, 20)
    assert "--paperwork-time is -1." in seen["command"]
    assert seen["http"].startswith("--paperwork-time is -1.")
    assert seen["console"].startswith("“Minutes for paperwork” is -1.")
    assert re.search(r'Minutes for paperwork <input name="paperwork_time"[^>]*"5"', seen["form"])


def test_the_docstring_of_an_entry_explains_each_argument():
    explained = re.findall(r"^- `(\w+)`", outrider.Mission.report.__doc__, re.MULTILINE)
    assert ["self", *explained] == list(inspect.signature(outrider.Mission.report).parameters)
