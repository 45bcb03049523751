"""Keeps uploaded files in a temporary folder while they are read. No request chooses a path."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fastapi import UploadFile

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import collecting_warnings
from outrider.basics.messages import replaced
from outrider.formats.disk import safe_name


@contextmanager
def received(
    uploads: Mapping[str, UploadFile | None],
) -> Iterator[tuple[dict[str, Path], list[str]]]:
    """Save the uploads for the time being, and yield their paths by field and a list of warnings.

    The list fills as the files are read. An `InputError` is raised again without the temporary
    folder in its message.
    """
    with tempfile.TemporaryDirectory() as scratch, collecting_warnings() as notes:
        paths = {}
        for field, upload in uploads.items():
            if upload is not None and upload.filename:
                paths[field] = Path(scratch, field, safe_name(upload.filename, 60))
                paths[field].parent.mkdir()
                with paths[field].open("wb") as file:
                    shutil.copyfileobj(upload.file, file)
        try:
            yield paths, notes
        except InputError as error:
            message = error.message
            for path in paths.values():
                message = replaced(message, f"{path.parent}{os.sep}", "")
            raise InputError(message) from None


def sent(paths: dict[str, Path], field: str) -> Path:
    """Return the path of the file that was uploaded in this field, or raise `InputError`."""
    if field not in paths:
        raise InputError(f"No file of {field} was sent. Choose one.")
    return paths[field]
