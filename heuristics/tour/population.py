"""A population of tours that improve by edge assembly, while losing variety slowly.

Each tour is replaced by the child that gains most for the entropy of links that it destroys.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, pair_costs, private_copy
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.tour.ab_cycles import AbCycles, find_ab_cycles, new_ab_cycles
from hybridsched.heuristics.tour.edge_assembly import (
    CHANGED,
    CHILD,
    PARENT,
    TOUCHED,
    Child,
    assemble,
    new_child,
    revert,
    set_parents,
)

_CHILDREN = 20


class Population(NamedTuple):
    cycles: Ints
    costs: Ints
    adjacency: NDArray[np.int32]  # By node: its predecessor and successor in each tour.


class EaxWorkspace(NamedTuple):
    """One thread's room for breeding."""

    costs: Changeovers
    child: Child
    alternations: AbCycles
    choices: Ints
    rng: Ints


def new_population(costs: Changeovers, members: list[Ints]) -> Population:
    cycles = ints(members)
    adjacency = np.zeros((cycles.shape[1], 2 * len(cycles)), dtype=np.int32)
    for member, cycle in enumerate(cycles):
        adjacency[cycle, 2 * member], adjacency[cycle, 2 * member + 1] = (
            np.roll(cycle, 1),
            np.roll(cycle, -1),
        )
    totals = [pair_costs(costs, cycle, np.roll(cycle, -1)).sum() for cycle in cycles]
    return Population(cycles, ints(totals), adjacency)


def new_eax_workspace(costs: Changeovers, near: Ints, symmetric: bool, rng: Ints) -> EaxWorkspace:
    size, child = len(near), new_child(near, symmetric)
    return EaxWorkspace(private_copy(costs), child, new_ab_cycles(size), zeros(size + 1), rng)


@kernel
def run_generation(population: Population, nursery: EaxWorkspace, members: Ints) -> None:
    """Improve each of these tours with links from the one before it. No other tour is touched."""
    child, found, choices = nursery.child, nursery.alternations, nursery.choices
    for turn in range(len(members)):
        member = members[turn]
        parent = population.cycles[member]
        set_parents(child, parent, population.cycles[members[turn - 1]])
        cycles = find_ab_cycles(found, child.links, child.symmetric, nursery.rng)
        for i in range(cycles):  # A shuffle.
            other = random_below(nursery.rng, i + 1)
            choices[i] = choices[other]
            choices[other] = i
        # After the trials, the best child is made once more and kept.
        trials, best, best_merit = min(cycles, _CHILDREN), -1, 0.0
        for trial in range(trials + 1):
            chosen = choices[trial] if trial < trials else best
            if chosen < 0:
                break
            cycle = found.nodes[found.first[chosen] : found.first[chosen + 1]]
            gain = -assemble(child, nursery.costs, parent, cycle)
            if trial == trials:
                _adopt(population, child, member, gain)
            elif gain > 0:
                merit = gain / max(_entropy_lost(population, child), 1e-9)
                if merit > best_merit:
                    best, best_merit = chosen, merit
            revert(child)


@inline
def _entropy_lost(population: Population, child: Child) -> float:
    links, tours, lost = child.links, len(population.costs), 0.0
    for i in range(child.counts[CHANGED]):
        node = child.work[TOUCHED, i]
        for case in range(4):
            layer, other_layer, step = (CHILD, PARENT, 1) if case < 2 else (PARENT, CHILD, -1)
            other = links[layer, node, case % 2]
            if other != links[other_layer, node, 0] and other != links[other_layer, node, 1]:
                count = 0
                for neighbour in population.adjacency[node]:
                    count += neighbour == other
                lost += _entropy(count / tours) - _entropy((count + step) / tours)
    return lost


@inline
def _entropy(share: float) -> float:
    return -share * math.log(share) if share > 0 else 0.0


@inline
def _adopt(population: Population, child: Child, member: int, gain: int) -> None:
    links, cycle = child.links[CHILD], population.cycles[member]
    previous, node = links[0, 0], 0
    for place in range(len(cycle)):
        cycle[place] = node
        previous, node = node, links[node, 0] + links[node, 1] - previous
    for i in range(child.counts[CHANGED]):
        node = child.work[TOUCHED, i]
        for side in range(2):
            population.adjacency[node, 2 * member + side] = links[node, side]
    population.costs[member] -= gain
