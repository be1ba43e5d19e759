"""What `design --keep` keeps: the sessions of a table or network, or those that a plan has left."""

from collections.abc import Sequence
from pathlib import Path

from hybridsched.cli.solve_and_replan import try_read_plan
from hybridsched.readers.networks import sessions_at
from hybridsched.readers.options import Reading
from hybridsched.survey.amending import amended, is_foreign
from hybridsched.survey.errors import InputError, error_at, quoted
from hybridsched.survey.network import Network, Session, Stations
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import fleet


def read_kept_sessions(
    path: str, network: str, stations: Stations, reading: Reading
) -> tuple[Sequence[Session], Plan | None]:
    """The sessions, and the plan that they are from, if any."""
    plan = try_read_plan(Path(path))
    # A table of sessions with a column for each receiver reads as a plan too.
    if plan is None or not (
        plan._planned or plan.dropped_stations or Path(path).suffix.lower() == ".json"
    ):
        return sessions_at(path, stations, reading), None
    if plan._unread_marks:
        raise InputError(plan._unread_marks[0])
    try:  # The network has what a plan lacks: baselines, lengths, windows and ordering rules.
        whole = Network(sessions_at(network, stations, reading), stations=stations)
    except InputError as error:
        raise error_at(
            path, f"a plan is kept with its network, not a station list. {error}"
        ) from None
    names = {session.name for session in whole.sessions}
    for step in (step for step in plan.steps if is_foreign(step, plan, names)):
        raise error_at(path, f"the plan's session {quoted(step.session)} is not in {network}.")
    receivers = max(fleet(whole, None), len(plan._fleet))
    return amended(whole, plan, receivers).sessions, plan
