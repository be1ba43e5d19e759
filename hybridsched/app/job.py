"""A job as its files have it now: its inputs, its notes, and its plan as the checker scores it."""

from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import hybridsched
from hybridsched.app.folder import NOTES_FILE, PLAN_FILE, PLAN_FILES, Files, JobFolder
from hybridsched.app.history import Manifest, digest_of
from hybridsched.app.inputs import Inputs, noting
from hybridsched.app.notes import Notes
from hybridsched.runtime.incumbent import TRIVIAL_BOUND
from hybridsched.solver.reporting import finished_result
from hybridsched.survey.amending import amend_network, is_unknown_session
from hybridsched.survey.errors import InputError, quoted
from hybridsched.survey.exact_times import with_exact_times
from hybridsched.survey.labels import with_labels
from hybridsched.survey.network import Network
from hybridsched.survey.party_checker import require_own_parties, with_parties
from hybridsched.survey.plan import Plan
from hybridsched.survey.plan_checker import violations, warn_of_stale_almanac
from hybridsched.survey.plan_dates import require_true_dates, with_agreed_days
from hybridsched.survey.plan_names import matched_to_network
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules, receiver_count
from hybridsched.survey.session import Session
from hybridsched.writers.json_text import json_text

PROOF_KEYS = "lower_bound", "days", "days_lower_bound", "sky_days", "bound_by", "seconds"


def without_proof(result: Result) -> Result:
    return replace(
        result, status="feasible", lower_bound=0.0, days_lower_bound=1, bound_by=TRIVIAL_BOUND
    )


