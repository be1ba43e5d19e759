"""The field rules of a FieldCampaign, played out step by step, and its optimum by brute force.

Every duration and limit is on the grid. Rounding a valid plan's starts down to the grid keeps it
valid, so trying every start on the grid misses no optimum. No code is shared with the product.
"""

import heapq
import math
from itertools import count, permutations
from typing import NamedTuple

from tests.oracles.field_campaigns import GRID


class Visit(NamedTuple):
    """A step of a plan."""

    session: int
    day: int
    start: int
    receivers: tuple  # The receiver on each of the session's occupied stations, by number.


class State(NamedTuple):
    day: int
    now: int  # No session may start earlier.
    receivers: tuple  # For each, its location and since when it has been free.
    visits: tuple = ()
    cost: float = 0
    is_excused: bool = False  # Whether the day may end late, since all of its work is past.


class Timetables:
    """A score is the last day, which counts only under the objective days, and then the cost."""

    grid = GRID

    def __init__(self, campaign):
        self.campaign = c = campaign
        self._limits = [
            [own, *(c.availability[name] for name in stations if name in c.availability)]
            for own, stations in zip(c.limits, c.listed, strict=True)
        ]
        named = [day or 0 for limits in self._limits for own in limits for day in own[2:]]
        self._last_named_day = max([*c.calendar, *named])
        self._combine = max if c.objective == "elapsed" else sum

    def score(self, visits):
        """The score of a whole plan, or None if it breaks a rule."""
        state = self.after(visits)
        if state is None or len(visits) < len(self.campaign.listed):
            return None
        return (end := self._next_morning(state)) and self._score(end)

    def after(self, visits):
        """The state after these visits, or None if they break a rule."""
        state = self._morning(1, [(None, 0)] * self.campaign.receivers)
        for visit in visits:
            while state and state.day < visit.day:
                state = self._next_morning(state)
            state = state and self._observe(state, visit)
        return state

    def resumed(self, visits, day, time=None):
        """The state in which work goes on after these visits, at dawn or at a time of that day."""
        state = self.after(visits)
        while state.day < day:
            state = self._next_morning(state._replace(is_excused=True))
        if time is None:
            return state
        now = max(time, state.now)
        receivers = tuple((at, max(free, now)) for at, free in state.receivers)
        return state._replace(now=now, receivers=receivers, is_excused=True)

    def can_end_day(self, state):
        return self._next_morning(state._replace(is_excused=False)) is not None

    def optimum(self, start=None):
        """The best score and a plan that has it, or (None, None), by Dijkstra's algorithm."""
        start, ties = start or self.after([]), count(0, -1)
        queue, best = [((0, 0), 0, start, False, None)], {None: (0, 0)}
        while queue:
            score, _, state, is_final, key = heapq.heappop(queue)
            if score > best[key]:
                continue
            if is_final:
                return score, state.visits
            is_complete = len(state.visits) == len(self.campaign.listed)
            for then in self._successors(state, start.day):
                own, key = self._score(then), (is_complete, self._outlook(then))
                if key not in best or own < best[key]:
                    best[key] = own
                    heapq.heappush(queue, (own, next(ties), then, is_complete, key))
        return None, None

    def _successors(self, state, first_day):
        c, done = self.campaign, {visit.session for visit in state.visits}
        # Once all days are alike, a day without work leads to the same state again.
        may_rest = state.day <= max(self._last_named_day, first_day)
        if (may_rest or self._has_worked(state)) and (morning := self._next_morning(state)):
            yield morning
        closes = c.day(state.day).spans[-1][1]
        for session in set(range(len(c.listed))) - done:
            for chosen in permutations(range(c.receivers), len(c.occupied[session])):
                for start in range(self._ready(state, session, chosen), closes, self.grid):
                    if then := self._observe(state, Visit(session, state.day, start, chosen)):
                        yield then
                        if not self._may_gain_by_waiting(session):
                            break

    def _may_gain_by_waiting(self, session):
        return True

    def _outlook(self, state):
        """All that bears on the rest of a campaign. States that agree in it are merged."""
        c, waiting = self.campaign, self._open_groups(state.visits)
        partners = {
            (visit.session, is_today, visit.start if c.offset or is_today else None)
            for visit in state.visits
            for is_today in [visit.day == state.day]
            if any(visit.session in group for group in waiting)
        }
        are_alike = not any(day.absent for day in c.calendar.values())
        return (
            min(state.day, self._last_named_day + 1),
            (state.now, self._has_worked(state), state.is_excused),
            tuple(sorted(state.receivers, key=str)) if are_alike else state.receivers,
            frozenset(visit.session for visit in state.visits),
            frozenset(waiting),
            frozenset(partners),
        )

    def _score(self, state):
        """It never falls as a plan grows, and counts a day once the campaign must reach it."""
        if self.campaign.objective != "days":
            return 0, state.cost
        is_complete = len(state.visits) == len(self.campaign.listed)
        return state.visits[-1].day if is_complete else state.day, state.cost

    def _morning(self, number, receivers, visits=(), cost=0):
        day = self.campaign.day(number)
        opens = day.spans[0][0]
        return State(
            number, opens, tuple((day.base or at, opens) for at, _ in receivers), visits, cost
        )

    def _next_morning(self, state):
        day = self.campaign.day(state.day)
        back = [
            self._after_work(day, free, self._move_minutes(at, day.base or at))
            for at, free in state.receivers
        ]
        if max(back) > day.spans[-1][1] and not state.is_excused:
            return None
        cost = state.cost + self._price([(at, day.base) for at, _ in state.receivers])
        return self._morning(state.day + 1, state.receivers, state.visits, cost)

    def _ready(self, state, session, chosen):
        """When the last session has ended, and these receivers have arrived and been set up."""
        c, times = self.campaign, [state.now]
        for receiver, station in zip(chosen, c.occupied[session], strict=True):
            at, free = state.receivers[receiver]
            work = self._move_minutes(at, station) + c.setup[station]
            times.append(self._after_work(c.day(state.day), free, work))
        return max(times)

    def _observe(self, state, visit):
        c, (session, _, start, chosen) = self.campaign, visit
        day, end = c.day(state.day), start + c.minutes[session]
        done, visits = {earlier.session for earlier in state.visits}, (*state.visits, visit)
        if (
            visit.day != state.day
            or session in done
            or not c.after[session] <= done
            or set(chosen) & set(day.absent)
            or not self._is_allowed(visit, day, end)
            or start < self._ready(state, session, chosen)
            or any(group <= done | {session} for group in self._open_groups(visits))
        ):
            return None
        receivers, moves = list(state.receivers), []
        for receiver, station in zip(chosen, c.occupied[session], strict=True):
            moves.append((receivers[receiver][0], station))
            receivers[receiver] = station, self._after_work(day, end, c.packup)
        cost = state.cost + self._price(moves) + c.day_rate * (not self._has_worked(state))
        return State(state.day, end, tuple(receivers), visits, cost)

    def _is_allowed(self, visit, day, end):
        return any(opens <= visit.start and end <= closes for opens, closes in day.spans) and all(
            (own.earliest is None or own.earliest <= visit.start)
            and (own.latest is None or end <= own.latest)
            and (own.first_day or 1) <= visit.day <= (own.last_day or math.inf)
            for own in self._limits[visit.session]
        )

    def _open_groups(self, visits):
        """The groups that have no independent pair yet."""
        pairs = [
            {earlier.session, later.session}
            for n, later in enumerate(visits if self.campaign.groups else ())
            for earlier in visits[:n]
            if self._are_independent(earlier, later)
        ]
        return [group for group in self.campaign.groups if not any(p <= group for p in pairs)]

    def _are_independent(self, earlier, later):
        c = self.campaign
        pause = later.start - earlier.start - c.minutes[earlier.session]
        if earlier.day == later.day and (c.other_day or pause < c.gap):
            return False
        return abs(later.start - earlier.start) >= c.offset

    def _move_minutes(self, origin, to):
        c = self.campaign
        if origin == to:
            return 0
        return c.drive.get((origin, to), 0) + c.walk.get(origin, 0) + c.walk.get(to, 0)

    def _price(self, moves):
        c = self.campaign
        return c.travel_rate * self._combine(c.drive.get(move, 0) for move in moves)

    @staticmethod
    def _has_worked(state):
        return bool(state.visits) and state.visits[-1].day == state.day

    def _after_work(self, day, time, minutes):
        """Work goes on in each step of the grid that is not in a break."""
        while minutes:
            if time >= day.spans[-1][1] or any(a <= time < b for a, b in day.spans):
                minutes -= self.grid
            time += self.grid
        return time
