"""The state of reading one network: the user's options, and what the files have shown so far."""

import codecs
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hybridsched.readers.tables.rows import RowSource
from hybridsched.survey.availability import Availability
from hybridsched.survey.errors import InputError, quoted, require_choice, warn


@dataclass
class Findings:
    """What the reader of one file leaves for the readers of the network's other files."""

    code_page: str | None = None  # It is guessed once, so that names match between files.
    needs_code_page: bool = False  # Whether any text has been other than Unicode.
    has_protected_names: bool = False  # `design` wrote the tables, with `'=A` for the name `=A`.
    setup_minutes: dict[str, float] = field(default_factory=dict)  # By station.
    walk_minutes: dict[str, float] = field(default_factory=dict)  # By station.
    availability: dict[str, Availability] = field(default_factory=dict)  # By station.
    # The permanent stations of a list without coordinates, each with its row.
    permanent: list[tuple[str, str]] = field(default_factory=list)
    deferred_errors: list[str] = field(default_factory=list)  # They matter only to working days.
    sky_errors: list[str] = field(default_factory=list)  # They matter only with an almanac.
    name_fields: list[str] = field(default_factory=list)  # Those that could name the stations.
    workbooks: dict[Path, dict[str, RowSource]] = field(default_factory=dict)  # Sheets by title.


@dataclass(frozen=True)
class Reading:
    """The options of `read`, which never change. Readers write only to `found`."""

    crs: str | None = None
    name_column: str | None = None
    columns: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    layer: str | None = None
    angles: str | None = None
    permanent: Sequence[str] | None = None
    fill_gaps: bool = False
    found: Findings = field(default_factory=Findings)

    def __post_init__(self) -> None:
        require_choice("decimal mark", self.decimal or "point", ["point", "comma"])
        require_choice("form of angles", self.angles or "decimal", ["decimal", "dms"])
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")  # Refuses codecs such as hex, which are not text.
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {quoted(self.encoding)}; try cp1252.") from None

    @property
    def named_permanent(self) -> list[str]:
        return [self.permanent] if isinstance(self.permanent, str) else list(self.permanent or ())

    def warn_of_unused(self, options: Iterable[str], place: object, cause: str) -> None:
        """Warn of each of these options that was given. The `cause` says why none is used."""
        for option in options:
            if getattr(self, option):
                warn(str(place), f"{cause}, so --{option.replace('_', '-')} is not used.")
