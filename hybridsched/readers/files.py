"""Reading a user's file with clear errors, and replacing one whole or not at all."""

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
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.limits import MAX_FILE_BYTES

_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950)]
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
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise error_at(str(path), f"cannot be read: {os_reason(error)}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise error_at(str(path), f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB.")
    return data


@contextmanager
def opened_archive(path: Path, kind: str) -> Iterator[zipfile.ZipFile]:
    """A zip file within the size limit. Reading never goes past the sizes that it declares."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise error_at(
                    str(path), f"it unpacks past the limit of {MAX_FILE_BYTES >> 20} MB."
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise error_at(
            str(path), f"this is not {kind}, or it is damaged or has a password."
        ) from None


def read_text(path: Path, reading: Reading | None = None) -> str:
    return decoded(read_bytes(path), str(path), reading or Reading())


def decoded(data: bytes, source: str, reading: Reading) -> str:
    """Unicode is recognised. Anything else is in the given code page, or in one that is guessed."""
    start = data[:200]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 3 * start.count(0) > len(start) > 0:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    elif data.startswith(codecs.BOM_UTF8) or _is_utf8(data):
        encoding = "utf-8"
    else:
        encoding = reading.encoding = reading.encoding or _guess_code_page(data, source)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{data[error.start]:02X} is not {encoding} text."
        raise error_at(
            f"{source}, row {row}", f"{cause} Save it as UTF-8, or give --encoding."
        ) from None
    if "\0" in text:
        raise error_at(source, "this is not text: it holds zero bytes.")
    return normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _is_utf8(data: bytes) -> bool:
    """True also of UTF-8 with a few stray bytes, which should be named, not read as a code page."""
    if data.isascii():
        return True
    text = data.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd")


def _guess_code_page(data: bytes, source: str) -> str:
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[,;\t\r\n]", data[:2_000_000]) if not word.isascii()][
        :500
    ]
    sample = b" ".join(words) or data
    # Statistics go astray on a few short names, so text that reads well in two common pages wins.
    western, cyrillic = (sample.decode(page, "replace") for page in ("cp1252", "cp1251"))
    if not _NOT_WESTERN.search(western):
        guess = "cp1252"
    elif not _NOT_CYRILLIC.search(cyrillic):
        guess = "cp1251"
    else:
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        guess = best.encoding if best else "cp1252"
    example = quoted(words[0].decode(guess, "replace")) if words else "text"
    warn(source, f"not UTF-8, so read as {guess}. If {example} is wrong, give --encoding.")
    return guess
