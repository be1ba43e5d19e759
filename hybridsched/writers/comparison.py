"""A comparison as a table of text."""

from itertools import groupby

from hybridsched.studies.comparison import Comparison, Entry, variant_name
from hybridsched.survey.errors import printable
from hybridsched.writers.text import amount, columns, with_unit

_HEADER = (
    "Method",
    "Best",
    "Mean",
    "Worst",
    "SD",
    "RPD %",
    "Reduction %",
    "Iterations",
    "To best s",
    "Search s",
)


def describe_comparison(comparison: Comparison) -> str:
    blocks = []
    for network, group in groupby(comparison.summary, key=lambda entry: entry["network"]):
        entries = list(group)
        first = entries[0]
        reference = with_unit(first["reference"], first["unit"])
        against = f"the optimum, {reference}" if first["proven"] else f"a lower bound, {reference}"
        seeds = "1 seed" if first["seeds"] == 1 else f"{first['seeds']} seeds"
        table = columns([_HEADER, *map(_row, entries)], right=range(1, len(_HEADER)))
        blocks.append(f"{printable(network)}: {seeds}; RPD from {against}\n{table}")
    return "\n\n".join(blocks)


def _row(entry: Entry) -> list[str]:
    return [
        variant_name(entry),
        amount(entry["best"]),
        f"{entry['cost']:,.2f}",
        amount(entry["worst"]),
        f"{entry['deviation']:,.2f}",
        "-" if entry["rpd"] is None else f"{entry['rpd']:.2f}",
        f"{entry['reduction']:.2f}",
        f"{entry['iterations']:,.0f}",
        f"{entry['seconds_to_best']:.3f}",
        f"{entry['search_seconds']:.3f}",
    ]
