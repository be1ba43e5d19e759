"""The workbook that `init` writes: an example to replace, empty columns for rules, and help."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from hybridsched.survey.network import Network
from hybridsched.survey.station import Station
from hybridsched.writers.workbook import add_sheet, new_workbook

_DAY = "A working day's number, from 1, or a date."
_DAY_EXAMPLE = "3 or 2027-03-04"
# By sheet and heading, what each optional column means, and an example of a cell.
_OPTIONAL = {
    "sessions": {
        "minutes": ("The session's own length, in place of --session-minutes.", "90"),
        "earliest": ("It does not start before this time of day.", "10:00"),
        "latest": ("It ends by this time of day.", "15:30"),
        "first day": (f"It is not observed before this day. {_DAY}", _DAY_EXAMPLE),
        "last day": ("Nor after this day. The same day in both pins it to that day.", _DAY_EXAMPLE),
        "after": ("The sessions that must be observed before it.", "S1 S2"),
    },
    "stations": {
        "permanent": (
            "A reference station that always observes, such as a CORS. List it in its sessions "
            "as usual: it takes none of your receivers, and nobody drives to it.",
            "yes",
        ),
        "control": ("A mark whose coordinates are already known.", "yes"),
        "setup": ("Minutes to set up on this mark, in place of --setup-minutes.", "20"),
        "walk-in": ("Minutes on foot from the road to the mark, one way.", "15"),
        "earliest": ("No session on this mark starts before this time of day.", "09:00"),
        "latest": ("Every session on this mark ends by this time of day.", "16:00"),
        "first day": (f"The mark is not occupied before this day. {_DAY}", _DAY_EXAMPLE),
        "last day": ("Nor after this day.", _DAY_EXAMPLE),
    },
    "calendar": {
        "day": (f"Fill in a row only for a day that is not as usual. {_DAY}", _DAY_EXAMPLE),
        "hours": (
            "That day's own hours. Two periods leave a break between them. "
            'For a holiday, give its date as the day and write "off".',
            "08:00-12:00 13:00-15:00",
        ),
        "base": (
            "The office or hotel where the crews start and end that day. "
            "List it among the stations, and give --base for the other days.",
            "Hotel",
        ),
        "absent": (
            "The receivers that do not work that day. They are R1, R2 and so on. "
            "With parties, name a party, or one of its receivers as in North-R2.",
            "R2 R3",
        ),
    },
    "parties": {
        "party": ("Fill in a row for each, only if several parties work at once.", "North"),
        "receivers": ("How many receivers it has.", "3"),
        "base": ("The station where its days start and end.", "M01"),
        "days": ("The most days that it can work, if there is a limit.", "10"),
    },
}
_REQUIRED = {
    "sessions": [
        ["session", "A name for each session.", "S1"],
        [
            "receiver 1, 2, ...",
            "The session's stations, in any order. Add a column for each further receiver, "
            "and leave a cell empty where a session needs fewer.",
            "M01",
        ],
    ],
    "stations": [
        ["station", "A name for each mark, and for the office.", "M01"],
        [
            "latitude, longitude",
            "In degrees. For a map grid, head these columns easting and northing, "
            "and give --crs EPSG:...",
            "-37.8035 or 37°48'12.5\"S",
        ],
    ],
    "calendar": [],
    "parties": [],
}
_TRAVEL = [
    "travel",
    "from, to, minutes",
    "Add a sheet of this name for your driving times. Without it, moves are straight lines.",
    "M01, M02, 12",
]
_STEPS = [
    "How to use this workbook",
    "1. Replace the synthetic stations and sessions with your own. All other columns and "
    "sheets may stay empty.",
    "2. For the order of the sessions, run: hybridsched solve survey.xlsx",
    "3. For a timetable, add the working day: --day 08:00-17:00 --session-minutes 45 --speed 40 "
    "--out plan.xlsx",
    "Times, days, the calendar and parties need --day. Dates also need day 1's: --start 2027-03-01",
]
_HELP_WIDTHS = {"A": 11, "B": 20, "C": 70, "D": 27}
# These stay as typed, so that 007 keeps its zeros and 3-1 does not become a date.
_TEXT_COLUMNS = ("session", "receiver", "after", "station", "hours", "base", "absent", "party")
_EMPTY_ROWS = 12


def write_template(example: Network, path: Path) -> None:
    book, size = new_workbook(), max(len(session.stations) for session in example.sessions)
    receivers = [f"receiver {n}" for n in range(1, size + 1)]
    sessions = [[session.name, *session.stations] for session in example.sessions]
    _add_table(book, "sessions", ["session", *receivers], sessions)
    marks = [[s.name, s.latitude, s.longitude] for s in example.stations if isinstance(s, Station)]
    _add_table(book, "stations", ["station", "latitude", "longitude"], marks)
    for title in ("calendar", "parties"):
        _add_table(book, title, [], [[]] * _EMPTY_ROWS)
    _add_help(book)
    book.save(path)


def _add_table(book: Any, title: str, required: list[str], rows: Sequence[Sequence[Any]]) -> None:
    """A table with its optional columns empty. Each shows its help when a cell is selected."""
    header = [*required, *_OPTIONAL[title]]
    padded = [[*row, *[None] * (len(header) - len(row))] for row in rows]
    sheet = add_sheet(book, title, [header, *padded])
    sheet.page_setup.orientation = "landscape"
    for number, heading in enumerate(header, 1):
        letter = get_column_letter(number)
        column = sheet.column_dimensions[letter]
        column.width = max(column.width, 26 if heading == "hours" else 12)
        if heading.split()[0] in _TEXT_COLUMNS:
            for cells in (column, *sheet[letter]):
                cells.number_format = "@"
        if heading in _OPTIONAL[title]:
            meaning, example = _OPTIONAL[title][heading]
            prompt = f"{meaning}\nExample: {example}"
            tip = DataValidation(promptTitle=heading, prompt=prompt, showInputMessage=True)
            tip.add(f"{letter}2:{letter}1000")
            sheet.add_data_validation(tip)


def _add_help(book: Any) -> None:
    rows = [["sheet", "column", "what to type", "example"]]
    for title, optional in _OPTIONAL.items():
        rows += [[title, *row] for row in _REQUIRED[title]]
        rows += [[title, heading, *text] for heading, text in optional.items()]
    above = [[line] for line in _STEPS] + [[]]
    sheet = add_sheet(book, "read me", [*above, *rows, _TRAVEL], header=len(above) + 1)
    sheet.freeze_panes = None
    for letter, width in _HELP_WIDTHS.items():
        sheet.column_dimensions[letter].width = width
    for cells in sheet.iter_rows(min_row=len(above) + 1):
        for cell in cells:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        lines = textwrap.wrap(cells[2].value, _HELP_WIDTHS["C"])
        sheet.row_dimensions[cells[2].row].height = 3 + 15 * len(lines)
