"""Each mark's repeats and their separation: a table for a proposal, and a count in words."""

from typing import NamedTuple

from hybridsched.readers.plans.entries import REPEAT_COLUMNS, REPEAT_SHEETS
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.repeat_report import Repeat, RepeatCounts, repeats_of
from hybridsched.survey.repeats import Observation, offset_between
from hybridsched.survey.result import Result
from hybridsched.survey.standard import RepeatOf
from hybridsched.writers.text import count_of, hours_and_minutes

_MAX_OTHERS = 6


class RepeatTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str | int]]


def describe_repeats(counts: RepeatCounts, has_rule: bool) -> list[str]:
    """How many marks lack a repeat and, where a rule would mend that, how to ask for one."""
    marks, once, same_day, same_hour = counts
    if not (same_day or same_hour):
        return ["Every mark has a repeat on another day, and one at another hour."]

    def have(number: int) -> str:
        return "1 has" if number == 1 else f"{number:,} have"

    text = f"Of {count_of(marks, 'mark')}, {have(same_day)} no repeat on another day, "
    text += f"and {have(same_hour)} none at another hour."
    if once:
        text += f" Of these, {once:,} {'is' if once == 1 else 'are'} occupied only once."
    hint = "To plan independent repeats, give --repeat-days and --repeat-offset 180."
    return [text, hint] if not has_rule and max(same_day, same_hour) > once else [text]


def repeat_tables(result: Result) -> list[RepeatTable]:
    """A table of the marks, and one of the baselines if the rule is about those."""
    plan, rules, day = result.plan, result._rules, result._rules.day
    if day is None or day.opens is None:
        return []
    # A failed attempt comes before the step that repeats it, which so has the last word.
    dated = zip(plan.steps, dates_and_labels(plan, rules), strict=True)
    labels = {step.session: label for step, (_, label) in dated}
    rule = day.repeats

    def table(noun: str, of: RepeatOf) -> RepeatTable:
        is_ruled = bool(rule) and rule.of == of
        header = [noun, *(h for h in REPEAT_COLUMNS if is_ruled or h != "Meets the rule")]
        repeats = sorted(repeats_of(plan, rules, of), key=_name)
        rows = [_row(repeat, day, labels, is_ruled) for repeat in repeats]
        return RepeatTable(REPEAT_SHEETS[noun], header, rows)

    tables = [table("Mark", "stations")]
    if rule and rule.of == "baselines":
        tables.append(table("Baseline", "baselines"))
    return tables


def _name(repeat: Repeat) -> str:
    return " to ".join(repeat.subject)


def _row(
    repeat: Repeat, day: WorkingDay, labels: dict[str, str], is_ruled: bool
) -> list[str | int]:
    """Of three or more observations, the row shows the pair that is best separated."""

    def name(observation: Observation) -> str:
        return f"{labels[observation.session]} {observation.session}".strip()

    def when(observation: Observation) -> str:
        number = observation.day
        date = day.calendar.date(number) if day.calendar else f"day {number}"
        return f"{name(observation)}, {date}, {day.time_text(observation.start)}"

    count = len(repeat.observations)
    if (pair := repeat.best_pair) is None:
        only = when(repeat.observations[0])
        return [_name(repeat), count, only, "", "", "", "observed once", *[""] * is_ruled, ""]
    first, second = pair
    days = second.day - first.day
    if day.calendar is not None:
        days = (day.calendar.date(second.day) - day.calendar.date(first.day)).days
    same = ["day"] * (not repeat.is_on_another_day) + ["hour"] * (not repeat.is_at_another_hour)
    others = [name(other) for other in repeat.observations if other not in pair]
    return [
        *(_name(repeat), count, when(first), when(second), days),
        hours_and_minutes(offset_between(first, second)),
        f"same {' and '.join(same)}" if same else "",
        *["yes" if repeat.is_independent else "no"] * is_ruled,
        ", ".join(others[:_MAX_OTHERS]) + ", ..." * (len(others) > _MAX_OTHERS),
    ]
