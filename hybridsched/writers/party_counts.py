"""The days, travel and money for each number of parties, as a table."""

from collections.abc import Sequence
from typing import Any

from hybridsched.studies.party_counts import Outcome
from hybridsched.survey.errors import NoPlanError, printable
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.result import Result
from hybridsched.writers.text import amount, columns, money, percent, unit_heading

_KEYS = "parties", "status", "days", "days_lower_bound", "party_days", "travel", "gap", "money"


def _figures(outcome: Outcome) -> dict[str, Any]:
    count, result, price = outcome
    if isinstance(result, NoPlanError):
        return {"parties": count, "status": result.status, "reasons": [*result.reasons]}
    days = result.days, result.days_lower_bound, result.plan._shifts_worked
    values = count, result.status, *days, result._travel, result.gap, price
    return dict(zip(_KEYS, values, strict=True)) | {"bases": [*result.plan.bases.values()]}


def counts_to_dict(outcomes: Sequence[Outcome], unit: str) -> dict[str, Any]:
    return {"format": FORMAT, "unit": unit, "plans": [*map(_figures, outcomes)]}


def count_rows(outcomes: Sequence[Outcome]) -> list[list[object]]:
    figures = [*map(_figures, outcomes)]
    rows = [[*map(own.get, _KEYS), ", ".join(own.get("bases", ()))] for own in figures]
    return [[*_KEYS, "bases"], *rows]


def describe_counts(outcomes: Sequence[Outcome], unit: str) -> str:
    has_money = any(outcome.money is not None for outcome in outcomes)
    headings = ["Parties", "Days", "At least", "Party-days", unit_heading("Driving", unit), "Gap"]
    rows, notes = [[*headings, *["Money"] * has_money, "Bases"]], list[str]()
    for count, result, price in outcomes:
        if isinstance(result, Result):
            days = result.days or 0, result.days_lower_bound or 0, result.plan._shifts_worked
            cells = [*map(amount, (count, *days, result._travel)), percent(result.gap)]
            bases = ", ".join(result.plan.bases.values())
            rows.append([*cells, *[money(price or 0)] * has_money, bases])
        else:
            rows.append([str(count), "no plan", *[""] * (len(rows[0]) - 2)])
            notes.append(printable(f"With {count}: {result.reasons[0]}"))
    notes.append(
        'No plan takes fewer days than "At least". The gap is the most that another could save.'
    )
    if not has_money:
        notes.append("For the money too, give --day-rate for each party's day, and --travel-rate.")
    return "\n".join([columns(rows, right=range(len(rows[0]) - 1)), "", *notes])
