"""The page's chart of the best cost and the lower bound against time, in SVG coordinates."""

import math
from itertools import groupby
from typing import Any

from hybridsched.survey.result import Progress, Result
from hybridsched.writers.text import amount

_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 410, 10, 170  # The edges of the plotting area.


def convergence_chart(result: Result) -> dict[str, Any]:
    from matplotlib.ticker import MaxNLocator

    cost, bound = result.cost, result.lower_bound
    changes = groupby(result._trace, key=lambda sample: (sample.best, sample.bound))
    points = [Progress(*figures, next(samples).seconds) for figures, samples in changes]
    points.append(Progress(cost, bound, result.seconds))
    # The listed order often costs many times more, and would flatten the rest of the chart.
    shown = [point for point in points if point.cost <= 1.5 * cost]
    spread = max(max(point.cost for point in shown) - bound, 0.02 * cost, 1e-6)
    ticks = MaxNLocator(4).tick_values(max(0, bound - spread), bound + 1.2 * spread)
    # Time runs on a logarithmic axis, from 10 ** first to 10 ** last seconds.
    last = math.log10(max(result.seconds, 0.002))
    first = min(math.floor(math.log10(max(shown[0].seconds, 0.001))), math.ceil(last) - 2)
    decades = [10.0**power for power in range(first, math.floor(last) + 1)]

    def x(seconds: float) -> float:
        fraction = (math.log10(max(seconds, 10.0**first)) - first) / (last - first)
        return round(_LEFT + fraction * (_RIGHT - _LEFT), 1)

    def y(value: float) -> float:
        fraction = min(max((value - ticks[0]) / (ticks[-1] - ticks[0]), -0.1), 1.1)
        return round(float(_BOTTOM - fraction * (_BOTTOM - _TOP)), 1)

    def step_path(values: list[float]) -> str:
        steps = (f"H{x(p.seconds)}V{y(value)}" for p, value in zip(points, values, strict=True))
        return f"M{_LEFT} {y(values[0])}{''.join(steps)}"

    return {
        "area": (_LEFT, _RIGHT, _TOP, _BOTTOM),
        "cost": {"path": step_path([point.cost for point in points]), "end": y(cost)},
        "bound": {"path": step_path([point.lower_bound for point in points]), "end": y(bound)},
        "cost_ticks": [(y(tick), amount(tick)) for tick in ticks],
        "time_ticks": [(x(seconds), f"{seconds:g} s") for seconds in decades],
    }
