"""The files to download: every hand-out of the plan, and the job itself."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import hybridsched
from hybridsched.app.folder import make_folder, safe_name
from hybridsched.app.job import Job
from hybridsched.readers.files import read_bytes
from hybridsched.survey.errors import InputError, require_choice
from hybridsched.survey.plan import PlanFile
from hybridsched.writers.plan_files import party_files

FORMATS = {
    "html": ("Printable timetable", "A page for each day, with its sketch. It works offline."),
    "xlsx": ("Workbook", "The plan, and a log sheet for each crew and each day."),
    "pdf": ("Sketches", "The routes, and a page for each day."),
    "ics": ("Calendar", "An event for each session. It needs the first day's date."),
    "gpx": ("GPX", "Waypoints and routes for a navigator."),
    "kml": ("KML", "The routes for Google Earth."),
    "geojson": ("GeoJSON", "The routes for a GIS."),
    "csv": ("CSV", "The plan as one table."),
    "png": ("Picture", "The routes, as PNG."),
    "svg": ("Drawing", "The routes, as SVG."),
    "json": ("JSON", "The plan for other programs."),
}
JOB = "job"


class Download(NamedTuple):
    name: str
    data: bytes


def hand_out(job: Job, kind: str) -> Download:
    """It is written into hand-outs/ too, since a new calendar carries on from the last one."""
    require_choice("hand-out", kind, [*FORMATS, JOB])
    stem = safe_name(job.folder.root.name)
    if kind == JOB:
        return _archive(
            f"{stem}.zip", {name: read_bytes(job.folder.path(name)) for name in job.files}
        )
    result = job.timetable
    if job.violations:
        cause = f"the plan breaks a rule, so it is not handed out: {job.violations[0]}"
        raise InputError(f"{cause} Mend it, undo, or plan again.")
    if kind == "ics" and "start" not in job.inputs.settings:
        raise InputError("a calendar needs dates. Give --start under “Set up”.")
    if "plan.xlsx" in job.files:  # What the crews have typed in it is carried over.
        typed = PlanFile("plan.xlsx", read_bytes(job.folder.path("plan.xlsx")))
        result = replace(result, plan=replace(result.plan, _file=typed))
    make_folder((path := job.folder.path(f"hand-outs/plan.{kind}")).parent)
    paths = [path, *party_files(result, path).values()]
    for other in (*paths, *path.parent.iterdir()):
        job.folder.path(other)
    hybridsched.write(result, path)
    if len(paths) > 1:
        return _archive(f"{stem}-calendars.zip", {own.name: read_bytes(own) for own in paths})
    return Download(f"{stem}.{kind}", read_bytes(path))


def _archive(name: str, files: Mapping[str, bytes]) -> Download:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in files.items():
            archive.writestr(member, data)
    return Download(name, buffer.getvalue())
