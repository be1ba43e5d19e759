"""The parties in the timetable model: shared marks, the days that each has, and their bases."""

from itertools import permutations

from ortools.sat.python.cp_model import CpSolverSolutionCallback, IntVar, LinearExpr

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.legs import NOWHERE
from hybridsched.core.timing import ANY_DAY, RELEASES, SETUP
from hybridsched.models.days.session_times import SessionTimes


class PartyRules:
    """`homes` has the stations that a shift may start and end at."""

    def __init__(self, times: SessionTimes) -> None:
        self._times, self._model, self._problem = times, times.model, times.problem
        parties, model = times.problem.parties, times.model
        self.homes = sorted({kind.shift.home for kind in times.kinds})
        self._is_base: list[list[IntVar]] = []  # By party and station, where bases are chosen.
        if parties.chooses_bases:
            self.homes = list(range(len(times.problem.station_names)))
            self._is_base = [[model.new_bool_var("") for _ in self.homes] for _ in parties.names]
            for own in self._is_base:
                model.add_exactly_one(own)
        if parties.size > 1:
            self._add_shared_marks()
            self._break_symmetry()
        for party, days in enumerate(parties.days_left):
            if days < ANY_DAY:
                self._add_limit(party, days)

    def _add_shared_marks(self) -> None:
        model, times, timing = self._model, self._times, self._problem.timing
        stations = [set(row) - {NOWHERE} for row in self._problem.stations.tolist()]
        for s, t in permutations(times.sessions, 2):
            if shared := sorted(stations[s] & stations[t]):
                turnover = timing.packup + int(timing.station_times[shared, SETUP].max())
                is_clear = model.add(times.start[s] + times.length[s] + turnover <= times.start[t])
                is_clear.only_enforce_if(times.earlier_in_day[s, t], ~times.earlier_in_shift[s, t])
        for session in times.sessions:
            for party, release in enumerate(timing.sessions[session, RELEASES:].tolist()):
                if release > 0:
                    is_clear = model.add(times.start[session] >= release)
                    is_clear.only_enforce_if(times.is_on[session][party])

    def _break_symmetry(self) -> None:
        """If the parties are all alike, the first one observes the first session."""
        problem, times = self._problem, self._times
        days = range(problem.first_usual_day + 1)
        are_alike = all(len(set(problem.shifts_on(day))) == 1 for day in days)
        are_alike = are_alike and not problem.has_pinned_parties
        if are_alike and len(set(problem.parties.days_left)) == 1 and not times.is_under_way:
            own = zip(times.kinds, times.is_on[0], strict=True)
            self._model.add_bool_or(is_on for kind, is_on in own if kind.party == 0)

    def _add_limit(self, party: int, days: int) -> None:
        model, times, counted = self._model, self._times, []
        kinds = [n for n, kind in enumerate(times.kinds) if kind.party == party]
        for session in times.sessions:
            counted.append(begins := model.new_bool_var(""))
            for kind in (kind for kind in kinds if kind not in self._problem.prices.paid):
                model.add_bool_or(begins, ~times.begins_day[session], ~times.is_on[session][kind])
        model.add(sum(counted) <= days)

    def require_home(self, literal: IntVar, session: int, home: int, first_kind: int = 0) -> None:
        """If the literal is true, the session's shift has this home, and no kind before that."""
        model, times = self._model, self._times
        kinds = [*zip(times.kinds, times.is_on[session], strict=True)][first_kind:]
        possible = [is_on for kind, is_on in kinds if kind.shift.home in (home, NOWHERE)]
        model.add(literal <= LinearExpr.sum(possible))
        for kind, is_on in kinds:
            if kind.shift.home == NOWHERE:
                model.add_bool_or(~literal, ~is_on, self._is_base[kind.party][home])

    def read_bases(self, solution: CpSolverSolutionCallback) -> Ints | None:
        chosen = [[*map(solution.boolean_value, own)].index(True) for own in self._is_base]
        return ints(chosen) if chosen else None
