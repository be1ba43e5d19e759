"""Reads a session table from text, and writes random surveys in each layout and spelling."""

import csv
import datetime
import io
import warnings
from itertools import combinations, pairwise
from typing import NamedTuple

from hybridsched.readers.options import Reading
from hybridsched.readers.sessions.session_table import read_session_table
from hybridsched.readers.tables.rows import delimited_sources

NAMINGS = (
    [f"M{n:02}" for n in range(9)],
    [str(n) for n in range(1, 10)],
    ["Old Mill", "Pier-2", "BM 7", "007", "Černý", "TP.1", "Gate", "x9", "Top Hill"],
)
DATES = "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%a %B %d, %Y", "%Y%m%d"
CLOCKS = "%H:%M", "%H:%M:%S", "%I:%M %p", "%Hh%M"


def read_text(text, known="a b c d e f"):
    """The sessions of a table, and its warnings. In `text`, ` / ` may stand for a new line."""
    known = set(known.split() if isinstance(known, str) else known)
    sources = delimited_sources(text.replace(" / ", "\n"), "sessions.csv")
    with warnings.catch_warnings(record=True, action="always") as caught:
        sessions = read_session_table(sources, Reading(), known)
    return sessions, "\n".join(str(warning.message) for warning in caught)


def summary(sessions):
    return "; ".join(f"{session.name}: {' '.join(session.stations)}" for session in sessions)


class Observed(NamedTuple):
    name: str  # It starts again each day.
    stations: list[str]
    start: datetime.datetime
    end: datetime.datetime


def random_survey(rng, known, first_hour=8):
    first = datetime.datetime(2027, rng.randint(1, 12), rng.randint(1, 28), first_hour)
    names, size = rng.choice(["ABC", "123", ["S1", "S2", "S3"]]), rng.randint(2, 4)
    survey = []
    for day in range(rng.randint(2, 4)):
        for slot in range(rng.randint(2, 3)):
            start = first + datetime.timedelta(days=day, hours=2 * slot)
            end = start + datetime.timedelta(minutes=rng.randint(45, 90))
            survey.append(Observed(names[slot], rng.sample(known, size), start, end))
    return survey


def to_text(rng, rows, shuffle_columns=True):
    order = list(range(len(rows[0])))
    if shuffle_columns:
        rng.shuffle(order)
    case = rng.choice([str, str.title, str.upper]) if shuffle_columns else str
    rows = [list(map(case, rows[0])), *rows[1:]]
    text = io.StringIO()
    text.write(rng.choice(["", "Synthetic survey\n\n"]))
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows([r[c] for c in order] for r in rows)
    return text.getvalue()


def with_days(rng, header, rows):
    """The table with a day before each row. `rows` has each row's date and its other cells."""
    heading, form = rng.choice(
        [("date", rng.choice(DATES))] * 3 + [("doy", "%j"), ("day of year", "%j"), ("day", "%a")]
    )
    days = [date.strftime(form) for date, _ in rows]
    if rng.random() < 0.4:
        days = [day * (day != above) for above, day in pairwise(["", *days])]
    return [[heading, *header], *([day, *own] for day, (_, own) in zip(days, rows, strict=True))]


def lists(rng, survey):
    rows = [(s.start, [s.name, ", ".join(s.stations)]) for s in survey]
    return to_text(rng, with_days(rng, ["session", "stations"], rows))


def receivers(rng, survey):
    header = ["session", *(f"receiver {n + 1}" for n in range(len(survey[0].stations)))]
    return to_text(rng, with_days(rng, header, [(s.start, [s.name, *s.stations]) for s in survey]))


def occupations(rng, survey):
    header = [rng.choice(["session", "session letter", "session no."]), "station", "antenna height"]
    rows = [(s.start, [s.name, station, "1.52"]) for s in survey for station in s.stations]
    return to_text(rng, with_days(rng, header, rows))


