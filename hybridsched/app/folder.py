"""A job's folder: which of its files make up the job, and the guard that keeps paths inside it."""

import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hybridsched.readers.parts import PARTS, STANDARD_FILE, TABLES
from hybridsched.readers.settings import read_toml
from hybridsched.runtime.files import OWN_FOLDER, os_reason
from hybridsched.survey.errors import InputError, error_at

SETTINGS_FILE, NOTES_FILE, PLAN_FILE = "settings.toml", "app.json", "plan.json"
PLAN_FILES = PLAN_FILE, "plan.xlsx", "plan.csv", "timetable.csv"
PATH_SETTINGS = (*PARTS, "almanac")  # The settings that name files.
_OUTPUT_SUFFIXES = ".ics", ".html", ".png", ".svg", ".pdf"
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")  # Windows reserves these names.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]')
_MAX_NAME_BYTES = 120

# By path in the folder, a file's new content, or None to remove it.
Files = dict[str, bytes | None]


class Change(NamedTuple):
    title: str  # A sentence without its full stop, such as "Moved S3 to day 2".
    files: Files


class JobFolder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str | Path) -> Path:
        """Raises InputError unless the path, with its links followed, lies inside the folder."""
        if "\0" in str(name) or not Path(os.path.realpath(self.root / name)).is_relative_to(
            self.root
        ):
            cause = "this is outside the job's folder, where the app neither reads nor writes."
            raise error_at(str(name), f"{cause} Drop the file on the app to copy it into the job.")
        return Path(os.path.normpath(self.root / name))

    def own(self, *parts: str) -> Path:
        """A path among the app's own files. Its folder is made if it is missing."""
        path = self.path(Path(OWN_FOLDER, *parts))
        make_folder(path.parent)
        return path

    def names(self) -> list[str]:
        """The files of the job: those with the usual names, and those that its settings name."""
        found = [path.name for path in self.root.iterdir() if is_usual(path.name)]
        with suppress(InputError):  # The job reports a damaged settings file.
            settings = read_toml(self.path(SETTINGS_FILE))
            values = (settings.get(key, []) for key in PATH_SETTINGS)
            found += [str(own) for v in values for own in (v if isinstance(v, list) else [v])]
        inside = set()
        for name in found:
            with suppress(InputError, OSError):
                if (path := self.path(name)).is_file() and OWN_FOLDER not in self._parts(path):
                    inside.add("/".join(self._parts(path)))
        return sorted(inside)

    def _parts(self, path: Path) -> tuple[str, ...]:
        return (
            path.relative_to(self.root).parts if path.is_relative_to(self.root) else (OWN_FOLDER,)
        )

    def require_no_links_out(self) -> None:
        for path in self.root.iterdir():
            if is_usual(path.name):
                self.path(path.name)

    def without_root(self, message: str) -> str:
        """A message with its paths given from the folder, and its uploads by their names."""
        root = re.escape(f"{self.root}{os.sep}")
        return re.sub(rf"{root}(imported[/\\]\w+[/\\])?", "", message)


def is_usual(name: str) -> bool:
    """Whether a job's folder keeps this name for one of the job's own files."""
    stem, suffix = os.path.splitext(name.lower())  # noqa: PTH122
    is_table = stem in (*TABLES, "horizons") and suffix not in _OUTPUT_SUFFIXES and "/" not in name
    return is_table or name in (SETTINGS_FILE, STANDARD_FILE, NOTES_FILE, *PLAN_FILES)


def is_part(name: str, *parts: str) -> bool:
    """Whether a file of the job holds one of these tables, such as "stations"."""
    return is_usual(name) and Path(name).stem.lower().replace("horizons", "horizon") in parts


def safe_name(given: str) -> str:
    """The last part of a name, without whatever a file system could take for more than a name."""
    name = _UNSAFE.sub("_", re.split(r"[/\\]", given)[-1]).strip(". ")
    name = name.encode()[-_MAX_NAME_BYTES:].decode(errors="ignore").lstrip(". ")
    return f"_{name}" if not name or _DEVICES.fullmatch(name) else name


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise error_at(str(path), f"this folder cannot be made: {os_reason(error)}.") from None


def write_whole(path: Path, data: bytes) -> None:
    """Write one of the app's own files, so that a reader finds either the old one or the new."""
    temporary = path.with_name(f".{secrets.token_hex(6)}")
    try:
        temporary.write_bytes(data)
        temporary.replace(path)
    except OSError as error:
        temporary.unlink(missing_ok=True)
        raise error_at(str(path), f"cannot be written: {os_reason(error)}.") from None
