"""Prepares a map for OSRM's multi-level Dijkstra, and keeps the result for later runs.

A prepared map is a folder named by its profile and a digest of the map, the Lua files and the
engine's version. It gets that name only once it is complete, and its files are checked before
each use, since OSRM can crash on a damaged one.
"""

import contextlib
import hashlib
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from hybridsched.runtime.files import cache_folder, file_digest, os_reason
from hybridsched.survey.errors import InputError, error_at

TRACKS_PROFILE = Path(__file__).with_name("tracks.lua")
_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz", ".xml")
_STEPS = {
    "extract": "reading the roads",
    "partition": "dividing them into cells",
    "customize": "timing the routes across each cell",
}
_DATASET = "map.osrm"
_CHECKSUMS = "SHA256SUMS"
_ABANDONED_SECONDS = 24 * 3600  # A younger draft may belong to a run that is still going.


class Report(NamedTuple):
    """Where progress goes."""

    step: Callable[[str], object] = lambda text: None  # It gets a line for each step.
    detail: Callable[[str], object] = lambda text: None  # It gets each line of OSRM's log.


def prepared_map(path: Path, profile: str, package: Path, report: Report) -> Path:
    """The dataset for a map, prepared now if need be. `package` is the folder of osrm-bindings."""
    stock = package / "share" / "profiles"
    lua = TRACKS_PROFILE if profile == "tracks" else stock / f"{profile}.lua"
    map_digest = _map_digest(path)
    scripts = map(file_digest, [lua, *sorted(stock.rglob("*.lua"))])
    key = _short_digest(" ".join([map_digest, version("osrm-bindings"), *scripts]))
    folders = [store / f"{profile}-{key}" for store in _stores(path)]
    if ready := next(filter(_is_intact, folders), None):
        report.step(f"Using the prepared map in {ready.parent}.")
        return ready / _DATASET

    folder, draft = _make_draft(path, folders)
    try:
        report.step(f"Preparing {path} for the profile {profile}, once, in {folder.parent}.")
        _run_steps(path, lua, stock, draft, report)
        if _map_digest(path) != map_digest:
            raise error_at(str(path), "it changed while it was being prepared. Try again.")
        (draft / _CHECKSUMS).write_bytes(_checksums(draft))
        _publish(draft, folder, profile)
    except OSError as error:
        raise error_at(str(folder.parent), f"cannot be written: {os_reason(error)}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with contextlib.suppress(OSError):
            folder.parent.rmdir()  # This succeeds only if a failure has left it empty.
    return folder / _DATASET


def _map_digest(path: Path) -> str:
    try:
        if not path.is_file():
            raise error_at(str(path), "there is no such file. --map takes an OpenStreetMap file.")
        if not path.name.endswith(_SUFFIXES):
            cause = "a map must be an OpenStreetMap file whose name ends in .osm.pbf or .osm."
            raise error_at(str(path), cause)
        return file_digest(path)
    except OSError as error:
        raise error_at(str(path), f"cannot be read: {os_reason(error)}.") from None


def _short_digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def _stores(path: Path) -> list[Path]:
    """The folders that may hold a map's prepared forms: beside it, or in the user's cache."""
    stores = [path.with_name(path.name.replace(".", "-") + "-prepared")]
    with contextlib.suppress(RuntimeError):  # The user may have no home folder.
        stores.append(cache_folder() / f"map-{_short_digest(str(path.resolve()))}")
    # OSRM strips these suffixes from anywhere in a dataset's path, and then cannot find it.
    return [store for store in stores if not re.search(r"\.(osm|osrm|pbf)", str(store))]


def _checksums(folder: Path) -> bytes:
    files = sorted(folder.glob(f"{_DATASET}.*"))
    return os.fsencode("".join(f"{file_digest(file)}  {file.name}\n" for file in files))


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUMS).read_bytes() == _checksums(folder) != b""
    except OSError:
        return False


def _make_draft(path: Path, folders: list[Path]) -> tuple[Path, Path]:
    """The first of the folders that can be made, and a new, empty one beside it."""
    for folder in folders:
        draft = folder.with_name(f"draft-{secrets.token_hex(8)}")
        with contextlib.suppress(OSError):
            draft.mkdir(parents=True)
            return folder, draft
    cause = "neither its folder nor your cache folder can be written."
    raise error_at(str(path), f"{cause} Copy it elsewhere, or set XDG_CACHE_HOME.")


def _publish(draft: Path, folder: Path, profile: str) -> None:
    """Give a draft its name, and delete this profile's outdated folders and abandoned drafts."""
    if not _is_intact(folder):  # Another run may have finished first.
        shutil.rmtree(folder, ignore_errors=True)
        try:
            draft.rename(folder)
        except OSError:
            if not _is_intact(folder):
                raise
    for other in folder.parent.glob("*-" + "[0-9a-f]" * 16):
        with contextlib.suppress(OSError):
            kind, age = other.name.partition("-")[0], time.time() - other.stat().st_mtime
            is_abandoned = kind == "draft" and age > _ABANDONED_SECONDS
            if is_abandoned or (kind == profile and other != folder):
                shutil.rmtree(other)


def _run_steps(path: Path, lua: Path, stock: Path, draft: Path, report: Report) -> None:
    environment = os.environ | {"LUA_PATH": f"{stock / '?.lua'};;"}  # For `require` in tracks.lua.
    extracting = [_argument(path), "--profile", _argument(lua), "--output", _DATASET]
    for number, (tool, purpose) in enumerate(_STEPS.items(), 1):
        report.step(f"Step {number} of {len(_STEPS)}: {purpose}.")
        arguments = extracting if tool == "extract" else [_DATASET]
        last_lines = deque[str](maxlen=20)
        with subprocess.Popen(
            [sys.executable, "-m", "osrm", tool, *arguments],
            cwd=draft,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                last_lines.append(line)
                report.detail(re.sub(r"^(\[.*?\] )+", "", line).strip())
        if process.returncode:
            raise _failure(path, tool, "".join(last_lines))


def _argument(path: Path) -> str:
    """A path as OSRM's tools read one: they stop at a space unless it is within quotes."""
    escaped = str(path.absolute()).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _failure(path: Path, tool: str, log: str) -> InputError:
    if "no edges remaining" in log:
        cause = "it has no roads that this profile can use. Check the map and --profile."
        return error_at(str(path), cause)
    if "packed storage limit" in log:
        cause = "it has negative or very large IDs, such as a map editor gives to new roads."
        return error_at(str(path), f"{cause} Renumber them, as with `osmium renumber`.")
    reasons = re.findall(r"(?:what\(\):|\[error\])\s*(.*\w)", log)
    reason = reasons[-1] if reasons else "it gave no reason"
    if re.search(r"osmium|protozero|PBF|XML", log) and tool == "extract":
        cause = f"it is damaged, cut off or not an OpenStreetMap file ({reason})."
        return error_at(str(path), f"{cause} Download it again.")
    cause = f"osrm-{tool} failed on it ({reason})."
    return error_at(str(path), f"{cause} If memory or disk space ran out, use a smaller map.")
