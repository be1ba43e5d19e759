"""Seeded tiny campaigns with days, windows and ordering rules, and their optima by brute force."""

import random
from functools import cache
from itertools import permutations

from hybridsched import Network, Session, TravelTable

OPENS = 8 * 60


def clock(minutes):
    return f"{(OPENS + minutes) // 60:02}:{(OPENS + minutes) % 60:02}"


class Campaign:
    """A random problem. Its times are minutes after the day opens."""

    def __init__(self, seed, sessions=(2, 5)):
        chance = random.Random(seed)
        size, idle = chance.randint(1, 2), chance.random() < 0.4
        names = [f"m{n}" for n in range(chance.randint(4, 6))]
        self.drive = {(a, b): 0 if a == b else chance.randint(1, 40) for a in names for b in names}
        if chance.random() < 0.5:
            self.drive = {(a, b): self.drive[min(a, b), max(a, b)] for a, b in self.drive}
        self.groups = [
            chance.sample(names[1:], chance.randint(1, size) if idle else size)
            for _ in range(chance.randint(*sessions))
        ]
        self.receivers = max(map(len, self.groups)) + (idle and chance.random() < 0.4)
        self.base = chance.choice([None, names[0], names[0], names[1]])
        self.length = chance.randint(130, 260) if chance.random() < 0.85 else None
        self.objective = chance.choice(["travel", "elapsed", *["days"] * 3 * bool(self.length)])
        self.minutes = [chance.choice([20, 30, 50]) for _ in self.groups]
        self.setup = {name: chance.choice([5, 5, 15]) for name in names}
        self.windows = [
            (opens := chance.randint(0, 70), opens + chance.randint(50, 120))
            if self.length and chance.random() < 0.25
            else None
            for _ in self.groups
        ]
        rank = chance.sample(range(len(self.groups)), len(self.groups))
        ties = 0.3 if chance.random() < 0.4 or not self.length else 0
        self.after = [
            {other for other, its in enumerate(rank) if its < own and chance.random() < ties}
            for own in rank
        ]
        table = [[self.drive[a, b] for b in names] for a in names]
        self.network = Network(
            [self._session(n) for n in range(len(self.groups))],
            travel=TravelTable(names, table, unit="minutes"),
            setup_minutes=self.setup,
        )
        self.options = {"receivers": self.receivers, "base": self.base, "objective": self.objective}
        if self.length:
            self.options["day"] = f"{clock(0)}-{clock(self.length)}"

    def _session(self, n):
        earliest, latest = map(clock, self.windows[n]) if self.windows[n] else (None, None)
        after = [f"s{other}" for other in sorted(self.after[n])]
        own = {"minutes": self.minutes[n], "earliest": earliest, "latest": latest, "after": after}
        return Session(f"s{n}", self.groups[n], **own)

    def optimum(self):
        """The best days and cost, or None. Days count only under their own objective."""
        combine = max if self.objective == "elapsed" else sum
        length, per_day = self.length or float("inf"), int(self.objective == "days")
        morning = ((self.base or "", 0),) * self.receivers

        def move(origin, to):
            return self.drive[origin, to] if origin and to else 0

        @cache
        def rest(waiting, crews, now):
            found = []
            if now and all(free + move(at, self.base) <= length for at, free in crews):
                home = combine(move(at, self.base) for at, _ in crews)
                tomorrow = morning if self.base else tuple((at, 0) for at, _ in crews)
                if not waiting:
                    return per_day, home
                if self.length and (later := rest(waiting, tomorrow, 0)):
                    found.append((per_day + later[0], home + later[1]))
            for session in (s for s in waiting if not self.after[s] & waiting):
                opens, closes = self.windows[session] or (0, length)
                for chosen in permutations(range(self.receivers), len(self.groups[session])):
                    moves = dict(zip(chosen, self.groups[session], strict=True))
                    legs = {r: move(crews[r][0], to) for r, to in moves.items()}
                    ready = [crews[r][1] + legs[r] + self.setup[to] for r, to in moves.items()]
                    end = max(now, opens, *ready) + self.minutes[session]
                    then = sorted((moves[r], end) if r in moves else c for r, c in enumerate(crews))
                    if end <= min(closes, length) and (
                        later := rest(waiting - {session}, tuple(then), end)
                    ):
                        found.append((later[0], later[1] + combine(legs.values())))
            return min(found, default=None)

        return rest(frozenset(range(len(self.groups))), morning, 0)
