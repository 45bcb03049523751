"""The cache of compiled code notices a change in any file that went into it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from outrider import jit

FILES = {
    "low/constants.py": "STEP = 1\n",
    "low/callee.py": """
from outrider.jit import jitable
from outrider.low.constants import (
    STEP,
)

@jitable
def step(x):
    return x + STEP
""",
    "high/caller.py": """
from outrider.jit import kernel
from outrider.low import callee

@kernel
def twice(x):
    return callee.step(callee.step(x))
""",
    "high/bystander.py": "",
}


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "outrider"
    for name, text in (FILES | {"__init__.py": ""}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    shutil.copy(Path(jit.__file__), folder)
    return folder


def result_and_cache_hits(package):
    code = "from outrider.high.caller import twice; print(twice(0), len(twice.stats.cache_hits))"
    env = os.environ | {"PYTHONPATH": str(package.parent)}
    return subprocess.check_output([sys.executable, "-Bc", code], env=env, text=True).split()


def test_only_a_change_in_what_a_kernel_imports_compiles_it_again(package):
    assert result_and_cache_hits(package) == ["2", "0"]
    (package / "high/bystander.py").write_text("import outrider.jit\n")
    assert result_and_cache_hits(package) == ["2", "1"]
    (package / "low/constants.py").write_text("STEP = 10\n")
    assert result_and_cache_hits(package) == ["20", "0"]
