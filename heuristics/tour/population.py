"""One generation of EAX with entropy-preserving selection (Nagata and Kobayashi, 2013).

Each tour is replaced by the child that gains most per unit of edge entropy that the population
loses, which keeps the population diverse for longer.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, private_copy
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.tour import edge_assembly as eax
from hybridsched.heuristics.tour.ab_cycles import A, AbCycles, find_ab_cycles, new_ab_cycles
from hybridsched.heuristics.tour.array_tour import adjacency_of, tour_cost

_MAX_CHILDREN = 20


class Population(NamedTuple):
    tours: Ints  # (members, nodes)
    costs: Ints  # (members)
    adjacency: NDArray[np.int32]  # (nodes, 2 * members): a node's two neighbours in each tour.


class Workspace(NamedTuple):
    """The buffers and the random numbers of one thread."""

    changeovers: Changeovers
    child: eax.Child
    subtours: eax.Subtours
    ab_cycles: AbCycles
    shuffled: Ints  # (nodes + 1): the indices of the AB-cycles, in the order of trial.
    rng: Ints


def new_population(changeovers: Changeovers, tours: list[Ints]) -> Population:
    costs = [tour_cost(changeovers, tour) for tour in tours]
    adjacency = np.hstack([adjacency_of(tour).astype(np.int32) for tour in tours])
    return Population(ints(tours), ints(costs), adjacency)


def new_workspace(changeovers: Changeovers, nearest: Ints, symmetric: bool, rng: Ints) -> Workspace:
    size, changeovers = len(nearest), private_copy(changeovers)
    child, subtours = eax.new_child(size, symmetric), eax.new_subtours(nearest)
    return Workspace(changeovers, child, subtours, new_ab_cycles(size), zeros(size + 1), rng)


@kernel
def run_generation(population: Population, work: Workspace, members: Ints) -> None:
    """Cross each listed member, as parent A, with the one before it. No other tour is changed."""
    child, cycles, shuffled = work.child, work.ab_cycles, work.shuffled
    for turn in range(len(members)):
        member = members[turn]
        tour_a = population.tours[member]
        eax.set_parents(child, work.subtours, tour_a, population.tours[members[turn - 1]])
        count = find_ab_cycles(cycles, child.adjacency, child.symmetric, work.rng)
        for i in range(count):  # The inside-out Fisher–Yates shuffle.
            other = random_below(work.rng, i + 1)
            shuffled[i] = shuffled[other]
            shuffled[other] = i
        best_cycle, best_score = cycles.nodes[:0], 0.0
        for i in range(min(count, _MAX_CHILDREN)):
            cycle = cycles.nodes[cycles.first[shuffled[i]] : cycles.first[shuffled[i] + 1]]
            gain = -eax.make_child(child, work.subtours, work.changeovers, tour_a, cycle)
            if gain > 0:
                score = gain / max(_entropy_lost(population, child), 1e-9)
                if score > best_score:
                    best_cycle, best_score = cycle, score
            eax.reset_child(child)
        if best_score > 0:  # Children are not stored, so the best is made again.
            change = eax.make_child(child, work.subtours, work.changeovers, tour_a, best_cycle)
            _replace_member(population, member, child, change)
            eax.reset_child(child)


@inline
def _entropy_lost(population: Population, child: eax.Child) -> float:
    """How far the entropy of the edge frequencies falls if the child replaces its parent A."""
    adjacency, members, lost = child.adjacency, len(population.costs), 0.0
    for i in range(child.changed_count[0]):
        node = child.changed[i]
        for step in (1, -1):  # The edges that the child adds, and then those that it removes.
            having, lacking = (eax.CHILD, A) if step == 1 else (A, eax.CHILD)
            for side in range(2):
                other = adjacency[having, node, side]
                if other != adjacency[lacking, node, 0] and other != adjacency[lacking, node, 1]:
                    frequency = 0
                    for neighbour in population.adjacency[node]:
                        frequency += neighbour == other
                    lost += _entropy(frequency / members) - _entropy((frequency + step) / members)
    return lost


@inline
def _entropy(share: float) -> float:
    return -share * math.log(share) if share > 0 else 0.0


@inline
def _replace_member(population: Population, member: int, child: eax.Child, change: int) -> None:
    previous, node = child.adjacency[eax.CHILD, 0, 0], 0
    for position in range(population.tours.shape[1]):
        population.tours[member, position] = node
        previous, node = node, eax.other_neighbour(child, node, previous)
    for i in range(child.changed_count[0]):
        node = child.changed[i]
        for side in range(2):
            population.adjacency[node, 2 * member + side] = child.adjacency[eax.CHILD, node, side]
    population.costs[member] += change
