"""Files as users bring them, with the right results in data/field/cases.json."""

import json
import re

import pytest

from tests.support.command import run
from tests.support.paths import DATA

CASES = json.loads((DATA / "field/cases.json").read_text(encoding="utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_file_from_the_field(name, tmp_path, monkeypatch):
    case = CASES[name]
    monkeypatch.chdir(DATA / "field" / name)
    done = run(*case["args"], "--json", *["--out", tmp_path] * (case["args"][0] == "plan"))
    if "says" in case:
        assert re.search(case["says"], " ".join(done.stderr.split()), re.IGNORECASE)
        return
    assert done.exit_code == case.get("status", 0), done.stderr
    if not done.exit_code:
        result = json.loads(done.stdout)
        makespan = result["makespan"]
        assert makespan == pytest.approx(case.get("makespan", makespan), rel=0.01)
        assert makespan <= case.get("at_most", makespan)
        assert [village["name"] for village in result.get("skipped", ())] == case.get("skipped", [])
        nodes = [visit["node"] for route in result["routes"] for visit in route["visits"]]
        assert case.get("visits", nodes[0]) in nodes
