"""An assessment and a design in words, for the terminal, the page and the sketch."""

import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from hybridsched.runtime.budget import Budget
from hybridsched.survey.amending import amend_network
from hybridsched.survey.assessment import Assessment, BaselineForecast, Finding, StationForecast
from hybridsched.survey.day_options import repeat_rule
from hybridsched.survey.design import Design
from hybridsched.survey.errors import InputError, NoPlanError, printable, quoted_list, warn
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.result import Result
from hybridsched.survey.standard import Standard
from hybridsched.writers.text import columns, count_of, time_row, with_unit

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
    """Assess the sessions as they are after the plan's drops. Lost marks count in no rule."""
    from hybridsched.readers.standard_toml import read_standard
    from hybridsched.solver.design.assess import assess
    from hybridsched.solver.design.lost_marks import with_drops

    network = amend_network(network, plan, receivers)
    # Where baselines must be chosen, the choice must not depend on the order of the plan.
    network = network._with_sessions(sorted(network.sessions, key=lambda s: (len(s.name), s.name)))
    standard = read_standard(standard or network.standard or "double")
    listed = {station.name for station in network.stations}
    standard = with_drops(standard, network.stations, plan)
    if base in listed:
        standard = replace(standard, skip=[*standard.skip, str(base)])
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
    visits = count_of(station.occupations, "session" if station.permanent else "occupation")
    state = "permanent" if station.permanent else "held" if station.held else sd
    counts = f"{visits}, {count_of(station.baselines, 'baseline')}"
    return printable(f"{station.station}: {state} ({counts})")


def describe_stations(assessment: Assessment) -> str:
    permanent = sum(station.permanent for station in assessment.stations)
    if not permanent:
        return count_of(len(assessment.stations), "station")
    marks = count_of(len(assessment.stations) - permanent, "mark")
    return f"{marks} and {count_of(permanent, 'permanent station')}"


def describe_baseline(line: BaselineForecast) -> str:
    details = f"{line.km:,.3f} km, session {line.session}"
    return printable(f"{line.start} to {line.end}: redundancy {line.redundancy:.2f} ({details})")


def describe_lengths(assessment: Assessment) -> str:
    km = [baseline.km for baseline in assessment.baselines] or [0.0]
    return f"{fmean(km):,.3f} km on average, and {max(km):,.3f} km at most"


def describe_assumptions(assessment: Assessment) -> str:
    held = [station.station for station in assessment.stations if station.held]
    control = {station.name for station in assessment.network.stations if station.control}
    permanent = assessment.network._permanent.intersection(held)
    kinds = {"permanent station": len(permanent), "control station": len(held) - len(permanent)}
    datum = f"{' and '.join(count_of(n, kind) for kind, n in kinds.items() if n)} held fixed"
    if control.isdisjoint(held) and not permanent:
        datum = f"station {printable(held[0])} held fixed, because no control station is occupied"
    error = f"{assessment.standard.error_mm:g} mm + {assessment.standard.error_ppm:g} ppm"
    text = f"Precision is for each coordinate, from baselines of {error}, with {datum}."
    if chosen := assessment._chosen:
        text += f" Baselines were chosen for {count_of(chosen, 'session')} that had none."
    if permanent:
        text += " Permanent stations need no occupations, and count as one in loops."
    if lost := assessment.standard.lost:
        text += printable(f" No rule counts the lost {quoted_list(lost)}.")
    if rule := repeat_rule(assessment.standard, {}):
        text += (
            f" Each repeated {rule.of[:-1]} also needs two sessions {rule}."
            " The timetable must meet that, and `solve --day` does; it is not checked here."
        )
    return text


def describe_timetable(design: Design) -> str:
    """The days and the driving of the timetable by which a design was chosen."""
    assert design.timetable is not None
    days, travel = design.timetable.days or 0, design.timetable._travel
    return f"{count_of(days, 'day')}, with {with_unit(travel, design.timetable.unit)} of driving"


def describe_bound(design: Design) -> str:
    if design.status == "optimal":
        return f"Proven to be the fewest, by {design.bound_by}"
    text = f"No design has fewer than {design.lower_bound:,}, by {design.bound_by}"
    if (bound := design.candidate_bound) is not None:
        text += f". The MIP proves {bound:,}, but only among its candidate sessions"
    if design.timetable or repeat_rule(design.assessment.standard, {}):
        text += ". That leaves out the timetable, which more sessions can suit better"
    return text


def describe_assessment(assessment: Assessment, design: Design | None = None) -> str:
    rules = [[r.rule, r.required, r.achieved, rule_status(r)] for r in assessment.rules]
    sessions = f"{len(assessment.network.sessions):,} on {describe_stations(assessment)}"
    rows = [
        ["Sessions", f"{sessions}. {describe_bound(design)}." if design else sessions],
        ["Baselines", f"{len(assessment.baselines):,}: {describe_lengths(assessment)}"],
        *(["Weakest station", describe_station(s)] for s in assessment._weakest_stations()[:1]),
        *(["Weakest baseline", describe_baseline(b)] for b in assessment._weakest_baselines()[:1]),
    ]
    if design is not None:
        rows += [["Timetable", describe_timetable(design)]] if design.timetable else []
        rows += [["Design by", design.found_by], time_row(design.seconds, design.interrupted)]
    verdict = f"The network {describe_compliance(assessment)}."
    table = columns([["Rule", "Required", "Achieved", ""], *rules])
    return "\n\n".join([verdict, table, columns(rows), describe_assumptions(assessment)])
