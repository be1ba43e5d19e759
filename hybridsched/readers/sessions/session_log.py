"""Groups the rows of a table that names no sessions, such as an observation log, by their times."""

from collections import Counter
from collections.abc import Sequence

from hybridsched.readers.sessions.overlaps import Span, common_minutes, is_accidental
from hybridsched.readers.sessions.session_names import START_GAP, by_start
from hybridsched.readers.sessions.session_rows import Group, Listing, name_by_day, spans_of
from hybridsched.readers.sessions.session_times import NO_DAY, Times, When
from hybridsched.survey.clock import minutes_text
from hybridsched.survey.errors import ErrorList, error_at, quoted, quoted_list


def group_by_time(
    listing: Listing, times: Times, errors: ErrorList
) -> tuple[list[Group], list[str]]:
    """The sessions, named S1, S2 and so on within each day, and warnings that say how."""
    when, rows = times.rows, list(range(len(listing.rows)))
    notes: list[str] = []
    spans, has_starts = spans_of(rows, when), any(own.start is not None for own in when)
    if listing.kind == "sessions":
        groups, how = [Group("", [row]) for row in rows], "one for each row"
    elif listing.kind == "baselines" and not (has_starts or times.errors.messages):
        groups, how = [Group("", [row]) for row in rows], "one for each baseline"
    elif times.errors.messages or 0 < len(spans) < len(rows):
        errors.messages += times.errors.messages + _missing_ends(listing, times)
        return [], []
    elif spans:
        groups = _overlapping(listing, spans, when, notes, errors)
        shortest = minutes_text(min(group.minutes or 0 for group in groups))
        how = f"the {listing.kind} that overlap in time, for {shortest} minutes or more"
    elif has_starts:
        groups = [Group("", part) for part in by_start(rows, when)]
        how = f"the {listing.kind} that start less than {START_GAP} minutes apart"
    else:
        by_day: dict[int, Group] = {}
        for row in rows:
            by_day.setdefault(when[row].day.number, Group("", [])).rows.append(row)
        groups, how = list(by_day.values()), "one for each day"
    if listing.kind == "baselines":
        groups = _connected_parts(listing, groups)
    _name(groups, when)
    names = quoted_list([group.name for group in groups], 3)
    summary = f"no column names the sessions, so they are {how}: {names}."
    if listing.kind != "sessions" and has_starts and when[0].day == NO_DAY:
        summary += " There are no dates, so all are taken to be on one day."
    if listing.kind == "baselines" and not has_starts:
        summary += ' To observe several at once, add a column "session".'
    lone = [group.rows[0] for group in groups if len(listing.stations_of(group.rows)) == 1]
    if lone and listing.kind == "occupations":
        which = _some(listing, lone)
        notes.append(f"an occupation that overlaps no other is a session by itself: {which}.")
    return groups, [" ".join([summary, *times.notes]), *notes] if groups else []


def _missing_ends(listing: Listing, times: Times) -> list[str]:
    if not any(own.end for own in times.rows):
        return []
    reported = {message.rpartition(": ")[0] for message in times.errors.messages}
    places = [row.place for row, own in zip(listing.rows, times.rows, strict=True) if not own.end]
    return [f"{place}: the end is missing." for place in places if place not in reported]


def _overlapping(
    listing: Listing, spans: list[Span], when: Sequence[When], notes: list[str], errors: ErrorList
) -> list[Group]:
    spans, joined = _join_repeats(listing, spans)
    if joined and when[0].day == NO_DAY:
        for row in joined:
            cause = f"{_stations(listing, row)} is occupied twice at once. Add a column of dates."
            errors.add(error_at(listing.rows[row].place, cause))
    elif joined:
        which = _some(listing, joined)
        notes.append(f"rows of one station that overlap each other are joined: {which}.")
    overlaps = listing.overlaps(spans)
    if overlaps.accidental:
        first, second = overlaps.accidental[0]
        longest = minutes_text(max(map(common_minutes, overlaps.accidental)))
        which = f"{_some(listing, [first.row])} with {_some(listing, [second.row])}"
        more = f", and {len(overlaps.accidental) - 1:,} more" * (len(overlaps.accidental) > 1)
        notes.append(f"overlaps of up to {longest} minutes are taken as accidental: {which}{more}.")
    return [
        Group("", [span.row for span in own], minutes=round(common_minutes(own), 2))
        for own in overlaps.groups
    ]


def _join_repeats(listing: Listing, spans: list[Span]) -> tuple[list[Span], list[int]]:
    """The spans with those of the same stations joined where they overlap, and the rows gone."""
    kept: dict[frozenset[str], list[Span]] = {}
    joined = []
    for span in sorted(spans):
        own = kept.setdefault(frozenset(listing.stations[span.row]), [])
        if own and not is_accidental(own[-1], span):
            own[-1] = own[-1]._replace(end=max(own[-1].end, span.end))
            joined.append(span.row)
        else:
            own.append(span)
    return [span for own in kept.values() for span in own], sorted(joined)


def _connected_parts(listing: Listing, groups: list[Group]) -> list[Group]:
    """Simultaneous baselines that nothing joins are different parties' sessions."""
    from networkx.utils import UnionFind

    parts: dict[tuple[int, ...], Group] = {}
    for group in groups:
        joined: UnionFind[str] = UnionFind()
        for row in group.rows:
            joined.union(*listing.stations[row])
        by_root: dict[str, list[int]] = {}
        for row in group.rows:
            by_root.setdefault(joined[listing.stations[row][0]], []).append(row)
        for rows in by_root.values():
            parts.setdefault(tuple(rows), Group("", rows, minutes=group.minutes))
    return list(parts.values())


def _name(groups: list[Group], when: Sequence[When]) -> None:
    counts = Counter[int]()
    for group in groups:
        group.day = max(when[row].day for row in group.rows)
        counts[group.day.number] += 1
        group.name = f"S{counts[group.day.number]}"
    name_by_day(groups)


def _stations(listing: Listing, row: int) -> str:
    return " to ".join(map(quoted, listing.stations[row]))


def _some(listing: Listing, rows: list[int]) -> str:
    """The first few rows, as in `"A" in row 3`."""
    places = [listing.rows[row].place.rpartition(", ")[2] for row in rows[:3]]
    shown = [f"{_stations(listing, row)} in {at}" for row, at in zip(rows, places, strict=False)]
    return ", ".join(shown) + f" and {len(rows) - 3:,} more" * (len(rows) > 3)
