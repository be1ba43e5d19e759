"""Picks the reader of a plan, or the writer of a result, by a path's extension."""

import os
import pkgutil
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from hybridsched.readers.networks import TABLES, AnyPath
from hybridsched.runtime.files import replacing, require_writable
from hybridsched.studies.comparison import Comparison
from hybridsched.survey.assessment import Assessment
from hybridsched.survey.days import NEEDS_DATES
from hybridsched.survey.design import Design
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result
from hybridsched.writers.json_text import dump_document
from hybridsched.writers.plan_maps import placed_stations
from hybridsched.writers.plan_table import plan_rows
from hybridsched.writers.table import write_table

Writer = Callable[[Any, Path], None]
_MAP_SUFFIXES = (".geojson", ".kml", ".gpx")


def _write_json(result: Result | Comparison | Assessment, path: Path) -> None:
    path.write_text(dump_document(result.to_dict()), encoding="utf-8")


def _on_demand(name: str) -> Writer:
    """Matplotlib, openpyxl and Jinja are slow to import, and most runs need none of them."""
    return lambda result, path: pkgutil.resolve_name(f"hybridsched.{name}")(result, path)


_WRITERS: dict[type, dict[str, Writer]] = {
    Result: {
        ".csv": lambda result, path: write_table(plan_rows(result), path),
        ".xlsx": _on_demand("writers.plan_workbook:write_plan_workbook"),
        ".html": _on_demand("writers.page:write_page"),
        ".ics": _on_demand("writers.plan_calendar:write_calendar"),
        ".json": _write_json,
        **{s: _on_demand(f"writers.plan_maps:write_{s[1:]}") for s in _MAP_SUFFIXES},
        **dict.fromkeys((".png", ".svg", ".pdf"), _on_demand("writers.sketch:write_sketch")),
    },
    Assessment: {
        ".html": _on_demand("writers.page:write_assessment_page"),
        ".json": _write_json,
        **dict.fromkeys((".png", ".svg", ".pdf"), _on_demand("writers.sketch:write_net_sketch")),
    },
    Comparison: {
        ".csv": lambda comparison, path: write_table(comparison._rows(), path),
        ".json": _write_json,
        **dict.fromkeys((".png", ".svg"), _on_demand("writers.plots:plot_comparison")),
    },
}


def write(
    result: Result | Comparison | Assessment | Design, path: AnyPath, *, force: bool = False
) -> None:
    """Write in the format that the extension names. The file is replaced whole or not at all.

    A design becomes a network folder. One that has files in it is written to only with `force`.
    """
    if isinstance(result, Design):
        from hybridsched.writers.design_folder import write_design

        write_design(result, Path(path), force)
        return
    writer = _writer(type(result), Path(path))
    with replacing(Path(path)) as draft:
        writer(result, draft)


def require_output(kind: type, path: Path, inputs: Iterable[AnyPath | None]) -> None:
    """Refuse, before solving, a path that cannot be written or that holds a network itself."""
    _writer(kind, path)
    require_writable(path)
    target = path.resolve()
    for given in (Path(given).resolve() for given in inputs if given):
        if target == given or (target.parent == given and target.stem.lower() in TABLES):
            raise error_at(
                str(path), "this is the network's own file; write the results elsewhere."
            )


def require_output_possible(
    path: Path, network: Network, base: str | None, has_dates: bool
) -> None:
    """Refuse, before solving, a format that needs what this plan will not have."""
    if path.suffix.lower() in _MAP_SUFFIXES:
        placed_stations(network, base or network.base)
    if path.suffix.lower() == ".ics" and not has_dates:
        raise error_at(str(path), NEEDS_DATES)


def _writer(kind: type, path: Path) -> Writer:
    writers = _WRITERS[kind]
    if path.suffix.lower() not in writers:
        what = {Result: "a plan", Comparison: "a comparison", Assessment: "an assessment"}[kind]
        raise error_at(os.fspath(path), f"{what} is written as one of {', '.join(writers)}.")
    return writers[path.suffix.lower()]
