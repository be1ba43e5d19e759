"""HiGHS through its own interface, for LPs that are changed and solved again from their basis."""

from typing import Any

import highspy

from hybridsched.runtime.budget import Budget


def new_highs(**options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def solve_lp(highs: highspy.Highs, budget: Budget) -> bool:
    """Run HiGHS until it ends or the budget does. Returns whether it reached an optimum."""
    while not budget.over:
        # Short runs notice a stop soon. They depend on the clock, so repeatable runs avoid them.
        seconds = min(budget.seconds_left, 0.5 if budget.iterations is None else 1e9)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
            return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return False
