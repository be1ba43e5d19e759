"""What the browser shows of a job's plan, as JSON. The timeline is that of the plan's own page."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from hybridsched.app.form import in_plain_words
from hybridsched.app.inputs import noting
from hybridsched.app.job import Job
from hybridsched.solver.replanning.past import working_receivers
from hybridsched.survey.errors import NoPlanError, quoted
from hybridsched.survey.result import Result
from hybridsched.writers import summary, text
from hybridsched.writers.assessment import assess_plan, describe_compliance
from hybridsched.writers.page import templates
from hybridsched.writers.routes import for_whole_map, receiver_routes
from hybridsched.writers.schedule import day_title
from hybridsched.writers.timeline import timeline

DAYS_SHOWN = 7
JINJA = templates("hybridsched.app")


def plan_view(job: Job, first_day: int) -> dict[str, Any] | None:
    if (result := job.result) is None or (day := result._rules.day) is None:
        return None
    steps, rules, routes = result.plan.steps, result._rules, receiver_routes(result)
    first_day = max(1, min(first_day, result.days or 1))
    chart = timeline(result, routes, range(first_day, first_day + DAYS_SHOWN))
    sessions = {session.name: session for session in result._network.sessions}
    pins, moved, faults = {*job.notes.pins}, {*job.notes.moved}, _faults(job, result)
    at_fault = {position for fault in faults for position in fault["positions"]}
    rows = [
        {
            "session": step.session,
            "label": step._label,
            "day": step.day,
            "party": step.party,
            "hours": "–".join(map(day.time_text, step._minutes)),
            "status": "drive" if step._is_drive else step.status,
            "receivers": [*step.receivers.items()],
            "stations": sessions[step.session].stations if step.session in sessions else (),
            "isPinned": step.session in pins and not step.status,
            "isMoved": step.session in moved and not step.status,
            "isAtFault": position in at_fault,
        }
        for position, step in enumerate(steps)
    ]
    receivers, counts = _working(result), Counter(step.day for step in steps)
    positions = defaultdict[object, list[int]](list)
    for position, step in enumerate(steps):
        positions[step.day, step.party].append(position)
    context: dict[str, Any] = {"timeline": chart, "routes": routes, "working_day": day}
    context |= {"steps": steps, "rows": rows, "positions": positions}
    return {
        "steps": rows,
        "days": [
            {"title": day_title(n, day), "sessions": counts[n]}
            for n in range(1, (result.days or 0) + 2)
        ],
        "parties": [
            [own, [r for r in receivers if rules.party_of(r) == own]]
            for own in rules.receivers_by_party
        ],
        "routes": [
            {
                "colour": route.colour,
                "stops": [(stop.day, stop.station, stop.position) for stop in route.stops],
            }
            for route in for_whole_map(result, routes)
        ],
        "firstDay": first_day,
        "daysShown": DAYS_SHOWN,
        "timeline": JINJA.get_template("days_to_edit.html").render(
            context, parties=rules.receivers_by_party
        ),
        "figures": figures(job),
        "faults": faults,
        "changes": [*map(in_plain_words, job.notes.changes)],
        "isUnderWay": job.is_under_way,
    }


def _working(result: Result) -> list[str]:
    """A plan with more receivers than the settings have is shown with its own."""
    with noting([], []):
        return [*working_receivers(result.plan, result._rules)]
    return [*result.plan.receivers]


def _faults(job: Job, result: Result) -> list[dict[str, Any]]:
    """Each violation, with the positions of the sessions that it names, or of its day's last."""
    positions = {
        quoted(step.session): n for n, step in enumerate(result.plan.steps) if job.violations
    }
    last = {f"day {step.day}": n for n, step in enumerate(result.plan.steps)}
    faults = []
    for violation in job.violations:
        names = re.findall(r'(?<!station )(?<! on )"(?:[^"\\]|\\.)*"', violation)
        named = [positions[name] for name in names if name in positions]
        named = named or [last[own] for own in [violation.partition(":")[0]] if own in last]
        faults.append({"text": violation[0].upper() + violation[1:], "positions": named})
    return faults


def figures(job: Job) -> list[list[str]]:
    """A heading, a figure and a remark for each."""
    result = job.timetable
    days_remark = summary.describe_days_bound(result) if (result.days_lower_bound or 0) > 1 else ""
    found = [
        ["In the field", text.count_of(result.days or 0, "day"), days_remark],
        [
            "Driving",
            text.with_unit(round(result._travel, 1), result.unit),
            text.count_of(result.plan._observations, "session"),
        ],
    ]
    if result.objective == "money":
        found.append(["Cost", text.money(result.cost), summary.describe_price(result)])
    proof = f"with these sessions, {summary.describe_bound(result)}"
    if job.violations:
        found.append(["Rules", f"{len(job.violations):,} broken", "mend them, undo, or plan again"])
    elif result.status == "optimal":
        found.append(["Could it be better?", "No: proven best", proof])
    elif result.lower_bound:
        spare = (result.days or 0) - (result.days_lower_bound or 1)
        is_about_days = spare and result.objective == "days"
        most = text.count_of(spare, "day") if is_about_days else text.percent(result.gap)
        claim = f"By {most} at most"
        found.append(["Could it be better?", claim, proof])
    else:
        remark = (
            "a search around pins proves nothing of other plans"
            if job.notes.pins
            else "plan again to find out"
        )
        found.append(["Could it be better?", "Not known", remark])
    return found


def numbers(job: Job) -> dict[str, float]:
    """The figures by which two plans are compared."""
    if (result := job.result) is None:
        return {}
    day_rate, travel_rate = (job.inputs.settings.get(key) for key in ("day_rate", "travel_rate"))
    found = {
        "Sessions": result.plan._observations,
        "Days": result.days or 0,
        "Days worked, by all parties": result.plan._shifts_worked,
        f"Driving, {result.unit}": round(result._travel, 1),
    }
    if day_rate is not None and travel_rate is not None:
        found["Money"] = round(
            day_rate * result.plan._shifts_worked + travel_rate * result._travel, 2
        )
    return found


def standard_view(job: Job) -> dict[str, Any] | None:
    """Sessions without baselines would need a search for them, so they are not assessed here."""
    if (result := job.result) is None or job.network.standard is None:
        return None
    if all(len(own.stations) < 3 or own.baselines for own in result._network.sessions):
        with noting([], []), suppress(NoPlanError):
            assessment = assess_plan(job.network, result.plan, result._rules.receivers, result.base)
            sentence = f"The network {describe_compliance(assessment)}."
            return {"text": sentence, "faults": [*assessment.violations]}
    return None
