"""A plan, or the checker's verdict on one, as text for a terminal or a pipe."""

from hybridsched.survey.errors import printable, quoted_list
from hybridsched.survey.plan import Plan
from hybridsched.survey.plan_checker import Verdict
from hybridsched.survey.repeats import RepeatRule
from hybridsched.survey.result import Result
from hybridsched.writers.repeat_table import describe_repeats
from hybridsched.writers.routes import receiver_routes
from hybridsched.writers.schedule import (
    ScheduleDay,
    day_facts,
    receiver_headings,
    schedule_days,
    time_headings,
)
from hybridsched.writers.summary import summary_rows
from hybridsched.writers.text import amount, columns, count_of, money, unit_heading, with_unit


def describe_result(result: Result) -> str:
    changes = "\n".join(map(printable, result.changes))
    summary = [
        ["" if n else heading, line]
        for heading, lines in summary_rows(result)
        for n, line in enumerate(lines)
    ]
    parts = _schedule_table(result), changes, columns(summary)
    return "\n\n".join(part for part in parts if part)


def _schedule_table(result: Result) -> str:
    receivers, headings = receiver_headings(result), time_headings(result._rules.day)
    days = schedule_days(result, receiver_routes(result) if result._rules.day else [])
    has_permanent = any(row.permanent for day in days for row in day.rows)
    driving = unit_heading("Driving", result.unit)
    rows = [["#", "Session", *headings, *receivers, driving, "Permanent" * has_permanent, ""]]
    titles = {}  # By the number of the row that each precedes.

    def add_base_row(day: ScheduleDay, name: str, times: dict[str, str], cost: str) -> None:
        if day.base is not None:
            working = {name for name in receivers for row in day.rows if row.station_of(name)}
            bases = [day.base if receiver in working else "-" for receiver in receivers]
            cells = [times.get(heading, "") for heading in headings]
            rows.append(["", name, *cells, *bases, cost, "", ""])

    for day in days:
        facts = " ".join(day_facts(day.number, result._rules, day.party, only_unusual=True))
        title = printable(f"{day.title}. {facts}" if facts else day.title)
        titles[len(rows)] = f"{day.idle_before}\n\n{title}" if day.idle_before else title
        add_base_row(day, "(leave)", {"Start": day.start}, "")
        for row in day.rows:
            stations = [row.station_of(receiver) or "-" for receiver in receivers]
            about = [amount(row.cost), ", ".join(row.permanent), row.status]
            rows.append([str(row.position), row.step.session, *row.times, *stations, *about])
        add_base_row(day, "(back)", {"End": day.end}, amount(day.return_cost))
    if not has_permanent:
        rows = [[*row[:-2], row[-1]] for row in rows]
    lines = columns(rows, right=(0, 2 + len(headings) + len(receivers))).split("\n")
    return "\n".join(
        f"\n{titles[n]}\n{line}" if titles.get(n) else line for n, line in enumerate(lines)
    )


def describe_verdict(
    verdict: Verdict, plan: Plan, unit: str, repeats: RepeatRule | None = None
) -> str:
    lines = [_describe_score(verdict, plan, unit)]
    if verdict._repeats is not None:
        lines += describe_repeats(verdict._repeats, has_rule=bool(repeats))
    if verdict._needs_retiming:
        way = "give the plan to `replan --keep-order`."
        lines.append(f"To get new times and hand-outs for this order, {way}")
    return "\n".join(lines)


def _describe_score(verdict: Verdict, plan: Plan, unit: str) -> str:
    state = "valid" if verdict.valid else "invalid"
    if verdict.cost is None:
        return f"The plan is {state}."
    days = f", and takes {count_of(verdict.days, 'day')}" if verdict.days else ""
    if verdict.days and plan._days_worked != verdict.days:
        days += f", {plan._days_worked} of them with work"
    travel = verdict.cost if verdict.travel is None else verdict.travel
    price = "" if verdict.travel is None else f", and it costs {money(verdict.cost)}"
    text = f"The plan is {state}{days}. Its driving is {with_unit(travel, unit)}{price}."
    if dropped := [*plan.dropped_stations, *plan.dropped_receivers]:
        text += f" It has dropped {printable(quoted_list(dropped))}."
    if verdict.planned_cost is None:
        return text
    change = verdict.cost - verdict.planned_cost
    effect = f"{'adds' if change >= 0 else 'saves'} {with_unit(abs(change), unit)}"
    planned = with_unit(verdict.planned_cost, unit)
    return f"{text} Reordering its rows {effect}: as planned, it was {planned}."
