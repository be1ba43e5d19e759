"""Writes a plan as a workbook, CSV or JSON, without losing what was typed in an earlier one."""

import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from hybridsched.readers.files import read_bytes
from hybridsched.readers.plans.entries import KEPT, PLAN, Entries, step_keys
from hybridsched.readers.plans.plan_entries import read_entries
from hybridsched.readers.plans.plan_json import read_plan_json
from hybridsched.runtime.files import replacing, require_writable, spare_copy
from hybridsched.survey.errors import InputError, quoted_list, warn
from hybridsched.survey.plan import PlanFile, Step
from hybridsched.survey.result import Result
from hybridsched.writers.json_text import json_text
from hybridsched.writers.plan_table import KEPT_COLUMN, write_plan_csv

_FIELD_COLUMNS = {"Actual start", "Actual end", "Start time", "End time", "Antenna height"}


def write_plan_file(result: Result, path: Path) -> None:
    """Entries come from the file that the plan was read from, and from the one being replaced."""
    require_writable(path)
    suffix = path.suffix.lower()
    files, old_steps = ([], _steps_in_json(path)) if suffix == ".json" else _earlier(result, path)
    lost, kept = _lost_marks(old_steps, result), 0
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            from hybridsched.writers.plan_workbook import write_plan_workbook

            kept = write_plan_workbook(result, files, temporary)
        elif suffix == ".csv":
            kept = write_plan_csv(result, files, temporary)
        else:
            temporary.write_text(json_text(result.to_dict()), encoding="utf-8")
        copy = spare_copy(path) if lost else None
    if copy:
        cause = f"this job is under way, and the new plan observes {quoted_list(lost)} again."
        way_out = "To keep the work done and its labels, give that file to `replan`."
        warn(str(path), f"{cause} The plan as you marked it is kept as {copy}. {way_out}")
    _warn_of_entries(result, path, files, kept)


def party_files(result: Result, path: Path) -> dict[str, Path]:
    """The further files that writing to this path makes: plan-North.ics beside plan.ics."""
    if path.suffix.lower() != ".ics" or len(result.parties) < 2:
        return {}
    return {work.party: party_file(path, work.party) for work in result.parties}


def party_file(path: Path, party: str) -> Path:
    """What a file system may refuse is percent-encoded, which keeps different names apart."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*%]', lambda found: quote(found[0], safe=""), party)
    return path.with_stem(f"{path.stem}-{name}")


def _steps_in_json(path: Path) -> list[Step]:
    with suppress(InputError):  # If it is some other file, `replacing` keeps a copy.
        return list(read_plan_json(path).steps)
    return []


def _earlier(result: Result, path: Path) -> tuple[list[Entries], list[Step]]:
    """The entries of the plan's own file and of the one at `path`, and the steps of the latter."""
    files, steps = list[Entries](), list[Step]()
    replaced = PlanFile(str(path), read_bytes(path) if path.exists() else b"")
    distinct = {file.data: file for file in (result.plan._file, replaced) if file and file.data}
    for file in distinct.values():
        try:
            files.append(read_entries(file, result._network))
        except InputError:
            warn(file.name, "this cannot be read as a plan, so nothing in it is carried over.")
            continue
        if file is replaced:
            steps = [row.step for row in files[-1].on_rows if row.sheet == PLAN and row.step]
    return files, steps


def _lost_marks(old_steps: list[Step], result: Result) -> list[str]:
    """The sessions that were marked done or failed, and are not in the new plan."""
    steps = result.plan.steps
    tried = {key for key, step in zip(step_keys(steps), steps, strict=True) if step.status}
    old = zip(step_keys(old_steps), old_steps, strict=True)
    return [*dict.fromkeys(step.session for key, step in old if step.status and key not in tried)]


def _warn_of_entries(result: Result, path: Path, files: list[Entries], kept: int) -> None:
    is_csv, place = path.suffix.lower() == ".csv", str(path)
    if kept:
        where = f'column "{KEPT_COLUMN}"' if is_csv else f'sheet "{KEPT}"'
        count = "1 entry has" if kept == 1 else f"{kept:,} entries have"
        warn(place, f"{count} no place in the new plan. See the {where}.")
    typed = [row for entries in files for row in entries.on_rows if row.sheet != PLAN and row.cells]
    if is_csv and (typed or any(entries.added_sheets for entries in files)):
        warn(
            place, "CSV holds the plan alone, so the other sheets' entries are only in a workbook."
        )
        return
    steps = result.plan.steps
    to_come = {key for key, step in zip(step_keys(steps), steps, strict=True) if not step.status}
    unmarked = [
        row.key.session
        for row in typed
        if row.key and row.key.step in to_come and row.cells.keys() & _FIELD_COLUMNS
        if not (row.step and row.step.status)
    ]
    if unmarked:
        sessions = quoted_list([*dict.fromkeys(unmarked)])
        cause = f"times or antenna heights are typed for {sessions}, but they are not marked."
        way_out = "If they were observed, mark them in the earlier plan, and give that to `replan`."
        warn(place, f"{cause} They are planned anew, and may have other labels. {way_out}")
