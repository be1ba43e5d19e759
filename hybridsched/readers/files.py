"""A user's file as bytes, as a zip archive or as text, within the limit on its size."""

import codecs
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unicodedata import normalize

from hybridsched.readers.options import Reading
from hybridsched.runtime.files import os_reason
from hybridsched.survey.errors import InputError, error_at, quoted, warn
from hybridsched.survey.limits import MAX_FILE_BYTES

# What zipfile raises for damage, for a password, or for a method that it lacks.
_ARCHIVE_ERRORS = zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950)]
# Three accented letters in a row, or characters that western European names seldom have.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[^\0-\x7fÀ-ÿ°º–’”]|[ðþÐÞýÝ×÷]|[ìòù]\w|ø[íi]")
# Another script, a capital within a word, or Latin letters joined to Cyrillic ones.
_CYRILLIC, _CAPITAL, _SMALL = r"\u0400-\u045f", r"\u0400-\u042f", r"\u0430-\u045f"
_NOT_CYRILLIC = re.compile(
    rf"[^\0-\x7f{_CYRILLIC}°№]|[{_SMALL}][{_CAPITAL}]|[A-Za-z][{_CYRILLIC}]|[{_CYRILLIC}][A-Za-z]"
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)  # A pipe has no size.
    except OSError as error:
        raise error_at(str(path), f"cannot be read: {os_reason(error)}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise error_at(str(path), f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB.")
    return data


@contextmanager
def open_archive(data: bytes, source: str, kind: str) -> Iterator[zipfile.ZipFile]:
    """The declared sizes are enough for the limit, since zipfile never reads past them."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise error_at(source, f"it unpacks past the limit of {MAX_FILE_BYTES >> 20} MB.")
            yield archive
    except InputError:
        raise
    except _ARCHIVE_ERRORS:
        raise error_at(source, f"this is not {kind}, or it is damaged or has a password.") from None


def read_text(path: Path, reading: Reading | None = None) -> str:
    return decode_text(read_bytes(path), str(path), reading or Reading())


def choose_encoding(data: bytes, source: str, reading: Reading, declared: str | None = None) -> str:
    """Unicode is recognised. Any other code page is the user's, the file's own, or a guess."""
    if encoding := unicode_encoding(data):
        return encoding
    reading.found.needs_code_page = True
    encoding = reading.encoding or declared or reading.found.code_page
    if encoding is None:
        encoding = reading.found.code_page = _guess_code_page(data, source)
    return encoding


def decode_text(data: bytes, source: str, reading: Reading, declared: str | None = None) -> str:
    encoding = choose_encoding(data, source, reading, declared)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{data[error.start]:02X} is not {encoding} text."
        way_out = "Save it as UTF-8, or give --encoding."
        raise error_at(f"{source}, row {row}", f"{cause} {way_out}") from None
    if "\0" in text:
        raise error_at(source, "this is not text: it holds zero bytes.")
    # Neither a byte order mark nor the end-of-file character of DOS is part of the text.
    return normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def unicode_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = data[:200]
    if 3 * start.count(0) > len(start):  # In UTF-16, every other byte of Latin text is zero.
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    if data.startswith(codecs.BOM_UTF8) or data.isascii():
        return "utf-8"
    # A few stray bytes in UTF-8 should be reported, and not make the whole file a code page.
    text = data.decode(errors="replace")
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if non_ascii > 3 * text.count("\ufffd") else None


def _guess_code_page(data: bytes, source: str) -> str:
    from charset_normalizer import from_bytes

    cells = [cell for cell in re.split(rb"[,;\t\r\n]", data[:2_000_000]) if not cell.isascii()]
    sample = b" ".join(cells[:500]) or data
    # Statistics are unreliable on a few short names, so two common code pages are tried first.
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        guess = "cp1252"
    elif not _NOT_CYRILLIC.search(sample.decode("cp1251", "replace")):
        guess = "cp1251"
    else:
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        guess = best.encoding if best else "cp1252"
    example = quoted(cells[0].decode(guess, "replace")) if cells else "text"
    warn(source, f"not UTF-8, so read as {guess}. If {example} is wrong, give --encoding.")
    return guess
