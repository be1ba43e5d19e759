"""Replaces a file whole or not at all, and checks beforehand that it can be written."""

import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hybridsched.survey.errors import error_at


def require_writable(path: Path) -> None:
    """Refuse a place that cannot be written, before any time is spent on what goes there."""
    folder = path.resolve().parent
    if path.exists() and not path.is_file():
        raise error_at(str(path), "cannot be written: it is not a file.")
    if not folder.is_dir():
        raise error_at(str(path), "cannot be written: its folder does not exist.")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise error_at(str(path), "cannot be written: permission denied.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary file to write, which replaces `path` only if the block succeeds."""
    require_writable(path)
    target = path.resolve()
    temporary = target.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise error_at(str(path), f"cannot be written: {os_reason(error)}.") from None
    finally:
        temporary.unlink(missing_ok=True)


def spare_copy(path: Path) -> Path:
    """A copy of a file that is about to be replaced, since people write their notes in it."""
    names = (path.with_suffix(f".before-{n}{path.suffix}") for n in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    try:
        shutil.copy2(path, copy)
    except OSError as error:
        raise error_at(str(copy), f"cannot be written: {error.strerror}.") from None
    return copy


def os_reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
