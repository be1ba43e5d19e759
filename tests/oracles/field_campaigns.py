"""Seeded campaigns under any set of the field rules, with every time on a grid of ten minutes."""

import random
from itertools import combinations, pairwise
from typing import NamedTuple

from hybridsched import Availability, CalendarDay, Network, Session, Standard, TravelTable
from tests.oracles.days import clock

GRID = 10
REPEATS = ("repeat_gap", "repeat_days", "repeat_offset")
RULES = (
    *REPEATS,
    "baselines",  # Repeats are of baselines.
    "standard",  # The network's standard carries the rule of repeats.
    "permanent",
    "packup",
    "break",
    "hours",  # Calendar rows with their own hours.
    "bases",  # Calendar rows with their own base.
    "absent",
    "session_days",
    "station_days",
    "station_hours",
    "money",
)
PERMANENT = "ref"


class Day(NamedTuple):
    spans: tuple  # The periods of work, in minutes after the usual day opens.
    base: str | None
    absent: tuple = ()  # Receivers, by number from 0.


class Limits(NamedTuple):
    """When a session or a station may be observed. None sets no limit."""

    earliest: int | None = None
    latest: int | None = None
    first_day: int | None = None
    last_day: int | None = None

    def keywords(self):
        times = {key: clock(v) for key, v in self._asdict().items() if v is not None}
        return times | {"first_day": self.first_day, "last_day": self.last_day}


def some_rules(seed):
    """From two to six of the rules."""
    rng = random.Random(f"rules {seed}")
    return rng.sample(RULES, rng.randint(2, 6))


def hours_text(spans):
    return ",".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in spans)


