"""A plan or an assessment as a single web page that works offline."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from hybridsched.survey.assessment import Assessment
from hybridsched.survey.design import Design
from hybridsched.survey.errors import printable
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result
from hybridsched.writers import assessment as assessment_text
from hybridsched.writers import baseline_map, summary, text
from hybridsched.writers.convergence_chart import convergence_chart
from hybridsched.writers.day_pages import DayPage, day_pages
from hybridsched.writers.label_placement import Point
from hybridsched.writers.plan_sky import PlanSky
from hybridsched.writers.projection import plan_layout
from hybridsched.writers.repeat_table import repeat_tables
from hybridsched.writers.routes import Route, directions, map_layers, receiver_routes
from hybridsched.writers.schedule import (
    day_facts,
    permanent_sessions,
    receiver_headings,
    schedule_days,
    time_headings,
)
from hybridsched.writers.timeline import timeline
from hybridsched.writers.trade import describe_trade


def write_plan_page(result: Result, path: Path) -> None:
    layout, routes = plan_layout(result), receiver_routes(result)
    days, permanent = schedule_days(result, routes), permanent_sessions(result)
    chart, steps = timeline(result, routes), result.plan.steps
    shown = {number for number, *_ in chart["days"]} if chart else set()
    pages, layers = defaultdict[int, list[DayPage]](list), map_layers(result, routes)
    all_pages = day_pages(result, routes, layout, _sketch_sizes)
    for page in takewhile(lambda page: page.schedule.number in shown, all_pages):
        pages[page.schedule.number].append(page)
    number = {name: i for i, name in enumerate(layout.points)}
    route_map = layout.script_data() | {
        "bases": [*dict.fromkeys(number[day.base] for day in days if day.base is not None)],
        "permanent": [number[name] for name in permanent if name in number],
        "permanentColour": baseline_map.PERMANENT_COLOUR,
        "dayStarts": sorted({own.day: n for n, own in reversed([*enumerate(steps, 1)])}.values()),
        "routes": [
            {"layer": layer, "colour": route.colour, "stops": list(_stops(route, number))}
            for layer, own in enumerate(layers.values())
            for route in own
        ],
    }
    colours = {route.receiver: route.colour for route in routes}
    context = {
        "result": result,
        "note": layout.note,
        "route_map": route_map,
        "routes": routes,
        "layers": layers,
        "columns": {name: colours.get(name) for name in receiver_headings(result)},
        "stays": {
            (r.short_name, s.position) for r in routes for s in r.stops if s.action == "stay"
        },
        "days": days,
        "time_headings": time_headings(result._rules.day),
        "timeline": chart,
        "pages": dict(pages),
        "working_day": result._rules.day,
        "sky": PlanSky.of(result),
        "permanent": permanent,
        "repeats": repeat_tables(result),
        "trade": describe_trade(result),
        "chart": convergence_chart(result),
        "assessment": assessment_text.assessment_of(result),
    }
    _render("plan.html", result._network, context, path)


def write_assessment_page(assessment: Assessment, path: Path, design: Design | None = None) -> None:
    _render("design.html", assessment.network, {"assessment": assessment, "design": design}, path)


def _stops(route: Route, number: dict[str, int]) -> Iterator[tuple[float, int]]:
    """Each stop's position and station. One at the base comes half a step after its session."""
    position = 0.0
    for stop in route.stops:
        position = stop.position or int(position) + 0.5
        yield position, number[stop.station]


def _sketch_sizes(sessions: int, receivers: int) -> list[Point]:
    """The room that a day's bars and table leave on a printed page, in pixels."""
    table = (sessions + 1) * (36 if receivers <= 4 else 40)
    return [(720, min(max(830 - 15 * receivers - table, 340), 600))]


def _svg_path(outlines: list[list[Point]]) -> str:
    return "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in outlines)


def templates(*packages: str) -> Environment:
    """The pages' templates with their filters, and those of any other packages."""
    loader = ChoiceLoader([PackageLoader(name) for name in (*packages, "hybridsched.writers")])
    jinja = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    jinja.filters.update(printable=printable, amount=text.amount, percent=text.percent)
    jinja.filters.update(count_of=text.count_of, with_unit=text.with_unit, svg_path=_svg_path)
    jinja.globals.update(summary=summary, day_facts=day_facts, directions=directions)
    jinja.globals.update(text=text, assessment_text=assessment_text, baseline_map=baseline_map)
    return jinja


def _render(template: str, network: Network, context: dict[str, object], path: Path) -> None:
    page = templates().get_template(template).render(context, name=network.name or "Survey")
    path.write_text(page, encoding="utf-8")
