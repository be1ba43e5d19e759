"""Splits the cells of a session table into dates, times of day and time zones."""

import contextlib
import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from hybridsched.readers.tables.rows import BLANK_CELLS, Row
from hybridsched.survey.clock import MINUTES_IN_A_DAY, time_of_day
from hybridsched.survey.errors import InputError

DAY_ROLES = "date", "year", "month", "week", "day", "day of year"
DITTO = {"", '"', "''", "〃", "”", "ditto"}
AS_ABOVE = BLANK_CELLS | DITTO
_CLOCK = r"\d{1,2}(?:[:h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_DATE_AND_TIME = re.compile(
    rf"(?:(?P<date>.*?)(?:,? |(?<=\d)[t_]))??(?P<clock>{_CLOCK})"
    r" ?(?P<zone>z|(?:utc|gmt)?(?:[+-]\d\d?(?::?\d\d)?)?)",
    re.IGNORECASE,
)
_RANGE = re.compile(
    rf"((?:.* )?(?:\d\d?[:h.]?\d\d(?: ?[ap]m)?)) ?(?:[-–—]|to) ?({_CLOCK}|\d\d?\.?\d\d)",
    re.IGNORECASE,
)


class Stamp(NamedTuple):
    """A cell as the text of its date, and its time in minutes after midnight."""

    date: str = ""
    minutes: float | None = None
    zone: int | None = None  # Minutes ahead of UTC.
    text: str = ""


def read_stamps(rows: Sequence[Row], columns: dict[str, int]) -> tuple[list[Stamp], list[Stamp]]:
    """The start and the end of each row, each with its date from whichever column has one."""

    def cells(role: str) -> list[str]:
        own = [row.cells[columns[role]] for row in rows] if role in columns else [""] * len(rows)
        return ["" if cell in AS_ABOVE else " ".join(cell[:80].split()) for cell in own]

    def stamps(clocks: list[str], dates: list[str]) -> list[Stamp]:
        are_fractions = all(re.fullmatch(r"0([.,]\d+)?|", cell) for cell in clocks)
        split = functools.cache(_split)
        found = []
        for clock, date in zip(clocks, dates, strict=True):
            own, day = split(clock, True, are_fractions), split(date, False, False)
            if not clock:  # A column of dates may hold the times too.
                own = day if day.minutes is not None else Stamp()
            found.append(own if own.date else own._replace(date=day.date))
        return found

    starts, ends = cells("start"), cells("end")
    for i, cell in enumerate(starts if "end" not in columns else ()):
        if both := _RANGE.fullmatch(cell):
            starts[i], ends[i] = both.groups()
    days = _day_texts({role: cells(role) for role in DAY_ROLES if role in columns})
    return stamps(starts, days or [""] * len(rows)), stamps(ends, cells("end date"))


def _day_texts(cells: dict[str, list[str]]) -> list[str]:
    """Each row's day as one text, from the columns that tell the most days apart."""

    def joined(*wanted: str) -> list[str]:
        roles = [role for role in wanted if role in cells]
        parts, texts = dict.fromkeys(roles, ""), []
        for own in zip(*(cells[role] for role in roles), strict=True):
            parts |= {role: cell for role, cell in zip(roles, own, strict=True) if cell}
            padded = (c.zfill(3 * (role == "day of year")) for role, c in parts.items() if c)
            texts.append(" ".join(padded) if any(own) else "")
        return texts

    choices = joined("date"), joined("year", "day of year"), joined("year", "month", "week", "day")
    return max(choices, key=lambda texts: len(set(texts) - {""}))


def _split(cell: str, is_clock: bool, is_fraction: bool) -> Stamp:
    """`is_clock` says that the column is one of times, so that 0900 is not taken as a date."""
    text = cell if is_clock else ""
    if serial := re.fullmatch(r"(0|[2-7]\d{4})(?:[.,](\d+))?", cell):  # A spreadsheet's days.
        date, minutes = serial[1].lstrip("0"), MINUTES_IN_A_DAY * float(f"0.{serial[2] or 0}")
        if (date and serial[2]) or is_fraction:
            return Stamp(date, round(minutes, 2), text=cell)
    parts = _DATE_AND_TIME.fullmatch(cell)
    with contextlib.suppress(InputError):
        if parts:
            # A spreadsheet may put its epoch before a time.
            date = re.sub(r"^(1899|190[04])-\d\d-\d\d$", "", parts["date"] or "")
            return Stamp(date, time_of_day(parts["clock"], ""), _zone(parts["zone"]), cell)
        if is_clock and cell:
            clock = re.sub(r"^(\d\d?)\.(\d\d)$", r"\1:\2", cell)
            clock = re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", clock)
            return Stamp("", time_of_day(clock, ""), text=cell)
    if is_clock and (parts or not re.search(r"\d{4}|\d\W\w+\W\d", cell)):
        return Stamp(text=cell)
    return Stamp(cell, text=text)


def _zone(text: str) -> int | None:
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", text):
        return (60 * int(offset[2]) + int(offset[3] or 0)) * (-1 if offset[1] == "-" else 1)
    return 0 if text else None
