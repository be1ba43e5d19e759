"""`divide`: checks the request, and runs the chosen method under a supervisor."""

import threading
import time
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Unpack

import numpy as np

from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from hybridsched.runtime.supervisor import Supervisor
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.division.methods import DivisionRun
from hybridsched.solver.division.networks import NetworkDivision
from hybridsched.solver.division.registry import PUBLISHED, method_for
from hybridsched.solver.division.warm_up import compile_division_kernels
from hybridsched.solver.options import deadline, require_settings
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.assignment_problem import AssignmentProblem
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.division import Division, Group
from hybridsched.survey.errors import InputError, NoPlanError, warn_of_no_effect
from hybridsched.survey.network import Network

# How long a method may take to notice a stop before its best answer is taken without it.
_GRACE_SECONDS = 0.3


def divide(
    problem: Network | AssignmentProblem,
    *,
    receivers: int | None = None,
    base: str | None = None,
    method: str = "auto",
    parameters: Mapping[str, int | float | str] | None = None,
    solver: SolverName | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    stop: threading.Event | None = None,
    _began: float | None = None,
    _bounded: bool = True,
    **days: Unpack[DayOptions],
) -> Division:
    """Share out work by capacitated clustering or generalised assignment.

    Args:
        problem: A network, whose sessions go to parties; or what `read_assignment` gave.
        receivers: For a network, as in `solve`.
        base: For a network, as in `solve`.
        method: "auto", "exact", "tabu" or "anneal"; or from Osman's thesis, "construct",
            "descent", "osman-sa", "osman-fba" or "osman-ba".
        parameters: A published method's settings by name, as `methods --divide` lists them.
        solver: "cpsat", "highs" or "cbc" for the proof; by default, the built-in branch and bound.
        time_limit: Seconds, not counting one-time compilation: 30, or none with `iterations`.
        iterations: Moves for each search to try. Every phase is then limited by work.
        gap: Stop once the answer is proven to be within this fraction of the optimum.
        seed: With `iterations` and one thread, the same seed gives the same answer.
        threads: By default, one for each core.
        stop: Set it from any thread to get the best answer so far, as Ctrl-C does.
        **days: For a network, `parties=3` in place of those that it lists. With `day` and the other
            keywords of `solve` for working days, loads are minutes; otherwise each session is 1.

    Raises:
        InputError: The request is not valid.
        NoPlanError: The items cannot fit, or no way to fit them was found in time.
    """
    called = began = time.monotonic()
    require_settings(time_limit, iterations, gap, seed, threads, solver)
    if unknown := days.keys() - DayOptions.__annotations__.keys():
        raise TypeError(f"divide() got an unexpected keyword argument {min(unknown)!r}")
    posed, reserve, compiling = None, 0.0, 0.0
    if isinstance(problem, Network):
        compiling = compile_kernels(days=True, parties=True)
        began += compiling
        posed = NetworkDivision(problem, receivers, base, days, method in PUBLISHED)
        problem, reserve = posed.assignment, posed.seconds_to_bound
    elif given := [k for k, v in {"receivers": receivers, "base": base, **days}.items() if v]:
        raise InputError(
            f"--{given[0].replace('_', '-')} is for networks, not assignment problems."
        )
    run_method = method_for(method, parameters or {}, problem)
    if solver is not None and method not in ("auto", "exact"):
        warn_of_no_effect("--solver", f"the method {method} solves no exact model")
    if method in PUBLISHED and (threads or 1) > 1:
        warn_of_no_effect("--threads", f"the method {method} runs on one thread")
    problem._require_room()
    supervisor = Supervisor(stop)
    incumbent = DivisionIncumbent(problem, supervisor.halt, gap)
    run = DivisionRun(incumbent, solver, threads or usable_cores(), seed, _bounded)

    def search() -> None:
        nonlocal began
        loading = time.monotonic()
        delay = compiling + compile_division_kernels(published=method in PUBLISHED)
        if solver is not None:
            new_solver(solver)  # This imports the back end.
        incumbent.began = time.monotonic()
        began += incumbent.began - loading
        end = deadline(time_limit, iterations, (_began or called) + delay - reserve, least=0.2)
        supervisor.enforce(budget := Budget(end, iterations, supervisor.halt))
        run_method(run, budget)

    supervisor.run(search, lambda: None, _GRACE_SECONDS)
    division = _division_of(incumbent, supervisor.interrupted)
    if posed is not None:
        division = posed.named(division, copy(run.multipliers))
    return replace(division, seconds=time.monotonic() - began)


def _division_of(incumbent: DivisionIncumbent, interrupted: bool) -> Division:
    bound, best = incumbent.bound, incumbent.best  # A method that is slow to stop may still run.
    if incumbent.is_infeasible:
        reason = "Every way to share out the work was ruled out: some capacity is always exceeded."
        raise NoPlanError("infeasible", [reason])
    if not len(best.agent_of):
        when = "before the search was stopped" if interrupted else "by this method in the time"
        hint = "One may exist: try the method auto, with a longer --time-limit."
        raise NoPlanError("unknown", [f"No way to keep the capacities was found {when}. {hint}"])
    problem, groups = incumbent.problem, []
    for number, agent in enumerate(problem._used_agents(best.agent_of).tolist(), 1):
        items = np.flatnonzero(best.agent_of == agent)
        group = Group(
            party=str(number),
            base=str(agent + 1) if problem.clusters else None,
            sessions=tuple(map(str, items + 1)),
            load=int(problem.loads[agent, items].sum()),
            capacity=int(problem.capacities[agent]),
            cost=int(problem.costs[agent, items].sum()),
        )
        groups.append(group)
    if bound > best.cost:
        raise RuntimeError(f"the bound {bound} is above the cost {best.cost}")
    return Division(
        tuple(groups),
        status="optimal" if bound == best.cost else "feasible",
        cost=best.cost,
        lower_bound=bound,
        found_by=best.found_by,
        bound_by=incumbent.bound_by,
        seconds=0.0,
        interrupted=interrupted,
        search=incumbent.figures(incumbent.start_cost),
        _trace=tuple(incumbent.trace.samples()),
    )
