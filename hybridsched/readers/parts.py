"""Finds a network by its path or its name as an example, and the file that holds each table."""

import os
from collections.abc import Collection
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
PARTS = ("sessions", "stations", "travel", "horizon")  # The tables that an option can supply.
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
    if file.stem.lower() in ("calendar", "parties", "horizon"):  # Not calendar.ics or horizon.png.
        return file.parent == folder and file.suffix.lower() in _TABLE_SUFFIXES
    return file.parent == folder and file.stem.lower() in TABLES


def _spellings(part: str) -> tuple[str, ...]:
    return (part, "horizons") if part == "horizon" else (part,)


def sheet_title(part: str, sheets: Collection[str]) -> str:
    """The title under which a workbook has this table, if it does."""
    return next((title for title in _spellings(part) if title in sheets), part)


def find_parts(root: Path, reading: Reading | None = None) -> dict[str, Path]:
    """The file that holds each table of a folder or a workbook. Any other file is the sessions."""
    if not root.is_dir():
        is_workbook = root.suffix.lower() in WORKBOOK_SUFFIXES
        sheets = workbook_sheets(root, reading or Reading()) if is_workbook else {}
        titles = {sheet_title(part, sheets): part for part in TABLES}
        return {
            part: root for title, part in titles.items() if part == "sessions" or title in sheets
        }
    try:
        files = {file.name.lower(): file for file in root.iterdir()}
    except OSError as error:
        raise error_at(str(root), f"cannot be read: {error.strerror}.") from None
    parts = {}
    for part in TABLES:
        suffixes = (*_TABLE_SUFFIXES, *(MAP_SUFFIXES if part == "stations" else ()))
        names = (stem + suffix for stem in _spellings(part) for suffix in suffixes)
        found = [files[name] for name in names if name in files]
        if found:
            parts[part] = found[0]
        if ignored := [file.name for file in found[1:]]:
            errors.warn(str(root), f"{found[0].name} is read, not {errors.quoted_list(ignored)}.")
    return parts
