"""Measurements as a Markdown table of ratios, and as a plot over time."""

from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib.figure import Figure

from benchmarks.measure import Measurement

_HEADER = (
    "Network",
    "Solver",
    "Cost (median)",
    "Worst / LKH's",
    "Gap",
    "Proven",
    "Seconds",
    "/ ours",
    "MB",
)
_PLOTTED = {
    "hybridsched": "tab:blue",
    "lkh": "tab:red",
    "cpsat": "tab:green",
    "routing": "tab:orange",
}


def _grouped(runs: list[Measurement]) -> dict[str, dict[str, list[Measurement]]]:
    groups: dict[str, dict[str, list[Measurement]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        groups[Path(run.network).stem][run.solver].append(run)
    return groups


def table(runs: list[Measurement]) -> str:
    """Medians over the seeds, but the worst cost ratio, gap and memory."""
    rows = [_HEADER, ["---"] * 2 + ["--:"] * (len(_HEADER) - 2)]
    for network, solvers in _grouped(runs).items():
        ours = median(run.seconds for run in solvers["hybridsched"])
        lkh = solvers["lkh"][0].cost if "lkh" in solvers else None
        for count, (solver, group) in enumerate(solvers.items()):
            costs = [run.cost for run in group if run.cost is not None]
            gaps = [1 - run.bound / run.cost for run in group if run.cost and run.bound is not None]
            seconds = median(run.seconds for run in group)
            rows.append(
                [
                    "" if count else network,
                    solver,
                    f"{median(costs):,.3f}".rstrip("0").rstrip(".") if costs else "no plan",
                    f"{max(costs) / lkh:.5f}" if costs and lkh else "",
                    f"{100 * max(0, *gaps):.2f} %" if gaps else "",
                    f"{sum(run.proven for run in group)}/{len(group)}" if gaps else "",
                    f"{seconds:.2f}",
                    f"{seconds / ours:.2f}",
                    f"{max(run.megabytes for run in group):.0f}",
                ]
            )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def plot(runs: list[Measurement], path: Path) -> None:
    """Each solver's first seed, as a percentage above the best cost that any run found."""
    groups = _grouped(runs)
    width = min(3, len(groups))
    height = -(-len(groups) // width)
    figure = Figure(figsize=(4.4 * width + 0.5, 3.2 * height + 0.5), layout="constrained")
    lines = {}
    for number, (network, solvers) in enumerate(groups.items(), 1):
        panel = figure.add_subplot(height, width, number, xlabel="seconds", xscale="log")
        best = min(run.cost for group in solvers.values() for run in group if run.cost is not None)
        for solver in (name for name in _PLOTTED if name in solvers):
            run = solvers[solver][0]
            for kind, points, style in (("cost", run.costs, "-"), ("bound", run.bounds, "--")):
                if points:
                    seconds, values = np.array([*points, (run.seconds, points[-1][1])]).T
                    (lines[f"{solver}: {kind}"],) = panel.step(
                        *(seconds, 100 * (values / (best or 1) - 1), style),
                        where="post",
                        color=_PLOTTED[solver],
                        marker="o",
                        markevery=[-1],
                    )
        panel.set_yscale("symlog", linthresh=0.1)
        panel.set(ylim=(-100, 100), ylabel="% above the best plan")
        panel.set_title(network, parse_math=False)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(lambda value, _: "")
        panel.grid(alpha=0.25)
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=2 * width, frameon=False)
    figure.savefig(path, dpi=100)
