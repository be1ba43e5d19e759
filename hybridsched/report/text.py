"""Results as plain text, for a terminal or a pipe."""

from collections.abc import Sequence

from rich.cells import cell_len

from hybridsched.hybrid.result import Result
from hybridsched.survey.checker import Verdict


def amount(cost: float) -> str:
    return f"{cost:,.6f}".rstrip("0").rstrip(".")


def with_unit(cost: float, unit: str) -> str:
    return amount(cost) if unit == "cost" else f"{amount(cost)} {printable(unit)}"


def percent(fraction: float) -> str:
    """A gap that is not zero is never shown as zero."""
    return "under 0.01 %" if 0 < fraction < 0.00005 else f"{100 * fraction:.2f} %"


def printable(text: str) -> str:
    """Users' text with control characters spelt out, so that a terminal does not obey them."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    )


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Rows in aligned columns. Those numbered in `right` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return space + cell if column in right else cell + space

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in cells)


def describe_result(result: Result) -> str:
    return f"{_schedule(result)}\n\n{columns(summary_rows(result))}"


def _schedule(result: Result) -> str:
    receivers = result.plan.receivers
    rows = [["#", "Session", *receivers, f"Move ({result.unit})"]]
    if result.base is not None:
        rows.append(["", "(base)", *[result.base] * len(receivers), ""])
    for count, (step, cost) in enumerate(
        zip(result.plan.steps, result.changeovers, strict=False), 1
    ):
        stations = [step.receivers.get(receiver, "-") for receiver in receivers]
        rows.append([str(count), step.session, *stations, amount(cost)])
    if result.base is not None:
        rows.append(["", "(base)", *[result.base] * len(receivers), amount(result.changeovers[-1])])
    return columns(rows, right=(0, len(receivers) + 2))


def summary_rows(result: Result) -> list[list[str]]:
    unit = result.unit
    counted = "all moves" if result.objective == "travel" else "the longest move of each changeover"
    rows = [["Cost", f"{with_unit(result.cost, unit)} ({counted})"]]
    if result.listed_cost:
        saved = result.listed_cost - result.cost
        share, listed = percent(saved / result.listed_cost), amount(result.listed_cost)
        rows.append(
            ["Saving", f"{with_unit(saved, unit)} ({share}) on the listed order's {listed}"]
        )
    if result.status == "optimal":
        rows.append(["Status", "optimal: no plan costs less"])
    else:
        floor = f"no plan costs less than {with_unit(result.lower_bound, unit)}"
        rows.append(["Status", f"gap {percent(result.gap)}: {floor}"])
    rows += [["Plan by", result.found_by], ["Bound by", result.bound_by]]
    if "gain_percent" in result.search:
        plain = with_unit(result.search["gps_sa_cost"], unit)
        rows.append(["Gain", f"{result.search['gain_percent']:.2f} % over gps-sa's {plain}"])
    rows.append(["Time", f"{result.seconds:.2f} s" + ", interrupted" * result.interrupted])
    return rows


def describe_verdict(verdict: Verdict, unit: str) -> str:
    state = "valid" if verdict.valid else "invalid"
    if verdict.cost is None:
        return f"The plan is {state}."
    scored = f"The plan is {state}, and costs {with_unit(verdict.cost, unit)}."
    if verdict.planned_cost is None:
        return scored
    change = verdict.cost - verdict.planned_cost
    effect = f"{'adds' if change >= 0 else 'saves'} {with_unit(abs(change), unit)}"
    planned = amount(verdict.planned_cost)
    return f"{scored} Reordering its rows {effect}: as planned, it cost {planned}."
