"""Imitates what Windows and Macs do differently, and checks that Outrider copes."""

import errno
import os
import shutil
import signal
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import osmium
import pytest

from outrider import InputError
from outrider.cli.session import session
from outrider.formats import disk
from outrider.formats.files import write_file
from outrider.missions.log import store
from outrider.report.crew_files import write_crew_files
from tests.support.maps import DIRECT, degrees, geojson, on_map, road, zipped


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def write_mission(path):
    with store.creation(path) as file:
        file.put("region", b"hills")


@pytest.mark.parametrize("write", [lambda path: write_file(path, "text"), write_mission])
def test_a_file_is_made_in_the_folder_whose_permissions_it_is_to_have(write, tmp_path, monkeypatch):
    made_in = []

    def noting(place):
        return lambda draft, path: (made_in.append(Path(draft).parent), place(draft, path))

    monkeypatch.setattr(os, "replace", noting(os.replace))
    monkeypatch.setattr(os, "link", noting(os.link))
    write(path := tmp_path / "out" / "file")
    (plain := tmp_path / "plain").write_text("")
    assert made_in == [path.parent] and list(path.parent.iterdir()) == [path]
    assert path.stat().st_mode == plain.stat().st_mode


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, monkeypatch):
    turns = iter([failing(errno.EACCES), os.replace])
    monkeypatch.setattr(os, "replace", lambda *paths: next(turns)(*paths))
    write_file(tmp_path / "results.csv", "new")
    assert (tmp_path / "results.csv").read_text() == "new"


def test_a_file_that_stays_open_is_kept(tmp_path, monkeypatch):
    (path := tmp_path / "results.csv").write_text("old")
    monkeypatch.setattr(os, "replace", failing(errno.EACCES))
    monkeypatch.setattr(disk, "_PAUSES_S", [0])
    with pytest.raises(InputError, match=r"results\.csv: .* Close it in any other program"):
        write_file(path, "new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_call_sign_that_changes_case_keeps_its_file(tmp_path, monkeypatch):
    replace = os.replace

    def ignoring_case(draft, path):
        same = (file for file in tmp_path.iterdir() if file.name.lower() == path.name.lower())
        replace(draft, next(same, path))

    monkeypatch.setattr(os, "replace", ignoring_case)
    write_crew_files(tmp_path, {"truck-1--ALPHA.gpx": "old"})
    write_crew_files(tmp_path, {"truck-1--Alpha.gpx": "new"})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize(
    ("given", "safe"),
    [
        ("Con.csv", "_Con.csv"),
        ("aux .tar.gz", "_aux .tar.gz"),
        ("COM1", "_COM1"),
        ("Conakry.csv", "Conakry.csv"),
        ("..\\C:köy.csv. ", "_C_köy.csv"),
        ("..", "_"),
    ],
)
def test_a_copy_has_a_name_that_windows_allows(given, safe):
    assert disk.safe_name(given, 60) == safe


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Return a user's folder whose name libosmium cannot open. The temporary folder lies in it."""
    folder = tmp_path / "Çağrı"
    (folder / "Temp").mkdir(parents=True)
    (tmp_path / "Public").mkdir()
    with osmium.SimpleWriter(str(tmp_path / "roads.pbf")) as writer:
        for number, at in enumerate(DIRECT, start=1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(degrees(at))))
        writer.add_way(osmium.osm.mutable.Way(id=1, nodes=[1, 2, 3], tags={"highway": "primary"}))
    (tmp_path / "roads.pbf").rename(folder / "köy.osm.pbf")
    file = osmium.io.File
    monkeypatch.setattr(
        osmium.io, "File", lambda name, form: file(name.encode().decode("latin-1"), form)
    )
    monkeypatch.setattr(tempfile, "tempdir", str(folder / "Temp"))
    monkeypatch.setenv("PUBLIC", str(tmp_path / "Public"))
    monkeypatch.delenv("PROGRAMDATA", raising=False)
    return folder


@pytest.mark.parametrize("links", [True, False])
def test_an_extract_under_a_name_that_is_not_english(links, home, monkeypatch):
    if not links:
        monkeypatch.setattr(os, "symlink", failing(errno.EPERM))
    assert on_map(home, home / "köy.osm.pbf").km() == (4, 4)
    assert (home / "köy.osm.pbf").exists() and not list((home.parent / "Public").iterdir())


def test_an_extract_that_cannot_be_opened_is_not_blamed(home, monkeypatch):
    monkeypatch.delenv("PUBLIC")
    with pytest.raises(InputError, match=r"could not be read .* temporary folder"):
        on_map(home, home / "köy.osm.pbf")


def test_a_zip_file_is_not_blamed_for_a_full_disk(tmp_path, monkeypatch):
    (roads := tmp_path / "roads.geojson").write_text(geojson(road(DIRECT)))
    delivery = zipped(tmp_path / "roads.zip", roads)
    monkeypatch.setattr(shutil, "copyfileobj", failing(errno.ENOSPC))
    with pytest.raises(InputError, match="Check the path, and the disk"):
        on_map(tmp_path, delivery)


def test_ctrl_c_is_heard_while_the_main_thread_waits_for_the_searches():
    """A signal sent to another thread does not wake the main one, just as Ctrl-C on Windows."""

    def search(stop):
        waiting.wait()
        signal.raise_signal(signal.SIGINT)
        return stop.wait(10)

    waiting = threading.Event()
    with session(keeps_best=True) as current, ThreadPoolExecutor(1) as pool:
        searching = pool.submit(search, current.stop)
        waiting.set()
        assert searching.result()
