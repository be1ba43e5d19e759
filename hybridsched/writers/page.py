"""A plan, or an assessment, as one web page that needs no network."""

import math
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hybridsched.survey.assessment import Assessment
from hybridsched.survey.design import Design
from hybridsched.survey.errors import printable
from hybridsched.survey.result import Progress, Result
from hybridsched.writers import assessment as net
from hybridsched.writers.baseline_map import SHADES, Picture
from hybridsched.writers.routes import Stop, colour, routes, sheet
from hybridsched.writers.schedule import stints, time_headings
from hybridsched.writers.text import amount, counted, days_proof, percent, rivals, saving, with_unit
from hybridsched.writers.timeline import timeline

# The chart's plotting area within its picture.
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 410, 10, 170


def write_page(result: Result, path: Path) -> None:
    layout, lanes, days = sheet(result), routes(result), stints(result)
    number = {name: i for i, name in enumerate(layout.points)}
    drawing = layout.drawing() | {
        "base": number.get(result.base or "", -1),
        "dayStarts": [stint.sittings[0].number for stint in days],
        "routes": [
            {
                "name": receiver,
                "colour": colour(lane),
                "stops": [[at, number[stop.station]] for at, stop in _numbered(stops)],
            }
            for lane, (receiver, stops) in enumerate(lanes.items())
        ],
    }
    staying = {
        (r, stop.step) for r, stops in lanes.items() for stop in stops if stop.action == "stay"
    }
    crews = [
        (r, colour(lane), sum(s.cost for s in stops))
        for lane, (r, stops) in enumerate(lanes.items())
    ]
    page = (
        _templates(result.unit)
        .get_template("plan.html")
        .render(
            result=result,
            name=result._network.name or "Survey",
            note=layout.note,
            drawing=drawing,
            staying=staying,
            crews=crews,
            stints=days,
            time_headings=time_headings(result),
            timeline=timeline(result, lanes),
            chart=_chart(result),
            assessment=net.assessment_of(result),
        )
    )
    path.write_text(page, encoding="utf-8")


def write_assessment_page(assessment: Assessment, path: Path, design: Design | None = None) -> None:
    name, template = (
        assessment.network.name or "Survey",
        _templates("km").get_template("design.html"),
    )
    path.write_text(
        template.render(assessment=assessment, design=design, name=name), encoding="utf-8"
    )


def _templates(unit: str) -> Environment:
    templates = Environment(
        loader=PackageLoader("hybridsched.writers"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    templates.filters.update(
        amount=amount,
        counted=counted,
        days_proof=days_proof,
        rivals=rivals,
        saving=saving,
        percent=percent,
        printable=printable,
        with_unit=lambda cost: with_unit(cost, unit),
    )
    templates.globals.update(net=net, picture_of=Picture.of, shades=SHADES)
    return templates


def _numbered(stops: list[Stop]) -> Iterator[tuple[float, Stop]]:
    """Each stop with its step. One at the base comes half a step after the last."""
    at = 0.0
    for stop in stops:
        at = stop.step or int(at) + 0.5
        yield at, stop


def _chart(result: Result) -> dict[str, Any]:
    """The best cost and the bound over time, in the picture's coordinates."""
    from matplotlib.ticker import MaxNLocator

    steps = groupby(result._trace, key=lambda sample: (sample.best, sample.bound))
    course = [Progress(*figures, next(samples).seconds) for figures, samples in steps]
    course.append(Progress(result.cost, result.lower_bound, result.seconds))
    # The listed order often costs many times more, and would flatten the rest of the chart.
    near = [now for now in course if now.cost <= 1.5 * result.cost]
    spread = max(max(now.cost for now in near) - result.lower_bound, 0.02 * result.cost, 1e-6)
    levels = MaxNLocator(4).tick_values(
        max(0, result.lower_bound - spread), result.lower_bound + 1.2 * spread
    )
    last = math.log10(max(result.seconds, 0.002))
    first = min(math.floor(math.log10(max(near[0].seconds, 0.001))), math.ceil(last) - 2)

    def x(seconds: float) -> float:
        share = (math.log10(max(seconds, 10.0**first)) - first) / (last - first)
        return round(_LEFT + share * (_RIGHT - _LEFT), 1)

    def y(cost: float) -> float:
        share = min(max((cost - levels[0]) / (levels[-1] - levels[0]), -0.1), 1.1)
        return round(float(_BOTTOM - share * (_BOTTOM - _TOP)), 1)

    def line(values: list[float]) -> str:
        turns = (f"H{x(now.seconds)}V{y(value)}" for now, value in zip(course, values, strict=True))
        return f"M{_LEFT} {y(values[0])}{''.join(turns)}"

    return {
        "area": (_LEFT, _RIGHT, _TOP, _BOTTOM),
        "cost": line([now.cost for now in course]),
        "bound": line([now.lower_bound for now in course]),
        "end": (y(result.cost), y(result.lower_bound)),
        "levels": [(y(level), amount(level)) for level in levels],
        "times": [
            (x(10.0**power), f"{10.0**power:g} s") for power in range(first, math.floor(last) + 1)
        ],
    }
