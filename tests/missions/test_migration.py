"""A file of version 1 is the original until its first new entry is on the disk, and loses nothing then."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from outrider import InputError, Mission
from tests.support.paths import DATA

ORIGINAL = DATA / "version-1/mission.db"

# Each victim begins with a new copy. It is killed before each SQL statement in turn, and then at random.
KILLER = """
import os, random, shutil, signal, sqlite3, sys, time
from contextlib import closing
from itertools import count
from outrider import Mission
original, folder = sys.argv[1:]
old = Mission(shutil.copy(original, f"{folder}/warm.db"))
log = old.log()
old.report("v02", "damaged", minute=7)

def killed(name, statement=None, seconds=None):
    path = shutil.copy(original, f"{folder}/{name}.db")
    if (child := os.fork()) == 0:
        connect, seen = sqlite3.connect, count()
        def traced(*args, **options):
            connection = connect(*args, **options)
            connection.execute("PRAGMA cache_spill = 1")  # so that unfinished work reaches the file
            connection.set_trace_callback(lambda _: next(seen) == statement and os.kill(os.getpid(), 9))
            return connection
        sqlite3.connect = traced
        Mission(path).report("v02", "damaged", minute=7)
        os._exit(0)
    if seconds is not None:
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
    acknowledged = os.waitpid(child, 0)[1] == 0
    entries = Mission(path).log()
    with closing(sqlite3.connect(path)) as file:
        version = file.execute("PRAGMA user_version").fetchone()[0]
    assert entries[: len(log)] == log and len(entries) - len(log) == (version > 1) >= acknowledged, name
    assert version == 3 or open(path, "rb").read() == open(original, "rb").read(), name
    assert Mission(path).report("v12", "intact", minute=8).villages["v12"] == "intact"
    return acknowledged

began = time.perf_counter()
killed("timed")
whole, draw = time.perf_counter() - began, random.Random(0)
print(next(number for number in count() if killed(number, statement=number)))
for number in range(30):
    killed(f"random-{number}", seconds=draw.uniform(0, whole))
"""


@pytest.fixture
def path(tmp_path):
    return shutil.copy(ORIGINAL, tmp_path / "op.db")


def version(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def rows(path):
    with closing(sqlite3.connect(path)) as connection:
        tables = ("blobs", "log", "orders")
        return {row for table in tables for row in connection.execute(f"SELECT * FROM {table}")}


def test_reading_a_preview_and_a_refused_entry_leave_the_original(path, tmp_path):
    mission = Mission(path)
    mission.export(tmp_path / "orders")
    assert mission.mark_urgent("v02", minute=7, preview=True).urgent == ["v02"]
    with pytest.raises(InputError):
        mission.report("nowhere", "intact")
    assert path.read_bytes() == ORIGINAL.read_bytes()


def test_a_failure_after_the_version_is_raised_leaves_the_original(path, monkeypatch):
    monkeypatch.setattr("outrider.missions.log.store.zlib.compress", None)
    with pytest.raises(TypeError):
        Mission(path).report("v02", "damaged", minute=7)
    assert path.read_bytes() == ORIGINAL.read_bytes()


def test_the_first_entry_keeps_every_row_and_the_legs_under_way(path):
    before, old = Mission(path).status(), rows(path)
    after = Mission(path).report("v12", "intact", minute=before.minute)
    assert version(path) == 3 and rows(path) > old
    assert after.villages == before.villages | {"v12": "intact"}
    legs = [[(order.origin, order.next) for order in status.orders] for status in (before, after)]
    assert legs[0] == legs[1]


def test_entries_of_version_1_can_be_undone(path):
    mission = Mission(path)
    assert mission.undo().villages["v22"] == "unknown"
    assert mission.undo(4).roads == []
    assert mission.undo(5).orders[1].action != "lost"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_kill_leaves_the_original_or_the_migrated_file(tmp_path):
    command = [sys.executable, "-c", KILLER, ORIGINAL, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 10
