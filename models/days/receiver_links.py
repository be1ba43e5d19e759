"""The second half of the timetable model: where each receiver goes next, and what that costs.

Links join occupations, and name no receiver, so plans that differ only in the receivers' names
are one solution.
"""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpSolverSolutionCallback, IntVar, LinearExpr

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.timing import SETUP, drive_table
from hybridsched.models.days.party_rules import PartyRules
from hybridsched.models.days.session_times import SessionTimes, worked_until


class Occupation(NamedTuple):
    session: int
    station: int


class Origin(NamedTuple):
    """Receivers that begin the campaign alike."""

    station: int
    ready: int  # In working time on day 0.
    is_absent: tuple[bool, ...]  # For each kind of day.
    party: int  # It is also the kind of its shift on day 0.


class Move(NamedTuple):
    """A way for a receiver to come to an occupation, or to leave it for the base."""

    is_made: IntVar
    other_end: Occupation | Origin | int  # A number is a base.
    cost: int
    ticks: int


class ReceiverLinks:
    """`travel` is the cost of all moves. With a base, links stay within a day."""

    def __init__(self, times: SessionTimes, parties: PartyRules, data: DayData) -> None:
        self._times, self._parties, self._model, self._data = times, parties, times.model, data
        self._problem = problem = data.problem
        places = np.append(np.arange(len(problem.station_names)), NOWHERE)
        self._costs = leg_table(problem.legs, places, places).tolist()
        self._drives = drive_table(data.timing, places, places).tolist()
        self._occupations = [
            [Occupation(session, station) for station in row if station != NOWHERE]
            for session, row in enumerate(problem.stations[:-1].tolist())
        ]
        self._arrivals: dict[Occupation, list[Move]] = {o: [] for s in self._occupations for o in s}
        self._returns: dict[Occupation, list[Move]] = {own: [] for own in self._arrivals}
        self._onward: dict[Occupation, list[IntVar]] = {own: [] for own in self._arrivals}
        self._origins, self._setting_out = (
            self._find_origins(),
            defaultdict[Origin, list[IntVar]](list),
        )

        for before, after in times.is_next:
            self._add_links(before, after)
        self._add_origins()
        if problem.has_routes:
            self._add_bases()
        elif any(kind.shift.absent for kind in times.kinds):
            self._add_absences()
        for occupation in self._arrivals:
            self._add_flow(occupation)
        self.travel = self._elapsed() if problem.elapsed else self._total_travel()

    def _find_origins(self) -> dict[Origin, list[int]]:
        """With a base, there are none unless the receivers may be in the field on day 0."""
        origins, problem = defaultdict[Origin, list[int]](list), self._problem
        has_origins = self._times.is_under_way or not problem.has_routes
        for party, shift in enumerate(problem.shifts_on(0) if has_origins else ()):
            shifts = [shift] if problem.has_routes else [kind.shift for kind in self._times.kinds]
            for receiver, (station, ready) in enumerate(zip(shift.start, shift.ready, strict=True)):
                is_absent = tuple(receiver in own.absent for own in shifts)
                origin = Origin(station, worked_until(shift, ready), is_absent, party)
                origins[origin].append(receiver)
        return origins

    def _new_arrival(self, source: Occupation | Origin | int, to: Occupation) -> Move:
        station = source if isinstance(source, int) else source.station
        ticks = self._drives[station][to.station]
        ticks += int(self._data.timing.station_times[to.station, SETUP])
        move = Move(self._model.new_bool_var(""), source, self._costs[station][to.station], ticks)
        self._arrivals[to].append(move)
        return move

    def _add_links(self, before: int, after: int) -> None:
        model, times, links = self._model, self._times, []
        packed_up = times.worked[before] + times.length[before] + self._data.timing.packup
        for source, to in product(self._occupations[before], self._occupations[after]):
            link = self._new_arrival(source, to)
            links.append(link.is_made)
            self._onward[source].append(link.is_made)
            model.add_implication(link.is_made, times.earlier_on_route[before, after])
            is_in_time = model.add(packed_up + link.ticks <= times.worked[after])
            is_in_time.only_enforce_if(link.is_made, times.earlier_in_shift[before, after])
        # Consecutive sessions share each receiver for which they would otherwise need a spare.
        shared = int(self._problem.sizes[[before, after]].sum()) - self._problem.receivers
        if shared > 0:
            model.add(sum(links) >= shared * times.is_next[before, after])

    def _add_origins(self) -> None:
        model, times = self._model, self._times
        for origin, receivers in self._origins.items():
            for to in self._arrivals:
                move = self._new_arrival(origin, to)
                is_first_day = times.is_on[to.session][origin.party]
                self._setting_out[origin].append(move.is_made)
                if self._problem.has_routes:
                    model.add_implication(move.is_made, is_first_day)
                if origin.ready:
                    is_in_time = model.add(origin.ready + move.ticks <= times.worked[to.session])
                    is_in_time.only_enforce_if(move.is_made, is_first_day)
            is_absent = self._problem.has_routes and origin.is_absent[0]
            model.add(sum(self._setting_out[origin]) <= len(receivers) * (not is_absent))

    def _add_bases(self) -> None:
        """Receivers leave each day's base and return to it, and no more leave than are there."""
        model, times, count = self._model, self._times, self._problem.receivers
        shifts = [kind.shift for kind in times.kinds]
        first_kind = self._problem.parties.size if self._origins else 0
        out_today = [model.new_int_var(0, count, "") for _ in times.sessions]
        for session, occupations in enumerate(self._occupations):
            is_on, leaving = times.is_on[session], []
            for own, home in product(occupations, self._parties.homes):
                cost, ticks = self._costs[own.station][home], self._drives[own.station][home]
                self._returns[own].append(back := Move(model.new_bool_var(""), home, cost, ticks))
                self._parties.require_home(back.is_made, session, home)
                leaving.append(self._new_arrival(home, own).is_made)
                self._parties.require_home(leaving[-1], session, home, first_kind)
            present = [shift.present for shift in shifts]
            model.add(out_today[session] <= LinearExpr.weighted_sum(is_on, present))
            model.add(out_today[session] >= sum(leaving))
            for before in times.sessions:
                if before != session:
                    more = model.add(out_today[session] >= out_today[before] + sum(leaving))
                    more.only_enforce_if(times.is_next[before, session])

    def _add_absences(self) -> None:
        """Without a base, each occupation takes its receiver's origin from the one before."""
        model, number = self._model, {origin: n for n, origin in enumerate(self._origins)}
        origin_of = {own: model.new_int_var(0, len(number) - 1, "") for own in self._arrivals}
        for to, moves in self._arrivals.items():
            for is_made, source, _, _ in moves:
                assert not isinstance(source, int)
                taken = number[source] if isinstance(source, Origin) else origin_of[source]
                model.add(origin_of[to] == taken).only_enforce_if(is_made)
            for origin, (kind, is_on) in product(number, enumerate(self._times.is_on[to.session])):
                if origin.is_absent[kind]:
                    model.add(origin_of[to] != number[origin]).only_enforce_if(is_on)

    def _add_flow(self, own: Occupation) -> None:
        """One receiver arrives after the day begins, and goes on or is home before the day ends."""
        model, times, session = self._model, self._times, own.session
        arrivals, returns = self._arrivals[own], self._returns[own]
        model.add_exactly_one(move.is_made for move in arrivals)
        links = [move.is_made for move in arrivals if isinstance(move.other_end, Occupation)]
        model.add_at_most_one(times.begins_route[session], *links)
        model.add_at_most_one(times.ends_route[session], *self._onward[own])
        if returns:
            model.add_exactly_one(*self._onward[own], *(move.is_made for move in returns))
        for move in arrivals:
            model.add(times.worked[session] >= move.ticks).only_enforce_if(move.is_made)
        packed_up = times.worked[session] + times.length[session] + self._data.timing.packup
        for kind, is_on in zip(times.kinds, times.is_on[session], strict=True):
            model.add(packed_up <= kind.shift.working_time).only_enforce_if(is_on)
            for move in returns:
                if kind.shift.home in (move.other_end, NOWHERE):
                    is_in_time = model.add(packed_up + move.ticks <= kind.shift.working_time)
                    is_in_time.only_enforce_if(is_on, move.is_made)

    def _total_travel(self) -> LinearExpr:
        moves = [m for own in self._arrivals for m in (*self._arrivals[own], *self._returns[own])]
        unused = (
            self._return_cost(origin) * (len(receivers) - sum(self._setting_out[origin]))
            for origin, receivers in self._origins.items()
        )
        return _cost_of(moves) + sum(unused)

    def _return_cost(self, origin: Origin) -> int:
        """What it costs to bring home a receiver that does no more work on day 0."""
        return int(self._costs[origin.station][self._times.kinds[origin.party].shift.home])

    def _elapsed(self) -> LinearExpr:
        """The longest move to each session, and the longest return of each day."""
        model, times, cheapest = self._model, self._times, self._data.cheapest.tolist()
        longest = [self._new_cost() for _ in times.sessions]
        for own, moves in self._arrivals.items():
            model.add(longest[own.session] >= _cost_of(moves))
        for t in times.sessions:
            least = [cheapest[s][t] * times.is_next[s, t] for s in times.sessions if s != t]
            model.add(longest[t] >= sum(least) + cheapest[-1][t] * times.begins_route[t])
        returns = self._longest_returns() if self._problem.has_routes else []
        return LinearExpr.sum([*longest, *returns])

    def _longest_returns(self) -> list[IntVar]:
        """Each day's is charged to its last session, except that of a day that is under way."""
        model, times = self._model, self._times
        first_day = [self._new_cost() for _ in range(self._problem.parties.size)]
        so_far, charged = ([self._new_cost() for _ in times.sessions] for _ in range(2))
        for own, moves in self._returns.items():
            model.add(so_far[own.session] >= _cost_of(moves))
        for (s, t), is_earlier in times.earlier_in_shift.items():
            model.add(so_far[t] >= so_far[s]).only_enforce_if(is_earlier)
        for s in times.sessions:
            is_charged = model.add(charged[s] >= so_far[s]).only_enforce_if(times.ends_route[s])
            if self._origins:
                for longest, is_on in zip(first_day, times.is_on[s], strict=False):
                    is_charged.only_enforce_if(~is_on)
                    model.add(longest >= so_far[s]).only_enforce_if(is_on)
            else:
                model.add(charged[s] >= int(self._data.cheapest[s, -1]) * times.ends_route[s])
        for origin, receivers in self._origins.items():
            all_work = model.new_bool_var("")
            model.add(sum(self._setting_out[origin]) == len(receivers)).only_enforce_if(all_work)
            is_covered = model.add(first_day[origin.party] >= self._return_cost(origin))
            is_covered.only_enforce_if(~all_work)
        return [*first_day, *charged]

    def _new_cost(self) -> IntVar:
        return self._model.new_int_var(0, max(map(max, self._costs)), "")

    def read(self, solution: CpSolverSolutionCallback, order: Ints, shifts: Ints) -> Ints:
        """The assignment, in which receivers get their numbers as they set out."""
        problem, unused = self._problem, {key: iter(own) for key, own in self._origins.items()}
        at_base = {
            n: iter(sorted(set(range(problem.receivers)) - set(problem.shift(n).absent)))
            for n in shifts.tolist()
        }
        receiver: dict[Occupation, int] = {}
        assignment = np.full((len(order), problem.receivers), NOWHERE)
        for position, (session, shift) in enumerate(np.column_stack([order, shifts]).tolist()):
            for own in self._occupations[session]:
                made = (m for m in self._arrivals[own] if solution.boolean_value(m.is_made))
                if isinstance(source := next(made).other_end, Occupation):
                    receiver[own] = receiver[source]
                else:
                    receiver[own] = next(
                        at_base[shift] if isinstance(source, int) else unused[source]
                    )
                assignment[position, receiver[own]] = own.station
        return ints(assignment)


def _cost_of(moves: list[Move]) -> LinearExpr:
    return LinearExpr.weighted_sum([move.is_made for move in moves], [move.cost for move in moves])
