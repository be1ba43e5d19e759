"""Finds the sheets of crews and of days in a plan's workbook, and what was typed on them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from hybridsched.readers.plans.entries import (
    LATEST_START,
    OTHERS,
    PACKED,
    PDOP,
    PERMANENT,
    SATELLITES,
    WAIT,
    Entries,
    RowKey,
    base_key,
)
from hybridsched.readers.plans.plan_cells import Cell, Sheet
from hybridsched.readers.plans.typed_cells import FIELD_TITLE, read_table
from hybridsched.survey.plan import Step

_NUMBER, _TIME = r"-?[0-9.,]+(e-[0-9]+)?", r"[0-9]+:[0-9:]+|[0-9.,]+"
_DAY = re.compile("Day ([0-9]{1,9})( .+)?", re.S)  # A party's name may follow.
# The columns that are written anew each time, and what they can hold.
_COLUMNS = {
    "#": "[0-9]+",
    "Action": "(start|stay|move|return)(, failed)?",
    OTHERS: r".+:\s.+",
    **dict.fromkeys(("Label", "Session", "Station"), ".*"),
    **dict.fromkeys(("Leave", "Arrive", "Start", "End", PACKED, LATEST_START), _TIME),
    **dict.fromkeys(("Move", WAIT, SATELLITES, PDOP), _NUMBER),
}
_CREW_COLUMNS = {
    "Day": r"Day [0-9]+(, \w+ [0-9-]+)?",
    **dict.fromkeys(("Latitude", "Longitude", "Easting", "Northing"), _NUMBER),
}
_DAY_COLUMNS = dict.fromkeys(("Receiver", PERMANENT), ".*")


class FieldSheet:
    """The sheet of a crew, whose `name` is the receiver's, or of a day, such as "Day 3"."""

    def __init__(self, name: str, sheet: Sheet, header: int) -> None:
        self.name, self.sheet, self.header = name, sheet, header
        titles = sheet.texts(header)
        self.is_day = bool(_DAY.fullmatch(name)) and "Receiver" in titles
        self._patterns = _COLUMNS | (_DAY_COLUMNS if self.is_day else _CREW_COLUMNS)
        self.own = {titles.index(title) + 1: title for title in titles if self._pattern(title)}

    def _pattern(self, heading: str) -> str | None:
        return self._patterns.get("Move" if heading.startswith("Move (") else heading)

    def stops(self) -> Iterator[tuple[int, dict[str, str]]]:
        """The rows that are stops: the number of each, and its cells by heading."""
        for number, cells in self.sheet.rows.items():
            stop = {title: cells[c].text if c in cells else "" for c, title in self.own.items()}
            is_at_base = not stop["Session"] and stop["Action"] in ("start", "return")
            is_occupation = stop["Session"] and re.fullmatch("[0-9]{1,9}", stop["#"])
            if number > self.header and (is_at_base or is_occupation):
                yield number, stop

    def key(self, stop: Mapping[str, str], positions: Mapping[str, set[int]]) -> RowKey:
        if session := stop["Session"]:
            attempt = sorted(positions[session]).index(int(stop["#"]))
            key = RowKey(session, attempt, stop["Station"])
        else:
            day = _DAY.match(self.name if self.is_day else stop.get("Day", ""))
            receiver = stop["Receiver"] if self.is_day else self.name
            key = base_key(receiver, stop["Action"], int(day[1]) if day else 0)
        return key._replace(is_on_day_sheet=self.is_day)

    def is_written(self, heading: str, cell: Cell, step: Step | None) -> bool:
        """A time or a label that differs from the plan's may have been typed over it."""
        planned = {"Start": step.start, "End": step.end, "Label": step._label} if step else {}
        if isinstance(text := planned.get(heading), str):
            return text.lstrip("0") in (cell.text.lstrip("0"), f"{cell.text}:00".lstrip("0"))
        return bool(re.fullmatch(self._pattern(heading) or "", cell.text, re.S))


def find_field_sheets(sheets: Iterable[Sheet]) -> list[FieldSheet]:
    """One for each receiver and each day. A copy of one is not among them."""
    found: dict[str, FieldSheet] = {}
    for sheet in sheets:
        top = {number: sheet.texts(number) for number in [*sheet.rows][:40]}
        titles = (FIELD_TITLE.fullmatch(texts[0]) for texts in top.values())
        name = next((" ".join(filter(None, t.groups())) for t in titles if t), sheet.title)
        headers = (n for n, texts in top.items() if {"#", "Session", "Station"} <= {*texts})
        header = next((number for number in headers if "Action" in top[number]), None)
        if header is not None and (name not in found or sheet.title == name):
            found[name] = FieldSheet(name, sheet, header)
    return [*found.values()]


def read_field_sheets(
    entries: Entries, sheets: Iterable[FieldSheet], steps: Mapping[RowKey, Step]
) -> None:
    stops = {field: dict(field.stops()) for field in sheets}
    positions = defaultdict[str, set[int]](set)  # A session's attempts are in the order of these.
    for stop in (stop for own in stops.values() for stop in own.values() if stop["Session"]):
        positions[stop["Session"]].add(int(stop["#"]))
    for field, own in stops.items():
        first_rows: dict[RowKey, int] = {}  # A copy of a row is an added row.
        for number, stop in own.items():
            first_rows.setdefault(field.key(stop, positions), number)
        rows = {number: (key, steps.get(key.step)) for key, number in first_rows.items()}
        read_table(
            entries, field.name, field.sheet, field.header, field.own, rows, field.is_written
        )
