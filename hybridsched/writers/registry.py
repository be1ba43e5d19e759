"""`write`, which picks the writer of a result by the path's extension."""

import pkgutil
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from hybridsched.readers.parts import AnyPath, is_table_of
from hybridsched.runtime.files import replacing, require_writable
from hybridsched.studies.comparison import Comparison
from hybridsched.survey.assessment import Assessment
from hybridsched.survey.days import NEEDS_DATES
from hybridsched.survey.design import Design
from hybridsched.survey.division import Division
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result
from hybridsched.survey.sky.forecast import SkyForecast
from hybridsched.writers.division import division_rows
from hybridsched.writers.json_text import json_text
from hybridsched.writers.plan_files import write_plan_file
from hybridsched.writers.plan_maps import mapped_stations
from hybridsched.writers.sky_text import forecast_rows, require_room
from hybridsched.writers.table import write_table

Writer = Callable[[Any, Path], None]
_MAP_SUFFIXES = (".geojson", ".kml", ".gpx")
_UPDATED_SUFFIXES = (".csv", ".xlsx", ".json", ".ics")  # Their writers read the old file first.


def _write_json(result: Comparison | Assessment | Division | SkyForecast, path: Path) -> None:
    path.write_text(json_text(result.to_dict()), encoding="utf-8")


def _lazy(name: str) -> Writer:
    """Import "module:function" only when called, as Matplotlib, openpyxl and Jinja load slowly."""
    return lambda result, path: pkgutil.resolve_name(f"hybridsched.writers.{name}")(result, path)


_WRITERS: dict[type, dict[str, Writer]] = {
    Result: {
        **dict.fromkeys((".csv", ".xlsx"), write_plan_file),
        ".html": _lazy("page:write_plan_page"),
        ".ics": _lazy("plan_calendar:write_calendars"),
        ".json": write_plan_file,
        **{s: _lazy(f"plan_maps:write_{s[1:]}") for s in _MAP_SUFFIXES},
        **dict.fromkeys((".png", ".svg", ".pdf"), _lazy("plan_sketch:write_plan_sketch")),
    },
    Assessment: {
        ".html": _lazy("page:write_assessment_page"),
        ".json": _write_json,
        **dict.fromkeys((".png", ".svg", ".pdf"), _lazy("sketch:write_assessment_sketch")),
    },
    Comparison: {
        ".csv": lambda comparison, path: write_table(comparison._rows(), path),
        ".json": _write_json,
        **dict.fromkeys((".png", ".svg"), _lazy("plots:plot_comparison")),
    },
    SkyForecast: {
        ".csv": lambda forecast, path: write_table(forecast_rows(forecast), path),
        ".json": _write_json,
        **dict.fromkeys((".png", ".svg", ".pdf"), _lazy("sky_plot:write_sky_plot")),
    },
    Division: {
        ".csv": lambda division, path: write_table(division_rows(division), path),
        ".json": _write_json,
        ".geojson": _lazy("division_map:write_geojson"),
        **dict.fromkeys((".png", ".svg", ".pdf"), _lazy("division_map:write_sketch")),
    },
}


def write(
    result: Result | Comparison | Assessment | Design | Division | SkyForecast,
    path: AnyPath,
    *,
    force: bool = False,
) -> None:
    """Write a result in the format that the path's extension names.

    The file is replaced whole or not at all. If a person has changed it, a copy is kept, with a
    warning. A plan's workbook or CSV file takes over what was typed in the file that it replaces,
    and in the file that the plan was read from. With several parties, plan.ics is joined by a
    calendar for each, such as plan-North.ics.

    Args:
        result: What to write. A `Design` is written as a network folder.
        path: The file or folder. A `Result` takes .csv, .xlsx, .html, .ics, .json, .geojson, .kml,
            .gpx, .png, .svg or .pdf; an `Assessment` takes .html, .json, .png, .svg or .pdf; a
            `Comparison` takes .csv, .json, .png or .svg; and a `Division` takes .csv or .json,
            and for a network also .geojson, .png, .svg or .pdf. A `SkyForecast` takes .csv, .json,
            .png, .svg or .pdf.
        force: Whether a design may be written into a folder that already has files.

    Raises:
        InputError: If the extension is unknown, the path cannot be written, or the format needs
            coordinates or dates that the result lacks.
    """
    if isinstance(result, Design):
        from hybridsched.writers.design_folder import write_design

        write_design(result, Path(path), force)
        return
    writer = _writer(type(result), Path(path))
    if isinstance(result, Result) and Path(path).suffix.lower() in _UPDATED_SUFFIXES:
        writer(result, Path(path))
        return
    if isinstance(result, SkyForecast):
        require_room(Path(path), len(result._stations))
    with replacing(Path(path)) as temporary:
        writer(result, temporary)


def require_output(kind: type, path: Path, inputs: Iterable[AnyPath | None]) -> None:
    """Refuse, before solving, a path that cannot be written or that is one of the input files."""
    _writer(kind, path)
    require_writable(path)
    target = path.resolve()
    for source in (Path(given).resolve() for given in inputs if given):
        if target == source or is_table_of(source, target):
            cause = "this is the network's own file; write the results elsewhere."
            raise error_at(str(path), cause)


def require_output_possible(
    path: Path, network: Network, base: str | None, has_dates: bool
) -> None:
    """Refuse, before solving, a format that needs what this plan will not have."""
    if path.suffix.lower() in _MAP_SUFFIXES:
        mapped_stations(network, base or network.base, [p.base for p in network.parties if p.base])
    if path.suffix.lower() == ".ics" and not has_dates:
        raise error_at(str(path), NEEDS_DATES)


def _writer(kind: type, path: Path) -> Writer:
    if kind not in _WRITERS:
        raise TypeError(f"`write` takes a result, not a {kind.__name__}")
    writers = _WRITERS[kind]
    if path.suffix.lower() not in writers:
        what = {Result: "a plan", Assessment: "an assessment", SkyForecast: "the sky"}.get(
            kind, f"a {kind.__name__.lower()}"
        )
        raise error_at(str(path), f"{what} is written as one of {', '.join(writers)}.")
    return writers[path.suffix.lower()]
