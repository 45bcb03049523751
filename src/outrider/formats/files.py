"""Reads and writes files: size limits, encodings, archives, and errors that name the file."""

import codecs
import gzip
import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, islice
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.input_warnings import caution, inform
from outrider.basics.wording import some_of
from outrider.formats.disk import draft_of, move
from outrider.options.table import option

PathLike = str | os.PathLike[str]
T = TypeVar("T")

MB = 1_000_000
MAX_TABLE_BYTES = 50 * MB
MAX_DOCUMENT_BYTES = 500 * MB
MAX_DEPTH = 64
TOO_DEEP = f"It is nested more deeply than the limit of {MAX_DEPTH} levels. Export it again."

_CUT_DOWN = "Cut it down to the region that you need."
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def errors_naming(path: PathLike) -> Iterator[None]:
    """Name the file in any error raised inside, and turn the system's errors into ours."""
    try:
        yield
    except InputError as error:
        if error.file is not None:
            raise
        named = type(error)(f"{path}: " + error.message)
        named.file = str(path)
        raise named from None
    except OSError as error:
        advice = "Check the path, and the disk."
        if isinstance(error, PermissionError):
            advice = "Close it in any other program, and check the path and its permissions."
        named = InputError(f"{path}: {error.strerror or error}. {advice}")
        named.file = str(path)
        raise named from None


def warn(path: PathLike, message: str) -> None:
    """Issue a warning about the input that begins with the name of the file."""
    caution(f"{Path(path).name}: " + message)


def note(path: PathLike, message: str) -> None:
    """Give a note on the input, which warns of nothing, that begins with the name of the file."""
    inform(f"{Path(path).name}: {message}")


def warn_of(path: PathLike, names: Sequence[str], sentence: str, most: int = 8) -> None:
    """Warn of the named things, if there are any. The sentence has {names}, and may have their {count}."""
    if names:
        warn(path, sentence.format(names=some_of(names, most), count=f"{len(names):,}"))


def check_bytes(size: int, limit: int, what: str = "The file is") -> None:
    """Raise a `TooLargeError`, whose message begins with `what`, if `size` exceeds `limit`."""
    if size > limit:
        raise TooLargeError(f"{what} larger than the limit of {limit // MB:,} MB. {_CUT_DOWN}")


class Limit(NamedTuple):
    """The `most` things that may be planned with, such as villages, and what to do about more.

    A file may list a `spare` number of others beside them, such as totals and rows with no position.
    So it is read that far, and the exact number is checked afterwards.
    """

    most: int
    things: str
    mend: str
    spare: int = 0
    points: int | None = None  # the most points in all of its lines, if that is limited

    @property
    def entries(self) -> int:
        """The most rows or features that are read."""
        return self.most + self.spare

    def check(self, entries: int) -> None:
        """Raise a `TooLargeError` if the file has too many entries to be read any further."""
        if entries > self.entries:
            raise TooLargeError(
                f"It has more than {self.entries:,} entries, and the limit is {self.most:,} "
                f"{self.things}. {self.mend}"
            )

    def check_points(self, counts: Iterable[int]) -> None:
        """Raise a `TooLargeError` as soon as the counts add up to too many points."""
        if self.points and any(total > self.points for total in accumulate(counts)):
            raise TooLargeError(
                f"It has more than the limit of {self.points:,} points. {_CUT_DOWN}"
            )


NO_LIMIT = Limit(10**12, "entries", "")


def counts_in(path: Path, mark: bytes, limit: int) -> Iterator[int]:
    """Yield how often the mark stands in each piece of a file of at most `limit` bytes."""
    check_bytes(path.stat().st_size, limit)
    if path.is_file():  # a pipe can be read only once
        with path.open("rb") as file:
            while piece := file.read(8 * MB):
                yield piece.count(mark)


def listed_within(limit: Limit, entries: Iterable[T]) -> list[T]:
    """Return a file's entries as a list, but refuse the file as soon as they pass the limit."""
    limit.check(len(found := list(islice(entries, limit.entries + 1))))
    return found


def _read_within(file: IO[bytes] | gzip.GzipFile, limit: int, what: str) -> bytes:
    """Read the file in pieces, since asking for `limit` bytes at once reserves that much memory."""
    data = io.BytesIO()
    while piece := file.read(8 * MB):
        check_bytes(data.tell() + len(piece), limit, what)
        data.write(piece)
    return data.getvalue()


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the file's contents. Refuse a file that is empty or has more than `limit` bytes."""
    with path.open("rb") as file:
        check_bytes(os.fstat(file.fileno()).st_size, limit)
        data = _read_within(file, limit, "The file is")
    if not data or data.isspace():
        raise InputError("The file is empty. Check that it was saved or copied whole.")
    return data


