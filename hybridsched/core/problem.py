"""A network and its rules as integer arrays, and a schedule in the same numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.legs import NOWHERE, Legs
from hybridsched.core.party_rules import Parties, new_parties, release_times
from hybridsched.core.prices import Prices, new_prices
from hybridsched.core.repeats import Repeats, new_repeats
from hybridsched.core.shifts import Shift, new_shifts
from hybridsched.core.sky_windows import (
    SkyWindows,
    days_to_compute,
    new_sky_windows,
    with_days_of_sky,
)
from hybridsched.core.timing import (
    ANY_DAY,
    ANY_PARTY,
    CLOSES,
    FIRST_DAY,
    LAST_DAY,
    LENGTH,
    OPENS,
    PARTY,
    SIZE,
    Timing,
    approach_times,
    new_timing,
)
from hybridsched.survey.errors import error_at, quoted
from hybridsched.survey.limits import DECIMALS, MAX_TOTAL
from hybridsched.survey.network import Network
from hybridsched.survey.resumption import Resumption
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.sky.campaign import CampaignSky
from hybridsched.survey.travel import Travel, TravelTable

# A table of this many stations takes about half a second to fill with geodesics.
_MAX_TABULATED = 1100


class Schedule(NamedTuple):
    """A plan in numbers. A position is an index into `order`."""

    order: Ints  # (positions): the session.
    assignment: Ints  # (positions, receivers): the receiver's station, or NOWHERE if it is idle.
    shifts: Ints | None = None  # (positions): the shift, from 0, if there are working days.
    starts: Ints | None = None  # (positions): the time of day, where a session may have to wait.
    bases: Ints | None = None  # (parties): each one's base, where the problem leaves that open.

    @property
    def shift_ends(self) -> Ints:
        """For each shift with work, the position after its last session."""
        shifts = zeros(0) if self.shifts is None else self.shifts
        return np.append(1 + np.flatnonzero(np.diff(shifts)), len(self.order))

    def selected(self, positions: Ints) -> "Schedule":
        """The schedule of these positions, in this order."""
        shifts, starts = (a if a is None else a[positions] for a in (self.shifts, self.starts))
        return Schedule(
            self.order[positions], self.assignment[positions], shifts, starts, self.bases
        )

    def in_order(self, shifts: Ints) -> "Schedule":
        """The schedule with a new shift for each position, sorted by those."""
        return self._replace(shifts=shifts).selected(np.argsort(shifts, kind="stable"))


@dataclass(frozen=True, eq=False)
class Problem:
    """Sessions are numbered as listed. One more, the depot, stands for the start and the end."""

    stations: Ints  # (sessions + 1, receivers), padded with NOWHERE. The last row is the depot's.
    legs: Legs
    elapsed: bool  # Whether a changeover costs its longest leg, and not the sum of its legs.
    step: Fraction  # What one whole unit of cost is worth in the network's own unit.
    session_names: tuple[str, ...]
    station_names: tuple[str, ...]
    receiver_names: tuple[str, ...]  # Empty while the receivers are all alike, and with parties.
    start: Ints  # (receivers): where each starts, which is at home unless a plan is under way.
    precedes: Ints  # (rules, 2): a session, and one that must come later.
    timing: Timing
    has_days: bool
    fewest_days: bool  # Whether days count before cost.
    shifts: tuple[Shift, ...]  # As core.shifts lists them.
    repeats: Repeats
    prices: Prices
    parties: Parties
    sky: SkyWindows = field(default_factory=SkyWindows)
    without_sky: "Problem | None" = None  # The relaxation, if the sky forbids any start.

    @classmethod
    def of(
        cls, network: Network, rules: Rules, resumption: Resumption | None = None, threads: int = 1
    ) -> Self:
        """For a plan that is under way, the problem has only the sessions that are not done."""
        day, first_day = rules.day, resumption.day if resumption else 1
        sessions = [s for s in network.sessions if not resumption or s.name not in resumption.done]
        occupied = [network._occupied(session) for session in sessions]
        used = [station for stations in occupied for station in stations]
        listed = {n: own for n, own in day.shifts.items() if n >= first_day} if day else {}
        parties, locations = new_parties(rules, resumption), _named_receivers(rules, resumption)
        receivers = len(locations) or min(rules.receivers, len(used))
        receivers = rules.receivers if rules.parties else receivers
        away = resumption.locations.values() if resumption else [rules.base_on(first_day)]
        bases = [rules.base, *away, *(shift.base for shift in listed.values())]
        bases += network._travel.stations if parties.chooses_bases else rules.bases.values()
        names = tuple(dict.fromkeys([*used, *filter(None, bases)]))
        number: dict[str | None, int] = {name: i for i, name in enumerate(names)} | {None: NOWHERE}
        rows = [[number[name] for name in stations] for stations in occupied]
        rows.append([number[next(iter(rules.bases.values()), rules.base)]] * receivers)
        moves = (2 if day else 1) * len(used) + receivers * parties.size
        legs, step, true_costs = _integer_costs(network._travel, names, moves)
        prices, legs, step = new_prices(rules, legs, step, moves, len(sessions))
        index = {session.name: i for i, session in enumerate(sessions)}
        timing = new_timing(day, sessions, names, true_costs, first_day)
        timing.sessions[:, SIZE] = [len(row) for row in rows]
        timing.sessions[:-1, PARTY] = [
            parties.names.index(s._party) if s._party else ANY_PARTY for s in sessions
        ]
        releases = release_times(parties, timing, index, resumption)
        timing = timing._replace(sessions=np.hstack([timing.sessions, releases]))
        pairs = [(index[a], index[s.name]) for s in sessions for a in s.after if a in index]
        by_party = _receivers_by_party(rules, resumption, locations or [""] * receivers)
        shifts = new_shifts(rules, resumption, timing, number, by_party)
        at_work = resumption.at_work if resumption else ()
        problem = cls(
            stations=ints([row + [NOWHERE] * (receivers - len(row)) for row in rows]),
            legs=legs,
            elapsed=rules.objective == "elapsed",
            step=step,
            session_names=tuple(index),
            station_names=names,
            receiver_names=locations,
            start=ints(shifts[0].start),
            precedes=ints(pairs).reshape(-1, 2),
            timing=timing,
            has_days=day is not None,
            fewest_days=rules.objective == "days",
            shifts=shifts,
            repeats=new_repeats(day, timing, index, resumption) if day else Repeats(),
            prices=prices._replace(paid=tuple(n for n, p in enumerate(by_party) if p in at_work)),
            parties=parties,
        )
        return problem._under(day.sky, sessions, first_day, threads) if day and day.sky else problem

    def _under(
        self, sky: CampaignSky, sessions: Sequence[Session], first_day: int, threads: int
    ) -> Self:
        """The problem with the sky's windows. If they forbid nothing, it is solved as before."""
        spare = self.shifts[-1].working_time - float(np.median(np.add(*self.approach_times)))
        days = days_to_compute(self.timing, spare, self.parties.size, self.special_days)
        days = days if sky.last_day is None else sky.last_day - first_day + 1
        windows = new_sky_windows(sky, sessions, self.tight_timing, first_day, days, threads)
        if len(windows.table) == 0:
            return replace(self, sky=windows)
        rows = with_days_of_sky(self.timing.sessions, windows, self.tight_timing)
        return replace(
            self, timing=self.timing._replace(sessions=rows), sky=windows, without_sky=self
        )

    def __getstate__(self) -> dict[str, object]:
        """Pickle only the fields, since another thread may fill a cached property meanwhile."""
        return {own.name: getattr(self, own.name) for own in fields(self)}

    @property
    def sessions(self) -> int:
        return len(self.stations) - 1

    @property
    def depot(self) -> int:
        return self.sessions

    @property
    def receivers(self) -> int:
        return int(self.stations.shape[1])

    @property
    def home(self) -> int:
        """The base, or NOWHERE. With parties, it is the first one's."""
        return int(self.stations[self.depot, 0])

    @property
    def has_sky(self) -> bool:
        """Whether the sky forbids any start. Every session then has a last day."""
        return len(self.sky.table) > 0

    @cached_property
    def has_pinned_parties(self) -> bool:
        return bool((self.timing.sessions[:, PARTY] != ANY_PARTY).any())

    @property
    def has_routes(self) -> bool:
        """Whether each day is a route of its own, from the base and back."""
        return self.has_days and (self.home != NOWHERE or self.parties.chooses_bases)

    def shift(self, number: int, bases: Ints | None = None) -> Shift:
        """The shift of this number. `bases` are those of a schedule, where they are chosen."""
        day, party = divmod(number, count := self.parties.size)
        shift = self.shifts[min(day, self.first_usual_day) * count + party]
        if bases is None or shift.home != NOWHERE:
            return shift
        return shift._replace(home=int(bases[party]), start=(int(bases[party]),) * self.receivers)

    def shifts_on(self, day: int) -> list[Shift]:
        """A day's shift for each party."""
        count = self.parties.size
        return [self.shift(day * count + party) for party in range(count)]

    @property
    def first_usual_day(self) -> int:
        """The day, from 0, whose shifts stand for those of every later day."""
        return len(self.shifts) // self.parties.size - 1

    @cached_property
    def special_days(self) -> int:
        """The number of days after which the shifts are alike, and no session is still to come."""
        return max(self.first_usual_day, int(self.timing.sessions[:, FIRST_DAY].max()))

    @cached_property
    def is_dated(self) -> bool:
        """Whether each route is one particular shift. If not, no day is left without work."""
        parties, has_last_days = self.parties, (self.timing.sessions[:, LAST_DAY] < ANY_DAY).any()
        by_party = parties.size > 1 or parties.has_limits or parties.chooses_bases
        return bool(self.special_days or has_last_days or by_party or self.shifts[0].absent)

    @cached_property
    def has_field_rules(self) -> bool:
        """Whether repeats, breaks, parties or a day's number bear on when a session may start."""
        return bool(self.is_dated or self.repeats.groups or self.shifts[0].breaks)

    @property
    def has_independent_days(self) -> bool:
        """Whether any feasible days that cover the sessions make a plan, in any order."""
        return self.has_routes and not (len(self.precedes) or self.is_dated or self.repeats.groups)

    @cached_property
    def is_plain(self) -> bool:
        """Whether there are no working days, no ordering rules and no receiver away from home."""
        return not (self.has_days or len(self.precedes) or (self.start != self.home).any())

    @cached_property
    def sizes(self) -> Ints:
        return ints((self.stations[:-1] != NOWHERE).sum(axis=1))

    @cached_property
    def has_idle(self) -> bool:
        """Without idle receivers, a changeover depends on its two sessions alone."""
        return bool((self.sizes < self.receivers).any())

    @cached_property
    def symmetric(self) -> bool:
        return np.array_equal(self.legs.table, self.legs.table.T)

    @cached_property
    def approach_times(self) -> tuple[Floats, Floats]:
        """For each session, the least ticks of work before it and after it, in any shift."""
        kinds = {(shift.home, set(shift.start) == {shift.home}) for shift in self.shifts}
        times = [approach_times(self.timing, self.stations[:-1], *kind) for kind in kinds]
        before, after = np.min(times, axis=0)
        return before, after

    @cached_property
    def tight_timing(self) -> Timing:
        """The timing, with each window narrowed to leave time to come from the base and return."""
        timing, rows = self.timing, self.timing.sessions.copy()
        if timing.ticks_per_minute:
            before, after = map(ints, self.approach_times)
            latest = timing.day_length - after - rows[:-1, LENGTH]
            rows[:-1, OPENS] = np.maximum(rows[:-1, OPENS], before)
            rows[:-1, CLOSES] = np.minimum(rows[:-1, CLOSES], latest)
        return timing._replace(sessions=rows)

    def in_units(self, cost: int) -> float:
        """A cost in the objective's unit, which is that of travel unless it is money."""
        return self.prices.worth(cost, self.step)

    def as_listed(self) -> Schedule:
        return Schedule(np.arange(self.sessions), self.stations[:-1].copy())

    def days_of(self, schedule: Schedule) -> int:
        """The number of the last day with work, from 1; or 0 without days."""
        if schedule.shifts is None:
            return 0
        return int(schedule.shifts.max(initial=0)) // self.parties.size + 1


