"""Changes to a job's plan, and to the sessions in it. A position is an index into its steps."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, count

from hybridsched.app.folder import Change, Files
from hybridsched.app.job import Job, without_proof
from hybridsched.solver.editing import PlanEditor
from hybridsched.solver.reporting import finished_result
from hybridsched.survey.errors import InputError, quoted, require_choice
from hybridsched.survey.network import Network, straight_lines
from hybridsched.survey.party_checker import with_parties
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.splitting import Components
from hybridsched.survey.station import require_station
from hybridsched.writers.network_tables import baseline_rows, session_rows
from hybridsched.writers.table import table_bytes


def move(job: Job, position: int, day: int, party: str, before: int | None) -> Change:
    step = _step(job, position)
    plan = _editor(job).moved(position, day, party, before)
    where = f"to day {day}" if day != step.day else f"within day {day}"
    return _change(job, f"Moved {step.session} {where}" + f", party {party}" * bool(party), plan)


def assign(job: Job, position: int, station: str, receiver: str, for_rest: bool) -> Change:
    title = f"{receiver} takes {station} in {_step(job, position).session}"
    return _change(job, title, _editor(job).with_receiver(position, station, receiver, for_rest))


def pin(job: Job, positions: list[int], is_on: bool) -> Change:
    names = [step.session for position in positions if not (step := _step(job, position)).status]
    pins = [name for name in job.notes.pins if name not in names] + names * is_on
    title = f"{'Pinned' if is_on else 'Unpinned'} {_named(names)}"
    return Change(title, replace(job.notes, pins=pins).files())


def mark(job: Job, positions: list[int], status: str) -> Change:
    require_choice("status", status, (DONE, FAILED, ""))
    plan, names = job.timetable.plan, [_step(job, position).session for position in positions]
    chosen = {n for n in positions if not plan.steps[n]._is_drive}
    steps = [replace(s, status=status) if n in chosen else s for n, s in enumerate(plan.steps)]
    title = (
        f"Marked {_named(names)} as {status}" if status else f"Cleared the mark of {_named(names)}"
    )
    return _change(job, title, replace(plan, steps=steps))


def remove_session(job: Job, position: int) -> Change:
    name = _own_session(job, position).name
    if len(job.network.sessions) == 1:
        raise InputError("a job needs at least one session.")
    if any(step.session == name and step.status for step in job.timetable.plan.steps):
        raise InputError(f"session {quoted(name)} has been tried, so it stays on record.")
    others = (session for session in job.network.sessions if session.name != name)
    sessions = [
        replace(s, after=[n for n in s.after if n != name]) if name in s.after else s
        for s in others
    ]
    return _change(job, f"Removed {name}", _editor(job).without(position), sessions)


def add_session(job: Job, stations: list[str]) -> Change:
    taken = {own.name for own in job.network.sessions} | {
        s.session for s in job.timetable.plan.steps
    }
    name = next(f"S{n}" for n in count(len(job.network.sessions) + 1) if f"S{n}" not in taken)
    lengths = [session.minutes for session in job.network.sessions]
    minutes = None if None in lengths else max(set(lengths), key=lengths.count)
    sessions = [
        *job.network.sessions,
        _with_stations(job, Session(name, stations, minutes=minutes), stations),
    ]
    return _change(job, f"Added {name}", _editor(job, sessions).with_session(name), sessions)


def set_stations(job: Job, position: int, stations: list[str]) -> Change:
    old = _own_session(job, position)
    new = _with_stations(job, old, stations)
    sessions = [new if session is old else session for session in job.network.sessions]
    plan = _editor(job, sessions).with_new_stations(position)
    return _change(job, f"{old.name} now has {', '.join(stations)}", plan, sessions)


def _with_stations(job: Job, session: Session, stations: Sequence[str]) -> Session:
    """In a design, the baselines that are left are completed by the shortest."""
    network = job.network
    for name in stations:
        require_station(name, "the mark", network._station_names, "the job")
        if name in job.timetable.plan.dropped_stations:
            raise InputError(f"the mark {quoted(name)} was dropped.")
    changed = replace(session, stations=stations, baselines=())
    if not network._occupied(changed):
        raise InputError("a session needs at least one mark that is not permanent.")
    located = [station for station in network.stations if station.name in stations]
    if len(located) < len(stations) or not any(own.baselines for own in network.sessions):
        return changed
    pairs, kept = (
        [*combinations(stations, 2)],
        [b for b in session.baselines if {*b} <= {*stations}],
    )
    km = straight_lines(located, "")._between_names([a for a, _ in pairs], [b for _, b in pairs])
    components = Components(stations, kept)
    shortest = (pair for _, pair in sorted(zip(km.tolist(), pairs, strict=True)))
    return replace(changed, baselines=[*kept, *filter(components.join_if_apart, shortest)])


def _step(job: Job, position: int) -> Step:
    if not 0 <= position < len(steps := job.timetable.plan.steps):
        raise InputError("that session is no longer in the plan.")
    return steps[position]


def _own_session(job: Job, position: int) -> Session:
    name = _step(job, position).session
    for session in (own for own in job.network.sessions if own.name == name):
        return session
    raise InputError(
        f"{quoted(name)} is a part of a session that was split, so it cannot be edited."
    )


def _named(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{len(names)} sessions"


def _campaign(job: Job, plan: Plan, sessions: Sequence[Session] | None) -> tuple[Network, Rules]:
    network = job.network if sessions is None else job.network._with_sessions(sessions)
    campaign = job.campaign_for(plan, network)
    return campaign, with_parties(plan, job.rules_for(campaign))[1]


def _editor(job: Job, sessions: Sequence[Session] | None = None) -> PlanEditor:
    plan = job.timetable.plan
    if sessions is not None:
        most, largest = (
            job.timetable._rules.receivers,
            max(map(job.network._occupied, sessions), key=len),
        )
        if len(largest) > most:
            raise InputError(
                f"that session would need {len(largest)} receivers, and there are {most}."
            )
    return PlanEditor(*_campaign(job, plan, sessions), plan, job.notes.pins)


def _change(job: Job, title: str, plan: Plan, sessions: Sequence[Session] | None = None) -> Change:
    """plan.json claims no bound, since the edit may have broken a rule."""
    result = without_proof(finished_result(*_campaign(job, plan, sessions), plan))
    names = {step.session for step in plan.steps if not step.status}
    pins = [name for name in job.notes.pins if name in names]
    notes = replace(job.notes.for_another_plan(), pins=pins, changes=[], moved=[])
    files = job.plan_files(replace(result, found_by="editing"), notes)
    return Change(title, files | (Files() if sessions is None else _session_files(job, sessions)))


def _session_files(job: Job, sessions: Sequence[Session]) -> Files:
    inputs, network = job.inputs, job.network._with_sessions(sessions)
    if network._design_errors:
        raise InputError(*network._design_errors)
    baselines = baseline_rows(network)
    files = inputs.replacing("sessions", table_bytes(session_rows(network)))
    files |= inputs.replacing("baselines", table_bytes(baselines) if baselines[1:] else None)
    # The number of receivers must not follow the largest session down.
    receivers = (
        {} if job.timetable._rules.parties else {"receivers": job.timetable._rules.receivers}
    )
    return files | inputs.with_settings(**inputs.without_paths("sessions"), **receivers)
