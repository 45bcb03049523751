import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared" / "data"
COMMAND = [sys.executable, "-m", "outrider"]


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the third-party file ../shared/data/{name} is absent")
    return SHARED / name