class Job:
    """`earlier` is the job before a change. What has not changed is taken from it."""

    def __init__(self, folder: JobFolder, files: Manifest, earlier: "Job | None" = None) -> None:
        self.folder, self.files, self.revision = folder, files, digest_of(files)
        own = {name: d for name, d in files.items() if name not in (NOTES_FILE, *PLAN_FILES)}
        is_same = (
            earlier is not None and earlier.inputs.files == own and not earlier.inputs.problems
        )
        self.inputs: Inputs = earlier.inputs if earlier and is_same else Inputs(folder, own)
        self._rules: dict[object, Rules] = earlier._rules if earlier and is_same else {}
        self.problems, self.warnings = [*self.inputs.problems], [*self.inputs.warnings]
        self.notes, self.violations = Notes(), list[str]()
        self.result: Result | None = None
        self.unfit: list[str] = []  # Why the plan's file cannot be shown under today's settings.
        with noting(self.warnings, self.problems):
            self.notes = Notes.read(folder.path(NOTES_FILE))
        if self.inputs.network is not None and not self.problems:
            with noting(self.inputs.warnings, self.problems):
                self.rules_for(self.inputs.network)
            self.warnings = [*dict.fromkeys([*self.warnings, *self.inputs.warnings])]
        elif not self.problems and not self.inputs.has("travel"):
            with noting([], self.problems):
                self._try_settings()
        if self.plan_file and self.inputs.network is not None and not self.problems:
            with noting(self.warnings, self.unfit):
                self._score(self._read_plan())

    def _try_settings(self) -> None:
        """Before there are sessions, a trial session serves to find errors in the settings."""
        own, options = self.inputs.marks._asdict(), cast(Any, self.inputs.rule_options)
        options.pop("parties", None)  # Their check needs the real sessions.
        if names := [mark.name for mark in own["stations"] if not mark.permanent][:2]:
            Rules.of(Network([Session("S1", names)], **own), **options)

    @property
    def network(self) -> Network:
        """Raises InputError if the job has a problem, or no sessions yet."""
        if self.problems or self.inputs.network is None:
            raise InputError(*self.problems or ["there are no sessions yet."])
        return self.inputs.network

    @property
    def timetable(self) -> Result:
        """The plan with its costs, even if it breaks a rule. Raises InputError if there is none."""
        if self.result is None:
            raise InputError(*self.problems or self.unfit or ["there is no timetable yet."])
        return self.result

    @cached_property
    def plan_file(self) -> str | None:
        """The app's own plan, unless another program has written one since."""
        present = [name for name in PLAN_FILES if name in self.files]
        new = [name for name in present if self.notes.seen_plans.get(name) != self.files[name]]
        return max(new, key=lambda name: self.folder.path(name).stat().st_mtime_ns, default=None)

    @property
    def is_under_way(self) -> bool:
        """Whether the plan's file has marks or drops, even if it cannot be shown."""
        if self.result is None and self.plan_file is None:
            return False
        plan = self.result.plan if self.result else self.stored_plan
        return plan._has_drops or any(step.status for step in plan.steps)

    @cached_property
    def stored_plan(self) -> Plan:
        return hybridsched.read_plan(self.folder.path(self.plan_file or PLAN_FILE))

    def rules_for(self, campaign: Network) -> Rules:
        """They are kept from one edit to the next, with the sky that they have computed."""
        key = tuple((session.name, *session.stations) for session in campaign.sessions)
        if key not in self._rules:
            options: Any = self.inputs.rule_options | {"receivers": self._receiver_count()}
            self._rules[key] = Rules.of(campaign, **options)
        return self._rules[key]

    def campaign_for(self, plan: Plan, network: Network) -> Network:
        """The sessions as they are after the plan's drops."""
        return amend_network(network, plan, self._receiver_count())

    def _receiver_count(self) -> int:
        """By default it follows the job's own sessions, and not those after a drop or an edit."""
        options: Any = self.inputs.rule_options
        return receiver_count(self.network, options.get("receivers"), options)

    def _read_plan(self) -> Plan:
        plan = matched_to_network(self.stored_plan, self.network)
        if errors := [*plan._status_errors, *plan._time_errors]:
            raise InputError(*errors)
        if not plan.steps or any(step.day is None for step in plan.steps):
            raise InputError(f"{self.plan_file} has sessions without a day.")
        if self.plan_file == PLAN_FILE and not any(step.status for step in plan.steps):
            plan = replace(plan, steps=[replace(step, _date="", _label="") for step in plan.steps])
        names = {session.name for session in self.network.sessions}
        for step in plan.steps:
            if is_unknown_session(step, plan, names):
                raise InputError(f"the plan's session {quoted(step.session)} is not in the job.")
            for station in step.receivers.values():
                self.network._require_station(station, "the plan's station", "")
        return plan

    def _score(self, plan: Plan) -> None:
        rules = self.rules_for(campaign := self.campaign_for(plan, self.network))
        require_own_parties(plan, rules)
        plan, rules = with_parties(plan, rules)
        calendar = rules.day.calendar if rules.day else None
        plan = with_agreed_days(plan, calendar, any(step.status for step in plan.steps))
        require_true_dates(plan, calendar)
        names = {session.name for session in campaign.sessions}
        for step in (step for step in plan.steps if not step.status and step.session not in names):
            raise InputError(f"the plan's session {quoted(step.session)} is not in the job.")
        plan = replace(plan, steps=sorted(plan.steps, key=lambda step: step.day or 0))
        plan = with_exact_times(with_labels(plan, calendar), rules)
        self.violations = [*violations(campaign, plan, rules)]
        self.result = self._with_proof(finished_result(campaign, rules, plan))
        warn_of_stale_almanac(plan, rules)

    def proof_digest(self, plan: Plan) -> str:
        tried = [(s.session, s.status, s.day, s.receivers) for s in plan.steps if s.status]
        return digest_of(self.inputs.digest, tried, plan.dropped_stations, plan.dropped_receivers)

    def _with_proof(self, result: Result) -> Result:
        """The last search's bounds, as far as they hold for this plan."""
        proof = self.notes.proof if self.notes.proof_for == self.proof_digest(result.plan) else {}
        days, by_days = result.days or 0, result.objective == "days"
        last = min(proof.get("days", 0) if by_days else days, proof.get("sky_days") or days)
        holds = bool(proof) and days <= last and not self.violations
        bound = min(proof["lower_bound"], result.cost) if holds else 0.0
        fewest = min(proof.get("days_lower_bound", 1), days)
        is_optimal = holds and bound == result.cost and (fewest == days or not by_days)
        return replace(
            result,
            status="optimal" if is_optimal else "feasible",
            lower_bound=bound,
            days_lower_bound=fewest,
            sky_days=proof.get("sky_days"),
            found_by=proof.get("found_by", "editing, or an earlier search"),
            bound_by=proof["bound_by"] if holds else TRIVIAL_BOUND,
            seconds=proof.get("seconds", 0.0),
            changes=tuple(self.notes.changes),
            _has_free_bases=any(
                party.base is None for party in self.rules_for(result._network).parties
            ),
        )

    def plan_files(self, result: Result, notes: Notes) -> Files:
        """The files that make this the job's plan."""
        seen = {name: self.files[name] for name in PLAN_FILES if name in self.files}
        seen.pop(PLAN_FILE, None)
        files = replace(notes, seen_plans=seen).files()
        return files | {PLAN_FILE: json_text(result.to_dict()).encode()}
