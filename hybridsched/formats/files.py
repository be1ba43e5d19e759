"""Reading a user's file with clear errors, and replacing one whole or not at all."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hybridsched.survey.errors import fault
from hybridsched.survey.limits import MAX_FILE_BYTES


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, or in UTF-16 with a byte order mark."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise fault(str(path), f"cannot be read: {_reason(error)}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise fault(str(path), f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{error.object[error.start]:02X} is not UTF-8 text. Save the file as UTF-8."
        raise fault(f"{path}, row {row}", cause) from None
    if "\0" in text:
        raise fault(str(path), "this is not text: it holds zero bytes. Save the file as UTF-8.")
    return text


def require_writable(path: Path) -> None:
    """Refuse a place that cannot be written, before any time is spent on what goes there."""
    folder = path.resolve().parent
    if path.exists() and not path.is_file():
        raise fault(str(path), "cannot be written: it is not a file.")
    if not folder.is_dir():
        raise fault(str(path), "cannot be written: its folder does not exist.")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise fault(str(path), "cannot be written: permission denied.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` only if the block succeeds."""
    require_writable(path)
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise fault(str(path), f"cannot be written: {_reason(error)}.") from None
    finally:
        draft.unlink(missing_ok=True)


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
