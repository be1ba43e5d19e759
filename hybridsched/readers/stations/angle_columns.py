"""A latitude or a longitude in a table: in one column or several, signed by cell or by heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from hybridsched.readers.tables.headings import LATITUDE, LONGITUDE, word_set, words
from hybridsched.readers.tables.numbers import parse_angle, sign_first
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import quoted, quoted_list, warn

_MINUTES, _SECONDS = word_set("m mm min mins minute minutes"), word_set("s ss sec secs seconds")
_HEMISPHERE = word_set("hem hemi hemisphere hemisferio dir ref ns ew")
_OTHER_UNITS = word_set("rad radian radians gon grads")
_SIDES = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_DECIMAL = re.compile(r"-?\d+\.\d+")
_PACKED_HEADING = re.compile(r"\b(d+ ?m+s+|mmss+|hp)\b")
# A decimal fraction passes for MMSS with a chance of 0.6 or less, so six seldom do by accident.
_PACKED_EVIDENCE = 6


@dataclass(frozen=True)
class AngleColumns:
    axis: str  # Latitude or longitude.
    parts: list[int]  # The degrees, and any minutes and seconds.
    hemisphere: int | None
    is_packed: bool  # As DD.MMSS.
    is_negated: bool  # The heading makes south or west positive.

    @property
    def columns(self) -> list[int]:
        return self.parts if self.hemisphere is None else [*self.parts, self.hemisphere]

    @cached_property
    def _is_plain(self) -> bool:
        return len(self.columns) == 1 and not (self.is_packed or self.is_negated)

    def read(self, row: Row, name: str) -> float:
        text = row.cells[self.parts[0]]
        if self._is_plain and _DECIMAL.fullmatch(text):  # Most are, and this is much quicker.
            return float(text)
        others = [row.cells[column] for column in self.parts[1:]]
        if text and any(others):
            while not others[-1]:
                others.pop()
            text = " ".join(sign_first(cell) or "0" for cell in (text, *others))
        if text and self.hemisphere is not None:
            cell = row.cells[self.hemisphere]
            letter = _letter(cell, self.axis) or cell
            text = text if letter in text else f"{text} {letter}"
        what = f"the {self.axis} of station {quoted(name)}"
        angle = parse_angle(text, self.axis, what, row.place, self.is_packed)
        return -angle if self.is_negated and not re.search("[NSEW]", text.upper()) else angle


def find_angle(table: Table, rows: Sequence[Row], own: list[int], axis: str) -> AngleColumns:
    """The columns of one angle. `own` has those whose headings name its axis, the best first."""
    header = table.header.cells
    rest = [set(words(heading)) - LATITUDE - LONGITUDE for heading in header]

    def headed(spellings: set[str]) -> list[int]:
        """A lone column, or one such as "Lat (D M S)", holds a whole angle."""
        partial = [c for c in own if own[1:] and not (rest[c] & _MINUTES and rest[c] & _SECONDS)]
        return [column for column in partial if rest[column] & spellings]

    signs = headed(_HEMISPHERE) + [c for c in own if own[1:] and _holds_letters(rows, c, axis)]
    minutes = headed(_MINUTES)[:1]
    seconds = [c for c in headed(_SECONDS) if minutes and c not in signs]
    seconds = sorted(seconds, key=lambda column: column != minutes[0] + 1)[:1]
    degrees = [column for column in own if column not in minutes + seconds + signs] or own
    if minutes:
        degrees.sort(key=lambda column: abs(column - minutes[0]))
    warn_of_choice(table, degrees)
    parts = [degrees[0], *minutes, *seconds]
    # The minutes and seconds may also follow under headings that do not repeat the axis.
    for spellings in (_MINUTES, _SECONDS)[len(parts) - 1 :]:
        after = parts[-1] + 1
        if after == len(header) or not set(words(header[after])) <= spellings:
            break
        has_fraction = any(re.search(r"[.,]\d*[1-9]", row.cells[parts[-1]]) for row in rows)
        if has_fraction or not any(re.match(r"-?\d", row.cells[after]) for row in rows):
            break
        parts.append(after)

    hemisphere = signs[0] if signs else _find_hemisphere(table, rows, parts, axis)
    cells = [row.cells[parts[0]] for row in rows]
    title, given = header[parts[0]], table.reading.angles
    is_packed = given == "dms" if given else bool(_PACKED_HEADING.search(" ".join(words(title))))
    if units := _OTHER_UNITS & set(words(title)):
        cause = f"{quoted(title)} is read in degrees, and not in {quoted(min(units))}."
        warn(table.place, f"{cause} Convert the angles, unless --crs has that unit.")
    is_negated = hemisphere is None and _is_negated(title, cells, axis)
    if len(parts) > 1 and hemisphere is None and not is_negated:
        _warn_of_lost_signs(table, rows, parts)
    return AngleColumns(axis, parts, hemisphere, is_packed and len(parts) == 1, is_negated)


def warn_of_choice(table: Table, columns: list[int]) -> None:
    """Say that the first of several columns for one coordinate is the one that is read."""
    chosen, *others = (table.header.cells[column] for column in columns)
    if others:
        choice = f"{quoted(chosen)} is read, not {quoted_list(others)}"
        warn(table.place, f'{choice}; --columns "NAME,EAST,NORTH" chooses others.')


def _letter(cell: str, axis: str) -> str:
    """The hemisphere on this axis in a cell such as S, South, Southern or SW."""
    text = re.sub(r"(?i)(north|south|east|west)(ern)?", lambda word: word[0][0], cell).upper()
    both = re.fullmatch(r"([NS]?)[ /,]?([EW]?)", text)
    return both[1 if axis == "latitude" else 2] if both else ""


def _holds_letters(rows: Sequence[Row], column: int, axis: str) -> bool:
    cells = {row.cells[column] for row in rows} - {""}
    return bool(cells) and all(_letter(cell, axis) for cell in cells)


def _find_hemisphere(table: Table, rows: Sequence[Row], parts: list[int], axis: str) -> int | None:
    """A column of hemispheres whose heading does not name the axis. A doubtful one is warned of."""
    initials = [side[0] for side in _SIDES[axis]]
    for column, heading in enumerate(table.header.cells):
        own = words(heading)
        if "".join(own).replace("or", "") in ("".join(initials), "".join(initials[::-1])):
            return column
        is_beside = column in (parts[0] - 1, parts[-1] + 1)
        is_headed = bool(set(own) & (_HEMISPHERE - {"dir", "ref"})) or own == list(_SIDES[axis])
        if (is_headed or is_beside) and column not in parts and _holds_letters(rows, column, axis):
            if is_headed or set(own) <= {*initials, "dir", "direction", "ref"}:
                return column
            if any(_letter(row.cells[column], axis) in "SW" for row in rows if row.cells[column]):
                cause = f"column {quoted(heading)} may give the hemisphere of the {axis}"
                way_out = f"If it does, call it {quoted('/'.join(initials).upper())}."
                warn(table.place, f"{cause}, but it is not used. {way_out}")
    return None


def _is_negated(heading: str, cells: Sequence[str], axis: str) -> bool:
    """Whether a heading such as "Latitude (S)" says that positive values are south or west."""
    own, side = set(words(heading)), _SIDES[axis][1]
    # "Lat (N/S)", "Lat (D M S)" and "Lat (south is negative)" say nothing of the kind.
    if not own & {side, side[0]} or own & word_set("n e d m north east neg negative minus"):
        return False
    if own & {"positive", "pos"} or "+" in heading:
        return True
    # Where every value has a minus sign already, the heading only repeats it.
    return not all(sign_first(cell).startswith("-") for cell in cells if cell)


def _warn_of_lost_signs(table: Table, rows: Sequence[Row], parts: list[int]) -> None:
    """A spreadsheet saves −0 degrees as 0, which puts a station on the wrong side of the line."""
    unsigned = [row for row in rows if not any("-" in sign_first(row.cells[c]) for c in parts)]
    signed_minutes = any("-" in sign_first(row.cells[c]) for row in rows for c in parts[1:])
    all_zero = all(row.cells[parts[0]] == "0" for row in unsigned)
    if 0 < len(unsigned) < len(rows) and all_zero and not signed_minutes:
        heading = table.header.cells[parts[0]]
        cause = f"{quoted(heading)} is 0 in {len(unsigned):,} of the rows and negative in the rest."
        warn(table.place, f"{cause} If -0 was meant, put the minus sign on the minutes.")


def warn_if_split(table: Table, rows: Sequence[Row], angles: Sequence[AngleColumns]) -> None:
    """46,12,14,51 may be two angles with decimal commas, and 46 12 14 51 two with minutes."""
    columns = sorted(column for angle in angles for column in angle.columns)
    runs = [row.cells[columns[0] : columns[0] + 4] for row in rows[:100]]
    is_whole = all(len(run) == 4 and all(c.lstrip("-").isdigit() for c in run) for run in runs)
    has_long_fraction = is_whole and any(len(run[1]) > 1 and len(run[3]) > 1 for run in runs)
    if table.source.delimiter in (",", " ") and len(columns) == 2 and has_long_fraction:
        cause = "the angles are read as whole degrees. If they have minutes or decimal commas,"
        warn(table.place, f"{cause} put them in quotes, or separate the cells with semicolons.")


def warn_if_packed(table: Table, rows: Sequence[Row], angles: Sequence[AngleColumns]) -> None:
    """Warn if angles that are read as decimal degrees all look like DD.MMSS."""
    if table.reading.angles or any(angle.is_packed or len(angle.parts) > 1 for angle in angles):
        return
    if {"dd", "dec", "decimal"} & set(words(table.header.cells[angles[0].parts[0]])):
        return
    telling = []
    for cell in (row.cells[angle.parts[0]] for row in rows for angle in angles):
        number = re.fullmatch(r"[-+NSEW ]*\d{1,3}(?:[.,](\d+))?[NSEW ]*", sign_first(cell))
        digits = (number[1] or "") if number else ""
        if cell and (number is None or max(digits[:1], digits[2:3]) >= "6"):
            return
        if len(digits) >= 4 and digits[2:].strip("0"):
            telling.append(cell)
    if len(set(telling)) >= _PACKED_EVIDENCE:
        cause = f"the angles are read as decimal degrees, but all look like DD.MMSS: {telling[0]}"
        digits = re.sub(r"\D+", " ", telling[0]).split()[1]
        meaning = f"may mean {digits[:2]} minutes and {digits[2:4]} seconds."
        warn(table.place, f"{cause} {meaning} Give --angles dms or --angles decimal.")
