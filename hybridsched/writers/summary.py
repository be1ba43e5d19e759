"""A plan's main figures in a surveyor's words, for the terminal, the workbook and the page."""

from hybridsched.survey.party import PartyWork
from hybridsched.survey.plan import FAILED
from hybridsched.survey.result import Result
from hybridsched.writers.plan_sky import PlanSky
from hybridsched.writers.repeat_table import describe_repeats
from hybridsched.writers.schedule import permanent_sessions
from hybridsched.writers.text import (
    amount,
    count_of,
    money,
    objective_text,
    percent,
    time_row,
    with_unit,
)
from hybridsched.writers.trade import describe_trade

_MAX_PERMANENT = 8


def summary_rows(result: Result) -> list[tuple[str, list[str]]]:
    """Each heading, with one line or more. readers/plans/plan_entries.py knows the headings."""
    unit, rows = result.unit, dict[str, list[str]]()
    if result.days:
        rows["Days"] = [f"{result.days}{_dates(result)} ({describe_days_bound(result)})"]
    is_elapsed = result.objective == "elapsed"
    whose = "the longest drive before each session" if is_elapsed else "all crews together"
    rows["Driving"] = [f"{with_unit(result._travel, unit)} ({whose})"]
    if result.objective == "money":
        rows["Cost"] = [f"{money(result.cost)} ({describe_price(result)})"]
    if result.listed_cost:
        rows["Saving"] = [describe_saving(result)]
    if result.status == "optimal":
        rows["Status"] = [f"optimal: {describe_bound(result)}"]
    elif result.cost and not result.lower_bound:
        rows["Status"] = ["not proven best: no lower bound was found; a longer run may find one"]
    else:
        rows["Status"] = [f"not proven best: {describe_bound(result)}"]
    if "gain_percent" in result.search:
        sa_cost = objective_text(result.search["gps_sa_cost"], result.objective, unit)
        rows["Gain"] = [f"{result.search['gain_percent']:.2f} % over gps-sa's {sa_cost}"]
    rows["Parties"] = party_lines(result)
    rows["Permanent"] = _describe_permanent(result)
    rows["Repeats"] = repeat_lines(result)
    rows["Sky"] = sky_lines(result)
    rows["Choice"] = describe_trade(result)
    heading, seconds = time_row(result.seconds, result.interrupted)
    return [*((heading, lines) for heading, lines in rows.items() if lines), (heading, [seconds])]


def sky_lines(result: Result) -> list[str]:
    return [*sky.summary()] if (sky := PlanSky.of(result)) else []


def party_lines(result: Result) -> list[str]:
    return [_describe_party(work, result) for work in result.parties]


def _describe_party(work: PartyWork, result: Result) -> str:
    steps = [step for step in result.plan.steps if step.party == work.party]
    sessions = count_of(sum(step.status != FAILED for step in steps), "session")
    lost = sum(result._rules.party_of(name) == work.party for name in result.plan.dropped_receivers)
    size = count_of(work.receivers, "receiver") + f", {lost} dropped" * bool(lost)
    who = f"{work.party}, from {work.base} with {size}"
    driving = with_unit(work.travel, result.unit)
    return f"{who}: {sessions} on {count_of(work.days, 'day')}, driving {driving}"


def _dates(result: Result) -> str:
    day = result._rules.day
    if day is None or day.calendar is None or result.days is None:
        return ""
    return f", ending on {day.calendar.date(result.days):%a %Y-%m-%d}"


def describe_days_bound(result: Result) -> str:
    bound, worked = result.days_lower_bound, result.plan._days_worked
    if worked != result.days:
        end = "sooner" if bound == result.days else f"before day {bound}"
        return f"{worked} with work; no plan ends {end}"
    return "no plan takes fewer" if bound == result.days else f"no plan takes fewer than {bound}"


def describe_price(result: Result) -> str:
    """How the cost is made up. The objective must be money."""
    noun, rules = "party-day" if len(result.parties) > 1 else "day", result._rules
    days = count_of(result.plan._shifts_worked, noun)
    driving = f"{with_unit(result._travel, result.unit)} at {amount(rules.travel_rate)}"
    return f"{days} of work at {amount(rules.day_rate)}, and {driving}"


def describe_bound(result: Result) -> str:
    """What the lower bound proves, and of which plans."""
    plans = "no plan"
    if result.objective == "days" and result.days is not None:
        plans += f" of at most {count_of(result.days, 'day')}"
    elif result.sky_days is not None:
        plans += f" that ends by day {result.sky_days}"
    if result._has_free_bases:
        plans += ", from any bases,"
    claim = f"{plans} {'costs' if result.objective == 'money' else 'drives'} less"
    if not result.gap or result.status == "optimal":
        return claim
    bound = objective_text(result.lower_bound, result.objective, result.unit)
    return f"{claim} than {bound}, which is {percent(result.gap)} less"


def describe_saving(result: Result) -> str:
    """The comparison with the listed order. The result must have a `listed_cost`."""
    listed = result.listed_cost or 0
    reference = "carrying on as planned" if result.changes else "the listed order"
    change = objective_text(abs(listed - result.cost), result.objective, result.unit)
    before = objective_text(listed, result.objective, result.unit)
    share = percent(abs(1 - result.cost / listed))
    costs_more = result.cost > listed
    days_saved = (result.listed_days or 0) - (result.days or 0) if result.objective == "days" else 0
    if not days_saved:
        if result.changes or costs_more:
            return f"{change} ({share}) {'more' if costs_more else 'less'} than {reference}"
        return f"{change} ({share}) on {reference}'s {before}"
    days = count_of(days_saved, "day")
    travel = f", with {change} more driving," if costs_more else f" and {change} ({share})"
    before = f"takes {count_of(result.listed_days or 0, 'day')} and drives {before}"
    return f"{days}{travel} compared with {reference}, which {before}"


def _describe_permanent(result: Result) -> list[str]:
    used = [*permanent_sessions(result).items()]
    names = [f"{name} in {count_of(len(steps), 'session')}" for name, steps in used]
    more = [f"and {len(names) - _MAX_PERMANENT} more"] * (len(names) > _MAX_PERMANENT)
    return [f"{', '.join(names[:_MAX_PERMANENT] + more)} (no crew is needed)"] if used else []


def repeat_lines(result: Result) -> list[str]:
    """The rule of repeats, if there is one, and how many marks lack a repeat."""
    day = result._rules.day
    if day is None or result._repeats is None:
        return []
    rule = day.repeats
    lines = describe_repeats(result._repeats, has_rule=bool(rule))
    subject = "mark" if rule.of == "stations" else "baseline"
    return [f"The rule for each repeated {subject}: two sessions {rule}."] * bool(rule) + lines
