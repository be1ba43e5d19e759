"""`hybridsched check`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import READING, RULES, STANDARD, Options, with_option_groups
from hybridsched.cli.settings import with_settings_file
from hybridsched.cli.standards import standard_from_options
from hybridsched.survey.errors import InputError

_FORMATS = "write a report as .html, .png, .svg, .pdf or .json"


@with_settings_file
@with_option_groups(rules=RULES, standard=STANDARD, reading=READING)
def check(
    network: options.NetworkPath = None,
    plan: options.PlanPath = None,
    reports: Annotated[
        list[Path] | None,
        typer.Option("--out", metavar="FILE", help=f"Without a plan: {_FORMATS}. Repeatable."),
    ] = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    standard: Options,
    reading: Options,
) -> None:
    """Score a plan or, without one, check the sessions against a standard. Name broken rules."""
    has_sessions = reading["sessions"] is not None
    if plan is None and (network is None or not has_sessions):
        _check_sessions(network, reports or [], as_json, rules, standard, reading)
    elif reports or any(value not in (None, []) for value in standard.values()):
        raise InputError("a standard and --out are for a network's sessions; leave out the plan.")
    else:
        _check_plan(*options.network_and_plan(network, plan, has_sessions), as_json, rules, reading)


def _check_plan(
    network_path: str | None, plan_path: str, as_json: bool, rules: Options, reading: Options
) -> None:
    from hybridsched.writers.text import describe_verdict

    network, plan = hybridsched.read(network_path, **reading), hybridsched.read_plan(plan_path)
    verdict = hybridsched.check(network, plan, **rules)
    text = describe_verdict(verdict, plan, network.unit)
    print(json.dumps(verdict.to_dict()) if as_json else text, flush=True)
    for violation in verdict.violations:
        console.say(f"{plan_path}: {violation}")
    if not verdict.valid:
        raise typer.Exit(1)


def _check_sessions(
    path: str | None,
    reports: list[Path],
    as_json: bool,
    rules: Options,
    standard: Options,
    reading: Options,
) -> None:
    from hybridsched.readers.networks import PARTS
    from hybridsched.writers.assessment import describe_assessment
    from hybridsched.writers.registry import require_output

    for report in reports:
        require_output(hybridsched.Assessment, report, [path, *(reading[p] for p in PARTS)])
    network = hybridsched.read(path, **reading)
    if (base := rules["base"]) is not None:
        network._require_station(base, "the base", "")
        network.base = base
    if (minutes := rules["session_minutes"]) is not None:
        timed = [replace(s, minutes=minutes) if s.minutes is None else s for s in network.sessions]
        network = network._with_sessions(timed)
    applied = standard_from_options(standard, network.stations, network.standard)
    assessment = hybridsched.assess(network, standard=applied, control=standard["control"] or ())
    text = json.dumps(assessment.to_dict()) if as_json else describe_assessment(assessment)
    print(text, flush=True)
    for report in reports:
        hybridsched.write(assessment, report)
    for violation in assessment.violations:
        console.say(violation)
    if not assessment.valid:
        raise typer.Exit(1)
