"""Variable fixing by Lagrangian reduced costs.

To give an item to an agent, that agent's knapsack must take it, and every other must do without
it. If the two losses raise the bound above the cutoff, the pair is forbidden.
"""

import numpy as np

from hybridsched.core.arrays import Floats
from hybridsched.core.jit import inline, kernel
from hybridsched.models.division.knapsack import dantzig_bound, fill_table, least_loss, price_items
from hybridsched.models.division.lagrangian import (
    UNDECIDED,
    Node,
    Relaxation,
    best_unused,
    evaluate,
    list_items,
)


@kernel
def fix_variables(
    relaxation: Relaxation, node: Node, cutoff: float, reduced_costs: Floats, losses: Floats
) -> int:
    """Forbid pairs and open agents, after `propagate`. Returns how many pairs were forbidden.

    `reduced_costs` (agents, items) gets each undecided pair's rise in the bound. `losses` (items)
    is room for what the open agents lose without each item.
    """
    slack, profits = cutoff - evaluate(relaxation, node, node.multipliers), relaxation.profits
    weakest, reserve = np.inf, best_unused(relaxation)
    for agent, profit in enumerate(profits):
        if relaxation.is_used[agent] and not node.is_open[agent]:
            weakest = min(weakest, profit)
    for item in range(len(losses)):
        losses[item] = 0.0
    for agent, profit in enumerate(profits):
        # An unused agent can only take the place of one that is not fixed open.
        entry = 0.0 if relaxation.is_used[agent] else weakest - profit
        _price_pairs(relaxation, node, agent, (entry, slack), reduced_costs[agent], losses)
    forbidden = 0
    for agent, profit in enumerate(profits):
        for item in relaxation.choices[agent, : relaxation.choice_counts[agent]]:
            reduced_costs[agent, item] += losses[item]
            if reduced_costs[agent, item] > slack:
                node.allowed[agent, item], forbidden = False, forbidden + 1
        if relaxation.is_used[agent] and reserve != UNDECIDED and profit - profits[reserve] > slack:
            node.is_open[agent] = True
    return forbidden


@inline
def _price_pairs(
    relaxation: Relaxation,
    node: Node,
    agent: int,
    limits: tuple[float, float],
    rises: Floats,
    losses: Floats,
) -> None:
    """`limits` has the rise for using the agent at all, and that past which no rise matters."""
    entry, slack = limits
    knapsack, loads, heaviest = relaxation.knapsack, relaxation.loads[agent], 0
    choices = relaxation.choices[agent, : relaxation.choice_counts[agent]]
    for item in choices:
        heaviest = max(heaviest, loads[item])
    size, _, _ = list_items(relaxation, node.multipliers, agent, 0.0, 0.0)
    ratio, bound = dantzig_bound(knapsack, size, relaxation.room[agent])
    depth = max(0.0, bound - relaxation.profits[agent] + slack) + 1e-9 * (1 + bound)
    size, excess, total = list_items(relaxation, node.multipliers, agent, ratio, depth)
    width, unit = fill_table(knapsack, size, excess + heaviest)
    # This table may have a coarser unit than the bound's, so its losses may be lower than that.
    least = total - relaxation.profits[agent]
    for item in choices:
        loss = least_loss(knapsack, size, excess + loads[item], width, unit)
        rises[item] = (
            entry + max(0.0, loss - least) + relaxation.costs[agent, item] - node.multipliers[item]
        )
    price_items(knapsack, size, excess, width, unit)
    for row, item in enumerate(knapsack.items[:size]):
        rises[item] = entry + max(0.0, knapsack.loss_if_in[row] - least)
        if node.is_open[agent]:
            loss = max(0.0, knapsack.loss_if_out[row] - least)
            losses[item], rises[item] = losses[item] + loss, rises[item] - loss
