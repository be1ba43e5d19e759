"""The search that is under way, and the record of those that have ended."""

import json
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from hybridsched.app.folder import JobFolder, make_folder, write_whole
from hybridsched.survey.file_format import FORMAT

_SILENCE_SECONDS = 5.0  # After this long without a sign, an earlier server's search has ended.
_STOP_SECONDS = 10.0  # A search that takes longer to stop is killed. Its last saved plan is kept.
_MAX_RECORDS = 20


class Search:
    """One run of `worker`. Without a process, it was started by an earlier server."""

    def __init__(self, folder: Path, process: "subprocess.Popen[bytes] | None" = None) -> None:
        self.folder, self._process = folder, process
        self._began = time.monotonic()
        self._stopped_at = None if process else self._began

    @classmethod
    def start(cls, job: JobFolder, request: dict[str, Any]) -> "Search":
        make_folder(folder := job.own("searches", secrets.token_hex(4)))
        write_whole(folder / "request.json", json.dumps(request).encode())
        command = [sys.executable, "-P", "-m", "hybridsched.app.worker", str(job.root), str(folder)]
        with (folder / "errors.txt").open("wb") as errors:
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=errors, stderr=errors)
        return cls(folder, process)

    @classmethod
    def left_in(cls, job: JobFolder) -> "Search | None":
        folders = job.own("searches", "any").parent.iterdir()
        return next((cls(job.path(folder)) for folder in folders if folder.is_dir()), None)

    @property
    def request(self) -> dict[str, Any]:
        return _read(self.folder / "request.json")

    @property
    def progress(self) -> dict[str, Any]:
        found = {"stage": "Starting"} | _read(self.folder / "progress.json")
        found |= {} if self._stopped_at is None else {"stage": "Stopping"}
        return found | {"seconds": time.monotonic() - self._began}

    def stop(self) -> None:
        self._stopped_at = self._stopped_at or time.monotonic()
        if self._process and self._process.stdin:
            self._process.stdin.close()

    @property
    def has_ended(self) -> bool:
        is_overdue = time.monotonic() - (self._stopped_at or float("inf")) > _STOP_SECONDS
        if self._process is not None:
            if is_overdue:
                self._process.kill()
            return self._process.poll() is not None
        with suppress(OSError):
            is_silent = (
                time.time() - (self.folder / "progress.json").stat().st_mtime > _SILENCE_SECONDS
            )
            return is_silent or is_overdue or bool(self.outcome.get("is_final"))
        return True

    @property
    def outcome(self) -> dict[str, Any]:
        """The last that the worker saved, with an error if it failed."""
        outcome = _read(self.folder / "outcome.json")
        if not outcome.get("is_final") and self._stopped_at is None:
            lines = (self.folder / "errors.txt").read_text(errors="replace").splitlines()
            cause = lines[-1] if lines else "It may have run out of memory."
            outcome["errors"] = [f"The search ended unexpectedly. {cause}"]
        return outcome

    def remove(self) -> None:
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


def read_records(job: JobFolder) -> list[dict[str, Any]]:
    """Each has the run's `number`, its `facts`, its `numbers` and the digests of its `files`."""
    return list(_read(job.own("runs.json")).get("runs", []))


def add_record(job: JobFolder, record: dict[str, Any]) -> None:
    records = read_records(job)
    records.append({"number": 1 + (records[-1]["number"] if records else 0), **record})
    write_whole(
        job.own("runs.json"),
        json.dumps({"format": FORMAT, "runs": records[-_MAX_RECORDS:]}).encode(),
    )


def _read(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.read_bytes()))
    return {}
