"""Presolve for the sky: the sessions that no day allows, each with its longest clear spell."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from hybridsched.core.problem import Problem
from hybridsched.core.timing import FIRST_DAY, LAST_DAY, LENGTH, to_minutes
from hybridsched.survey.clock import TOLERANCE, Span, minutes_text
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import MAX_REASONS, quoted

# For a session and a day from 0: the intervals of its starts under every rule but the sky.
Starts = Callable[[int, int], Sequence[tuple[int, int]]]


class _Spell(NamedTuple):
    minutes: float
    day: int  # Its number from 1.
    begins: float


def sky_conflicts(
    problem: Problem, day: WorkingDay, first_day: int, starts: Starts
) -> Iterator[str]:
    rows, sky, count = problem.timing.sessions, problem.sky, 0
    stations = {session.name: session.stations for session in day.network.sessions}
    for session, name in enumerate(problem.session_names if problem.has_sky else ()):
        days = range(rows[session, FIRST_DAY], rows[session, LAST_DAY] + 1)
        if any(any(sky.allowed(session, d, *own)) for d in days for own in starts(session, d)):
            continue
        if (count := count + 1) > MAX_REASONS:  # It will only be counted.
            yield f"The sky allows {quoted(name)} on no day."
            continue
        length, timing = int(rows[session, LENGTH]), problem.timing
        hours = [
            (d + first_day, to_minutes(timing, earliest), to_minutes(timing, latest + length))
            for d in days
            for earliest, latest in starts(session, d)
        ]
        yield _explain(problem, day, name, stations[name], hours)


def _explain(
    problem: Problem,
    day: WorkingDay,
    session: str,
    stations: Sequence[str],
    hours: Sequence[tuple[int, float, float]],
) -> str:
    """It names the worst station or, if each has time enough alone, all that have closures."""
    assert day.sky is not None
    needed, closures = day.minutes[session], problem.sky.closures

    def longest_at(names: Sequence[str]) -> _Spell:
        return max(_spells(problem, names, hours), key=lambda spell: round(spell.minutes, 3))

    worst = min(stations, key=lambda name: longest_at([name]).minutes)
    named = [name for name in stations if len(closures[name].days)]
    named = [worst] if longest_at([worst]).minutes < needed - TOLERANCE else named
    places = " and ".join(map(quoted, named)) + " together" * (len(named) > 1)
    needs, spell = (
        f"{quoted(session)} needs {minutes_text(needed)} minutes at {places}",
        longest_at(named),
    )
    if spell.minutes < TOLERANCE:
        return f"{needs}; in its working hours, the sky never has {day.sky.limits}."
    date = day.sky.calendar.date(spell.day)
    when = f"on {date.day} {date:%B} from {day.time_text(spell.begins)}"
    return f"{needs}; the longest clear spell is {minutes_text(round(spell.minutes, 1))}, {when}."


def _spells(
    problem: Problem, stations: Sequence[str], hours: Sequence[tuple[int, float, float]]
) -> Iterator[_Spell]:
    """The periods within these hours in which all the stations are clear. Some have no length."""
    for number, time, last in hours:
        closed: list[Span] = []
        for days, begins, ends, _ in (problem.sky.closures[name] for name in stations):
            closed += zip(
                begins[days == number].tolist(), ends[days == number].tolist(), strict=True
            )
        for begins_at, ends_at in [*sorted(closed), (last, last)]:
            yield _Spell(max(0, min(begins_at, last) - time), number, time)
            time = max(time, ends_at)
