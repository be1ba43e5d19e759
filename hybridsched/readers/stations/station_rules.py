"""The columns of a station list that give a station its own times, hours and days."""

import re
from typing import Any

from hybridsched.readers.day_cells import day_limits
from hybridsched.readers.tables.headings import is_permanent, words
from hybridsched.readers.tables.rule_columns import RuleColumns, misspelt_day_limit, rule_of
from hybridsched.survey.availability import Availability
from hybridsched.survey.errors import quoted, suggestion, warn

_RULES = {"setup", "walk", "earliest", "latest", "latest start", "first day", "last day"}
_HOURS = re.compile(r"\d:\d\d\s*(?:[-–—]|to)\s*\d")


def is_station_rule(heading: str) -> bool:
    return rule_of(heading) in _RULES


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
    for column, heading in enumerate(rules.table.header.cells):
        if column not in rules.taken and not (is_station_rule(heading) or is_permanent(heading)):
            cells = [row.cells[column] for row in rules.rows if row.cells[column]]
            if cells and (advice := _advice(heading, cells)):
                warn(rules.table.place, f"the column {quoted(heading)} is not read.{advice}")


def _advice(heading: str, cells: list[str]) -> str:
    """What to do about a column that is not read, if it looks meant to change the plan."""
    own = words(heading)
    if own == ["cors"]:
        return ' If it marks the stations that always observe, head it "permanent".'
    if {"hours", "window", "open", "access", "available"} & set(own) and _HOURS.search(cells[0]):
        return ' Give a station\'s hours in two columns, "earliest" and "latest".'
    if len(own) == 1:  # Not "permanent mark", which is a kind of monument.
        alike = [rule for rule in ("permanent", "earliest") if rule[:4] == own[0][:4]]
        return suggestion(own[0], alike) or misspelt_day_limit(heading)
    return misspelt_day_limit(heading)
