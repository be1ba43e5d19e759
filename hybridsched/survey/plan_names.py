"""Matches the table of a plan to its network, after a person or a spreadsheet has changed it.

A spreadsheet retypes a name that looks like a number or a date: 007 becomes 7, and MAR1 becomes
01-Mar. People add rows and columns of notes. Only the network can tell these from mistakes.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from hybridsched.survey.amending import parent_session
from hybridsched.survey.errors import collecting_errors, error_at, quoted, quoted_list, warn
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.spreadsheet_values import date_readings, number_readings

TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale?|totaal|sum|summe|suma|gesamt)\b.*", re.I)
_SHOWN_DIGITS = (3, 6, 15)  # The digits of 1.23E+11, of 1.23457E+11, and of a stored number.


class _Names:
    """Names of one kind, which can be found again from what a spreadsheet made of them."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self._kind, self._names = kind, set(names)
        self.restored: dict[str, str] = {}  # By the text of its cell, each name that was retyped.

    def __contains__(self, cell: str) -> bool:
        return bool(self.matches(cell))

    def matches(self, cell: str) -> list[str]:
        if cell in self._names:
            return [cell]
        return sorted({name for key in _shown_values(cell) for name in self._index.get(key, ())})

    def restore(self, cell: str, place: str) -> str:
        """The name that a cell stands for, or the cell itself if it stands for none."""
        first, *others = self.matches(cell) or [cell]
        if others:
            cause = f"a spreadsheet may have made {self._kind} {quoted(cell)} from any of"
            way_out = "Format the column as text, and type the name again."
            raise error_at(place, f"{cause} {quoted_list([first, *others])}. {way_out}")
        if first != cell:
            self.restored[cell] = first
        return first

    @cached_property
    def _index(self) -> dict[Hashable, list[str]]:
        index = defaultdict(list)
        for name in self._names:
            for key in _typed_values(name):
                index[key].append(name)
        return index


def is_retyped(name: str, cell: str) -> bool:
    """Whether a spreadsheet may have made this cell from this name."""
    return cell in _Names("", [name])


def _typed_values(name: str) -> Iterator[Hashable]:
    """What a spreadsheet may store or show when this name is typed into it."""
    for number in number_readings(name):
        yield number
        yield from (("rounded", Decimal(f"{number:.{n - 1}e}")) for n in _SHOWN_DIGITS)
    for order, (year, month, day) in date_readings(name).items():
        if order != "serial":
            yield from (("date", year, month, day), ("day", month, day))
    yield from _time_or_truth(name)


def _shown_values(cell: str) -> Iterator[Hashable]:
    """What a cell may hold. A spreadsheet writes neither 007 nor 3-1, so those are left alone."""
    for number in () if re.match("[-+]?0[0-9]", cell) else number_readings(cell):
        yield number
        if "e" in cell.lower() or len(cell) > 15:
            yield "rounded", number
    if not re.fullmatch(r"[0-9]+[-.,][0-9]+|[^\W\d]+[0-9]+", cell):
        for year, month, day in date_readings(cell).values():
            yield ("date", None, month, day)
            yield ("date", year, month, day) if year else ("day", month, day)
    yield from _time_or_truth(cell)


def _time_or_truth(text: str) -> Iterator[Hashable]:
    if time := re.fullmatch(r"([0-9]{1,2}):([0-9]{1,2})(?::00)?( ?[AP]M)?", text):
        hours = int(time[1]) % 12 + 12 * ("P" in time[3]) if time[3] else int(time[1])
        yield "time", hours, int(time[2])
    if text.casefold() in ("true", "false"):
        yield text.casefold()


def _session_names(network: Network, plan: Plan) -> _Names:
    """The network's sessions and, once a receiver is dropped, the parts that they may have."""
    split = network.sessions if plan.dropped_receivers else ()
    parts = (f"{s.name}/{number}" for s in split for number in range(1, len(s.stations)))
    return _Names("session", [*(session.name for session in network.sessions), *parts])


def matched_to_network(plan: Plan, network: Network) -> Plan:
    """The plan with the network's names, and without its table's rows and columns of notes."""
    if plan._file is None:  # In JSON and in code, names are exact.
        return plan
    sessions, stations = _session_names(network, plan), _Names("station", network._station_names)
    if not any(step.session in sessions for step in plan.steps):
        return plan
    steps, notes = list[Step](), list[Step]()
    with collecting_errors() as errors:
        for step in plan.steps:
            with errors:
                if _is_note(step, sessions, stations):
                    notes.append(step)
                else:
                    steps.append(replace(step, session=sessions.restore(step.session, step._place)))
        of_notes = _columns_of_notes(steps, network, stations)
        for i, step in enumerate(steps):
            with errors:
                cells = (pair for pair in step.receivers.items() if pair[0] not in of_notes)
                receivers = {r: stations.restore(cell, step._place) for r, cell in cells}
                steps[i] = replace(step, receivers=receivers)
        dropped = [stations.restore(cell, plan._file.name) for cell in plan.dropped_stations]
    if restored := [*(sessions.restored | stations.restored).items()]:
        pairs = ", ".join(f"{quoted(cell)} as {quoted(name)}" for cell, name in restored[:6])
        more = f", and {len(restored) - 6:,} more" if len(restored) > 6 else ""
        cause = "a spreadsheet retyped some names. Each fits only one name of the network"
        warn(plan._file.name, f"{cause}, and is read as that: {pairs}{more}.")
    if notes:
        warn_of_notes(plan._file.name, [step.session for step in notes])
    of_note_rows = tuple(f"{step._place}: " for step in notes)
    return replace(
        plan,
        steps=steps,
        dropped_stations=dropped,
        _time_errors=[e for e in plan._time_errors if not e.startswith(of_note_rows)],
        _status_errors=[e for e in plan._status_errors if not e.startswith(of_note_rows)],
    )


def warn_of_notes(place: str, rows: Sequence[str]) -> None:
    warn(place, f"these rows are not sessions, and are taken as notes: {quoted_list(rows)}.")


def _is_note(step: Step, sessions: _Names, stations: _Names) -> bool:
    """Whether a person added this row for something other than a session."""
    if step.status or step.session in sessions:
        return False
    has_station = any(cell in stations for cell in step.receivers.values())
    return bool(TOTAL.fullmatch(step.session)) or not (has_station or step._planned_position)


def _columns_of_notes(steps: Sequence[Step], network: Network, stations: _Names) -> set[str]:
    """The columns that were read as receivers, though few of their cells fit their sessions."""
    wanted = {session.name: session.stations for session in network.sessions}
    filled, fitting = Counter[str](), Counter[str]()
    for step in steps:
        own = wanted.get(parent_session(step.session, wanted))
        for heading, cell in step.receivers.items():
            filled[heading] += 1
            fitting[heading] += any(own is None or name in own for name in stations.matches(cell))
    doubtful = (heading for heading in filled if not re.fullmatch("(.+-)?R[0-9]+", heading))
    return {heading for heading in doubtful if 2 * fitting[heading] < filled[heading]}
