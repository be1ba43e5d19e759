"""Finds receivers for the steps of a partial plan, and a place for a session that has none."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from hybridsched.solver.replanning.partial_plan import Days, PartialPlan
from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.plan import Step
from hybridsched.survey.travel import Floats, Travel

# How many of the places with the shortest detours are timed, besides the end of each last day.
_MAX_TRIALS = 80
_LAST_DAYS = 10
_Name = TypeVar("_Name")
_Places = Mapping[str, str | None]  # By receiver. None is no place, which costs nothing to reach.


class Gap(NamedTuple):
    """A position between two steps, with the station that each receiver has on either side."""

    day: int
    position: int
    party: str
    before: _Places
    after: _Places


def with_receivers(
    partial: PartialPlan, steps: Sequence[Step], day: int, receivers_of: Callable[[str], list[str]]
) -> Iterator[Step]:
    """Each step keeps the receivers that it can, and the nearest idle ones take its other stations.

    A step for which its party has too few receivers is left out.
    """
    places = {name: partial.rules.base_of(name, day) for name in partial.past.receivers}
    places |= partial.places_before(day, partial.days)
    for step in steps:
        receivers = receivers_of(step.party)
        stations = partial.network._occupied(partial.sessions[step.session])
        holders = {at: r for r, at in step.receivers.items() if r in receivers and at in stations}
        if len(stations) > len(receivers):
            continue
        taken = {receiver: station for station, receiver in holders.items()}
        if vacant := [station for station in stations if station not in holders]:
            idle = [r for r in receivers if r not in taken]
            gap = Gap(day, 0, step.party, places, {})
            taken |= matched(
                detours_of(partial.network._travel, [gap], idle, vacant)[0], idle, vacant
            )
        places |= taken
        in_order = {name: taken[name] for name in receivers if name in taken}
        yield Step(step.session, in_order, start=step.start, party=step.party)


def insert(partial: PartialPlan, session: str, keeps_times: bool) -> bool:
    """Add a session by cheapest insertion, on a new day only if no other has room.

    With `keeps_times`, the places that change the fewest starts of other sessions come first.
    """
    best: tuple[int, Days] | None = None
    for day, position, step in _candidates(partial, session):
        steps = partial.days.get(day, ())
        if best is not None and all(own.party != step.party for own in steps):
            break
        changed = partial.trial(day, [*steps[:position], step, *steps[position:]], session)
        if changed is not None:
            moved = _count_new_starts(partial.days, changed) * keeps_times
            best = (moved, changed) if best is None or moved < best[0] else best
            if moved == 0:
                break
    if best is not None:
        partial.apply(best[1])
    return best is not None


def _count_new_starts(old: Days, new: Days) -> int:
    starts = {step.session: step._minutes[0] for day in new for step in old.get(day, ())}
    steps = (step for steps in new.values() for step in steps if step.session in starts)
    return sum(abs(step._minutes[0] - starts[step.session]) > TOLERANCE for step in steps)


def _candidates(partial: PartialPlan, session: str) -> Iterator[tuple[int, int, Step]]:
    """Days and positions by their detours, and then the empty days, with the best receivers."""
    travel, stations = partial.network._travel, partial.network._occupied(partial.sessions[session])
    gaps, receivers = _allowed_gaps(partial, session), partial.past.receivers
    if not gaps:
        return
    detours = detours_of(travel, gaps, receivers, stations)
    worked = {(day, step.party) for day, steps in partial.days.items() for step in steps}
    worked |= {(step.day or 0, step.party) for step in partial.past.today}
    worked |= {(day, "") for day in (*partial.days, partial.past.plan._days)}
    is_own = np.array([[partial.rules.party_of(r) == gap.party for r in receivers] for gap in gaps])
    estimates = detours.min(axis=1, where=is_own[:, :, None], initial=np.inf).sum(axis=1)
    ranked = np.argsort(estimates, kind="stable").tolist()
    is_worked = [(gap.day, gap.party) in worked for gap in gaps]
    ends = [n for n, gap in enumerate(gaps) if gap.position == len(partial.days.get(gap.day, ()))]
    likely = [n for n in ranked if is_worked[n]][:_MAX_TRIALS]
    likely += [n for n in ends if is_worked[n]][-_LAST_DAYS:]

    def options(numbers: Sequence[int]) -> Iterator[tuple[float, int, int, Step]]:
        for n in numbers:
            present = partial.receivers_on(gaps[n].day, gaps[n].party)
            own = detours[n, [receivers.index(receiver) for receiver in present]]
            taken = matched(own, present, stations)
            detour = sum(own[present.index(r), stations.index(at)] for r, at in taken.items())
            yield detour, gaps[n].day, gaps[n].position, Step(session, taken, party=gaps[n].party)

    by_detour = sorted(options([*dict.fromkeys(likely)]), key=lambda option: option[:3])
    idle = sorted((n for n in ends if not is_worked[n]), key=lambda n: (gaps[n].day, estimates[n]))
    for option in chain(by_detour, options(idle)):
        yield option[1:]


def _allowed_gaps(partial: PartialPlan, session: str) -> list[Gap]:
    """The gaps after the session's predecessors and before its successors, on days that suit it."""
    own, rules = partial.sessions[session], partial.rules
    first = max(partial.past.next_day, rules.day.allowed_days(own)[0] if rules.day else 1)
    last = partial.last_useful_day(session)
    start, end = (first, 0), (last + 1, -1)
    for day, steps in partial.days.items():
        for position, step in enumerate(steps):
            if step.session in own.after:
                start = max(start, (day, position + 1))
            if session in partial.sessions[step.session].after:
                end = min(end, (day, position))
    size, gaps, after = len(partial.network._occupied(own)), list[Gap](), dict[str, str | None]()
    for day in range(max([last, *partial.days]), first - 1, -1):
        steps = partial.days.get(day, ())
        at_home = {name: rules.base_of(name, day) for name in partial.past.receivers}
        befores: list[_Places] = [at_home | partial.places_before(day, partial.days)]
        for step in steps:
            befores.append({**befores[-1], **step.receivers})
        after = at_home if rules.has_base else after
        able = [p for p in rules.receivers_by_party if size <= len(partial.receivers_on(day, p))]
        for position in range(len(steps), -1, -1):
            after = {**after, **steps[position].receivers} if position < len(steps) else after
            for party in able if start <= (day, position) <= end else ():
                # Between two steps of one party, the places among the others' differ little.
                if position in (0, len(steps)) or steps[position - 1].party == party:
                    gaps.append(Gap(day, position, party, befores[position], after))
    return gaps[::-1]


def detours_of(
    travel: Travel, gaps: Sequence[Gap], receivers: Sequence[str], stations: Sequence[str]
) -> Floats:
    """(gaps, receivers, stations): the extra travel if that receiver takes that station."""
    before, after = (
        np.array(
            [[[travel._index.get(side.get(r) or "", -1)] for r in receivers] for side in sides]
        )
        for sides in ([gap.before for gap in gaps], [gap.after for gap in gaps])
    )

    def costs(*ends: np.ndarray) -> Floats:
        a, b = np.broadcast_arrays(*ends)
        found = travel._between(a.ravel().clip(0), b.ravel().clip(0)).reshape(a.shape)
        return np.where((a < 0) | (b < 0), 0.0, found)

    via = travel._numbers(stations)
    return costs(before, via) + costs(via, after) - costs(before, after)


def matched(costs: Floats, rows: Sequence[_Name], columns: Sequence[_Name]) -> dict[_Name, _Name]:
    """The assignment of least cost, by the names of the rows and columns of `costs`."""
    from scipy.optimize import linear_sum_assignment

    pairs = zip(*linear_sum_assignment(costs), strict=True)
    return {rows[int(row)]: columns[int(column)] for row, column in pairs}
