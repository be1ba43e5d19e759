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
        rng = random.Random(seed)
        size, idle = rng.randint(1, 2), rng.random() < 0.4
        names = [f"m{n}" for n in range(rng.randint(4, 6))]
        self.drive = {(a, b): 0 if a == b else rng.randint(1, 40) for a in names for b in names}
        if rng.random() < 0.5:
            self.drive = {(a, b): self.drive[min(a, b), max(a, b)] for a, b in self.drive}
        self.groups = [
            rng.sample(names[1:], rng.randint(1, size) if idle else size)
            for _ in range(rng.randint(*sessions))
        ]
        self.receivers = max(map(len, self.groups)) + (idle and rng.random() < 0.4)
        self.base = rng.choice([None, names[0], names[0], names[1]])
        self.length = rng.randint(130, 260) if rng.random() < 0.85 else None
        self.objective = rng.choice(["travel", "elapsed", *["days"] * 3 * bool(self.length)])
        self.minutes = [rng.choice([20, 30, 50]) for _ in self.groups]
        self.setup = {name: rng.choice([5, 5, 15]) for name in names}
        self.windows = [
            (opens := rng.randint(0, 70), opens + rng.randint(50, 120))
            if self.length and rng.random() < 0.25
            else None
            for _ in self.groups
        ]
        rank = rng.sample(range(len(self.groups)), len(self.groups))
        density = 0.3 if rng.random() < 0.4 or not self.length else 0
        self.after = [
            {other for other, its in enumerate(rank) if its < own and rng.random() < density}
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
        """The fewest days and least cost, or None. Days count only under their own objective."""
        combine = max if self.objective == "elapsed" else sum
        length, per_day = self.length or float("inf"), int(self.objective == "days")
        morning = ((self.base or "", 0),) * self.receivers

        def move(origin, to):
            return self.drive[origin, to] if origin and to else 0

        @cache
        def best_completion(remaining, receivers, now):
            """Each receiver is a pair: its location, and since when it has been free."""
            found = []
            if now and all(free + move(at, self.base) <= length for at, free in receivers):
                home = combine(move(at, self.base) for at, _ in receivers)
                tomorrow = morning if self.base else tuple((at, 0) for at, _ in receivers)
                if not remaining:
                    return per_day, home
                if self.length and (later := best_completion(remaining, tomorrow, 0)):
                    found.append((per_day + later[0], home + later[1]))
            for session in (s for s in remaining if not self.after[s] & remaining):
                opens, closes = self.windows[session] or (0, length)
                for chosen in permutations(range(self.receivers), len(self.groups[session])):
                    moves = dict(zip(chosen, self.groups[session], strict=True))
                    legs = {r: move(receivers[r][0], to) for r, to in moves.items()}
                    ready = [receivers[r][1] + legs[r] + self.setup[to] for r, to in moves.items()]
                    end = max(now, opens, *ready) + self.minutes[session]
                    then = sorted(
                        (moves[r], end) if r in moves else c for r, c in enumerate(receivers)
                    )
                    if end <= min(closes, length) and (
                        later := best_completion(remaining - {session}, tuple(then), end)
                    ):
                        found.append((later[0], later[1] + combine(legs.values())))
            return min(found, default=None)

        return best_completion(frozenset(range(len(self.groups))), morning, 0)
