"""The journal: a JSON Lines file of finished runs, from which a comparison can resume."""

import json
import os
from pathlib import Path

from hybridsched.runtime.files import require_writable
from hybridsched.studies.comparison import Outcome
from hybridsched.survey.errors import error_at
from hybridsched.survey.file_format import FORMAT

_LINE_START = f'{{"format": {FORMAT}, "run": '.encode()
_REQUIRED_KEYS = {"format", "run", "cost", "lower_bound", "seconds", "search", "trace"}


class Journal:
    """Outcomes by their trial's key. Without a path, they are kept only in memory."""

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
        complete_bytes = 0
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n") and _LINE_START.startswith(line[: len(_LINE_START)]):
                    break  # The last line was cut off while being written, so its run is repeated.
                complete_bytes += len(line)
                if line.strip():
                    entry = _parse_line(line, f"{path}, line {number}")
                    self.outcomes[entry["run"]] = entry
        os.truncate(path, complete_bytes)


def _parse_line(line: bytes, place: str) -> Outcome:
    try:
        entry = json.loads(line)
    except ValueError:
        entry = None
    if isinstance(entry, dict) and entry.keys() >= _REQUIRED_KEYS and entry["format"] == FORMAT:
        return entry
    raise error_at(place, f"this is not a saved run of format {FORMAT}. Name another journal.")
