"""Runs the examples of each page in order, in an empty folder with a copy of examples/."""

import json
import re
import shlex
import shutil

import pytest
from typer.testing import CliRunner

from outrider.cli import app
from outrider.formats.files import write_file
from outrider.generators.demo_region import demo_files
from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml|json|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run(words):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, (words, result.stderr)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_the_examples_work(page, tmp_path, monkeypatch, capsys, no_figures):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for language, code in BLOCK.findall(page.read_text()):
        if named := re.match(r"# (\w+\.\w+)\n", code):
            (tmp_path / named[1]).write_text(code.removeprefix(named[0]))
        elif language == "json":
            (tmp_path / "instance.json").write_text(json.dumps(json.loads(code)))
            run(["compare", "instance.json"])
        elif language == "python":
            exec(code, {})
            assert capsys.readouterr().out.splitlines() == re.findall(
                r"^print\(.*\)  # (.*)$", code, re.MULTILINE
            )
        else:
            for line in code.replace("\\\n", "").splitlines():
                command, *words = shlex.split(line)
                assert command == "outrider"
                if words == ["demo"] and page.name != "README.md":  # only its files are needed
                    for name, content in demo_files().items():
                        write_file(tmp_path / "outrider-demo" / name, content)
                else:
                    run(words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in re.findall(r"\]\(([^)#]+)(#([^)]+))?\)", page.read_text()):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE)
            assert anchor in [
                heading.lower().replace(" ", "-").replace("`", "").replace("'", "")
                for heading in headings
            ], anchor
