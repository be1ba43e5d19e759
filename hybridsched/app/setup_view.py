"""What the browser shows of a job's marks and settings, as JSON."""

import math
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from hybridsched.app import form
from hybridsched.app.inputs import Inputs, noting
from hybridsched.app.job import Job
from hybridsched.readers.maps.station_maps import holds_map
from hybridsched.readers.options import Reading
from hybridsched.readers.stations.extent import describe_extent
from hybridsched.readers.tables.table import top_rows
from hybridsched.readers.tables.table_files import row_sources
from hybridsched.survey.day_options import repeat_rule
from hybridsched.survey.errors import InputError
from hybridsched.survey.sphere import EQUATORIAL_RADIUS
from hybridsched.survey.station import Station
from hybridsched.writers.network_tables import calendar_rows, party_rows
from hybridsched.writers.projection import Layout, station_layout

_MAX_MERCATOR_LATITUDE = 85
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 12


@lru_cache(1)
def map_view(inputs: Inputs, has_tiles: bool) -> dict[str, Any]:
    """The input of station_map.js, with each mark's roles. A base needs coordinates to be in it."""
    marks, network = inputs.marks.stations, inputs.network
    names, mercator = [mark.name for mark in marks], None
    if network and not {*names} >= {
        name for s in network.sessions for name in network._occupied(s)
    }:
        names, marks = [*network._travel.stations], ()
    if not names:
        return {"keys": [], "names": [], "points": [], "inKm": False}
    degrees = np.array([(s.latitude, s.longitude) for s in marks if isinstance(s, Station)])
    if has_tiles and len(degrees) and np.abs(degrees[:, 0]).max() < _MAX_MERCATOR_LATITUDE:
        points, mercator = _web_mercator(*np.radians(degrees).T)
        layout = Layout(dict(zip(names, map(tuple, points.tolist()), strict=True)))
    else:
        layout = station_layout(marks, names, network._travel if network else None)
    roles = {
        "control": {own.name for own in marks if own.control},
        "permanent": {*(network.permanent if network else (s.name for s in marks if s.permanent))},
        "office": {inputs.settings.get("base")},
        "skipped": {*inputs.standard.skip},
    }
    horizons = {
        name: ", ".join(f"{azimuth:g} {elevation:g}" for azimuth, elevation in own.points)
        for name, own in inputs.marks.horizons.items()
    }
    return layout.script_data() | {
        "keys": names,
        "roles": {
            role: [n for n, name in enumerate(names) if name in own] for role, own in roles.items()
        },
        "horizons": [*horizons.items()],
        "mercator": mercator,
        "extent": describe_extent(marks) if marks else layout.note,
    }


def _web_mercator(latitudes: Any, longitudes: Any) -> tuple[Any, dict[str, float]]:
    """Points in km from the first mark, and that mark's place in the tiles of the world."""
    radius = EQUATORIAL_RADIUS / 1000 * math.cos(latitudes[0])
    north = np.arcsinh(np.tan(latitudes))
    east = (longitudes - longitudes[0] + math.pi) % math.tau - math.pi
    origin = {"x": 0.5 + longitudes[0] / math.tau, "y": 0.5 - north[0] / math.tau}
    return radius * np.column_stack([east, north - north[0]]), origin | {"km": radius * math.tau}


def form_view(job: Job) -> dict[str, Any]:
    inputs = job.inputs
    values = {key: inputs.settings.get(key) for key in form.FIELDS}
    with suppress(InputError):  # The job's problems name a value that is out of range.
        rule = repeat_rule(inputs.standard, inputs.rule_options)  # type: ignore[arg-type]
        values |= {"repeat_days": rule.days, "repeat_of": rule.of}
        values |= {"repeat_gap": rule.gap or None, "repeat_offset": rule.offset or None}
    values["objective"] = None if values["objective"] == "days" else values["objective"]
    tables = {
        "calendar": calendar_rows(inputs.marks.calendar),
        "parties": party_rows(inputs.parties),
    }
    return {
        "values": values,
        "standard": inputs.standard.name,
        "almanacs": [Path(name).name for name in inputs.stored.get("almanac", ())],
        "hasTravel": inputs.has("travel"),
        **{name: rows[1:] for name, rows in tables.items()},
    }


def source_view(job: Job) -> dict[str, Any] | None:
    """The file that the marks were read from, so that it can be read in another way."""
    notes = job.notes
    with suppress(InputError):
        if notes.source and (path := job.folder.path(notes.source)).is_file():
            about = {"name": path.name, "reading": notes.reading, "nameFields": notes.name_fields}
            said = {"errors": notes.source_errors, "warnings": notes.source_warnings}
            messages = {kind: [*map(form.in_plain_words, own)] for kind, own in said.items()}
            return about | messages | {"rows": _first_rows(path, notes.reading.get("encoding"))}
    return None


@lru_cache(1)
def _first_rows(path: Path, encoding: str | None) -> list[list[str]]:
    """The top of a table, split at the first delimiter that gives three cells."""
    with noting([], []):
        if not holds_map(path):
            sources = row_sources(path, Reading(encoding=encoding), "stations")
            sources.sort(key=lambda own: ";\t|, ".find(own.delimiter))  # Commas may be decimal.
            tops = [top_rows(own)[:_PREVIEW_ROWS] for own in sources]
            top = next((own for own in tops if own and len(own[-1].cells) > 2), tops[0])
            return [[cell[:40] for cell in row.cells[:_PREVIEW_COLUMNS]] for row in top]
    return []
