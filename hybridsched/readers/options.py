"""The options that settle how a user's files are read."""

import codecs
from dataclasses import dataclass, field

from hybridsched.survey.errors import InputError, quoted, require_choice


@dataclass
class Reading:
    """One is shared by a network's files, so that a guessed code page is the same for all."""

    crs: str | None = None
    name_column: str | None = None
    columns: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    fill_gaps: bool = False
    # What reading finds on the way: stations' own times, and faults in such columns.
    setup_minutes: dict[str, float] = field(default_factory=dict)
    walk_minutes: dict[str, float] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    is_ours: bool = False  # Whether `design` wrote the tables, and so protected their names.

    def __post_init__(self) -> None:
        require_choice("decimal mark", self.decimal or "point", ["point", "comma"])
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {quoted(self.encoding)}; try cp1252.") from None
