"""`hybridsched check`."""

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import READING, RULES, STANDARD, Options, with_option_groups
from hybridsched.cli.plan_standard import warn_if_below_standard, warn_of_amended_plan
from hybridsched.cli.settings import with_settings_file
from hybridsched.cli.standards import standard_from_options
from hybridsched.survey.errors import warn_of_no_effect

if TYPE_CHECKING:
    from hybridsched.survey.day_options import DayOptions

_OUT_HELP = "Write a report on the standard as .html, .png, .svg, .pdf or .json. Repeatable."
_RULES_FOR_PLANS = [name for name in RULES if name not in ("base", "session_minutes")]


@with_settings_file
@with_option_groups(rules=RULES, standard=STANDARD, reading=READING)
def check(
    network: options.NetworkPath = None,
    plan: options.PlanPath = None,
    reports: Annotated[
        list[Path] | None, typer.Option("--out", metavar="FILE", help=_OUT_HELP)
    ] = None,
    as_json: options.AsJson = False,
    *,
    typed: Collection[str],
    rules: Options,
    standard: Options,
    reading: Options,
) -> None:
    """Score a plan or, without one, check the sessions against a standard. Name broken rules."""
    from hybridsched.readers.parts import PARTS
    from hybridsched.writers.registry import require_output

    has_sessions, reports = reading["sessions"] is not None, reports or []
    for report in reports:
        inputs = [network, plan, *(reading[part] for part in PARTS)]
        require_output(hybridsched.Assessment, report, inputs)
    if plan is None and (network is None or not has_sessions):
        for name in (name for name in _RULES_FOR_PLANS if name in typed):
            warn_of_no_effect(f"--{name.replace('_', '-')}", "no plan is given")
        is_valid = _check_sessions(network, reports, as_json, rules, standard, reading)
    else:
        network, plan = options.network_and_plan(network, plan, has_sessions)
        is_valid = _check_plan(network, plan, reports, as_json, rules, standard, reading)
    if not as_json:
        console.name_written(reports)
    if not is_valid:
        raise typer.Exit(1)


def _check_plan(
    path: str | None,
    plan_path: str,
    reports: list[Path],
    as_json: bool,
    rules: Options,
    standard: Options,
    reading: Options,
) -> bool:
    """Whether the plan is valid. A broken standard makes it invalid only if one was asked for."""
    from hybridsched.survey.day_options import repeat_rule
    from hybridsched.survey.rules import receiver_count
    from hybridsched.writers.assessment import assess_plan, describe_compliance
    from hybridsched.writers.plan_text import describe_verdict

    network, plan = hybridsched.read(path, **reading), hybridsched.read_plan(plan_path)
    verdict = hybridsched.check(network, plan, **rules)
    repeats = repeat_rule(network.standard, days := cast("DayOptions", rules))
    text, keys = describe_verdict(verdict, plan, network.unit, repeats), verdict.to_dict()
    receivers, assessment = receiver_count(network, rules["receivers"], days), None
    is_asked = bool(reports) or any(value not in (None, []) for value in standard.values())
    if is_asked or (plan._has_drops and network.standard is not None):
        applied = standard_from_options(standard, network.stations, network.standard)
        base, control = rules["base"] or network.base, standard["control"] or ()
        timed = _with_lengths(network, rules["session_minutes"])
        assessment = assess_plan(timed, plan, receivers, base, applied, control)
        text += f"\nAs this plan observes it, the network {describe_compliance(assessment)}."
        keys["standard"] = assessment.to_dict()
        if is_asked and not assessment.valid:
            keys |= {
                "status": "invalid",
                "violations": [*verdict.violations, *assessment.violations],
            }
    print(json.dumps(keys) if as_json else text, flush=True)
    for violation in verdict.violations:
        console.say(f"{plan_path}: {violation}")
    if assessment is not None:
        for report in reports:
            hybridsched.write(assessment, report)
        warn_if_below_standard(assessment, path, plan, [Path(plan_path)], receivers)
    return bool(keys["status"] == "valid")


def _check_sessions(
    path: str | None,
    reports: list[Path],
    as_json: bool,
    rules: Options,
    standard: Options,
    reading: Options,
) -> bool:
    from hybridsched.survey.durations import warn_if_lengths_are_set
    from hybridsched.writers.assessment import describe_assessment

    network = hybridsched.read(path, **reading)
    if (base := rules["base"]) is not None:
        network._require_station(base, "the base", "")
        network.base = base
    warn_if_lengths_are_set(network, rules["session_minutes"], None)
    network = _with_lengths(network, rules["session_minutes"])
    applied = standard_from_options(standard, network.stations, network.standard)
    assessment = hybridsched.assess(network, standard=applied, control=standard["control"] or ())
    text = json.dumps(assessment.to_dict()) if as_json else describe_assessment(assessment)
    print(text, flush=True)
    for report in reports:
        hybridsched.write(assessment, report)
    for violation in assessment.violations:
        console.say(violation)
    if path is not None:
        warn_of_amended_plan(network, path, applied)
    return assessment.valid


def _with_lengths(network: "hybridsched.Network", minutes: float | None) -> "hybridsched.Network":
    timed = [replace(s, minutes=minutes) if s.minutes is None else s for s in network.sessions]
    return network._with_sessions(timed)
