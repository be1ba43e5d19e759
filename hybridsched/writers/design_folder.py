"""A design as a network folder, with a page that shows it."""

import os
from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.parts import STANDARD_FILE
from hybridsched.runtime.files import replacing, require_writable
from hybridsched.survey.design import Design
from hybridsched.survey.errors import error_at
from hybridsched.writers.network_tables import (
    baseline_rows,
    optional_tables,
    session_rows,
    station_rows,
)
from hybridsched.writers.plan_files import write_plan_file
from hybridsched.writers.table import write_table
from hybridsched.writers.toml import standard_text

FILES = "sessions.csv", "stations.csv", "baselines.csv", STANDARD_FILE, "design.html"
TIMETABLE_FILE = "timetable.csv"  # It is written if the design has one.


def require_folder(folder: Path, force: bool) -> None:
    """Refuse, before the search, a folder that is not writable, or has files without `force`."""
    try:
        has_files = folder.is_dir() and any(folder.iterdir())
    except OSError as error:
        raise error_at(str(folder), f"cannot be used: {error.strerror}.") from None
    if has_files and not force:
        raise error_at(str(folder), "this folder exists. Choose another name, or give --force.")
    if os.path.lexists(folder) and not folder.is_dir():
        raise error_at(str(folder), "a design is written as a folder, and this is a file.")
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise error_at(str(folder), f"cannot be written: {nearest} is not a writable folder.")
    for name in FILES if has_files else ():
        require_writable(folder / name)


def write_design(design: Design, folder: Path, force: bool, own: Collection[str] = ()) -> None:
    """No file is replaced until all are ready. Other files in the folder are left alone.

    So are those of the optional tables that are the folder's `own`, and were read from it.
    """
    from hybridsched.writers.page import write_assessment_page

    require_folder(folder, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise error_at(str(folder), f"cannot be made: {error.strerror}.") from None
    network = design.network._with_sessions(design.network.sessions)
    network.name = folder.resolve().name
    assessment = replace(design.assessment, network=network)
    with ExitStack() as stack:
        for name, rows in optional_tables(network).items():
            if name not in own:
                write_table(rows, stack.enter_context(replacing(folder / name)))
        temporary_files = [stack.enter_context(replacing(folder / name)) for name in FILES]
        sessions, stations, baselines, standard, page = temporary_files
        write_table(session_rows(network), sessions)
        write_table(station_rows(network), stations)
        write_table(baseline_rows(network), baselines)
        standard.write_text(standard_text(assessment.standard), encoding="utf-8")
        write_assessment_page(assessment, page, design)
    if design.timetable is not None:
        write_plan_file(design.timetable, folder / TIMETABLE_FILE)
