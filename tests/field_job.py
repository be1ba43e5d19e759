"""A small synthetic job of three days, and ways to edit its plan as a crew would."""

import csv
from contextlib import contextmanager

import hybridsched

NETWORK = hybridsched.generate(8, 9, sizes=[3], travel="roads")
RULES = {
    "day": "08:00-20:00",
    "session_minutes": 175,
    "setup_minutes": 10,
    "base": NETWORK.stations[0].name,
    "start": "2027-03-01",
}
QUICK = {"iterations": 300, "threads": 1}


def solve(**options):
    return hybridsched.solve(NETWORK, **RULES | QUICK | options)


def replan(plan, **options):
    """Re-plan a Plan, or the one in a file."""
    plan = plan if isinstance(plan, hybridsched.Plan) else hybridsched.read_plan(plan)
    return hybridsched.replan(NETWORK, plan, **RULES | QUICK | options)


def check(path, **options):
    return hybridsched.check(NETWORK, hybridsched.read_plan(path), **RULES | options)


def schedule(result):
    return result.to_dict()["schedule"]


def csv_rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@contextmanager
def editing(path):
    """Yields the rows of a CSV plan as dictionaries, and saves them again."""
    rows = csv_rows(path)
    yield rows
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*dict.fromkeys(key for row in rows for key in row)])
        writer.writeheader()
        writer.writerows(rows)
