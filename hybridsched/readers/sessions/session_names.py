"""Groups rows by session name. A name that is used again, as on another day, is a new session."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from hybridsched.readers.sessions.overlaps import Span, common_minutes, is_brief
from hybridsched.readers.sessions.session_rows import Group, Listing, name_by_day, spans_of
from hybridsched.readers.sessions.session_times import NO_DAY, SAME_NIGHT, Times, When
from hybridsched.readers.tables import headings
from hybridsched.survey.clock import MINUTES_IN_A_DAY
from hybridsched.survey.errors import quoted, quoted_list

# Where no ends are given, starts that lie this many minutes apart may be of different sessions.
START_GAP = 30


def group_by_name(
    listing: Listing, names: list[str], times: Times
) -> tuple[list[Group], list[str]]:
    """The sessions under unique names, in the order of their rows, and warnings about them."""
    notes: list[str] = []
    when = times.rows
    rows_by_name: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows_by_name.setdefault(name, []).append(row)
    is_one_block = all(rows[-1] - rows[0] < len(rows) for rows in rows_by_name.values())
    if is_one_block and len(set(when)) == 1 and listing.kind != "sessions":
        return [Group(name, rows, when[0].day, name) for name, rows in rows_by_name.items()], []
    rounds = _rounds(listing, names, when, notes)
    groups = [
        Group(name, part, min(when[row].day for row in part), name)
        for name, rows in rows_by_name.items()
        for _, own in groupby(sorted(rows, key=rounds.__getitem__), rounds.__getitem__)
        for part in _separate(listing, list(own), when, notes)
    ]
    groups.sort(key=lambda group: group.rows)
    uses = Counter(group.name for group in groups)
    if reused := [group for group in groups if group.name and uses[group.name] > 1]:
        name = reused[0].name
        examples = [group for group in reused if group.name == name]
        # Where names start again as a rule, a name that happens to be used once gets its day too.
        is_rule = 2 * len(reused) > len(groups)
        others = [g for g in groups if not g.name or (uses[g.name] == 1 and not is_rule)]
        name_by_day([group for group in groups if group.name] if is_rule else reused, others)
        if len({group.day for group in examples}) > 1:
            how = "on different days"
        elif len({when[group.rows[-1]].start for group in examples}) > 1:
            how = "at different times"
        else:
            how = "in separate blocks of rows"
        sessions = quoted_list([group.name for group in examples], 3)
        cause = f"session {quoted(name)} is listed {how}, so it is read as {sessions}."
        notes.append(
            " ".join([f"{cause} There are {len(groups):,} sessions in all.", *times.notes])
        )
    if listing.kind == "sessions":  # Rows that nothing tells apart are left as a repeated name.
        groups = [replace(group, rows=[row]) for group in groups for row in group.rows]
        groups.sort(key=lambda group: group.rows)
    return groups, notes


def _rounds(
    listing: Listing, names: list[str], when: Sequence[When], notes: list[str]
) -> list[int]:
    """For each row, how often its name has started again with no date or time to show it."""
    rounds = [0] * len(names)
    blocks: dict[tuple[str, int], list[list[int]]] = {}
    keys = [(name, own.day.number) for name, own in zip(names, when, strict=True)]
    for key, rows in groupby(range(len(keys)), keys.__getitem__):
        blocks.setdefault(key, []).append(list(rows))
    again = [own for own in blocks.values() if len(own) > 1]
    if not again or all(own.day != NO_DAY and own.end for own in when):
        return rounds
    if listing.kind == "sessions":
        starts_again = len(again) > 1  # One repeated name is more likely a slip.
    else:
        sizes = [len(block) for own in blocks.values() for block in own]
        in_blocks = 2 * sum(size > 1 for size in sizes) > len(sizes)  # It is sorted by session.
        by_weekday = when[0].day.label.isalpha()  # The same weekday comes again a week later.
        starts_again = in_blocks and (by_weekday or any(_repeats_itself(listing, b) for b in again))
        if not starts_again and (in_blocks or listing.kind == "baselines"):
            name, place = names[again[0][0][0]], listing.rows[again[0][1][0]].place
            if len(_separate(listing, [r for rows in again[0] for r in rows], when, [])) == 1:
                cause = (
                    f"session {quoted(name)} comes again at {place}, and is read as one session."
                )
                notes.append(f"{cause} If names start again each day, add a column of dates.")
    for own in again if starts_again else ():
        for number, block in enumerate(own):
            for row in block:
                rounds[row] = number
    return rounds


def _repeats_itself(listing: Listing, blocks: list[list[int]]) -> bool:
    """Whether a station or a receiver is in two blocks of rows, so they cannot be one session."""
    blocks = [block for block in blocks if len(block) > 1]
    uses = [listing.stations_of(block) for block in blocks]
    if sum(map(len, uses)) > len(set().union(*uses)):
        return True
    for column, heading in enumerate(listing.table.header.cells):
        if headings.is_one_of(heading, {"receiver", "rx", "serial", "receiverserial"}):
            uses = [{listing.rows[row].cells[column] for row in block} for block in blocks]
            tells_apart = list(map(len, uses)) == list(map(len, blocks))  # A model does not.
            if tells_apart and sum(map(len, uses)) > len(set().union(*uses)):
                return True
    return False


def _separate(
    listing: Listing, rows: list[int], when: Sequence[When], notes: list[str]
) -> list[list[int]]:
    """The sessions among the rows of one name."""
    if len({when[row] for row in rows}) == 1:
        return [rows]
    spans = spans_of(rows, when)
    is_one_day = len({when[row].day for row in rows}) == 1
    if len(spans) < len(rows):
        if is_one_day and spans and common_minutes(spans) > 0:
            return [rows]
        return _separate_by_start(listing, rows, when)
    if common_minutes(spans) > 0:
        return [rows] if is_one_day or not is_brief(spans) else _by_day(rows, when)
    if is_one_day and _is_one_night(spans):
        return [rows]
    parts = [[span.row for span in group] for group in listing.overlaps(spans).groups]
    has_same_stations = len({frozenset(listing.stations_of(part)) for part in parts}) == 1
    has_unbroken_row = set(parts[0]).intersection(*parts)
    if listing.kind == "occupations" and is_one_day and has_same_stations and has_unbroken_row:
        place = listing.rows[min(set(rows) - set(parts[0]))].place
        notes.append(f"{place} is taken to resume its station's occupation in the same session.")
        return parts[:1]
    return parts


def _is_one_night(spans: list[Span]) -> bool:
    """Whether the spans overlap once those that start after midnight are put on the next date."""
    evening = max(span.start for span in spans) - MINUTES_IN_A_DAY / 2
    shifts = [MINUTES_IN_A_DAY * (span.start < evening) for span in spans]
    moved = [Span(s.start + by, s.end + by, s.row) for s, by in zip(spans, shifts, strict=True)]
    return common_minutes(moved) > 0


def _separate_by_start(listing: Listing, rows: list[int], when: Sequence[When]) -> list[list[int]]:
    """The sessions among rows of which some have no end."""
    nights: list[list[int]] = []
    for part in _by_day(rows, when):
        before = [start for row in (nights or [[]])[-1] if (start := when[row].start) is not None]
        starts = [start for row in part if (start := when[row].start) is not None]
        if before and starts and min(starts) - max(before) < SAME_NIGHT:
            nights[-1] = sorted(nights[-1] + part)
        else:
            nights.append(part)
    sessions = []
    for night in nights:
        parts = by_start(night, when)
        # One receiver alone may well have started early or late.
        stand_alone = listing.kind != "occupations" or all(len(part) > 1 for part in parts)
        sessions += parts if stand_alone else [night]
    return sessions


def by_start(rows: list[int], when: Sequence[When]) -> list[list[int]]:
    """The rows in groups that start together. A row without a start stays with the one above."""
    starts = sorted({start for row in rows if (start := when[row].start) is not None})
    part_of = dict.fromkeys(starts[:1], 0)
    for earlier, later in pairwise(starts):
        part_of[later] = part_of[earlier] + (later - earlier >= START_GAP)
    parts: dict[int, list[int]] = {}
    part = 0
    for row in rows:
        part = part if (start := when[row].start) is None else part_of[start]
        parts.setdefault(part, []).append(row)
    return [parts[number] for number in sorted(parts)]


def _by_day(rows: list[int], when: Sequence[When]) -> list[list[int]]:
    in_order = sorted(rows, key=lambda row: when[row].day.number)
    return [list(part) for _, part in groupby(in_order, lambda row: when[row].day.number)]
