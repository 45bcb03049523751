"""The cache of compiled code notices a change in any file that went into it, and its own damage."""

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
    shutil.copytree(Path(jit.__file__).parent, folder / "jit")
    return folder


def result_and_cache_hits(package, **env):
    code = "from outrider.high.caller import twice; print(twice(0), len(twice.stats.cache_hits))"
    home = str(package.parent / "home")
    own = {
        "PYTHONPATH": str(package.parent),
        "NUMBA_CACHE_DIR": "",
        "HOME": home,
        "XDG_CACHE_HOME": home,
    }
    env = os.environ | own | env
    return subprocess.check_output([sys.executable, "-Bc", code], env=env, text=True).split()


def test_only_a_change_in_what_a_kernel_imports_compiles_it_again(package):
    assert result_and_cache_hits(package) == ["2", "0"]
    (package / "high/bystander.py").write_text("import outrider.jit\n")
    assert result_and_cache_hits(package) == ["2", "1"]
    (package / "low/constants.py").write_text("STEP = 10\n")
    assert result_and_cache_hits(package) == ["20", "0"]


def test_a_file_that_a_power_cut_spoilt_is_compiled_again(package):
    result_and_cache_hits(package)
    (file,) = package.rglob("*.jit")
    whole = file.read_bytes()
    half = len(whole) // 2
    for spoilt in (b"", whole[:half] + bytes(len(whole) - half)):
        file.write_bytes(spoilt)
        assert result_and_cache_hits(package) == ["2", "0"]
    assert result_and_cache_hits(package) == ["2", "1"]

    # So wherever Windows has room for the package, it has room for the cache.
    installed = Path(jit.__file__).parent.parent
    longest = max(len(str(own.relative_to(installed))) for own in installed.rglob("*.py"))
    assert len(str(file.relative_to(package))) <= longest


def test_an_install_that_cannot_be_written_to_uses_the_users_folder_or_none(package):
    (package / "__pycache__").write_text("no folder")
    assert result_and_cache_hits(package) == ["2", "0"]
    assert result_and_cache_hits(package) == ["2", "1"]
    nowhere = str(package / "__pycache__")
    assert result_and_cache_hits(package, HOME=nowhere, XDG_CACHE_HOME=nowhere) == ["2", "0"]
