"""What a drop of files does to a job. Their contents and names tell what they are."""

import hashlib
import secrets
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import hybridsched
from hybridsched.app import form
from hybridsched.app.folder import (
    PLAN_FILES,
    SETTINGS_FILE,
    Change,
    Files,
    JobFolder,
    is_part,
    is_usual,
    make_folder,
    safe_name,
)
from hybridsched.app.inputs import noting
from hybridsched.app.job import Job
from hybridsched.app.notes import Notes
from hybridsched.app.setup_edits import standard_files
from hybridsched.readers.almanacs import holds_almanac
from hybridsched.readers.files import open_archive, read_bytes
from hybridsched.readers.networks import warn_if_encoding_is_unused
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import STANDARD_FILE, TABLES, find_parts
from hybridsched.readers.settings import read_toml
from hybridsched.readers.station_lists import StationList, holds_network, load_station_list
from hybridsched.readers.tables.table_files import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, workbook_sheets
from hybridsched.survey.errors import InputError, error_at, quoted_list, require_choice, warn
from hybridsched.survey.station import Stations
from hybridsched.writers import network_tables
from hybridsched.writers.table import table_bytes
from hybridsched.writers.toml import toml_text

MAX_FILES = 200  # In one drop, or in one archive.
KINDS = ("", "almanac", *TABLES)  # What the user may say that a file is.
_SIDECARS = ".dbf", ".shx", ".prj", ".cpg"


def drop(job: Job, batch: str, kind: str) -> Change:
    """`batch` names the folder of the uploads. It is kept only as the source of the stations."""
    require_choice("kind of file", kind, KINDS)
    staged = job.folder.own("uploads", safe_name(batch))
    if not staged.is_dir():
        raise InputError("no file has arrived. Drop it again.")
    make_folder(kept := job.folder.path(f"imported/{secrets.token_hex(4)}"))
    for upload in staged.iterdir():
        upload.rename(kept / upload.name)
    staged.rmdir()
    is_source = False
    try:
        change, is_source = _change_for(job, kept, kind)
    finally:
        if not is_source:
            shutil.rmtree(kept, ignore_errors=True)
            with suppress(OSError):
                kept.parent.rmdir()
    return change


