import errno
import os
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from outrider import Fleet, InputError, Mission
from outrider.missions.log import store
from tests.support.instances import random_problem
from tests.support.paths import COMMAND
from tests.support.tiny import tiny

# One process loads the solver, and forks each victim, which keeps 100 kills quick.
KILLER = """
import os, random, signal, sys, time
from outrider import Mission
path, draw = sys.argv[1], random.Random(0)
Mission(path).report("p1", "intact", minute=0)
acknowledged, unfinished = {0.0}, 0
for round in range(1, 101):
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        mission = Mission(path)
        for count in range(10**6):
            minute = float(1000 * round + count)
            mission.report(f"p{1 + count % 7}", ["intact", "damaged"][(round + count // 7) % 2], minute=minute)
            os.write(writing, f"{minute} ".encode())
    os.close(writing)
    first = os.read(reading, 20)
    time.sleep(draw.uniform(0, 0.03))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    with os.fdopen(reading, "rb") as rest:
        acknowledged |= set(map(float, (first + rest.read()).split()))
    mission = Mission(path)
    assert acknowledged <= {entry["minute"] for entry in mission.log()}, round
    assert mission.status().reports == len(mission.log()) - 1
print(len(acknowledged))
"""


@pytest.fixture
def path(tmp_path):
    Mission.start(random_problem(0, 8, Fleet(1, 1)), tmp_path / "op.db", effort=0.05)
    return tmp_path / "op.db"


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_hundred_kills_lose_no_acknowledged_report(path):
    done = subprocess.run([sys.executable, "-c", KILLER, path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 100


@pytest.mark.slow
def test_a_full_disk_loses_nothing(path):
    resource = pytest.importorskip("resource")
    before = path.read_bytes()

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    command = [*COMMAND, "mission", "report", path, "--village", "p1", "--status", "intact"]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=no_room)
    assert done.returncode == 2 and "disk is full" in done.stderr
    assert Mission(path).status().reports == 0
    assert path.read_bytes() == before


def newer(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 4")


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (newer, "newer Outrider"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b'"p3"', b'"p9"')), "damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes().replace(b'"seed": 0', b'"seed": 1')),
            "damaged",
        ),
        (lambda path: path.write_text("name,lat,lon\n" * 100), "no mission"),
        (lambda path: path.write_text(""), "not an Outrider mission"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_and_left_alone(harm, message, path):
    harm(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        Mission(path).report("p1", "intact")
    assert path.read_bytes() == before


def test_start_never_overwrites(path):
    before = path.read_bytes()
    with pytest.raises(InputError, match="never overwritten"):
        Mission.start(random_problem(1, 5), path)
    assert path.read_bytes() == before


def test_a_missing_file_is_not_created(tmp_path):
    with pytest.raises(InputError, match="no such mission"):
        Mission(tmp_path / "typo.db")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name == "nt", reason="it would be a real network drive")
def test_sqlite_gets_the_path_of_a_network_drive_as_it_is(path, monkeypatch):
    """Here that path is one file's name."""
    shared = PureWindowsPath(r"\\office\relief 100%\Çiğli #2.db")
    monkeypatch.chdir(path.parent)
    path.rename(str(shared))
    with closing(sqlite3.connect(store._uri_of(shared), uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM log").fetchone() == (1,)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("SQLITE_ERROR", "Try again"),
        ("SQLITE_PROTOCOL", "Try again"),
        ("SQLITE_IOERR_LOCK", "cannot lock"),
        ("SQLITE_IOERR_READ", "disconnected"),
        ("SQLITE_CANTOPEN_FULLPATH", "drive is connected"),
        ("SQLITE_BUSY", "keeps it locked"),
    ],
)
def test_a_file_that_cannot_be_opened_is_not_called_damaged(name, advice, tmp_path, monkeypatch):
    def refuse(*_, **__):
        error = sqlite3.OperationalError("refused")
        error.sqlite_errorname = name
        raise error

    (tmp_path / "op.db").touch()
    monkeypatch.setattr(sqlite3, "connect", refuse)
    with pytest.raises(InputError, match=advice) as caught:
        Mission(tmp_path / "op.db")
    said = str(caught.value).removeprefix(str(tmp_path))
    assert "damaged" not in said and "anew" not in said


def test_a_drive_with_no_links_that_cannot_flush_a_folder(tmp_path, monkeypatch):
    def link(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    def fsync(handle):
        if stat.S_ISDIR(os.fstat(handle).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "link", link)
    monkeypatch.setattr(os, "fsync", fsync)
    with store.creation(path := tmp_path / "Çiğli #2.db") as file:
        file.put("region", b"hills")
    with store.transaction(path, write=False) as file:
        assert file.get("region") == b"hills"
    assert list(tmp_path.iterdir()) == [path]


def test_the_log_is_append_only(path):
    with closing(sqlite3.connect(path)) as connection, pytest.raises(sqlite3.IntegrityError):
        connection.execute("DELETE FROM log")


def test_reopening_shows_the_stored_orders_without_the_solver(path, monkeypatch):
    given = Mission(path).report("p2", "damaged", minute=0.1)
    monkeypatch.setattr("outrider.missions.recording.recorder.decide", None)
    monkeypatch.setattr("outrider.solver.dispatch.solve", None)
    assert Mission(path).status() == given


@pytest.mark.slow
def test_what_a_killed_start_leaves_behind_goes_with_the_next(tmp_path):
    killed = (
        "import os, sys; from pathlib import Path; from outrider.missions.log import store\n"
        "with store.creation(Path(sys.argv[1])) as file: file.put('region', b'x'); os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", killed, tmp_path / "op.db"])
    assert len(list(tmp_path.glob(".draft-*"))) == 2  # with SQLite's journal
    Mission.start(tiny(), tmp_path / "op.db", effort=0.05)
    assert [path.name for path in tmp_path.iterdir()] == ["op.db"]
