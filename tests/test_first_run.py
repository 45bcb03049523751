"""Checks that what is compiled ahead is what a run then needs, each time in a fresh process."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

_NOTING = """
import outrider, pathlib, warnings
from outrider.jit.shortcuts.cache import KernelCache
warnings.simplefilter("ignore")
asked, load = [], KernelCache.load_overload
def noting(self, signature, context):
    asked.append(f"{self.function.__module__}.{self.function.__name__}")
    return load(self, signature, context)
KernelCache.load_overload = noting
"""


def kernels_needed(first, then):
    """Return the kernels that the code `first` compiles or loads, and those left for `then`."""
    code = f"{_NOTING}\n{first}\nprint(*asked)\nasked.clear()\n{then}\nprint(*asked)"
    lines = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    return [set(line.split()) for line in lines]


def test_the_servers_warming_up_leaves_a_mission_nothing_to_compile(demo_files):
    first, then = kernels_needed(
        "from outrider.missions.starting import *; warm_up()",
        f"""
folder = pathlib.Path({str(demo_files)!r})
for objective in ("waiting", "last-return"):
    options = dict(roads=folder / "roads.geojson", depot="Rivergate", trucks=3, drones=2, effort=0.05)
    draft_mission(folder / "villages.csv", objective=objective, **options)
""",
    )
    assert "outrider.solver.search.lin_kernighan.lin_kernighan" in first and not then


def test_other_cores_compile_the_policys_kernels():
    first, then = kernels_needed(
        "from outrider.runs.compile_ahead import play; play('last-return'); play('waiting')",
        "outrider.demo(effort=0.01)",
    )
    assert "outrider.solver.arrivals.ruin_recreate.play_rounds" in first
    assert then and not any("adaptive" in name or "arrivals" in name for name in then)
