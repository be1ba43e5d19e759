"""Results as plain text, for a terminal or a pipe."""

from collections.abc import Sequence

from rich.cells import cell_len

from hybridsched.survey.checker import Verdict
from hybridsched.survey.errors import printable, quoted_list
from hybridsched.survey.plan import Plan
from hybridsched.survey.result import Result
from hybridsched.writers.schedule import stints, time_headings


def amount(cost: float) -> str:
    return f"{cost:,.6f}".rstrip("0").rstrip(".")


def with_unit(cost: float, unit: str) -> str:
    return amount(cost) if unit == "cost" else f"{amount(cost)} {printable(unit)}"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def percent(fraction: float) -> str:
    """A gap that is not zero is never shown as zero."""
    return "under 0.01 %" if 0 < fraction < 0.00005 else f"{100 * fraction:.2f} %"


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Rows in aligned columns. Those numbered in `right` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return space + cell if column in right else cell + space

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in cells)


def describe_result(result: Result) -> str:
    changes = "\n".join(map(printable, result.changes))
    return "\n\n".join(filter(None, [_schedule(result), changes, columns(summary_rows(result))]))


def _schedule(result: Result) -> str:
    receivers, headings = result.plan.receivers, time_headings(result)
    rows, titles = [["#", "Session", *headings, *receivers, f"Move ({result.unit})", ""]], {}

    def at_base(times: list[str], cost: str) -> None:
        if result.base is not None:
            times = ["", *times][3 - len(headings) :]
            rows.append(["", "(base)", *times, *[result.base] * len(receivers), cost, ""])

    for stint in stints(result):
        titles[len(rows)] = stint.title
        at_base([stint.leave, ""], "")
        for number, step, cost, times in stint.sittings:
            stations = [step.receivers.get(receiver, "-") for receiver in receivers]
            rows.append([str(number), step.session, *times, *stations, amount(cost), step.status])
        at_base(["", stint.back], amount(stint.cost_home))
    lines = columns(rows, right=(0, len(rows[0]) - 2)).split("\n")
    return "\n".join(
        f"\n{titles[n]}\n{line}" if titles.get(n) else line for n, line in enumerate(lines)
    )


def days_proof(result: Result) -> str:
    fewest = result.days_lower_bound
    return "no plan takes fewer" if fewest == result.days else f"no plan takes fewer than {fewest}"


def rivals(result: Result) -> str:
    """The plans for which the lower bound holds."""
    by_days = result.objective == "days" and result.days is not None
    return f"no plan of at most {counted(result.days or 0, 'day')}" if by_days else "no plan"


def saving(result: Result) -> str:
    """Against the listed order, for a result that has one."""
    listed, unit = result.listed_cost or 0, result.unit
    whose = "carrying on as planned" if result.changes else "the listed order"
    change, share = (
        with_unit(abs(listed - result.cost), unit),
        percent(abs(1 - result.cost / listed)),
    )
    if result.days is None or result.listed_days is None or result.objective != "days":
        if result.changes or result.cost > listed:
            return f"{change} ({share}) {'more' if result.cost > listed else 'less'} than {whose}"
        return f"{change} ({share}) on {whose}'s {amount(listed)}"
    days = counted(result.listed_days - result.days, "day")
    gain = (
        f"{days}, for {change} more," if result.cost > listed else f"{days} and {change} ({share})"
    )
    return f"{gain} on {whose}: {counted(result.listed_days, 'day')} and {amount(listed)}"


def summary_rows(result: Result) -> list[list[str]]:
    unit = result.unit
    what = "the longest move of each changeover" if result.objective == "elapsed" else "all moves"
    rows = [["Days", f"{result.days} ({days_proof(result)})"]] if result.days else []
    rows.append(["Cost", f"{with_unit(result.cost, unit)} ({what})"])
    if result.listed_cost:
        rows.append(["Saving", saving(result)])
    if result.status == "optimal":
        rows.append(["Status", f"optimal: {rivals(result)} costs less"])
    else:
        floor = f"{rivals(result)} costs less than {with_unit(result.lower_bound, unit)}"
        rows.append(["Status", f"gap {percent(result.gap)}: {floor}"])
    rows += [["Plan by", result.found_by], ["Bound by", result.bound_by]]
    if "gain_percent" in result.search:
        plain = with_unit(result.search["gps_sa_cost"], unit)
        rows.append(["Gain", f"{result.search['gain_percent']:.2f} % over gps-sa's {plain}"])
    rows.append(["Time", f"{result.seconds:.2f} s" + ", interrupted" * result.interrupted])
    return rows


def describe_verdict(verdict: Verdict, plan: Plan, unit: str) -> str:
    state = "valid" if verdict.valid else "invalid"
    if verdict.cost is None:
        return f"The plan is {state}."
    days = f" takes {counted(verdict.days, 'day')}," if verdict.days else ""
    scored = f"The plan is {state},{days} and costs {with_unit(verdict.cost, unit)}."
    if dropped := [*plan.dropped_stations, *plan.dropped_receivers]:
        scored += f" It has dropped {printable(quoted_list(dropped))}."
    if verdict.planned_cost is None:
        return scored
    change = verdict.cost - verdict.planned_cost
    effect = f"{'adds' if change >= 0 else 'saves'} {with_unit(abs(change), unit)}"
    planned = amount(verdict.planned_cost)
    return f"{scored} Reordering its rows {effect}: as planned, it cost {planned}."
