"""What a published method knows of its run, whatever the kind of problem."""

from dataclasses import dataclass, field

import numpy as np

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.run_record import RunRecord


@dataclass
class Context:
    name: str
    record: RunRecord
    budget: Budget
    rng: Ints  # For kernels.
    size: int  # The number of sessions or items.
    step: float = 1.0  # What one unit of a solver's cost is in the user's unit.
    random: np.random.Generator = field(init=False)  # For Python.
    iterations: int = 0

    def __post_init__(self) -> None:
        self.random = np.random.default_rng(self.rng.view(np.uint64))

    def trace(self, cost: int, temperature: float | None = None) -> None:
        self.record.count_iterations(self.iterations - self.record.iterations, cost, temperature)

    def iterations_left(self, own_limit: int = HUGE) -> int:
        """The user's limit on iterations, if there is one, replaces the method's own."""
        limit = own_limit if self.budget.iterations is None else self.budget.iterations
        return 0 if self.budget.over else limit - self.iterations
