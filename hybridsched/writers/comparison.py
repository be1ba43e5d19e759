"""A comparison as text: a table of its summary for each network."""

from itertools import groupby

from hybridsched.studies.comparison import Comparison, Entry, has_extra_days, variant_name
from hybridsched.survey.errors import printable
from hybridsched.writers.text import amount, columns, count_of, objective_text

_COSTS = ("Best", "Mean", "Worst")
_DAYS_AND_COSTS = ("Best: days", "cost", "Mean: days", "cost", "Worst: days", "cost")
_MEASURES = ("SD", "RPD %", "Reduction %", "Iterations", "To best s", "Search s")


def describe_comparison(comparison: Comparison) -> str:
    networks = groupby(comparison.summary, key=lambda entry: entry["network"])
    return "\n\n".join(_describe_network(list(entries)) for _, entries in networks)


def _describe_network(entries: list[Entry]) -> str:
    first = entries[0]
    reference = objective_text(first["reference"], first["objective"], first["unit"])
    if days := first["reference_days"]:
        reference += f" in {count_of(days, 'day')}"
    against = f"the optimum, {reference}" if first["proven"] else f"a lower bound, {reference}"
    title = f"{printable(first['network'])}: {count_of(first['seeds'], 'seed')}; RPD from {against}"
    header = ["Method", *(_COSTS if first["days"] is None else _DAYS_AND_COSTS), *_MEASURES]
    table = columns([header, *map(_row, entries)], right=range(1, len(header)))
    if any(map(has_extra_days, entries)):
        table += f"\nA dash: a run took over {count_of(days, 'day')}, which is worse at any cost."
    return f"{title}\n{table}"


def _row(entry: Entry) -> list[str]:
    best, mean, worst = amount(entry["best"]), f"{entry['cost']:,.2f}", amount(entry["worst"])
    scores = [best, mean, worst]
    if entry["days"] is not None:
        best_days, worst_days = str(entry["best_days"]), str(entry["worst_days"])
        scores = [best_days, best, f"{entry['days']:.2f}", mean, worst_days, worst]
    return [
        variant_name(entry),
        *scores,
        f"{entry['deviation']:,.2f}",
        "-" if entry["rpd"] is None else f"{entry['rpd']:.2f}",
        "-" if entry["reduction"] is None else f"{entry['reduction']:.2f}",
        f"{entry['iterations']:,.0f}",
        f"{entry['seconds_to_best']:.3f}",
        f"{entry['search_seconds']:.3f}",
    ]
