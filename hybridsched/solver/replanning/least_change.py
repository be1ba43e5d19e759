"""Chooses between the repaired plans and a new one: the least change that wastes little."""

import math
import threading
import time
from dataclasses import replace
from typing import Any

from hybridsched.runtime.budget import Budget
from hybridsched.solver.options import deadline, require_settings
from hybridsched.solver.replanning.bounds import search, with_bounds
from hybridsched.solver.replanning.partial_plan import PartialPlan
from hybridsched.solver.replanning.renaming import like_old_plan
from hybridsched.solver.replanning.repair import repaired_plans
from hybridsched.solver.reporting import finished_result
from hybridsched.solver.request import Past, Request
from hybridsched.solver.solve import solve
from hybridsched.survey.changes import describe_saving, rank
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.plan_checker import violations
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules

# A new plan is worth the change if it saves a day, or more than this share of the cost to come.
WORTHWHILE_SAVING = 0.05
_REPAIR_SHARE = 0.7  # Of the time limit, at most.
_OF_THE_SEARCH = "listed_cost", "listed_days", "search", "_trace"


def least_change(
    campaign: Network, marked: Plan, rules: Rules, past: Past, options: dict[str, Any], afresh: bool
) -> tuple[Result, list[str]]:
    """The result, with the bounds of the whole problem, and sentences on why it was chosen."""
    repairs, seconds = _repairs(campaign, marked, rules, past, options)
    if not repairs:
        new = like_old_plan(solve(campaign, _past=past, **options), marked, past)
        had_plan = any(not s.status and (s.day or rules.day is None) for s in marked.steps)
        why = "No small change to the plan was found that keeps the rules, so the rest is new."
        return replace(new, seconds=new.seconds + seconds), [why] * (had_plan and not afresh)
    found = search(campaign, past, options)
    found = found and like_old_plan(found, marked, past)
    candidates, spent = [*repairs, *filter(None, [found])], Request(campaign, rules, past).spent
    best = min(candidates, key=rank)
    chosen = next(own for own in candidates if own is best or not _is_worth_it(own, best, spent))
    chosen = best if afresh else chosen
    why = _explain(repairs[0], chosen, best, spent)
    if found is None or chosen is not found:
        # No plan is chosen over one of fewer days, so the bound on cost holds for this one too.
        chosen = with_bounds(chosen, past, found, found)
    if found is not None:
        figures = {name: getattr(found, name) for name in _OF_THE_SEARCH}
        chosen = replace(chosen, **figures)
    return replace(chosen, seconds=chosen.seconds + seconds), [] if afresh else [why]


def _repairs(
    campaign: Network, marked: Plan, rules: Rules, past: Past, options: dict[str, Any]
) -> tuple[list[Result], float]:
    """The valid repaired plans from the least changed on, and the seconds that they took."""
    began, limit = time.monotonic(), options.get("time_limit")
    require_settings(limit, options.get("iterations"))
    end = math.inf
    if limit is not None:
        end = min(
            began + _REPAIR_SHARE * limit, deadline(limit, None, options["_began"], least=0.5)
        )
    budget, plans = Budget(end, stop=options.get("stop") or threading.Event()), list[Plan]()
    repairs = []
    for plan in repaired_plans(PartialPlan(campaign, rules, past), marked, budget):
        if plan not in plans and not any(violations(campaign, plan, rules)):
            found_by = "keeping the earlier plan"
            repairs.append(replace(finished_result(campaign, rules, plan), found_by=found_by))
        plans.append(plan)
    return repairs, time.monotonic() - began


def _is_worth_it(kept: Result, best: Result, spent: float) -> bool:
    """Whether `best`, which is no worse, saves enough to replace `kept`."""
    if rank(best) == rank(kept):
        return False
    saves_a_day = (best.days or 0) < (kept.days or 0) and kept.objective in ("days", "money")
    return saves_a_day or kept.cost - best.cost > WORTHWHILE_SAVING * (kept.cost - spent)


def _explain(least_changed: Result, chosen: Result, best: Result, spent: float) -> str:
    if chosen is not least_changed:
        saving = describe_saving(least_changed, chosen, least_changed.cost - spent)
        return f"A smaller change is possible, but this plan {saving}."
    if rank(best) == rank(chosen):
        return "This is the smallest change that was found, and no plan found is better."
    saving = describe_saving(chosen, best, chosen.cost - spent)
    return f"This is the smallest change that was found. The best plan, with --afresh, {saving}."
