"""Reads `design --keep`: the sessions of a table or network, or those that a plan has left."""

from collections.abc import Sequence
from pathlib import Path

from hybridsched.cli.solve_and_replan import try_read_plan
from hybridsched.readers.options import Reading
from hybridsched.readers.station_lists import load_kept_sessions
from hybridsched.survey.amending import amend_network, is_unknown_session
from hybridsched.survey.errors import InputError, error_at, quoted
from hybridsched.survey.network import Network
from hybridsched.survey.plan import FAILED, Plan
from hybridsched.survey.plan_names import matched_to_network
from hybridsched.survey.rules import receiver_count
from hybridsched.survey.session import Session
from hybridsched.survey.station import Stations


def read_kept_sessions(
    path: str, network_path: str, stations: Stations, reading: Reading
) -> tuple[Sequence[Session], Plan | None]:
    """The sessions to keep, and the plan that they come from, if `path` is a plan."""
    plan, is_json = try_read_plan(Path(path)), Path(path).suffix.lower() == ".json"
    # A table of sessions with a column for each receiver also reads as a plan. A real plan has
    # its planned order or dropped stations as well.
    is_numbered = plan is not None and any(step._planned_position for step in plan.steps)
    if plan is None or not (is_json or is_numbered or plan.dropped_stations):
        return load_kept_sessions(path, stations, reading), None
    try:  # The network has what a plan lacks: baselines, lengths, windows and ordering rules.
        network = Network(load_kept_sessions(network_path, stations, reading), stations=stations)
    except InputError as error:
        cause = f"a plan is kept with its network, not a station list. {error}"
        raise error_at(path, cause) from None
    plan, names = matched_to_network(plan, network), {s.name for s in network.sessions}
    if plan._status_errors:
        raise InputError(*plan._status_errors)
    for step in plan.steps:
        if step.status != FAILED and is_unknown_session(step, plan, names):
            cause = f"the plan's session {quoted(step.session)} is not in {network_path}."
            raise error_at(path, cause)
    receivers = max(receiver_count(network, None), len(plan._all_receivers))
    return amend_network(network, plan, receivers).sessions, plan
