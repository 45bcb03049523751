"""Reads and writes the mission's SQLite file. Rows are only added, and each has a checksum."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from outrider.basics.errors import InputError
from outrider.formats.disk import draft_of, move
from outrider.formats.files import errors_naming

APPLICATION_ID, VERSION = 0x4F555452, 3  # "OUTR"

_PART_BYTES = 1 << 26  # SQLite limits one value to a gigabyte
_LOCK_SECONDS = 300

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
CREATE TABLE blobs (name TEXT, part INTEGER, data BLOB NOT NULL, crc INTEGER NOT NULL, PRIMARY KEY (name, part));
CREATE TABLE log (number INTEGER PRIMARY KEY, entry TEXT NOT NULL, crc INTEGER NOT NULL);
CREATE TABLE orders (number INTEGER PRIMARY KEY REFERENCES log, snapshot BLOB NOT NULL);
"""
_APPEND_ONLY = "".join(
    f"CREATE TRIGGER {table}_{change} BEFORE {change} ON {table} "
    "BEGIN SELECT RAISE(ABORT, 'a mission is append-only'); END;"
    for table in ("blobs", "log", "orders")
    for change in ("update", "delete")
)

# What to tell the user, by how the name of SQLite's error begins. The first that fits is taken.
_ADVICE = {
    ("SQLITE_CORRUPT", "SQLITE_NOTADB"): (
        "It is damaged, or no mission ({}). Go on from a copy, or start anew."
    ),
    ("SQLITE_BUSY", "SQLITE_LOCKED"): (
        "Another program keeps it locked, or its drive has no locks ({}). Close that program, or "
        "work on a copy on this computer's own disk."
    ),
    ("SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_IOERR_CHECKRESERVEDLOCK"): (
        "Its drive cannot lock it ({}). Work on a copy on this computer's own disk."
    ),
    ("SQLITE_FULL", "SQLITE_IOERR"): (
        "The disk is full, failing or disconnected ({}). Free some space or connect it, and try again."
    ),
    ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM"): (
        "It cannot be opened or written ({}). Check that its drive is connected, and the "
        "permissions of the file and its folder."
    ),
    ("",): "It could not be used ({}). Try again, or work on a copy on this computer's own disk.",
}


class DamagedError(Exception):
    """What the file holds is not what was written."""


