"""Finished runs, saved one to a line as they end, so that a study can resume."""

import json
import os
from pathlib import Path

from hybridsched.runtime.files import require_writable
from hybridsched.studies.trial import Outcome
from hybridsched.survey.errors import error_at
from hybridsched.survey.file_format import FORMAT

_OPENING = f'{{"format": {FORMAT}, "run": '.encode()
_KEYS = {"cost", "lower_bound", "seconds", "search", "trace"}


class Journal:
    """Without a path, it remembers runs only while it lives."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.outcomes: dict[str, Outcome] = {}
        if path is not None:
            require_writable(path)
            if path.exists():
                self._load(path)

    def add(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        if self._path is not None:
            try:
                with self._path.open("a", encoding="utf-8") as file:
                    file.write(json.dumps({"format": FORMAT, "run": key, **outcome}) + "\n")
                    file.flush()
                    os.fsync(file.fileno())
            except OSError as error:
                raise error_at(str(self._path), f"cannot be written: {error.strerror}.") from None

    def _load(self, path: Path) -> None:
        whole = 0
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
                    break  # Cut off in mid-write: that run is done again.
                whole += len(line)
                if line.strip():
                    entry = _entry(line, f"{path}, line {number}")
                    self.outcomes[entry["run"]] = entry
        os.truncate(path, whole)


def _entry(line: bytes, place: str) -> Outcome:
    try:
        entry = json.loads(line)
    except ValueError:
        entry = None
    if not (
        isinstance(entry, dict)
        and entry.keys() >= {"run", *_KEYS}
        and entry.get("format") == FORMAT
    ):
        raise error_at(place, f"this is not a saved run of format {FORMAT}. Name another journal.")
    return entry
