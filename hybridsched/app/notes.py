"""app.json: what the app knows of a job that the command line has no file for."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from hybridsched.app.folder import NOTES_FILE, Files
from hybridsched.readers.files import read_text
from hybridsched.survey.errors import error_at
from hybridsched.survey.file_format import FORMAT
from hybridsched.writers.json_text import json_text


@dataclass(frozen=True)
class Notes:
    source: str = ""  # The file that the stations were read from, by its path in the folder.
    reading: dict[str, str] = field(default_factory=dict)  # The options that it was read with.
    source_errors: list[str] = field(default_factory=list)  # Why it could not be read.
    source_warnings: list[str] = field(default_factory=list)
    name_fields: list[str] = field(default_factory=list)  # Its columns that could be the names.
    designed_for: str = ""  # A digest of what the app designed the sessions from, if it did.
    pins: list[str] = field(default_factory=list)
    # The last search's bounds, by the names of Result, and a digest of what they hold for.
    proof: dict[str, Any] = field(default_factory=dict)
    proof_for: str = ""
    changes: list[str] = field(default_factory=list)  # What the last re-plan changed.
    moved: list[str] = field(default_factory=list)  # The sessions that it moved.
    seen_plans: dict[str, str] = field(default_factory=dict)  # Digests of the older plan files.

    @classmethod
    def read(cls, path: Path) -> Self:
        if not path.exists():
            return cls()
        way_out = "Undo the change to it, or delete it, which loses only the pins and the bounds."
        try:
            members = dict(json.loads(read_text(path)))
        except (ValueError, TypeError, RecursionError):
            raise error_at(str(path), f"this is not a JSON object. {way_out}") from None
        if (version := members.pop("format", None)) != FORMAT:
            raise error_at(str(path), f"this release reads format {FORMAT}, and not {version!r}.")
        kinds = {own.name: type(getattr(cls(), own.name)) for own in fields(cls)}
        for key in (key for key, value in members.items() if type(value) is not kinds.get(key)):
            raise error_at(str(path), f"{key!r} is not known, or has the wrong type. {way_out}")
        return cls(**members)

    def for_another_plan(self) -> Self:
        """The bounds stay, but the plan is no longer the one that their search found."""
        return replace(self, proof={k: v for k, v in self.proof.items() if k != "found_by"})

    def files(self) -> Files:
        members = {key: value for key, value in asdict(self).items() if value}
        return {NOTES_FILE: json_text({"format": FORMAT, **members}).encode()}