class Store:
    """One transaction's view of the file."""

    def __init__(self, connection: sqlite3.Connection, *, writable: bool):
        self._run, self.writable = connection.execute, writable

    def put(self, name: str, data: bytes) -> None:
        """Store the bytes under a name that is not yet taken."""
        for part, first in enumerate(range(0, len(data), _PART_BYTES)):
            piece = data[first : first + _PART_BYTES]
            self._run(
                "INSERT INTO blobs VALUES (?, ?, ?, ?)", (name, part, piece, zlib.crc32(piece))
            )

    def get(self, name: str) -> bytes | None:
        """Return the bytes that are stored under a name, or None if there are none."""
        parts = self._run("SELECT data, crc FROM blobs WHERE name = ? ORDER BY part", (name,))
        return b"".join(_checked(*part) for part in parts) or None

    def append(self, entry: Mapping[str, Any], snapshot: Mapping[str, Any]) -> None:
        """Add an entry to the log, with the snapshot that follows from it.

        The first new entry in a file of an older version raises the version, in the same
        transaction.
        """
        if self._run("PRAGMA user_version").fetchone()[0] != VERSION:
            self._run(f"PRAGMA user_version = {VERSION}")
        text, packed = json.dumps(entry), zlib.compress(json.dumps(snapshot).encode())
        self._run(
            "INSERT INTO log VALUES (?, ?, ?)", (entry["number"], text, zlib.crc32(text.encode()))
        )
        self._run("INSERT INTO orders VALUES (?, ?)", (entry["number"], packed))

    def log(self, first: int = 0) -> list[dict[str, Any]]:
        """Return the stored entries from the number `first` on, the oldest first."""
        rows = self._run(
            "SELECT CAST(entry AS BLOB), crc FROM log WHERE number >= ? ORDER BY number", (first,)
        )
        return [json.loads(_checked(*row)) for row in rows]

    def snapshot(self, number: int | None = None) -> dict[str, Any]:
        """Return the snapshot that was stored with an entry, by default with the latest."""
        row = self._run(
            "SELECT snapshot FROM orders WHERE number = coalesce(?, (SELECT max(number) FROM log))",
            (number,),
        ).fetchone()
        if row is None or not isinstance(row[0], bytes):
            raise DamagedError("its orders are missing")
        return dict(json.loads(zlib.decompress(row[0])))

    def identity(self) -> str:
        """Return the checksum of the first entry, which tells one mission from another."""
        row = self._run("SELECT crc FROM log WHERE number = 0").fetchone()
        return str(row and row[0])

    def check(self) -> None:
        """Raise `DamagedError` if SQLite's quick check finds a fault in the file."""
        if (verdict := self._run("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise DamagedError(" ".join(verdict.split()))


def _checked(data: object, crc: int) -> bytes:
    if not isinstance(data, bytes) or zlib.crc32(data) != crc:
        raise DamagedError("a checksum does not match")
    return data


@contextmanager
def transaction(path: Path, *, write: bool) -> Iterator[Store]:
    """Open an existing mission for one transaction. Only one writer is let in at a time.

    When the block ends without an error, what was written is on the disk.
    """
    with errors_naming(path), _plain_errors():
        if not path.is_file():
            raise InputError(
                "There is no such mission. Check the path, and that its drive is connected."
            )
        uri = _uri_of(path.resolve())
        with closing(
            sqlite3.connect(uri, uri=True, timeout=_LOCK_SECONDS, isolation_level=None)
        ) as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("PRAGMA fullfsync = ON")
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            _check_version(connection)
            yield Store(connection, writable=write)
            connection.execute("COMMIT")


def _uri_of(path: PurePath) -> str:
    """Return a URI with which SQLite opens the file only if it exists.

    `Path.as_uri` would name a network drive's host, which SQLite refuses.
    """
    return f"file:{quote(os.fsencode(path), safe='')}?mode=rw"


def _check_version(connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(
            "It is not an Outrider mission, or it is damaged. It was left as it is. Check the name."
        )
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
        raise InputError(
            f"It is from a newer Outrider: its format has version {version}, and this one reads "
            f"up to {VERSION}. It was left as it is. Upgrade Outrider."
        )


def refuse_existing(path: Path) -> None:
    """Raise `InputError` if a new mission at this path would meet an old file or its journal."""
    # SQLite would replay a dead mission's journal into a new file of the same name.
    for taken in (path, path.with_name(path.name + "-journal")):
        if taken.exists() or taken.is_symlink():
            raise InputError(
                f"{taken} exists, and a mission is never overwritten. Choose another name."
            )


@contextmanager
def creation(path: Path) -> Iterator[Store]:
    """Create a mission's file, for the block to fill. It appears whole, or not at all."""
    refuse_existing(path)
    with errors_naming(path), _plain_errors(), draft_of(path) as draft:
        with closing(sqlite3.connect(draft)) as connection:
            connection.executescript(_SCHEMA + _APPEND_ONLY)
            yield Store(connection, writable=True)
            connection.commit()
        try:
            os.link(draft, path)
        except OSError:  # the name is taken by now, or this file system has no hard links
            path.touch(exist_ok=False)
            try:
                move(draft, path)
            except OSError:
                path.unlink()
                raise
    _flush_folder(path.parent)


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot flush a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn the errors of SQLite, and damage to the file, into an `InputError` with advice.

    The file is only called damaged if what was read from it is at fault.
    """
    try:
        yield
    except (sqlite3.Error, DamagedError, zlib.error) as error:
        name = "SQLITE_CORRUPT"
        if isinstance(error, sqlite3.Error):
            name = getattr(error, "sqlite_errorname", None) or ""
        advice = next(text for names, text in _ADVICE.items() if name.startswith(names))
        raise InputError(f"{advice.format(error)} Nothing was recorded or overwritten.") from None
