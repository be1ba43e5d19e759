"""Replaces a file whole or not at all, and keeps a copy of one that a person has changed.

The digest of every file that is written names an empty file in the user's cache folder or, in a job
that the app has opened, in the job's own. A file whose digest is in neither may hold someone's
work. Losing the digests only causes needless copies.
"""

import hashlib
import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hybridsched.survey.errors import error_at, warn

OWN_FOLDER = ".hybridsched"  # In a job's folder, it holds what the app keeps for itself.
_WRITTEN = "written"  # The folder of digests.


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
    target, copy = path.resolve(), None
    temporary = target.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield temporary
        digest = file_digest(temporary)
        if target.exists():
            shutil.copymode(target, temporary)
            copy = spare_copy(path) if _would_lose_work(path, digest) else None
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise error_at(str(path), f"cannot be written: {os_reason(error)}.") from None
    finally:
        temporary.unlink(missing_ok=True)
    _remember(path, digest)
    if copy is not None:
        warn(str(path), f"it was changed, or written elsewhere, so the old one is kept as {copy}.")


def remove(path: Path) -> None:
    """Delete a file, but keep a copy of one that a person has changed."""
    try:
        copy = spare_copy(path) if _would_lose_work(path, "") else None
        path.unlink()
    except OSError as error:
        raise error_at(str(path), f"cannot be removed: {os_reason(error)}.") from None
    if copy is not None:
        warn(str(path), f"it is no longer used, and is kept as {copy}.")


def spare_copy(path: Path) -> Path:
    """A copy of a file that is about to be replaced, since people write their notes in it."""
    copy = next(name for name in _copy_names(path) if not os.path.lexists(name))
    try:
        shutil.copy2(path, copy)
    except OSError as error:
        raise error_at(str(copy), f"cannot be written: {error.strerror}.") from None
    return copy


def cache_folder() -> Path:
    """This program's folder in the user's cache. Raises RuntimeError if there is no home folder."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(cache or Path.home() / ".cache", "hybridsched")


def os_reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _copy_names(path: Path) -> Iterator[Path]:
    return (path.with_suffix(f".before-{n}{path.suffix}") for n in itertools.count(1))


def _would_lose_work(path: Path, new_digest: str) -> bool:
    """Whether a file has content that this program did not write, and that has no copy yet."""
    digest = file_digest(path)
    if digest == new_digest or path.stat().st_size == 0 or _was_written(path, digest):
        return False
    copies = list(itertools.takewhile(Path.is_file, _copy_names(path)))
    return not copies or file_digest(copies[-1]) != digest


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest_folders(path: Path) -> Iterator[Path]:
    """Where the digest of this file may be. New ones go into the first."""
    for folder in path.absolute().parents[:2]:
        if (folder / OWN_FOLDER).is_dir():
            yield folder / OWN_FOLDER / _WRITTEN
    yield cache_folder() / _WRITTEN


def _was_written(path: Path, digest: str) -> bool:
    with suppress(OSError, RuntimeError):  # There may be no home folder.
        return any((folder / digest).exists() for folder in _digest_folders(path))
    return False


def _remember(path: Path, digest: str) -> None:
    with suppress(OSError, RuntimeError):
        (folder := next(_digest_folders(path))).mkdir(parents=True, exist_ok=True)
        (folder / digest).touch()