def baselines(rng, survey):
    pairs = rng.choice([pairwise, lambda stations: combinations(stations, 2)])
    header = ["session", *rng.choice([("from", "to"), ("from point", "to point")])]
    rows = [(s.start, [s.name, *pair]) for s in survey for pair in pairs(s.stations)]
    return to_text(rng, with_days(rng, header, rows))


def timed_rows(rng, header, entries):
    """A table in a random order of rows. Each entry has its cells, its start and its end."""
    date, clock = rng.choice(DATES), rng.choice(CLOCKS)
    start, end = rng.choice([("start", "end"), ("start time", "stop time"), ("begin", "finish")])
    both, serial = f"{date} {clock}", datetime.datetime(1899, 12, 30)
    titles, cells = rng.choice(
        [
            ([start, end], lambda a, b: [a.strftime(both), b.strftime(both)]),
            ([start, end], lambda a, b: [f"{a.isoformat()}Z", f"{b.isoformat()}Z"]),
            ([start, end], lambda a, b: [(t - serial) / datetime.timedelta(1) for t in (a, b)]),
            (["date", start, end], lambda a, b: [a.strftime(date), f"{a:{clock}}", f"{b:{clock}}"]),
            (
                ["year", "doy", start, end],
                lambda a, b: [a.year, f"{a:%j}", f"{a:%H%M}", f"{b:%H%M}"],
            ),
            ([start, "duration"], lambda a, b: [a.strftime(both), b - a]),
            (
                ["start date", "start time", "end date", "end time"],
                lambda a, b: [t.strftime(form) for t in (a, b) for form in (date, clock)],
            ),
        ]
    )
    rng.shuffle(entries)
    return to_text(rng, [header + titles, *([*own, *cells(a, b)] for own, a, b in entries)])


def jitter(rng, session):
    late, early = (datetime.timedelta(minutes=rng.randint(-8, 8)) for _ in "12")
    return session.start + late, session.end - early


def log(rng, survey):
    """A receiver whose station is in the day's next session too may stay on it."""
    entries, running = [], {}
    for session in survey:
        for station in session.stations:
            start, end = jitter(rng, session)
            stays = station in running and start - running[station][2] < datetime.timedelta(hours=2)
            if stays and station == session.stations[0]:
                running[station][2] = end
            else:
                running[station] = [[station], start, end]
                entries.append(running[station])
    return timed_rows(rng, [rng.choice(["station", "point id", "mark"])], entries)


def named_log(rng, survey):
    entries = [([s.name, one], *jitter(rng, s)) for s in survey for one in s.stations]
    return timed_rows(rng, ["session", "station"], entries)


def baseline_log(rng, survey):
    entries = [(pair, *jitter(rng, s)) for s in survey for pair in pairwise(s.stations)]
    return timed_rows(rng, ["from", "to"], entries)


def grid(rng, survey):
    mark, blank = rng.choice([("x", ""), ("X", "-"), ("1", "0"), ("1", ""), ("✓", "✗"), ("", "")])
    known = sorted({station for session in survey for station in session.stations})
    has_totals, is_across = rng.random() < 0.5, rng.random() < 0.5
    rows = [[rng.choice(["", "session" if is_across else "station"]), *known]]
    for s in survey:
        cells = {one: mark or f"R{n}" for n, one in enumerate(s.stations, 1)}
        rows.append([f"{s.start:%j}-{s.name}", *(cells.get(one, blank) for one in known)])
    if has_totals:
        rows.append(["Total", *(sum(one in s.stations for s in survey) for one in known)])
        sizes = ["Count", *(len(s.stations) for s in survey), ""]
        rows = [[*row, size] for row, size in zip(rows, sizes, strict=True)]
    return to_text(rng, rows if is_across else list(zip(*rows, strict=True)), False)


BY_DAY = lists, receivers, occupations, baselines, grid
BY_TIME = log, named_log, baseline_log
