"""The cache of compiled code notices each change to that code, and stock Numba can take over."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from outrider import jit

pytestmark = pytest.mark.slow

INSTALLED = Path(jit.__file__).parent.parent
FILES = {
    "low/constants.py": "STEP = 1\n",
    "low/start.py": """
from typing import NamedTuple
from outrider.jit import by_reference

@by_reference
class Start(NamedTuple):
    at: int
    other: int
""",
    "low/callee.py": """
from outrider.jit import jitable
from outrider.low.constants import STEP

@jitable
def step(x):
    return x + STEP
""",
    "high/caller.py": """
from outrider.jit import kernel
from outrider.low import callee

@kernel
def twice(start):
    return callee.step(callee.step(start.at))
""",
}
CALL = """
from outrider.high.caller import twice
from outrider.low.start import Start
print(twice(Start(at=0, other=100)), len(twice.stats.cache_hits))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "outrider"
    for name, text in (FILES | {"__init__.py": ""}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    shutil.copytree(INSTALLED / "jit", folder / "jit")
    return folder


def printed_by(code, package, **env):
    home = str(package.parent / "home")
    apart = {"PYTHONPATH": str(package.parent), "HOME": home, "XDG_CACHE_HOME": home}
    usual = {"NUMBA_CACHE_DIR": "", "OUTRIDER_STOCK_NUMBA": ""}
    env = os.environ | apart | usual | env
    return subprocess.check_output([sys.executable, "-Bc", code], env=env, text=True).split()


def result_and_cache_hits(package, first="", **env):
    return printed_by(first + CALL, package, **env)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_only_a_change_in_what_a_kernel_uses_compiles_it_again(package):
    assert result_and_cache_hits(package) == ["2", "0"]
    edit(package / "low/callee.py", "@jitable", "def unused(): ...\n\n@jitable")
    edit(package / "low/constants.py", "STEP = 1", "STEP = 1\nUNUSED = 2")
    assert result_and_cache_hits(package) == ["2", "1"]
    edit(package / "low/constants.py", "STEP = 1", "STEP = 10")
    assert result_and_cache_hits(package) == ["20", "0"]
    edit(package / "low/callee.py", "x + STEP", "x - STEP")
    assert result_and_cache_hits(package) == ["-20", "0"]
    edit(package / "low/start.py", "at: int\n    other: int", "other: int\n    at: int")
    assert result_and_cache_hits(package) == ["-20", "0"]


def test_editing_the_errors_compiles_none_of_our_kernels_again(tmp_path):
    describe_all = """
import gc, hashlib, outrider.api, outrider.roads.dijkstra, outrider.solver.search.method
from outrider.jit.shortcuts.cache import KernelCache
from outrider.jit.shortcuts.fingerprint import describe_kernel
for cache in gc.get_objects():
    if isinstance(cache, KernelCache):
        digest = hashlib.sha256(repr(describe_kernel(cache.function)).encode()).hexdigest()
        print(cache.function.__name__ + ":" + digest)
"""
    copy = tmp_path / "outrider"
    shutil.copytree(INSTALLED, copy, ignore=shutil.ignore_patterns("*.jit", "stock-*"))
    before = set(printed_by(describe_all, copy))
    edit(copy / "basics/errors.py", "class PolicyError", "NEW = 1\n\nclass PolicyError")
    assert set(printed_by(describe_all, copy)) == before
    assert any(line.startswith("lin_kernighan:") for line in before)


@pytest.mark.parametrize(
    "misfit",
    [
        "import os; os.environ['OUTRIDER_STOCK_NUMBA'] = '1'",
        "import numba; numba.version_info = numba.version_info._replace(short=(0, 99))",
        "import numba.core.compiler; del numba.core.compiler.CompileResult._rebuild",
        "import numba, sys; sys.modules['numba.misc.appdirs'] = None",
    ],
)
def test_stock_numba_takes_over_where_the_shortcuts_do_not_fit(package, misfit):
    assert result_and_cache_hits(package, misfit) == ["2", "0"]
    assert list(package.rglob("*.nbi")) and not list(package.rglob("*.jit"))


def test_stock_numba_keeps_its_kernels_until_any_file_changes(package):
    assert result_and_cache_hits(package, OUTRIDER_STOCK_NUMBA="1") == ["2", "0"]
    assert result_and_cache_hits(package, OUTRIDER_STOCK_NUMBA="1") == ["2", "1"]
    edit(package / "low/constants.py", "STEP = 1", "STEP = 10")
    assert result_and_cache_hits(package, OUTRIDER_STOCK_NUMBA="1") == ["20", "0"]


def test_a_kernel_that_is_compiled_with_bounds_checks_refuses_to_read_past_an_array(package):
    (package / "high/reader.py").write_text("""
from outrider.jit import inline, kernel

@inline
def at(numbers, index):
    return numbers[index]

@kernel
def read(numbers, index):
    return at(numbers, index)
""")
    code = """
import numpy
from outrider.high.reader import read
try:
    print(read(numpy.arange(4)[:2], 3))
except IndexError:
    print("refused")
"""
    assert printed_by(code, package, NUMBA_BOUNDSCHECK="0") == ["3"]
    assert printed_by(code, package, NUMBA_BOUNDSCHECK="1") == ["refused"]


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
    longest = max(len(str(source.relative_to(INSTALLED))) for source in INSTALLED.rglob("*.py"))
    assert len(str(file.relative_to(package))) <= longest


def test_an_install_that_cannot_be_written_to_uses_the_users_folder_or_none(package):
    (package / "__pycache__").write_text("no folder")
    assert result_and_cache_hits(package) == ["2", "0"]
    assert result_and_cache_hits(package) == ["2", "1"]
    nowhere = str(package / "__pycache__")
    assert result_and_cache_hits(package, HOME=nowhere, XDG_CACHE_HOME=nowhere) == ["2", "0"]
