"""Seeded campaigns for two parties, and their optimum by brute force.

Each party's possible days come from the oracle for one party. No code is shared with the product.
"""

import copy
import heapq
import math
from functools import cache
from itertools import combinations, count, product
from typing import NamedTuple

from hybridsched import CalendarDay, Network, Party
from tests.oracles.field_campaigns import Day, FieldCampaign
from tests.oracles.timetables import Timetables


class Crew(NamedTuple):
    name: str
    receivers: int
    base: str | None  # None if it is to be chosen.
    days: float = math.inf


class PartyCampaign(FieldCampaign):
    """The parties are "listed" with their own sizes, bases and days, "alike", or "unplaced"."""

    def __init__(self, seed, rules=(), kind="listed", sessions=(2, 4)):
        super().__init__(seed, rules, sessions)
        rng, size = self._rng, self.receivers
        base = None if kind == "unplaced" else rng.choice(self.marks)
        self.crews = [Crew("P1", size, base), Crew("P2", size, base)]
        if kind == "listed":
            self.crews = [
                Crew(name, own, rng.choice(self.marks), rng.choice([1, 2, math.inf, math.inf]))
                for name, own in zip("AB", rng.sample([size, rng.randint(1, size)], 2), strict=True)
            ]
        self.away = {}  # By day, the number of a party, and which of its receivers are absent.
        for number in (number for number, day in self.calendar.items() if day.absent):
            everyone = range(self.crews[party := rng.randrange(2)].receivers)
            self.away[number] = party, rng.choice([tuple(everyone), (rng.choice(everyone),)])
        self.network = self._with_parties(self.network, kind == "listed")
        self.options = {k: v for k, v in self.options.items() if k not in ("base", "receivers")}
        if kind != "listed":
            self.options |= {"parties": 2, "receivers": size, "base": base}

    def _with_parties(self, network, are_listed):
        def absent(number):
            party, receivers = self.away.get(number, (0, ()))
            name, size = self.crews[party][:2]
            return [name] if len(receivers) == size else [f"{name}-R{r + 1}" for r in receivers]

        keys = "setup_minutes", "walk_minutes", "permanent", "availability", "standard"
        return Network(
            network.sessions,
            travel=network._travel,
            calendar=[
                CalendarDay(row.day, hours=row.hours, base=row.base, absent=absent(row.day))
                for row in network.calendar
            ],
            parties=[
                Party(*crew[:3], days=None if crew.days == math.inf else crew.days)
                for crew in self.crews * are_listed
            ],
            **{key: getattr(network, key) for key in keys},
        )

    def shift(self, number, party, base):
        day, (whose, absent) = self.day(number), self.away.get(number, (None, ()))
        own_base = day.base if day.base != self.usual.base else base
        return Day(day.spans, own_base, absent if whose == party else ())


