"""What people have typed in a plan's file, and the keys that tie each entry to its occupation."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridsched.readers.plans.plan_cells import Cell, Sheet
from hybridsched.survey.plan import FAILED, Step

PLAN, SUMMARY, KEPT = "Plan", "Summary", "Kept entries"
# Headings of the sheets for crews and days.
WAIT, PACKED = "Wait first (min)", "Packed up by"
OTHERS, PERMANENT = "Where the others are", "Permanent stations"
SATELLITES, PDOP, LATEST_START = "Fewest satellites", "Worst PDOP", "Latest start"
REPEAT_SHEETS = {"Mark": "Repeats", "Baseline": "Repeated baselines"}  # By their first heading.
REPEAT_COLUMNS = (
    *("Times observed", "First", "Repeat", "Days apart", "Time of day apart"),
    *("Remark", "Meets the rule", "Other sessions"),
)


class RowKey(NamedTuple):
    """What a row is about, in terms that hold from one plan to the next."""

    session: str
    attempt: int = 0  # How often the session had failed before.
    station: str = ""  # Only on the sheet of a crew or a day.
    topic: str = ""  # In place of those three: a stop at the base, or a mark that is repeated.
    is_on_day_sheet: bool = False  # An occupation has a row there, and one on its crew's sheet.

    @property
    def step(self) -> "RowKey":
        """The key of the session's own row in the plan."""
        return RowKey(self.session, self.attempt)


@dataclass
class TypedRow:
    sheet: str  # PLAN, a crew's receiver, a day such as "Day 3", or a table of repeats.
    key: RowKey | None  # For an added row, that of the row above, or None below the table.
    cells: dict[str, Cell]  # By heading.
    step: Step | None = None


class Frame(NamedTuple):
    """Where a table was on its sheet."""

    headings: Mapping[int, str]  # By column.
    added_headings: list[str]
    last_row: int


@dataclass
class Entries:
    on_rows: list[TypedRow] = field(default_factory=list)  # One for each written row.
    added_rows: list[TypedRow] = field(default_factory=list)
    # By sheet, row and column.
    outside_tables: dict[tuple[str, int, int], Cell] = field(default_factory=dict)
    frames: dict[str, Frame] = field(default_factory=dict)  # By TypedRow.sheet.
    kept: list[Mapping[int, Cell]] = field(default_factory=list)  # The rows of the sheet KEPT.
    added_sheets: list[Sheet] = field(default_factory=list)

    def of_plan_sheet(self) -> "Entries":
        return Entries(
            [row for row in self.on_rows if row.sheet == PLAN],
            [row for row in self.added_rows if row.sheet == PLAN],
            {place: cell for place, cell in self.outside_tables.items() if place[0] == PLAN},
            self.frames,
        )


def step_keys(steps: Iterable[Step]) -> list[RowKey]:
    """Each step's key. A session's failed attempts come first, wherever their rows are."""
    keys, seen = {}, Counter[str]()
    for n, step in sorted(enumerate(steps), key=lambda pair: pair[1].status != FAILED):
        keys[n] = RowKey(step.session, seen[step.session])
        seen[step.session] += 1
    return [keys[n] for n in sorted(keys)]


def base_key(receiver: str, action: str, day: int) -> RowKey:
    return RowKey("", topic=f"{receiver} {action}" + (f", day {day}" if day else ""))


def repeat_key(sheet: str, subject: str) -> RowKey:
    return RowKey("", topic=f"{subject} ({sheet.lower()})")


def renamed(heading: str) -> str:
    """The heading for entries whose own heading is that of another column."""
    return f"{heading} (kept)"
