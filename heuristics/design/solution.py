"""A design under search: loaded from trees, read back as trees, and asked what it still breaks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.design_problem import DesignProblem, Pair, Tree, ordered
from hybridsched.core.jit import kernel
from hybridsched.heuristics.design.graph import (
    DISTINCT,
    FORBIDDEN,
    LOPSIDED,
    NONE,
    OBSERVED,
    PROP,
    REPEAT,
    REPEATED,
    REQUIRED,
    SPREAD,
    THRICE,
    Ground,
    Net,
    between,
    ends,
    link,
    metres,
    occupy,
    price,
    unlink,
)
from hybridsched.heuristics.design.interchange import Desk, anneal, new_desk
from hybridsched.heuristics.design.paths import Trail, are_tied, loop_through, new_trail
from hybridsched.survey.standard import share_of

_PROP_EFFORT = 2000


def ground_of(brief: DesignProblem) -> Ground:
    standard = brief.standard
    return Ground(
        *(brief.points, brief.spacing, brief.near, brief.longest_chord),
        *(standard.occupations, brief.thrice, standard.baselines_per_station),
        *(standard.longest_loop, standard.survives_station_loss, standard.repeated_percent / 100),
        *(brief.fixed, len(brief.kept)),
    )


class Draft:
    """With its props, a draft always holds together. Every other rule may be broken, for a fine."""

    def __init__(self, brief: DesignProblem, trees: Sequence[Tree]) -> None:
        self.brief, self.ground = brief, ground_of(brief)
        marks = {
            PROP: _props(brief, [pair for tree in trees for pair in tree.pairs] + brief.required),
            REQUIRED: brief.required,
            FORBIDDEN: brief.forbidden,
        }
        pairs = [pair for tree in trees for pair in ((NONE, NONE), *tree.pairs)]
        kinds = [OBSERVED] * len(pairs) + [kind for kind, own in marks.items() for _ in own]
        pairs += [pair for own in marks.values() for pair in own]
        sizes, count = ints([len(tree.stations) for tree in trees]), brief.stations
        self.net = Net(
            first=ints([0, *sizes.cumsum()]),
            member=ints([station for tree in trees for station in tree.stations]),
            session=np.arange(len(trees)).repeat(sizes),
            kind=ints(kinds),
            target=zeros(2 * len(pairs)) + NONE,
            following=zeros(2 * len(pairs)),
            head=zeros(count) + NONE,
            occupied=zeros(count),
            degree=zeros(count),
            pull=np.zeros((count, 3)),
            fine=np.ones(count + 1),
            tally=zeros(3),
        )
        self.desk, self._trail = new_desk(count, len(pairs)), new_trail(count)
        _load(self.ground, self.net, self.desk, self._trail, ints(pairs).reshape(-1, 2))

    @property
    def sessions(self) -> int:
        return len(self.net.first) - 1

    def trees(self) -> list[Tree]:
        members, pairs = self.net.member.tolist(), self.net.target.reshape(-1, 2).tolist()
        return [
            Tree(tuple(members[first:last]), tuple(ordered(*p) for p in pairs[first + 1 : last]))
            for first, last in pairwise(self.net.first.tolist())
        ]

    def anneal(self, focus: Ints, temperature: float, rng: Ints, moves: int) -> float:
        state = self.ground, self.net, self.desk, self._trail
        return anneal(*state, focus, float(temperature), rng, moves)

    def around(self, stations: Flags) -> Ints:
        """These stations, their neighbours, and those that they have baselines to."""
        pairs = self.net.target.reshape(-1, 2)
        tied = pairs[(pairs[:, 0] != NONE) & stations[pairs].any(axis=1)]
        near = self.brief.near[stations]
        return np.concatenate([np.flatnonzero(stations).repeat(3), near.ravel(), tied.ravel()])

    def cost(self) -> float:
        """Without fines."""
        net = self.net
        repeats = net.degree.sum() // 2 - net.tally[DISTINCT]
        own = _session_costs(
            self.ground, net.first, net.member, net.target, np.zeros(self.sessions)
        )
        return float(own.sum() + LOPSIDED * np.square(net.pull).sum() + REPEAT * repeats)

    def lacking(self) -> Ints:
        """The pairs that want a baseline, or a second one to close a loop. Idle props go first."""
        wanting = np.zeros(len(self.net.kind), dtype=np.bool_)
        _find_wanting(self.ground, self.net, self.desk, self._trail, wanting)
        return self.net.target.reshape(-1, 2)[wanting]

    def faults(self) -> Ints:
        """How much falls short at each station and, last, in the network as a whole."""
        ground, net = self.ground, self.net
        short = np.maximum(ground.occupations - net.occupied, 0)
        short += np.maximum(ground.degree - net.degree, 0)
        short += np.bincount(self.lacking().ravel(), minlength=len(short))
        repeats = share_of(net.tally[DISTINCT], self.brief.standard.repeated_percent)
        shares = max(0, ground.thrice - net.tally[THRICE]) + max(0, repeats - net.tally[REPEATED])
        return np.append(short, shares)


def tree_costs(brief: DesignProblem, trees: Sequence[Tree]) -> Floats:
    """What each of these full sessions costs by itself."""
    first = np.arange(len(trees) + 1) * brief.size
    member = ints([tree.stations for tree in trees]).ravel()
    target = ints([((NONE, NONE), *tree.pairs) for tree in trees]).ravel()
    return _session_costs(ground_of(brief), first, member, target, np.zeros(len(trees)))


def _props(brief: DesignProblem, pairs: list[Pair]) -> list[Pair]:
    """Pairs with which these would hold together, the longest first. Most will prove idle."""
    graph = brief.graph(pairs)
    if not brief.pieces(graph):
        return []
    homes: list[set[int]] = [set() for _ in range(brief.stations)]
    for number, part in enumerate(brief.blocks(graph)):
        for station in part:
            homes[station].add(number)
    props = [(a, b) for a, b in brief.backbone.edges if homes[a].isdisjoint(homes[b])]
    return [props[index] for index in np.argsort(-brief.km(props), kind="stable")]


@kernel
def _load(ground: Ground, net: Net, desk: Desk, trail: Trail, pairs: Ints) -> None:
    for slot in range(len(net.member)):
        occupy(ground, net, net.member[slot], 1)
    for edge in range(len(pairs)):
        if pairs[edge, 0] != NONE:
            link(ground, net, edge, pairs[edge, 0], pairs[edge, 1])
    for edge in range(len(net.member) if ground.loop else 0):
        if pairs[edge, 0] != NONE:
            desk.loop[edge] = loop_through(net, trail, edge, ground.loop)
            for end in range(2):
                desk.unlooped[pairs[edge, end]] += desk.loop[edge] == 0


@kernel
def _find_wanting(ground: Ground, net: Net, desk: Desk, trail: Trail, wanting: Flags) -> None:
    for edge in range(len(net.kind)):
        a, b = ends(net, edge)
        if a == NONE or net.kind[edge] == FORBIDDEN:
            continue
        if net.kind[edge] == OBSERVED:
            wanting[edge] = ground.loop > 0 and desk.loop[edge] == 0
        elif net.kind[edge] == REQUIRED:
            wanting[edge] = between(net, a, b)[0] == 0
        else:
            unlink(ground, net, edge)
            wanting[edge] = not are_tied(net, trail, a, b, ground.survives_loss, _PROP_EFFORT)
            if wanting[edge]:
                link(ground, net, edge, a, b)


@kernel
def _session_costs(
    ground: Ground, first: Ints, member: Ints, target: Ints, costs: Floats
) -> Floats:
    """Add the lengths and the spread of each session: the costs that depend on no other."""
    for session in range(len(costs)):
        start, end = first[session], first[session + 1]
        for slot in range(start + 1, end):
            a, b = target[2 * slot], target[2 * slot + 1]
            costs[session] += price(ground, a, b, metres(ground, a, b))
            for other in range(start, slot):
                a, b = member[slot], member[other]
                costs[session] += SPREAD * price(ground, a, b, metres(ground, a, b)) / (end - start)
    return costs