class PartyTimetables:
    """A score is as in Timetables. A visit is a session, its day, its start and its party."""

    def __init__(self, campaign):
        self.campaign, self._routes = campaign, cache(self._list_routes)
        self._last_named_day = Timetables(campaign)._last_named_day

    def optimum(self):
        """The best score over all bases that may be chosen, or None if there is no plan."""
        c = self.campaign
        choices = product(*([crew.base] if crew.base else c.names for crew in c.crews))
        return min(filter(None, map(self._optimum_from, choices)), default=None)

    def optimum_after(self, bases, done, time, dropped=None):
        """`done` has each party's first visits of day 1, and work goes on from this time that day.

        The party of the number `dropped` then does no more.
        """
        first_day = []
        for party, crew in enumerate(self.campaign.crews):
            shift, is_over = self.campaign.shift(1, party, bases[party]), party == dropped
            resumed = done[party], 10**4 if is_over else time
            first_day.append(self._list_routes(1, shift, crew.receivers, resumed))
        return self._optimum_from(bases, first_day, dropped)

    def _list_routes(self, number, day, receivers, resumed=None):
        """The least cost of each set of sessions with their starts, as one party's day."""
        alone = copy.copy(self.campaign)
        alone.usual, alone.calendar, alone.receivers = day, {}, receivers
        alone.groups, alone.after = [], [set()] * len(alone.listed)
        oracle, costs = Timetables(alone), {}
        states = [oracle._morning(number, [(None, 0)] * receivers)]
        if resumed is not None:
            states = [oracle.resumed(resumed[0], 1, resumed[1])]
        for state in states:
            states += [then for then in oracle._successors(state, 0) if then.day == number]
            if end := oracle._next_morning(state):
                key = tuple((visit.session, visit.start) for visit in state.visits)
                costs[key] = min(end.cost, costs.get(key, math.inf))
        return costs

    def _optimum_from(self, bases, first_day=(), dropped=None):
        """Dijkstra's algorithm, a day at a time."""
        c, ties, seen = self.campaign, count(), set()
        queue = [((0, 0), 0, 1, (), (0, 0))]
        while queue:
            score, _, day, visits, worked = heapq.heappop(queue)
            if len(visits) == len(c.listed):
                return score
            usual_day = min(day, self._last_named_day + 1)
            if (key := (usual_day, day == 1, self._outlook(visits), worked)) in seen:
                continue
            seen.add(key)
            done, options = {visit[0] for visit in visits}, []
            for party, crew in enumerate(c.crews):
                shift = c.shift(usual_day, party, bases[party])
                routes = self._routes(usual_day, shift, crew.receivers).items()
                is_free = worked[party] < crew.days and party != dropped
                if first_day and day == 1:
                    routes, is_free = first_day[party].items(), True
                options.append(
                    [(r, x) for r, x in routes if done.isdisjoint(dict(r)) and (is_free or not r)]
                )
            for (a, a_cost), (b, b_cost) in product(*options):
                today = [(s, day, t, party) for party, own in enumerate((a, b)) for s, t in own]
                if dict(a).keys().isdisjoint(dict(b)) and self.is_valid(visits, today):
                    then = day * (c.objective == "days"), score[1] + a_cost + b_cost
                    days = worked[0] + bool(a), worked[1] + bool(b)
                    heapq.heappush(queue, (then, next(ties), day + 1, (*visits, *today), days))
        return None

    def _outlook(self, visits):
        """Of earlier days, only the sessions, the open groups and their times of day matter."""
        c, waiting = self.campaign, self._open_groups(visits)
        is_waited_for = {session for group in waiting for session in group}
        starts = {(s, start * bool(c.offset and s in is_waited_for)) for s, _, start, _ in visits}
        return frozenset(starts), frozenset(waiting)

    def is_valid(self, before, new):
        """Whether new visits keep the rules between sessions, with each other and those before."""
        c, visits = self.campaign, (*before, *new)
        times = {session: (day, start) for session, day, start, _ in visits}
        for session, day, start, _ in new:
            ends = ((times.get(s, (math.inf, 0)), c.minutes[s]) for s in c.after[session])
            if any((its_day, time + minutes) > (day, start) for (its_day, time), minutes in ends):
                return False
        for a, b in combinations(new, 2):
            shared = set(c.occupied[a[0]]) & set(c.occupied[b[0]])
            meet = (self._pause(a, b) < c.packup + c.setup[station] for station in shared)
            if a[1] == b[1] and a[3] != b[3] and any(meet):
                return False
        return not any(group <= times.keys() for group in self._open_groups(visits))

    def _pause(self, a, b):
        minutes = self.campaign.minutes
        return max(b[2] - a[2] - minutes[a[0]], a[2] - b[2] - minutes[b[0]])

    def _open_groups(self, visits):
        c, pairs = self.campaign, []
        for a, b in combinations(visits if c.groups else (), 2):
            is_too_soon = a[1] == b[1] and (c.other_day or self._pause(a, b) < c.gap)
            if not is_too_soon and abs(a[2] - b[2]) >= c.offset:
                pairs.append({a[0], b[0]})
        return [group for group in c.groups if not any(pair <= group for pair in pairs)]
