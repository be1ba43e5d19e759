"""Finds a network by its path or its name as an example, and the file that holds each table."""

import os
from pathlib import Path

from hybridsched.instances.catalogue import example_paths
from hybridsched.readers.maps.station_maps import MAP_SUFFIXES
from hybridsched.readers.options import Reading
from hybridsched.readers.tables.table_files import (
    TEXT_SUFFIXES,
    WORKBOOK_SUFFIXES,
    workbook_sheets,
)
from hybridsched.survey import errors
from hybridsched.survey.errors import InputError, error_at

AnyPath = str | os.PathLike[str]
PARTS = ("sessions", "stations", "travel")  # The tables that an option can supply.
TABLES = (*PARTS, "baselines", "calendar", "parties")  # All that a folder or a workbook can hold.
STANDARD_FILE = "standard.toml"
_TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)  # In order of preference.


def locate(path: AnyPath) -> Path:
    """The path if it exists, or else that of the shipped example with this name."""
    if os.path.lexists(path):
        return Path(path)
    examples = example_paths()
    if str(path) not in examples:
        hint = errors.suggestion(str(path), examples)
        raise InputError(f"{path}: there is no such file, folder or example.{hint}")
    return examples[str(path)]


def is_table_of(folder: Path, file: Path) -> bool:
    """Whether a file has a name that the network in this folder keeps for one of its tables."""
    if file.stem.lower() in ("calendar", "parties"):  # A plan's calendar.ics is not such a file.
        return file.parent == folder and file.suffix.lower() in _TABLE_SUFFIXES
    return file.parent == folder and file.stem.lower() in TABLES


def find_parts(root: Path, reading: Reading | None = None) -> dict[str, Path]:
    """The file that holds each table of a folder or a workbook. Any other file is the sessions."""
    if not root.is_dir():
        is_workbook = root.suffix.lower() in WORKBOOK_SUFFIXES
        sheets = workbook_sheets(root, reading or Reading()) if is_workbook else {}
        return {part: root for part in TABLES if part == "sessions" or part in sheets}
    try:
        files = {file.name.lower(): file for file in root.iterdir()}
    except OSError as error:
        raise error_at(str(root), f"cannot be read: {error.strerror}.") from None
    parts = {}
    for part in TABLES:
        suffixes = (*_TABLE_SUFFIXES, *(MAP_SUFFIXES if part == "stations" else ()))
        found = [files[part + suffix] for suffix in suffixes if part + suffix in files]
        if found:
            parts[part] = found[0]
        if ignored := [file.name for file in found[1:]]:
            errors.warn(str(root), f"{found[0].name} is read, not {errors.quoted_list(ignored)}.")
    return parts
