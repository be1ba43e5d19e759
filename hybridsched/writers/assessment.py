"""An assessment and a design in words, for the terminal, the page and the sketch."""

import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from hybridsched.runtime.budget import Budget
from hybridsched.survey.amending import amend_network
from hybridsched.survey.assessment import Assessment, BaselineForecast, Finding, StationForecast
from hybridsched.survey.design import Design
from hybridsched.survey.errors import InputError, NoPlanError, printable, warn
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.result import Result
from hybridsched.survey.standard import Standard
from hybridsched.writers.text import columns, count_of, time_row

_SECONDS_TO_CHOOSE_BASELINES = 0.5


def assessment_of(result: Result) -> Assessment | None:
    """Assess the sessions that a plan observes, if its network has baselines or a standard."""
    if not result._network._is_designed:
        return None
    try:
        return assess_plan(result._network, result.plan, result._rules.receivers, result.base)
    except (InputError, NoPlanError) as error:
        warn("the baselines are not shown", str(error))
        return None


def assess_plan(
    network: Network,
    plan: Plan,
    receivers: int,
    base: str | None,
    standard: Standard | None = None,
    control: Sequence[str] = (),
) -> Assessment:
    """Assess the sessions as they are after the plan's drops. Dropped stations are exempt."""
    from hybridsched.readers.standard_toml import read_standard
    from hybridsched.solver.design.assess import assess

    network = amend_network(network, plan, receivers)
    # Where baselines must be chosen, the choice must not depend on the order of the plan.
    network = network._with_sessions(sorted(network.sessions, key=lambda s: (len(s.name), s.name)))
    standard = read_standard(standard or network.standard or "double")
    listed = {station.name for station in network.stations}
    exempt = [name for name in (*plan.dropped_stations, base or "") if name in listed]
    standard = replace(standard, skip=[*standard.skip, *exempt])
    budget = Budget(time.monotonic() + _SECONDS_TO_CHOOSE_BASELINES)
    return assess(network, standard, control, budget)


def describe_compliance(assessment: Assessment) -> str:
    """The words that follow "The network"."""
    name = printable(assessment.standard.name)
    if assessment.violations:
        return f"breaks {count_of(len(assessment.violations), 'rule')} of the standard {name}"
    if any(rule.met is None for rule in assessment.rules):
        return f"meets the standard {name}, if its sessions are long enough"
    return f"meets the standard {name}"


def rule_status(rule: Finding) -> str:
    return {True: "met", False: "NOT MET", None: "unknown"}[rule.met]


def describe_station(station: StationForecast) -> str:
    sd = "not tied in" if station.sd_mm is None else f"{station.sd_mm:.1f} mm"
    counts = count_of(station.occupations, "occupation"), count_of(station.baselines, "baseline")
    return printable(f"{station.station}: {'held' if station.held else sd} ({', '.join(counts)})")


def describe_baseline(line: BaselineForecast) -> str:
    details = f"{line.km:,.3f} km, session {line.session}"
    return printable(f"{line.start} to {line.end}: redundancy {line.redundancy:.2f} ({details})")


def describe_lengths(assessment: Assessment) -> str:
    km = [baseline.km for baseline in assessment.baselines] or [0.0]
    return f"{fmean(km):,.3f} km on average, and {max(km):,.3f} km at most"


def describe_assumptions(assessment: Assessment) -> str:
    held = [station.station for station in assessment.stations if station.held]
    control = {station.name for station in assessment.network.stations if station.control}
    datum = f"{count_of(len(held), 'control station')} held fixed"
    if control.isdisjoint(held):
        datum = f"station {printable(held[0])} held fixed, because no control station is occupied"
    error = f"{assessment.standard.error_mm:g} mm + {assessment.standard.error_ppm:g} ppm"
    text = f"Precision is for each coordinate, from baselines of {error}, with {datum}."
    if chosen := assessment._chosen:
        text += f" Baselines were chosen for {count_of(chosen, 'session')} that had none."
    return text


def describe_bound(design: Design) -> str:
    if design.status == "optimal":
        return f"Proven to be the fewest, by {design.bound_by}"
    text = f"No design has fewer than {design.lower_bound:,}, by {design.bound_by}"
    if (bound := design.candidate_bound) is not None:
        text += f". The MIP proves {bound:,}, but only among its candidate sessions"
    return text


def describe_assessment(assessment: Assessment, design: Design | None = None) -> str:
    rules = [[r.rule, r.required, r.achieved, rule_status(r)] for r in assessment.rules]
    sessions = f"{len(assessment.network.sessions):,} on {len(assessment.stations):,} stations"
    rows = [
        ["Sessions", f"{sessions}. {describe_bound(design)}." if design else sessions],
        ["Baselines", f"{len(assessment.baselines):,}: {describe_lengths(assessment)}"],
        *(["Weakest station", describe_station(s)] for s in assessment._weakest_stations()[:1]),
        *(["Weakest baseline", describe_baseline(b)] for b in assessment._weakest_baselines()[:1]),
    ]
    if design is not None:
        rows += [["Design by", design.found_by], time_row(design.seconds, design.interrupted)]
    verdict = f"The network {describe_compliance(assessment)}."
    table = columns([["Rule", "Required", "Achieved", ""], *rules])
    return "\n\n".join([verdict, table, columns(rows), describe_assumptions(assessment)])
