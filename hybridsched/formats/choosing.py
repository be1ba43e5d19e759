"""Picks the reader or writer for a path by its extension."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from hybridsched.formats.files import replacing, require_writable
from hybridsched.formats.folder import read_folder, table_paths
from hybridsched.formats.network_json import read_network_json
from hybridsched.formats.plan_csv import read_plan_csv, write_plan_csv
from hybridsched.formats.plan_json import read_plan_json, write_result_json
from hybridsched.formats.tsplib import read_tsplib
from hybridsched.hybrid.result import Result
from hybridsched.instances.catalogue import example_paths
from hybridsched.survey.errors import fault, suggestion
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan

_T = TypeVar("_T")
_NETWORK_READERS = {".json": read_network_json, ".tsp": read_tsplib, ".atsp": read_tsplib}
_PLAN_READERS = {".json": read_plan_json, ".csv": read_plan_csv}
_WRITERS: dict[str, Callable[[Result, Path], None]] = {
    ".json": write_result_json,
    ".csv": lambda result, path: write_plan_csv(result.plan, path),
}


def read(path: str | os.PathLike[str]) -> Network:
    """A network from a folder, a JSON or TSPLIB file, or the name of a shipped example."""
    found = Path(path)
    if not os.path.lexists(found):
        examples = example_paths()
        if str(path) not in examples:
            hint = suggestion(str(path), examples)
            raise fault(str(path), f"there is no such file, folder or example.{hint}")
        found = examples[str(path)]
    if found.is_dir():
        return read_folder(found)
    return _by_extension(found, _NETWORK_READERS, "a network is a folder with sessions.csv, or")(
        found
    )


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """A plan from a `.json` result or a `.csv` table."""
    return _by_extension(Path(path), _PLAN_READERS, "a plan is read from")(Path(path))


def write(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result as `.json` or `.csv`. The file is replaced whole or not at all."""
    writer = _by_extension(Path(path), _WRITERS, "a plan is written as")
    with replacing(Path(path)) as draft:
        writer(result, draft)


def require_output(path: Path, network: Path) -> None:
    """Refuse, before solving, a path that cannot be written or that holds the network itself."""
    _by_extension(path, _WRITERS, "a plan is written as")
    require_writable(path)
    if path.resolve() in [own.resolve() for own in (network, *table_paths(network))]:
        raise fault(str(path), "this is the network's own file; write the plan elsewhere.")


def _by_extension(path: Path, choices: Mapping[str, _T], rule: str) -> _T:
    if path.suffix.lower() not in choices:
        raise fault(str(path), f"{rule} a file ending in {' or '.join(choices)}.")
    return choices[path.suffix.lower()]
