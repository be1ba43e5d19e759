"""The division from which a first plan for several parties is built."""

import threading

import numpy as np

from hybridsched.core.sharing import Sharing
from hybridsched.heuristics.days.conversion import Shares
from hybridsched.heuristics.division.construction import greedy_agents
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from hybridsched.solver.division.methods import DivisionRun, search_briefly
from hybridsched.solver.run import Run

_MAX_PAIRS = 400_000


def first_shares(run: Run, budget: Budget) -> Shares:
    """Each session's party and, where they are to be chosen, the bases."""
    problem, parties = run.problem, run.problem.parties
    if parties.size == 1 and not parties.chooses_bases:
        return Shares()
    sharing = Sharing(problem, _MAX_PAIRS)
    found = DivisionIncumbent(sharing.assignment, threading.Event())
    search_briefly(DivisionRun(found, None, 1, run.seed), budget)
    agents, party_of = greedy_agents(sharing.assignment), None
    if found.has_solution:
        agents = sharing.assignment._used_agents(found.best.agent_of)
        party_of = np.searchsorted(agents, found.best.agent_of)
    bases = sharing.bases[agents] if parties.chooses_bases else None
    # One party's share cannot be planned before another's if ordering rules tie them together.
    return Shares(bases, None if len(problem.precedes) else party_of)
