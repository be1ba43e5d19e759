"""Generalised assignment and capacitated clustering, as one problem."""

from functools import cached_property
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybridsched.survey.errors import MAX_REASONS, InputError, NoPlanError
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_PAIRS

_Ints = NDArray[np.int64]


class AssignmentProblem:
    """Give each item to one agent, within its capacity, for the least cost.

    Without `clusters`, this is generalised assignment. With it, this is capacitated clustering:
    the agents are the possible bases, and only so many of them are used. Items and agents are
    named by number from 1. All values are whole numbers from 0 to 10⁹.

    Args:
        costs: A row for each agent, and a column for each item.
        loads: The same shape; or one row, if an item's load is the same for every agent.
        capacities: One for each agent, or one number for all.
        clusters: How many of the agents may be used.
        name: What reports call the problem.

    Raises:
        InputError: The shapes do not agree, or a value is out of range.
    """

    def __init__(
        self,
        costs: ArrayLike,
        loads: ArrayLike,
        capacities: ArrayLike,
        *,
        clusters: int | None = None,
        name: str = "",
    ) -> None:
        self.costs = _whole_numbers("costs", costs)
        if self.costs.ndim != 2 or not 1 <= self.costs.size <= MAX_PAIRS:
            raise InputError(f"the costs must be a table of 1 to {MAX_PAIRS:,} numbers.")
        self.loads = _whole_numbers("loads", loads, self.costs.shape)
        self.capacities = _whole_numbers("capacities", capacities, (self.agents,))
        if clusters is not None and not (
            isinstance(clusters, Integral) and 0 < clusters <= self.agents
        ):
            raise InputError(
                f"clusters must be a whole number from 1 to {self.agents}, not {clusters}."
            )
        self.clusters, self.name = clusters, name

    @property
    def agents(self) -> int:
        """The number of agents."""
        return int(self.costs.shape[0])

    @property
    def items(self) -> int:
        """The number of items."""
        return int(self.costs.shape[1])

    @property
    def used(self) -> int:
        """The number of agents that may have items."""
        return int(self.clusters or self.agents)

    @cached_property
    def _fits(self) -> NDArray[np.bool_]:
        """(agents, items): whether the agent could take the item, if it had no other."""
        return self.loads <= self.capacities[:, None]

    @cached_property
    def _has_centres(self) -> bool:
        """Whether this is clustering as Osman poses it: any item can serve as a base, equally."""
        is_uniform = (self.loads == self.loads[0]).all() and np.ptp(self.capacities) == 0
        return bool(self.clusters and self.agents == self.items and is_uniform)

    def _cost_of(self, agent_of: _Ints) -> int:
        return int(self.costs[agent_of, np.arange(self.items)].sum())

    def _loads_of(self, agent_of: _Ints) -> _Ints:
        totals = np.zeros(self.agents, dtype=np.int64)
        np.add.at(totals, agent_of, self.loads[agent_of, np.arange(self.items)])
        return totals

    def _is_feasible(self, agent_of: _Ints) -> bool:
        is_within = (self._loads_of(agent_of) <= self.capacities).all()
        return bool(is_within and len(np.unique(agent_of)) <= self.used)

    def _used_agents(self, agent_of: _Ints) -> _Ints:
        """The agents with items, in order, and as many others as make up the number."""
        is_used = np.isin(np.arange(self.agents), agent_of)
        is_used[np.flatnonzero(~is_used)[: self.used - is_used.sum()]] = True
        return np.flatnonzero(is_used).astype(np.int64)

    def _require_room(self) -> None:
        """Raises NoPlanError if an item fits nowhere, or the capacities fall short in all."""
        item, agent = ("point", "base") if self.clusters else ("job", "agent")
        reasons = [
            f"No {agent} can take {item} {number + 1}: its load is over every capacity."
            for number in np.flatnonzero(~self._fits.any(axis=0))[:MAX_REASONS]
        ]
        needed, room = self.loads.min(axis=0).sum(), np.sort(self.capacities)[-self.used :].sum()
        if needed > room:
            reasons.append(f"The loads are {needed:,} at least, but there is room for {room:,}.")
        if reasons:
            raise NoPlanError("infeasible", reasons)


def _whole_numbers(what: str, given: ArrayLike, shape: tuple[int, ...] | None = None) -> _Ints:
    try:
        values = np.asarray(given, dtype=np.float64)
        values = values if shape is None else np.broadcast_to(values, shape)
    except (TypeError, ValueError):
        wanted = "a table of numbers" if shape is None else f"numbers that fit the shape {shape}"
        raise InputError(f"the {what} must be {wanted}.") from None
    if not ((values >= 0) & (values <= MAX_MOVE_COST) & (values == np.floor(values))).all():
        raise InputError(f"the {what} must be whole numbers from 0 to {MAX_MOVE_COST:,}.")
    return np.array(values, dtype=np.int64, order="C")
