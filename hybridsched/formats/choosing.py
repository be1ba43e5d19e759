"""Picks the reader or writer for a path by its extension."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from hybridsched.formats.document import dump_document
from hybridsched.formats.files import replacing, require_writable
from hybridsched.formats.folder import read_folder, table_paths
from hybridsched.formats.network_json import read_network_json
from hybridsched.formats.plan_csv import read_plan_csv, write_plan_csv
from hybridsched.formats.plan_json import read_plan_json
from hybridsched.formats.table import write_table
from hybridsched.formats.tsplib import read_tsplib
from hybridsched.hybrid.result import Result
from hybridsched.instances.catalogue import example_paths
from hybridsched.studies.comparison import Comparison
from hybridsched.survey.errors import fault, suggestion
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan

_T = TypeVar("_T")
_NETWORK_READERS = {".json": read_network_json, ".tsp": read_tsplib, ".atsp": read_tsplib}
_PLAN_READERS = {".json": read_plan_json, ".csv": read_plan_csv}


def _write_json(result: Result | Comparison, path: Path) -> None:
    path.write_text(dump_document(result.to_dict()), encoding="utf-8")


def _plot(comparison: Comparison, path: Path) -> None:
    from hybridsched.report.plots import plot_comparison  # Matplotlib is slow to import.

    plot_comparison(comparison, path)


_RESULT_WRITERS: dict[str, Callable[[Result, Path], None]] = {
    ".json": _write_json,
    ".csv": lambda result, path: write_plan_csv(result.plan, path),
}
_COMPARISON_WRITERS: dict[str, Callable[[Comparison, Path], None]] = {
    ".json": _write_json,
    ".csv": lambda comparison, path: write_table(comparison._rows(), path),
    ".png": _plot,
    ".svg": _plot,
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


def write(result: Result | Comparison, path: str | os.PathLike[str]) -> None:
    """Write in the format that the extension names. The file is replaced whole or not at all."""
    writer = _writer(type(result), Path(path))
    with replacing(Path(path)) as draft:
        writer(result, draft)


def require_output(kind: type, path: Path, networks: Sequence[str]) -> None:
    """Refuse, before solving, a path that cannot be written or that holds a network itself."""
    _writer(kind, path)
    require_writable(path)
    for network in map(Path, networks):
        if path.resolve() in [own.resolve() for own in (network, *table_paths(network))]:
            raise fault(str(path), "this is the network's own file; write the results elsewhere.")


def _writer(kind: type, path: Path) -> Callable[[Any, Path], None]:
    if kind is Comparison:
        return _by_extension(path, _COMPARISON_WRITERS, "a comparison is written as")
    return _by_extension(path, _RESULT_WRITERS, "a plan is written as")


def _by_extension(path: Path, choices: Mapping[str, _T], rule: str) -> _T:
    if path.suffix.lower() not in choices:
        raise fault(str(path), f"{rule} a file ending in {' or '.join(choices)}.")
    return choices[path.suffix.lower()]
