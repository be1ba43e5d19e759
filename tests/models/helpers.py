"""What the tests of the models share. Each proof starts from the listed order."""

from hybridsched.core import changeovers
from hybridsched.core.plans import to_plan
from hybridsched.models.idle.states import States
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from hybridsched.survey.plan_checker import check_plan
from tests.oracles.orders import case

SOLVERS = ["cpsat", "highs", "cbc"]


def tsp_model_of(problem):
    if problem.has_idle:
        return TspModel.of_states(States(problem), Budget())
    return TspModel.of_sessions(problem, changeovers.new_changeovers(problem).matrix)


def tour_case(seed, sessions=(7, 9)):
    return case(seed, idle=False, sessions=sessions, size=(1, 2), stations=(9, 14))


def assert_proven(given, incumbent):
    assert incumbent.cost == incumbent.bound == given.whole_optimum
    assert check_plan(
        given.network, to_plan(given.problem, incumbent.best.schedule), given.rules
    ).valid


class RecordedBounds(list):
    """Stands in for an incumbent, which would cap a wrong bound at the best cost and so hide it."""

    def __init__(self, cost):
        self.cost = cost

    def raise_bound(self, bound, _):
        self.append(bound)
