"""What the rows of a session table say in any layout, and the groups of them that are sessions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from hybridsched.readers.sessions.overlaps import Overlaps, Span, find_overlaps
from hybridsched.readers.sessions.session_days import Day
from hybridsched.readers.sessions.session_times import NO_DAY, When
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.limits import MAX_RECEIVERS


@dataclass
class Listing:
    table: Table
    kind: Literal["sessions", "occupations", "baselines"]  # What each row is.
    rows: list[Row]
    stations: list[list[str]]  # Of each row.
    name_column: int | None
    station_columns: Sequence[int]
    # The place of each station of each row, in a grid that has been transposed.
    places: list[list[str]] = field(default_factory=list)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def stations_of(self, rows: Sequence[int]) -> set[str]:
        return {station for row in rows for station in self.stations[row]}

    def overlaps(self, spans: Sequence[Span]) -> Overlaps:
        pairs = MAX_RECEIVERS * (MAX_RECEIVERS - 1) // 2
        most = pairs if self.kind == "baselines" else 2 * MAX_RECEIVERS  # As sessions change over.
        return find_overlaps(spans, most, self.table.place)


@dataclass(slots=True)
class Group:
    """The rows of one session, by their indices in a `Listing`."""

    name: str
    rows: list[int]
    day: Day = NO_DAY
    typed_name: str = ""  # Its name in the table, which other sessions may share.
    minutes: float | None = None  # Its length, if a log's durations give it.


def spans_of(rows: Sequence[int], times: Sequence[When]) -> list[Span]:
    """The spans of those rows that have both a start and an end."""
    own = ((times[row].start, times[row].end, row) for row in rows)
    return [Span(start, end, row) for start, end, row in own if start is not None and end]


def name_by_day(groups: Sequence[Group], others: Sequence[Group] = ()) -> None:
    """Put each group's day before its name, and a count after any name that is still repeated."""
    for group in groups:
        label = group.day.label
        is_standard = label.isdigit() and group.name.isalpha()  # As in 060A.
        group.name = f"{label}-{group.name}" if label and not is_standard else label + group.name
    uses = Counter(group.name for group in (*groups, *others))
    counts = Counter[str]()
    for group in groups:
        stem = group.name
        while uses[stem] > 1 and group.name in uses:
            counts[stem] += 1
            group.name = f"{stem}_{counts[stem]}"