def _named_receivers(rules: Rules, resumption: Resumption | None) -> tuple[str, ...]:
    """Without parties, the receivers' names, if the past or the calendar tells them apart."""
    if rules.parties:
        return ()
    if resumption is not None:
        return tuple(resumption.locations)
    has_absences = rules.day and any(shift.absent for shift in rules.day.shifts.values())
    return tuple(rules.receiver_names) if has_absences else ()


def _receivers_by_party(
    rules: Rules, resumption: Resumption | None, without_parties: Sequence[str]
) -> dict[str, Sequence[str | None]]:
    """Each party has a place for every receiver of the largest. None is one that it lacks."""
    if not rules.parties:
        return {"": without_parties}
    working = resumption.locations if resumption else rules.receiver_names
    return {
        party: [name if name in working else None for name in names]
        + [None] * (rules.receivers - len(names))
        for party, names in rules.receivers_by_party.items()
    }


def _integer_costs(
    travel: Travel, names: tuple[str, ...], moves: int
) -> tuple[Legs, Fraction, Legs | Floats]:
    """Integer legs, the largest step that keeps them exact, and the unscaled costs."""
    numbers = travel._numbers(names)
    embedding = travel._embedding() if len(names) > _MAX_TABULATED else None
    if embedding is not None:
        points = np.ascontiguousarray(embedding.points[numbers])
        legs = Legs(zeros(0, 0), points, embedding.rounding)
        step = Fraction(1, 10**embedding.decimals)
        return legs, step, Legs(legs.table, points * float(step), float(step))

    true_costs = _tabulate(travel, numbers)
    table = np.rint(true_costs * 10**DECIMALS).astype(np.int64)
    divisor = int(np.gcd.reduce(table, axis=None)) or 10**DECIMALS
    table //= divisor
    step = Fraction(divisor, 10**DECIMALS)
    if int(table.max()) * moves >= MAX_TOTAL:
        origin, destination = np.unravel_index(table.argmax(), table.shape)
        raise error_at(
            travel._source,
            f"{moves:,} moves could overflow: the cost from {quoted(names[origin])} to "
            f"{quoted(names[destination])} is {float(int(table.max()) * step):.15g}, and costs "
            f"differ by steps of {float(step):g}. Lower the largest costs, or use fewer decimals.",
        )
    return Legs(table, np.zeros((0, 3)), 0.0), step, true_costs


def _tabulate(travel: Travel, numbers: Ints) -> Floats:
    if isinstance(travel, TravelTable):
        return travel.costs[np.ix_(numbers, numbers)]
    table = np.zeros((len(numbers), len(numbers)))
    rows, columns = np.triu_indices(len(numbers), 1)
    table[rows, columns] = table[columns, rows] = travel._between(numbers[rows], numbers[columns])
    return table