class FieldCampaign:
    """A random problem. `network` and `options` are for the product, and the rest for an oracle.

    `sessions` and `size` are the ranges for the number of sessions and for the largest of them.
    Tables may be asymmetric and break the triangle inequality. The base, idle receivers, ordering
    rules, windows, walks and the objective are drawn at random, whatever the `rules` are.
    """

    def __init__(self, seed, rules=RULES, sessions=(2, 4), size=(1, 2)):
        assert set(rules) <= set(RULES)
        self.rules, self._rng = set(rules), random.Random(f"{seed} {sorted(rules)}")
        count, size = self._rng.randint(*sessions), self._rng.randint(*size)
        self._draw_stations(max(size + 2, self._rng.randint(4, 5), count * size // 2))
        self._draw_sessions(count, size)
        self._draw_days(count)
        self._draw_limits(count)
        self._draw_repeats()
        self._draw_objective()
        self.network, self.options = self._network(), self._options()

    def day(self, number):
        return self.calendar.get(number, self.usual)

    def _minutes(self, least, most):
        return self._rng.randrange(least, most + 1, GRID)

    def _draw_stations(self, count):
        rng, self.marks = self._rng, [f"m{n}" for n in range(count)]
        self.names = names = self.marks + [PERMANENT] * ("permanent" in self.rules)
        self.drive = {(a, b): 0 if a == b else self._minutes(10, 40) for a in names for b in names}
        if rng.random() < 0.5:
            self.drive = {(a, b): self.drive[min(a, b), max(a, b)] for a, b in self.drive}
        self.setup = {name: rng.choice([0, 10, 10]) for name in names}
        self.walk = {rng.choice(names): 10} if rng.random() < 0.15 else {}
        self.packup = self._minutes(10, 20) if "packup" in self.rules else 0

    def _draw_sessions(self, count, size):
        rng, idle = self._rng, self._rng.random() < 0.4
        if "baselines" in self.rules and "permanent" not in self.rules:
            size = max(size, 2)
        self.occupied = [
            rng.sample(self.marks[1:], rng.randint(1, size) if idle and n else size)
            for n in range(count)
        ]
        self.listed = [
            [*own, PERMANENT] if PERMANENT in self.names and (not n or rng.random() < 0.7) else own
            for n, own in enumerate(self.occupied)
        ]
        # The first session is observed again, wherever a rule of repeats would have no subject.
        self.baselines = [list(pairwise(stations)) for stations in self.listed]
        if self.rules & {*REPEATS, "baselines", "standard"} and not self._shared():
            for own in self.occupied, self.listed, self.baselines:
                own[-1] = own[0]
        spare = rng.random() < (0.7 if "absent" in self.rules else 0.4 * idle)
        self.receivers = size + spare
        self.minutes = [self._minutes(10, 40) for _ in range(count)]
        rank, density = rng.sample(range(count), count), (rng.random() < 0.3) / count
        self.after = [
            {other for other, its in enumerate(rank) if its < own and rng.random() < density}
            for own in rank
        ]

    def _shared(self):
        """The sessions of each station or baseline that is in two or more."""
        subjects = self.occupied
        if "baselines" in self.rules:
            subjects = [[tuple(sorted(pair)) for pair in own] for own in self.baselines]
        twice = {x for a, b in combinations(subjects, 2) for x in a if x in b}
        return [frozenset(n for n, own in enumerate(subjects) if x in own) for x in sorted(twice)]

    def _draw_days(self, count):
        rng, rules = self._rng, self.rules
        base = rng.choice([*self.marks[:2], self.marks[0], *[None] * 2 * ("bases" not in rules)])
        # More rules and more sessions get a longer day, so that most campaigns are feasible.
        self.length = length = self._minutes(120, 190) + GRID * (len(rules) // 2 + count // 7 * 10)
        self.usual, self.calendar = Day(self._spans(0, length), base), {}

        def change(**fields):
            number = rng.randint(1, 3)
            self.calendar[number] = self.day(number)._replace(**fields)

        for _ in range(rng.randint(1, 2)):
            if "hours" in rules:
                opens, closes = self._minutes(-40, 30), length + self._minutes(-80, 40)
                change(spans=self._spans(opens, closes))
            if "bases" in rules:
                change(base=rng.choice([name for name in self.marks if name != base]))
            if "absent" in rules:
                change(absent=(rng.randrange(self.receivers),))

    def _spans(self, opens, closes):
        """The hours from `opens` to `closes`, with up to two breaks if the rules have any."""
        inner = range(opens + 40, closes - 30, GRID)
        breaks = min(self._rng.choice([1, 1, 1, 2]), len(inner) // 2) * ("break" in self.rules)
        times = [opens, *sorted(self._rng.sample(inner, 2 * breaks)), closes]
        times[-1] += sum(times[2:-1:2]) - sum(times[1:-1:2])  # The day grows by its breaks.
        return tuple(zip(times[::2], times[1::2], strict=True))

    def _draw_limits(self, count):
        rng, rules = self._rng, self.rules

        def window():
            opens = self._minutes(0, self.length // 2)
            earliest, latest = opens, opens + self._minutes(70, 130)
            return rng.choice([(earliest, latest), (earliest, None), (None, latest)])

        def days():
            day = rng.randint(1, max(3, count // 2))
            return rng.choice([(day, day), (day + 1, None), (None, day), (day, day + 1)])

        self.limits = [
            Limits(*window()) if rng.random() < 0.5 / count else Limits() for _ in range(count)
        ]
        for n in rng.sample(range(count), rng.randint(1, 2)) if "session_days" in rules else ():
            self.limits[n] = Limits(*self.limits[n][:2], *days())
        self.availability, used = {}, sorted({name for own in self.listed for name in own})
        if "station_hours" in rules:
            self.availability[rng.choice(used)] = Limits(*window())
        if "station_days" in rules:
            name = rng.choice(used)
            self.availability[name] = Limits(*self.availability.get(name, Limits())[:2], *days())

    def _draw_repeats(self):
        parts = self.rules & set(REPEATS)
        if not parts and self.rules & {"baselines", "standard"}:
            parts = set(self._rng.sample(REPEATS, self._rng.randint(1, 2)))
        self.gap = self._minutes(20, 80) if "repeat_gap" in parts else 0
        self.offset = self._minutes(20, 60) if "repeat_offset" in parts else 0
        self.other_day = "repeat_days" in parts
        self.groups = self._shared() if parts else []  # Each needs one independent pair.

    def _draw_objective(self):
        self.objective = self._rng.choice(["travel", "elapsed", "days", "days"])
        self.day_rate, self.travel_rate = 0, 1
        if "money" in self.rules:
            rates = [(25, 1), (100, 1), (45, 2), (7.25, 0.5), (0, 3), (30, 0)]
            self.objective, (self.day_rate, self.travel_rate) = "money", self._rng.choice(rates)

    def _network(self):
        sessions = [
            Session(
                f"s{n}",
                stations,
                minutes=self.minutes[n],
                after=[f"s{other}" for other in sorted(self.after[n])],
                baselines=self.baselines[n] if "baselines" in self.rules else (),
                **self.limits[n].keywords(),
            )
            for n, stations in enumerate(self.listed)
        ]
        calendar = [
            CalendarDay(
                number,
                hours=None if day.spans == self.usual.spans else hours_text(day.spans),
                base=None if day.base == self.usual.base else day.base,
                absent=[f"R{receiver + 1}" for receiver in day.absent],
            )
            for number, day in sorted(self.calendar.items())
        ]
        standard = Standard(
            repeat_gap_minutes=self.gap,
            repeat_days=self.other_day,
            repeat_offset_minutes=self.offset,
            repeat_of="baselines" if "baselines" in self.rules else "stations",
        )
        table = [[self.drive[a, b] for b in self.names] for a in self.names]
        return Network(
            sessions,
            travel=TravelTable(self.names, table, unit="minutes"),
            setup_minutes=self.setup,
            walk_minutes=self.walk,
            permanent=self.names[len(self.marks) :],
            availability={
                name: Availability(**own.keywords()) for name, own in self.availability.items()
            },
            calendar=calendar,
            standard=standard if "standard" in self.rules else None,
        )

    def _options(self):
        options = {"day": hours_text(self.usual.spans), "packup_minutes": self.packup}
        if "standard" not in self.rules:
            options |= zip(REPEATS, (self.gap, self.other_day, self.offset), strict=True)
            options["repeat_of"] = "baselines" if "baselines" in self.rules else None
        options |= {"receivers": self.receivers, "base": self.usual.base}
        options = {key: value for key, value in options.items() if value}
        if self.objective == "money":
            options |= {"day_rate": self.day_rate, "travel_rate": self.travel_rate}
        return options | {"objective": self.objective}
