"""Says whether a network meets its standard as a plan now observes it, and how to mend it."""

import os
import shlex
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from hybridsched.cli.console import say
from hybridsched.survey.errors import InputError, NoPlanError, quoted_list
from hybridsched.survey.plan import Plan
from hybridsched.survey.standard import Standard

if TYPE_CHECKING:
    from hybridsched.survey.assessment import Assessment
    from hybridsched.survey.network import Network

PLAN_SUFFIXES = (".xlsx", ".csv", ".json")


def warn_if_below_standard(
    assessment: "Assessment | None",
    network_path: str | None,
    plan: Plan,
    files: Sequence[Path],
    receivers: int,
    resume: str | None = None,
) -> None:
    """Any of the `files` may hold the plan. The `receivers` include those that were dropped."""
    if assessment is None or assessment.valid:
        return
    for violation in assessment.violations:
        say(f"Warning: the network as planned does not meet the standard. {violation}")
    file = next((str(path) for path in files if path.suffix.lower() in PLAN_SUFFIXES), "PLAN")
    job, left = network_path or "NETWORK", receivers - len(plan.dropped_receivers)
    out = [job, "--force"] if Path(job).is_dir() else ["mended"]
    again = ["--resume", resume] if resume else []
    again += [word for path in dict.fromkeys([file, *map(str, files)]) for word in ("--out", path)]
    say("To add the fewest sessions that mend it, and then plan them, run:")
    for command in (
        ["design", job, "--receivers", str(left), "--keep", file, "--out", *out],
        ["replan", out[0], file, "--receivers", str(receivers), *again],
    ):
        say(f"    {shlex.join(['hybridsched', *command])}")


def warn_of_amended_plan(network: "Network", network_path: str, standard: Standard) -> None:
    """Say so if a plan beside the network has drops, and no longer observes the listed sessions."""
    from hybridsched.cli.solve_and_replan import try_read_plan
    from hybridsched.survey.amending import amend_network, is_unknown_session
    from hybridsched.survey.rules import receiver_count
    from hybridsched.writers.assessment import assess_plan, describe_compliance

    names = {session.name for session in network.sessions}
    for path in _likely_plans(Path(network_path)):
        plan = try_read_plan(path) or Plan([])
        if not plan._has_drops or any(is_unknown_session(s, plan, names) for s in plan.steps):
            continue
        receivers = max(receiver_count(network, None), len(plan._all_receivers))
        with suppress(InputError, NoPlanError):  # It may be the plan of another network.
            if amend_network(network, plan, receivers).sessions == network.sessions:
                continue
            assessment = assess_plan(network, plan, receivers, network.base, standard)
            drops = quoted_list([*plan.dropped_stations, *plan.dropped_receivers])
            say(f"Warning: these are the sessions as listed, but {path} does without {drops}.")
            say(f"As that plan observes it, the network {describe_compliance(assessment)}.")
            warn_if_below_standard(assessment, network_path, plan, [path], receivers)
            return


def _likely_plans(network: Path) -> list[Path]:
    """The outputs in the job's settings, and files called plan in its folder or the current one."""
    from hybridsched.readers.settings import read_toml, settings_path

    settings, saved = settings_path(network), []
    with suppress(InputError):
        out = read_toml(settings).get("out", [])
        saved = [settings.parent / str(name) for name in (out if isinstance(out, list) else [out])]
    usual = [folder / f"plan{s}" for folder in (settings.parent, Path()) for s in PLAN_SUFFIXES]
    return [Path(os.path.normpath(path)) for path in (*saved, *usual) if path.is_file()]