def start_bytes(path: Path) -> bytes:
    """Return the first 5,000 bytes of the file, which is enough to tell its format.

    The result is empty for anything but a regular file, since a pipe can be read only once.
    """
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(5000)


def start_of(path: Path) -> str:
    """Return the `start_bytes` of the file as text."""
    return start_bytes(path).decode(errors="replace").lstrip("\ufeff \r\n\t")


def read_text(path: Path, limit: int, encoding: str | None = None) -> str:
    """Return the text of a file of at most `limit` bytes. With no `encoding`, detect it."""
    return decode(read_bytes(path, limit), path, encoding)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Return the bytes as text, with every line ending in a plain newline.

    With no `encoding`, it is detected. A guessed code page is announced in a warning about `path`,
    since the guess can be wrong.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    known = encoding_of(data, path, encoding) if encoding else marked or _unmarked_utf16(data)
    try:
        text = data.decode(known or "utf-8")
    except ValueError as error:
        if known or _mostly_utf8(data):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"Line {line} is not {known or 'UTF-8'} text like the rest. "
                "Retype its accented letters, or give the right " + option("encoding") + "."
            ) from None
        text = data.decode(_guess_code_page(data, path), errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("It is not a text file. Check that its ending matches what is in it.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes, path: Path, given: str | None) -> str:
    """Return the `given` encoding, which must exist, or else UTF-8 or a guessed code page."""
    try:
        "a".encode(given or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {given!r}. Try cp1252 or utf-8.") from None
    return given or ("utf-8" if _mostly_utf8(data) else _guess_code_page(data, path))


def _mostly_utf8(data: bytes) -> bool:
    text = data[:200_000].decode(errors="replace")
    broken = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - broken >= 2 * broken


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:2000]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) < max(1, len(sample) // 8):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guess_code_page(data: bytes, path: Path) -> str:
    """Guess the code page of text that is not UTF-8, and warn of the guess."""
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[:200_000]))
    western = words.decode("cp1252", errors="replace")
    letters = [char for char in western if char != " "]
    # On a few place names a detector is no better than a coin, and cp1252 is far the commonest.
    plausible = all(char.isalpha() or char in "°’‘“”–—´·\xa0€" for char in letters)
    unaccented = sum(char.isascii() or not char.isalpha() for char in letters)
    if plausible and 2 * unaccented >= len(letters) - 4:
        encoding = "cp1252"
    else:
        code_pages = (guess for guess in from_bytes(words) if not guess.encoding.startswith("utf"))
        best = next(code_pages, None)
        encoding = best.encoding if best else "cp1252"
    example = words.decode(encoding, errors="replace").split()[:3]
    warn(
        path,
        f"It is not UTF-8, so it was read as {encoding}, which gives {' '.join(example)!r}. "
        "If that looks wrong, give " + option("encoding") + ".",
    )
    return encoding


def parse_json(text: str) -> Any:
    """Parse JSON, and turn any fault in it into an `InputError` that says what to mend."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}. Mend it there."
        ) from None
    except RecursionError:
        raise TooLargeError(TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("It holds a number with thousands of digits. Remove that.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        for key, value in pairs:
            if fields[key] != value:
                raise InputError(f"The field {key!r} is given twice in one object. Keep one.")
    return fields


@contextmanager
def open_archive(data: bytes, limit: int) -> Iterator[zipfile.ZipFile]:
    """Open the bytes as a zip file whose members unpack to at most `limit` bytes in all.

    Every member is first unpacked once, as a trial.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            check_bytes(unpacked, limit, "Unpacked, the file is")
            # Other readers of the archive do not stop at the size that it declares.
            if broken := archive.testzip():
                raise zipfile.BadZipFile(f"{broken} does not match its checksum")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        # The system's errors have a number, and a decompressor's have none.
        of_disk = getattr(error, "errno", None) and not isinstance(error, FileExistsError)
        if isinstance(error, InputError) or of_disk:
            raise
        raise InputError(f"It is damaged or locked ({error}). Save it again.") from None


def names_in(archive: zipfile.ZipFile) -> list[str]:
    """Return the names of the members, without the copies of their metadata that macOS adds."""
    return [name for name in archive.namelist() if "__MACOSX" not in name]


def gunzipped(data: bytes, limit: int) -> bytes:
    """Return the contents of gzipped bytes, and refuse more than `limit` bytes of them."""
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return _read_within(file, limit, "Unpacked, the file is")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"It is damaged ({error}). Download or copy it again.") from None


def write_file(path: Path, content: str | bytes) -> None:
    """Write the file whole or not at all: a failed write leaves the old file as it was."""
    with errors_naming(path), draft_of(path) as draft:
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        move(draft, path)