def _change_for(job: Job, folder: Path, kind: str) -> tuple[Change, bool]:
    """The change, and whether it has a new source of stations."""
    paths = sorted(folder.iterdir())
    if len(paths) == 1 and (root := _unpacked_job(paths[0])):
        return _whole_job(job, root, paths[0].name), False
    names = [path.name for path in paths]
    has = {part for part in TABLES if any(is_part(name, part) for name in names)}
    if not kind and ({"sessions", "stations"} <= has or {"sessions", "travel"} <= has):
        return _whole_job(job, folder, "the files that were dropped"), False
    files, settings, sources = Files(), dict[str, Any](), list[Path]()
    for path in (own for own in paths if own.suffix.lower() not in _SIDECARS or len(paths) == 1):
        if kind == "almanac" or (not kind and holds_almanac(path)):
            name = _almanac_name(job, path)
            files[name] = read_bytes(path)
            known = settings.get("almanac", job.inputs.stored.get("almanac", []))
            settings["almanac"] = [*dict.fromkeys([*_inside(job, known), name])]
        elif part := kind or _part_of(path):
            require_choice(
                "type of table", path.suffix.lower(), (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
            )
            files |= job.inputs.replacing(part, read_bytes(path), path.suffix.lower())
            files |= (
                job.inputs.replacing("baselines", None)
                if part == "sessions" and "baselines" not in has
                else {}
            )
            settings |= job.inputs.without_paths(part)
        elif path.name == STANDARD_FILE:
            files |= standard_files(hybridsched.read_standard(path))
        elif path.name == SETTINGS_FILE:
            settings |= {key: form.parse_setting(key, own) for key, own in read_toml(path).items()}
        elif _is_plan(job, path):
            files |= _plan_files(job, path)
        else:
            sources.append(path)
    if len(sources) > 1:
        raise InputError(
            f"drop one list of marks at a time, not {quoted_list([p.name for p in sources])}."
        )
    if sources:
        source = sources[0].relative_to(job.folder.root).as_posix()
        files = _from_source(job, source, {}, settings) | files
    else:
        files |= job.inputs.with_settings(**settings)
    return Change(f"Dropped {', '.join(names[:4])}", files), bool(sources)


def read_again(job: Job, key: str, value: str) -> Change:
    """Read the source of the stations with one option changed."""
    require_choice("option", key, [own.key for own in form.READING])
    if not job.notes.source:
        raise InputError("drop a list of marks first.")
    reading = {k: v for k, v in (job.notes.reading | {key: value.strip()}).items() if v}
    return Change("Read the marks again", _from_source(job, job.notes.source, reading, {}))


def _from_source(job: Job, source: str, reading: dict[str, str], settings: dict[str, Any]) -> Files:
    """If the file cannot be read, the job stays as it is, and only notes the errors."""
    path, said, errors, files = job.folder.path(source), list[str](), list[str](), Files()
    options: dict[str, Any] = {
        k: v for k, v in reading.items() if k in {own.key for own in form.READING}
    }
    notes, fields = job.notes, job.notes.name_fields if source == job.notes.source else []
    with noting(said, errors):
        reader = Reading(**options)
        try:
            if _is_network(path):
                files, notes = (
                    _network_files(job, hybridsched.read(path, **options), settings),
                    Notes(),
                )
            else:
                marks = load_station_list(path, reader)
                warn_if_encoding_is_unused(reader, path)
                if not marks.stations:
                    raise error_at(str(path), "it has no coordinates.")
                for cause in (*reader.found.deferred_errors, *reader.found.sky_errors):
                    warn("that column is not copied", cause)
                files = _station_files(job, marks, settings, is_again=source == job.notes.source)
                notes = Notes() if any(is_part(name, "sessions") for name in files) else notes
        finally:
            fields = reader.found.name_fields or fields
    if errors and settings:
        files = job.inputs.with_settings(**settings)
    said, errors = ([*map(job.folder.without_root, own)] for own in (said, errors))
    found = {"source_warnings": said, "source_errors": errors, "name_fields": fields}
    return files | replace(notes, source=source, reading=reading, **cast(Any, found)).files()


def _station_files(job: Job, marks: StationList, settings: dict[str, Any], is_again: bool) -> Files:
    """The sessions stay if the new list has all their marks, as when coordinates are corrected."""
    inputs, names = job.inputs, {station.name for station in marks.stations}
    if is_again:  # The roles that were given by clicks stay.
        old = {own.name: own for own in inputs.marks.stations}
        stations = [
            replace(own, control=old[own.name].control, permanent=old[own.name].permanent)
            if own.name in old
            else own
            for own in marks.stations
        ]
        marks = marks._replace(stations=cast(Stations, stations))
    files = inputs.replacing("stations", table_bytes(network_tables.station_rows(marks)))
    gone = {own.name for own in inputs.marks.stations} - names
    used = (
        {name for s in inputs.network.sessions for name in s.stations} if inputs.network else gone
    )
    if used - names and inputs.has("sessions"):
        cause = "the new list lacks marks of its sessions, so those and the plan are removed."
        warn("the job", f"{cause} Undo brings them back.")
        files |= {
            n: None
            for n in job.files
            if n in PLAN_FILES or is_part(n, "sessions", "baselines", "travel")
        }
        settings = inputs.without_paths("sessions", "travel") | settings
    horizons = {n: own for n, own in inputs.marks.horizons.items() if n in names} | marks.horizons
    if horizons != inputs.marks.horizons:
        rows = network_tables.horizon_rows(horizons)
        files |= inputs.replacing("horizon", table_bytes(rows) if horizons else None)
        settings = inputs.without_paths("horizon") | settings
    if marks.calendar:
        files |= inputs.replacing(
            "calendar", table_bytes(network_tables.calendar_rows(marks.calendar))
        )
    if lost := sorted(
        gone & {*inputs.standard.skip, inputs.settings.get("base"), *inputs.marks.horizons}
    ):
        warn("the job", f"{quoted_list(lost)} are not in the new list, so their roles are removed.")
        files |= standard_files(
            replace(inputs.standard, skip=[n for n in inputs.standard.skip if n in names])
        )
    base = {"base": None} if inputs.settings.get("base") in gone else {}
    return files | inputs.with_settings(
        **{"permanent": None} | inputs.without_paths("stations") | base | settings
    )


def _network_files(job: Job, network: hybridsched.Network, settings: dict[str, Any]) -> Files:
    """A workbook or a JSON network replaces the job, as the tables of a folder."""
    for cause in (*network._day_errors, *network._design_errors, *network._sky_errors):
        warn("that column is not copied", cause)
    tables = network_tables.optional_tables(network)
    tables["sessions.csv"] = network_tables.session_rows(network)
    tables["baselines.csv"] = network_tables.baseline_rows(network)
    tables["parties.csv"] = network_tables.party_rows(network.parties)
    tables["stations.csv"] = network_tables.station_rows(network)
    files: Files = dict.fromkeys(filter(is_usual, job.files))
    files |= {name: table_bytes(rows) for name, rows in tables.items() if rows[1:]}
    unlisted = [name for name in network.permanent if not network.stations]
    own = {
        key: value for key, value in {"base": network.base, "permanent": unlisted}.items() if value
    }
    return files | {SETTINGS_FILE: toml_text(own | settings).encode()}


def _whole_job(job: Job, root: Path, title: str) -> Change:
    names = (other := JobFolder(root)).names()
    if unused := sorted({path.name for path in root.iterdir() if path.is_file()} - {*names}):
        warn(title, f"{quoted_list(unused)}: not a part of a job, and so not copied.")
    files: Files = dict.fromkeys(filter(is_usual, job.files))
    return Change(f"Opened {title}", files | {name: read_bytes(other.path(name)) for name in names})


def _unpacked_job(path: Path) -> Path | None:
    """The folder of the job in a zip archive, or None if the file is something else."""
    if path.suffix.lower() != ".zip":
        return None
    with open_archive(read_bytes(path), str(path), "a zip archive") as archive:
        members = [own for own in archive.infolist() if not own.is_dir()]
        parts = {own: own.filename.replace("\\", "/").split("/") for own in members}
        parts = {
            own: names
            for own, names in parts.items()
            if not any(n[:1] == "." or n == "__MACOSX" for n in names)
        }
        roots = [
            names[:-1]
            for names in parts.values()
            if names[-1] == SETTINGS_FILE or is_part(names[-1], "sessions")
        ]
        if not roots:
            return None
        if len(parts) > MAX_FILES:
            raise error_at(str(path), f"it has {len(parts):,} files; the limit is {MAX_FILES}.")
        root, target = min(roots, key=len), path.with_suffix(".unpacked")
        for member, names in parts.items():
            if names[: len(root)] == root:
                file = target.joinpath(*map(safe_name, names[len(root) :]))
                make_folder(file.parent)
                file.write_bytes(archive.read(member))
    return target


def _is_network(path: Path) -> bool:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return {"sessions"} < workbook_sheets(path, Reading()).keys() and len(find_parts(path)) > 1
    return holds_network(path)


def _part_of(path: Path) -> str | None:
    """The table that a file's name stands for. A list of stations is read as a source instead."""
    parts = (part for part in TABLES if part != "stations" and is_part(path.name, part))
    return None if (part := next(parts, None)) is None or _is_network(path) else part


def _is_plan(job: Job, path: Path) -> bool:
    if job.inputs.network is None or path.suffix.lower() not in (".json", ".xlsx", ".csv"):
        return False
    with noting([], []):
        steps = hybridsched.read_plan(path).steps
        return path.suffix.lower() == ".json" or any(step._planned_position for step in steps)
    return False


def _plan_files(job: Job, path: Path) -> Files:
    name = f"plan{path.suffix.lower()}"
    seen = {own: job.files[own] for own in PLAN_FILES if own in job.files and own != name}
    return {name: read_bytes(path)} | replace(
        job.notes, seen_plans=seen, changes=[], moved=[]
    ).files()


def _almanac_name(job: Job, path: Path) -> str:
    """Publishers give each day's file the same name, so a different one gets its digest added."""
    hybridsched.read_almanac(path)
    name, data = f"almanacs/{path.name}", read_bytes(path)
    if (other := job.folder.path(name)).exists() and read_bytes(other) != data:
        return f"almanacs/{path.stem}-{hashlib.sha256(data).hexdigest()[:6]}{path.suffix}"
    return name


def _inside(job: Job, names: list[str]) -> Iterator[str]:
    for name in names:
        if Path(name).as_posix() in job.files:
            yield name
        else:
            warn(name, "this almanac is not in the job's folder, so the new one takes its place.")
