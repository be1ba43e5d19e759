"""A search in a process of its own, so that neither it nor compiling holds up the server.

    python -m hybridsched.app.worker JOB RUN_FOLDER

It reads request.json, and keeps progress.json and outcome.json up to date. It stops when its
standard input is closed, which also happens if the server is killed.
"""

import json
import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import hybridsched
from hybridsched.app.folder import NOTES_FILE, PLAN_FILES, Files, JobFolder, write_whole
from hybridsched.app.history import Manifest
from hybridsched.app.inputs import noting
from hybridsched.app.job import PROOF_KEYS, Job, without_proof
from hybridsched.app.setup_edits import standard_files
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import find_parts
from hybridsched.readers.tables.table_files import row_sources
from hybridsched.readers.travel_table import read_travel_table
from hybridsched.solver.editing import with_pins
from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.errors import InputError, NoPlanError, warn
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.result import Progress, Result
from hybridsched.survey.travel import TravelTable
from hybridsched.writers.network_tables import baseline_rows, session_rows
from hybridsched.writers.table import table_bytes

HEARTBEAT_SECONDS = 0.25
_CHECKPOINT_SECONDS = 2.0
_DESIGN_KEYS = "time_limit", "iterations", "seed", "threads"


class Worker(logging.Handler):
    """As a handler, it learns from the log that the kernels are being compiled."""

    def __init__(self, job: Job, folder: Path) -> None:
        super().__init__()
        self._job, self._folder, self.stop = job, folder, threading.Event()
        self._progress: dict[str, Any] = {"stage": "Starting"}
        self._files = job.inputs.with_settings()  # All that has been found, with the defaults.
        self._notes, self._saved, self._saved_at = job.notes, (0.0, 0.0), 0.0

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage().startswith("Compiling"):
            note = "The search is being compiled. This happens once, and takes a few minutes."
            self._progress = self._progress | {"note": note}

    def beat(self) -> None:
        while self._folder.is_dir():
            write_whole(self._folder / "progress.json", json.dumps(self._progress).encode())
            time.sleep(HEARTBEAT_SECONDS)

    def run(self, request: dict[str, Any]) -> None:
        said, errors, result = list[str](), list[str](), None
        with noting(said, errors):
            try:
                result = self._search(request)
            except NoPlanError as error:
                errors += ["The rules cannot be met."] * (error.status == "infeasible")
                errors += error.reasons
        self._publish(result, is_final=True, warnings=said, errors=errors)

    def _search(self, request: dict[str, Any]) -> Result:
        job, options = self._job, self._job.inputs.rule_options | self._job.inputs.search_options
        options |= {"stop": self.stop, "progress": self._show}
        if request["kind"] == "design":
            if job.is_under_way:
                raise InputError(
                    "sessions have been observed, so the job cannot be designed again."
                )
            network, start = self._design()
        else:
            network, start = (
                self._pinned(),
                job.result.plan if job.result and not job.violations else None,
            )
        self._progress = {"stage": "Planning the days"}
        if request["kind"] == "design" or not (job.is_under_way or request["kind"] == "replan"):
            if self.stop.is_set() and start is not None:
                options["time_limit"] = 0
            return hybridsched.solve(
                network, start_from=start, _checkpoint=self._checkpoint, **options
            )
        return hybridsched.replan(
            network,
            job.result.plan if job.result else job.stored_plan,
            resume=request.get("resume") or None,
            drop_stations=request.get("drop_stations", ()),
            drop_receivers=request.get("drop_receivers", ()),
            afresh=request["kind"] == "solve",
            **options,
        )

    def _pinned(self) -> Network:
        job = self._job
        if job.notes.pins and job.result is None:
            warn(
                "the pins",
                "the plan that they were set in no longer fits the job, so they are removed.",
            )
        if job.result is None or not job.notes.pins:
            return job.network
        if parts := {*job.notes.pins} - {session.name for session in job.network.sessions}:
            raise InputError(
                f"{min(parts)} is a part of a split session, so it cannot be pinned. Unpin it."
            )
        return with_pins(job.network, job.result.plan, job.result._rules, job.notes.pins)

    def _design(self) -> tuple[Network, Plan | None]:
        inputs, own = self._job.inputs, self._job.inputs.marks._asdict()
        if inputs.network is None and inputs.has("sessions"):  # New sessions replace faulty ones.
            warn("the sessions", "they could not be read, and the design replaces them.")
        elif inputs.problems:
            raise InputError(*inputs.problems)
        if not (stations := own.pop("stations")) or inputs.session_size is None:
            raise InputError("a design needs the marks' coordinates, and the number of receivers.")
        rules = {key: value for key, value in inputs.rule_options.items() if key != "parties"}
        rules["receivers"] = inputs.session_size
        search = {key: value for key, value in inputs.search_options.items() if key in _DESIGN_KEYS}
        self._progress = {"stage": "Designing the sessions"}

        def show(sessions: int | None, bound: int) -> None:
            self._progress = {
                "stage": "Designing the sessions",
                "sessions": sessions,
                "fewest": bound,
            }

        # The search that follows the design has another try at a timetable.
        warnings.filterwarnings("ignore", ".*no timetable was found for these sessions")
        design = hybridsched.design(
            stations,
            standard=inputs.standard,
            travel=self._travel(),
            stop=self.stop,
            _progress=show,
            _own_rules=own,
            **rules,
            **search,
        )
        network, files = design.network, self._files
        files |= inputs.replacing("sessions", table_bytes(session_rows(network)))
        files |= inputs.replacing("baselines", table_bytes(baseline_rows(network)))
        files |= standard_files(inputs.standard) | inputs.with_settings(
            **inputs.without_paths("sessions")
        )
        files |= dict.fromkeys(name for name in PLAN_FILES if name in self._job.files)
        self._notes = replace(
            self._notes, designed_for=inputs.design_digest, pins=[], proof={}, changes=[], moved=[]
        )
        files |= self._notes.files()
        network.parties = tuple(inputs.parties)
        timetable = None if inputs.parties or "parties" in inputs.settings else design.timetable
        self._publish(timetable and without_proof(timetable))
        return network, timetable.plan if timetable else None

    def _travel(self) -> TravelTable | None:
        inputs = self._job.inputs
        path = inputs.stored.get("travel") or find_parts(inputs.folder.root).get("travel")
        if path is None:
            return None
        reading = Reading(
            **{
                k: inputs.stored[k]
                for k in ("encoding", "decimal", "fill_gaps")
                if k in inputs.stored
            }
        )
        return read_travel_table(row_sources(inputs.folder.path(path), reading, "travel"), reading)

    def _show(self, now: Progress) -> None:
        figures = {"cost": now.cost, "bound": now.lower_bound, "gap": now.gap, "days": now.days}
        self._progress = {"stage": "Planning the days", **figures}

    def _checkpoint(self, best: Callable[[], Result]) -> None:
        """Save the best plan now and then, with a pause that is long beside the time that takes."""
        figures = self._progress.get("days") or 0, self._progress["cost"]
        if figures != self._saved and time.monotonic() > self._saved_at:
            began = time.monotonic()
            self._publish(best())
            pause = max(_CHECKPOINT_SECONDS, 20 * (time.monotonic() - began))
            self._saved, self._saved_at = figures, time.monotonic() + pause

    def _plan_files(self, result: Result) -> Files:
        job, places = self._job, _places(result.plan)
        old = _places(job.result.plan) if job.result else {}
        moved = [name for name in places if result.changes and old.get(name) != places[name]]
        pins = [name for name in self._notes.pins if name in places and name in old]
        notes = replace(self._notes, pins=pins, changes=[*result.changes], moved=moved)
        if pins:  # Bounds that were found around pins do not hold for other plans. Earlier ones do.
            notes = notes.for_another_plan()
        else:
            proof = {key: getattr(result, key) for key in (*PROOF_KEYS, "found_by")}
            notes = replace(notes, proof=proof, proof_for="")
        return job.plan_files(without_proof(result) if pins else result, notes)

    def _publish(
        self, result: Result | None, is_final: bool = False, **messages: list[str]
    ) -> None:
        if result is not None:
            self._files |= self._plan_files(result)
        has_news = NOTES_FILE in self._files
        texts = {name: data and data.decode() for name, data in self._files.items() if has_news}
        outcome = {
            "files": texts,
            "is_final": is_final,
            "was_stopped": self.stop.is_set(),
            **messages,
        }
        write_whole(self._folder / "outcome.json", json.dumps(outcome).encode())


def _places(plan: Plan) -> dict[str, tuple[int | None, str, int]]:
    """The day, the party and the minute of each session that is still to come."""
    return {
        s.session: (s.day, s.party, int(s._minutes[0] + TOLERANCE))
        for s in plan.steps
        if not s.status
    }


def main(root: str, run_folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server gets Ctrl-C too, and stops this.
    folder = Path(run_folder)
    request = json.loads((folder / "request.json").read_bytes())
    worker = Worker(Job(JobFolder(Path(root)), cast(Manifest, request["files"])), folder)
    logging.getLogger("hybridsched").addHandler(worker)

    def wait_for_stop() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        worker.stop.set()

    for task in (worker.beat, wait_for_stop):
        threading.Thread(target=task, daemon=True).start()
    worker.run(request)
    os._exit(0)  # A solver may still be busy in native code.


if __name__ == "__main__":
    main(*sys.argv[1:])
