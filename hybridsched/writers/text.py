"""Numbers, tables and results as plain text, for a terminal or a pipe."""

from collections.abc import Sequence

from rich.cells import cell_len

from hybridsched.survey.errors import printable, quoted_list
from hybridsched.survey.plan import Plan
from hybridsched.survey.plan_checker import Verdict
from hybridsched.survey.result import Result
from hybridsched.writers.routes import receiver_routes
from hybridsched.writers.schedule import schedule_days, time_headings


def amount(cost: float) -> str:
    return f"{cost:,.6f}".rstrip("0").rstrip(".")


def with_unit(cost: float, unit: str) -> str:
    return amount(cost) if unit == "cost" else f"{amount(cost)} {printable(unit)}"


def count_of(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def percent(fraction: float) -> str:
    """A fraction that is not zero is never shown as zero."""
    return "under 0.01 %" if 0 < fraction < 0.00005 else f"{100 * fraction:.2f} %"


def time_row(seconds: float, interrupted: bool) -> list[str]:
    return ["Time", f"{seconds:.2f} s" + (", interrupted" if interrupted else "")]


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Rows in aligned columns. The columns numbered in `right` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def pad(column: int, cell: str) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return space + cell if column in right else cell + space

    return "\n".join("  ".join(pad(*cell) for cell in enumerate(row)).rstrip() for row in cells)


def describe_result(result: Result) -> str:
    changes = "\n".join(map(printable, result.changes))
    parts = _schedule_table(result), changes, columns(summary_rows(result))
    return "\n\n".join(part for part in parts if part)


def _schedule_table(result: Result) -> str:
    receivers, headings = result.plan.receivers, time_headings(result._rules.day)
    rows = [["#", "Session", *headings, *receivers, f"Move ({result.unit})", ""]]
    titles = {}  # By the number of the row that each precedes.

    def add_base_row(times: dict[str, str], cost: str) -> None:
        if result.base is not None:
            cells = [times.get(heading, "") for heading in headings]
            rows.append(["", "(base)", *cells, *[result.base] * len(receivers), cost, ""])

    for day in schedule_days(result, receiver_routes(result) if result._rules.day else []):
        titles[len(rows)] = day.title
        add_base_row({"Start": day.start}, "")
        for position, step, cost, times in day.rows:
            stations = [step.receivers.get(receiver, "-") for receiver in receivers]
            rows.append([str(position), step.session, *times, *stations, amount(cost), step.status])
        add_base_row({"End": day.end}, amount(day.return_cost))
    lines = columns(rows, right=(0, len(rows[0]) - 2)).split("\n")
    return "\n".join(
        f"\n{titles[n]}\n{line}" if titles.get(n) else line for n, line in enumerate(lines)
    )


def describe_days_bound(result: Result) -> str:
    bound = result.days_lower_bound
    return "no plan takes fewer" if bound == result.days else f"no plan takes fewer than {bound}"


def bound_scope(result: Result) -> str:
    """The subject of "... costs less", which names the plans for which the lower bound holds."""
    if result.objective == "days" and result.days is not None:
        return f"no plan of at most {count_of(result.days, 'day')}"
    return "no plan"


def describe_saving(result: Result) -> str:
    """The comparison with the listed order. The result must have a `listed_cost`."""
    listed = result.listed_cost or 0
    reference = "carrying on as planned" if result.changes else "the listed order"
    change = with_unit(abs(listed - result.cost), result.unit)
    share = percent(abs(1 - result.cost / listed))
    costs_more = result.cost > listed
    if result.days is None or result.listed_days is None or result.objective != "days":
        if result.changes or costs_more:
            return f"{change} ({share}) {'more' if costs_more else 'less'} than {reference}"
        return f"{change} ({share}) on {reference}'s {amount(listed)}"
    days = count_of(result.listed_days - result.days, "day")
    travel = f", with {change} more travel," if costs_more else f" and {change} ({share})"
    before = f"takes {count_of(result.listed_days, 'day')} and costs {amount(listed)}"
    return f"{days}{travel} compared with {reference}, which {before}"


def summary_rows(result: Result) -> list[list[str]]:
    unit = result.unit
    moves = "the longest move of each changeover" if result.objective == "elapsed" else "all moves"
    rows = [["Days", f"{result.days} ({describe_days_bound(result)})"]] if result.days else []
    rows.append(["Cost", f"{with_unit(result.cost, unit)} ({moves})"])
    if result.listed_cost:
        rows.append(["Saving", describe_saving(result)])
    if result.status == "optimal":
        rows.append(["Status", f"optimal: {bound_scope(result)} costs less"])
    else:
        bound = f"{bound_scope(result)} costs less than {with_unit(result.lower_bound, unit)}"
        rows.append(["Status", f"gap {percent(result.gap)}: {bound}"])
    rows += [["Plan by", result.found_by], ["Bound by", result.bound_by]]
    if "gain_percent" in result.search:
        sa_cost = with_unit(result.search["gps_sa_cost"], unit)
        rows.append(["Gain", f"{result.search['gain_percent']:.2f} % over gps-sa's {sa_cost}"])
    return [*rows, time_row(result.seconds, result.interrupted)]


def describe_verdict(verdict: Verdict, plan: Plan, unit: str) -> str:
    text = _describe_score(verdict, plan, unit)
    way = "To get new times and hand-outs for this order, give the plan to `replan --keep-order`."
    return f"{text}\n{way}" if verdict._needs_retiming else text


def _describe_score(verdict: Verdict, plan: Plan, unit: str) -> str:
    state = "valid" if verdict.valid else "invalid"
    if verdict.cost is None:
        return f"The plan is {state}."
    days = f" takes {count_of(verdict.days, 'day')}," if verdict.days else ""
    text = f"The plan is {state},{days} and costs {with_unit(verdict.cost, unit)}."
    if dropped := [*plan.dropped_stations, *plan.dropped_receivers]:
        text += f" It has dropped {printable(quoted_list(dropped))}."
    if verdict.planned_cost is None:
        return text
    change = verdict.cost - verdict.planned_cost
    effect = f"{'adds' if change >= 0 else 'saves'} {with_unit(abs(change), unit)}"
    planned = amount(verdict.planned_cost)
    return f"{text} Reordering its rows {effect}: as planned, it cost {planned}."
