"""Fleets, demands, reports, areas and elevation as users bring them.

Each case in data/tables/cases.json runs the commands `before` and then its `command`. Its `check`
is an expression that holds if the result is `right`.
"""

import json
import re
import shutil

import pytest

from tests.support.command import run
from tests.support.paths import DATA

CASES = json.loads((DATA / "tables/cases.json").read_text(encoding="utf-8"))


def parsed(done):
    return json.loads(done.stdout) if done.stdout.startswith("{") else {}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_table_from_the_field(case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "tables" / case["name"], tmp_path / "case"))
    *before, last = steps = [run(*words) for words in (*case.get("before", ()), case["command"])]
    assert [step.stderr for step in before if step.exit_code] == []
    lines = [line for step in steps for line in (step.stderr, *parsed(step).get("notes", ()))]
    said, out = " ".join(" ".join(lines).split()), parsed(last)
    visits = [
        (route["kind"], visit) for route in out.get("routes", ()) for visit in route["visits"]
    ]
    reports = [report for entry in out.get("entries", ()) for report in entry.get("reports") or ()]
    names = {
        "rc": last.exit_code,
        "out": out,
        "told": lambda pattern: re.search(pattern, said, re.IGNORECASE),
        "stops": lambda wanted: [visit["node"] for kind, visit in visits if kind == wanted],
        "left": lambda name: sum(v.get("delivered") or 0 for _, v in visits if v["node"] == name),
        "minutes": lambda: {report["village"]: report.get("minute", 0) for report in reports},
    }
    assert eval(case["check"], names), f"{case['right']} It said: {said}"
