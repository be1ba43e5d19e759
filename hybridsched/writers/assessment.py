"""An assessment and a design in words, for the terminal, the page and the sketch."""

import time
from dataclasses import replace
from statistics import fmean

from hybridsched.runtime.budget import Budget
from hybridsched.survey.amending import amended
from hybridsched.survey.assessment import Assessment, BaselineForecast, Finding, StationForecast
from hybridsched.survey.design import Design
from hybridsched.survey.errors import InputError, NoPlanError, printable, warn
from hybridsched.survey.result import Result
from hybridsched.writers.text import columns, counted

_SECONDS_TO_RETIE = 0.5


def assessment_of(result: Result) -> Assessment | None:
    """That of the sessions which a plan observes, if its network has baselines or a standard."""
    if not result._network._is_designed:
        return None
    from hybridsched.readers.standard_toml import read_standard
    from hybridsched.solver.design.assess import assess

    network = amended(result._network, result.plan, result._rules.receivers)
    standard = read_standard(network.standard or "double")
    listed = {station.name for station in network.stations}
    idle = [name for name in (*result.plan.dropped_stations, result.base) if name in listed]
    standard = replace(standard, skip=[*standard.skip, *filter(None, idle)])
    try:
        return assess(
            network, standard=standard, _budget=Budget(time.monotonic() + _SECONDS_TO_RETIE)
        )
    except (InputError, NoPlanError) as error:
        warn("the baselines are not shown", str(error))
        return None


def standing(assessment: Assessment) -> str:
    name, broken = printable(assessment.standard.name), len(assessment.violations)
    if broken:
        return f"breaks {counted(broken, 'rule')} of the standard {name}"
    unknown = any(rule.met is None for rule in assessment.rules)
    return f"meets the standard {name}" + ", if its sessions are long enough" * unknown


def verdict(rule: Finding) -> str:
    return {True: "met", False: "NOT MET", None: "unknown"}[rule.met]


def station(own: StationForecast) -> str:
    sd = "held" if own.held else "not tied in" if own.sd_mm is None else f"{own.sd_mm:.1f} mm"
    counts = f"{counted(own.occupations, 'occupation')}, {counted(own.baselines, 'baseline')}"
    return printable(f"{own.station}: {sd} ({counts})")


def baseline(own: BaselineForecast) -> str:
    where = f"{own.km:,.3f} km, session {own.session}"
    return printable(f"{own.start} to {own.end}: redundancy {own.redundancy:.2f} ({where})")


def lengths(assessment: Assessment) -> str:
    km = [own.km for own in assessment.baselines] or [0.0]
    return f"{fmean(km):,.3f} km on average, and {max(km):,.3f} km at most"


def assumptions(assessment: Assessment) -> str:
    standard, held = assessment.standard, [s.station for s in assessment.stations if s.held]
    control = {own.name for own in assessment.network.stations if own.control}
    datum = f"{counted(len(held), 'control station')} held fixed"
    if control.isdisjoint(held):
        datum = f"station {printable(held[0])} held fixed, for want of an occupied control station"
    error = f"{standard.error_mm:g} mm + {standard.error_ppm:g} ppm"
    chosen = f" Baselines were chosen for {counted(assessment._chosen, 'session')} that had none."
    return (
        f"Precision is for each coordinate, from baselines of {error}, with {datum}."
        + chosen * bool(assessment._chosen)
    )


def fewest(design: Design) -> str:
    if design.status == "optimal":
        return f"Proven fewest, by {design.bound_by}"
    floor = f"No design has fewer than {design.lower_bound:,}, by {design.bound_by}"
    if design.candidate_bound is None:
        return floor
    return (
        f"{floor}. The MIP proves {design.candidate_bound:,}, but only among its candidate sessions"
    )


def describe_assessment(assessment: Assessment, design: Design | None = None) -> str:
    rules = [[r.rule, r.required, r.achieved, verdict(r)] for r in assessment.rules]
    sessions = f"{len(assessment.network.sessions):,} on {len(assessment.stations):,} stations"
    rows = [
        ["Sessions", f"{sessions}. {fewest(design)}." if design else sessions],
        ["Baselines", f"{len(assessment.baselines):,}: {lengths(assessment)}"],
        *(["Weakest station", station(own)] for own in assessment._weakest_stations()[:1]),
        *(["Weakest baseline", baseline(own)] for own in assessment._weakest_baselines()[:1]),
    ]
    if design is not None:
        rows.append(["Design by", design.found_by])
        rows.append(["Time", f"{design.seconds:.2f} s" + ", interrupted" * design.interrupted])
    table = columns([["Rule", "Required", "Achieved", ""], *rules])
    parts = f"The network {standing(assessment)}.", table, columns(rows), assumptions(assessment)
    return "\n\n".join(parts)
