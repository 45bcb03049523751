"""Naming, drafting and moving files in ways that Windows, USB sticks and network drives allow."""

import os
import re
import secrets
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_PAUSES_S = 0.01, 0.05, 0.2, 0.5, 1.0


def safe_name(name: str, longest: int) -> str:
    """Return a name for a copy of somebody's file, from the last `longest` characters of `name`.

    The result leads out of no folder, and is not the name of a device on Windows.
    """
    name = re.sub(r"[^\w .-]", "_", name)[-longest:].strip(". ")
    return f"_{name}" if not name or _DEVICE.match(name) else name


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Yield an empty file to fill and then `move` to `path`.

    If it is not moved, it is removed. It lies beside the path, since a file made in a temporary
    folder keeps that folder's private permissions on Windows, wherever it is moved to.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.parent / f"{_draft_prefix(path)}{secrets.token_hex(4)}"
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_drafts_of(path: Path) -> None:
    """Remove any drafts of the file at `path`, which a process leaves behind if it is killed."""
    for draft in path.parent.glob(f"{_draft_prefix(path)}*"):
        with suppress(OSError):
            draft.unlink()


def _draft_prefix(path: Path) -> str:
    return f".draft-{zlib.crc32(os.fsencode(path.name)):08x}-"  # short, whatever the name is


def move(source: Path, target: Path) -> None:
    """Move `source` over `target`, and try again for about two seconds if that is refused.

    Windows refuses while either file is open, as it is during a scan for viruses.
    """
    for pause in _PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)
