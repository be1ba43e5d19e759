"""The columns of a station list that give a station its own times, hours and days."""

from typing import Any

from hybridsched.readers.day_cells import day_limits
from hybridsched.readers.tables.rule_columns import RuleColumns
from hybridsched.survey.availability import Availability

STATION_RULES = {"setup", "walk", "earliest", "latest", "latest start", "first day", "last day"}


def record_station_rules(rules: RuleColumns) -> None:
    """Leave the rules in `reading.found`. Errors are deferred: only working days need them."""
    found = rules.table.reading.found
    found.setup_minutes = rules.minutes_by_name("setup")
    found.walk_minutes = rules.minutes_by_name("walk")
    windows, days = rules.windows("station"), day_limits(rules, "station")
    found.availability = {}
    for name, row in zip(rules.names, rules.rows, strict=True):
        keywords: dict[str, Any] = {**windows.get(name, {}), **days.get(name, {})}
        if keywords and name not in found.availability:
            found.availability[name] = Availability(**keywords, _place=row.place)
