"""The search for a design: anneal at the lower bound, add what is lacking, then take away again.

It ends by itself once it has tried its moves. A deadline only makes it cool faster.
"""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.design_problem import DesignProblem, Tree, ordered
from hybridsched.heuristics.common.cooling import geometric
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.design.construction import grown, leapfrog
from hybridsched.heuristics.design.graph import DISTINCT, REPEATED, THRICE
from hybridsched.heuristics.design.shortcuts import braces
from hybridsched.heuristics.design.solution import Draft
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.pacing import Pacer
from hybridsched.survey.errors import NoPlanError
from hybridsched.survey.standard import share_of

_HOT, _WARM, _COLD = 0.5, 0.3, 0.04
_LENIENT, _STRICT, _FORBIDDING = 2.0, 6.0, 1e5
_FIRST_MOVES = 40
_STAGES, _REPAIRS, _MOVES_PER_FOCUS, _PATIENCE = 40, 60, 60, 6


class Search:
    def __init__(self, brief: DesignProblem, moves: int, seed: int, branch: int = 0) -> None:
        self._brief, self._moves = brief, moves
        self._rng, self._chance = new_rng(seed, branch), np.random.default_rng([seed, branch])
        self._everywhere = np.arange(brief.stations)
        self.sessions: int | None = None  # Those of the best valid design so far.

    def run(self, fewest: int, budget: Budget) -> Draft:
        """A valid design, however short the time."""
        draft = Draft(self._brief, leapfrog(self._brief, fewest))
        # A few moves for each station mend most faults, and that comes first when time is short.
        draft.net.fine[:], first = _STRICT, min(_FIRST_MOVES * self._brief.stations, self._moves)
        self._anneal(draft, self._everywhere, _WARM, first, budget.share(0.9))
        self.cool(draft, _HOT, (_LENIENT, _STRICT), budget.share(0.55))
        self.repair(draft, budget.share(0.3))
        return self.polished(self._reduced(completed(draft), fewest, budget.share(0.7)), budget)

    def _braced(self, draft: Draft, budget: Budget) -> Draft:
        """With ties across its gaps as required baselines, if that takes no more sessions."""
        is_looped = self._brief.standard.longest_loop or self._brief.standard.survives_station_loss
        ties = braces(draft, budget.share(0.5)) if is_looped and not budget.over else []
        while ties and not budget.over:
            brief = copy(self._brief)
            brief.required = [*brief.required, *ties]
            if self.repair(trial := Draft(brief, draft.trees()), budget):
                return trial
            troubled = trial.faults() > 0
            ties = [tie for tie in ties if not troubled[list(tie)].any()][: len(ties) - 1]
        return draft

    def polished(self, draft: Draft, budget: Budget) -> Draft:
        """Brace a valid draft, and anneal it under fines that no saving could pay."""
        draft = self._braced(draft, budget.share(0.3))
        self.cool(draft, _WARM, (_FORBIDDING, _FORBIDDING), budget)
        return completed(draft)

    def cool(self, draft: Draft, hot: float, fines: tuple[float, float], budget: Budget) -> None:
        for stage in range(_STAGES):
            temperature = geometric(hot, _COLD, stage / (_STAGES - 1))
            draft.net.fine[:] = geometric(*fines, stage / (_STAGES - 1))
            moves, share = self._moves // (2 * _STAGES), budget.share(1 / (_STAGES - stage))
            self._anneal(draft, self._everywhere, temperature, moves, share)
            if stage % 4 == 1 and not budget.over:
                draft.lacking()  # Idle props go, so that the net does not come to lean on them.

    def _anneal(self, draft: Draft, focus: Ints, heat: float, moves: int, budget: Budget) -> None:
        step = partial(draft.anneal, focus, heat, self._rng)

        def work(count: int) -> None:
            step(count)

        Pacer(budget).run(work, moves)

    def repair(self, draft: Draft, budget: Budget) -> bool:
        """Search where rules are broken, and raise the fines there. Says whether all are met."""
        fine, spare = draft.net.fine, self._moves // 4
        fine[:] = _STRICT
        for _ in range(_REPAIRS):
            faults = draft.faults() > 0
            if not faults.any() or budget.over or spare <= 0:
                break
            fine[faults] = np.minimum(1.3 * fine[faults], 10 * _STRICT)
            fine[~faults] = np.maximum(0.95 * fine[~faults], _STRICT)
            focus = self._everywhere if faults[-1] else draft.around(faults[:-1])
            moves = min(_MOVES_PER_FOCUS * len(focus), self._moves // 40 + 1)
            self._anneal(draft, focus, _HOT, moves, budget)
            spare -= moves
        return not draft.faults().any()

    def _reduced(self, best: Draft, fewest: int, budget: Budget) -> Draft:
        """Drop sessions and repair, fewer at a time as it gets harder."""
        step, failures = best.sessions - fewest, 0
        self.sessions = best.sessions
        while best.sessions > fewest and failures < _PATIENCE and not budget.over:
            step = min(step, best.sessions - fewest)
            trial = Draft(self._brief, self._without(best, step))
            self.repair(trial, budget)
            trial = completed(trial)
            gained = best.sessions - trial.sessions
            failures = 0 if gained > 0 else failures + (step == 1)
            step = max(1, gained, step // 2)
            best = trial if gained >= 0 else best
            self.sessions = best.sessions
        return best

    def _without(self, draft: Draft, count: int) -> list[Tree]:
        """All but some new sessions whose stations have occupations to spare, far apart."""
        trees, kept = draft.trees(), len(self._brief.kept)
        members = draft.net.member[draft.net.first[kept] :].reshape(-1, self._brief.size)
        spare = np.minimum(draft.net.occupied - self._brief.standard.occupations, 2)[members]
        dropped, touched = set[int](), set[int]()
        for index in np.argsort(-spare.mean(axis=1) - self._chance.random(len(members))).tolist():
            if len(dropped) < count and touched.isdisjoint(trees[kept + index].stations):
                dropped.add(kept + index)
                touched.update(trees[kept + index].stations)
        return [tree for index, tree in enumerate(trees) if index not in dropped]


def retied(brief: DesignProblem, budget: Budget) -> list[Tree]:
    """The kept sessions, with other baselines for the loose ones if those break fewer rules."""
    try:
        draft = Draft(brief, brief.kept)
    except NoPlanError:  # No baselines at all could hold these stations together.
        return brief.kept
    faults, search = draft.faults().sum(), Search(brief, min(4000 * brief.stations, 2_000_000), 0)
    search.repair(draft, budget.share(0.7))
    if draft.faults().sum() >= faults:
        return brief.kept
    search.cool(draft, _WARM, (_FORBIDDING, _FORBIDDING), budget)
    return draft.trees()


def completed(draft: Draft) -> Draft:
    """The draft with more sessions wherever it falls short, until it does not."""
    while (faults := draft.faults()).any():
        draft = Draft(draft.brief, [*draft.trees(), *_remedies(draft, faults)])
    return draft


def _remedies(draft: Draft, faults: Ints) -> Iterator[Tree]:
    """A session for each fault that the ones before it have not reached."""
    brief, net, touched = draft.brief, draft.net, set[int]()
    seeds: list[list[int]] = [*draft.lacking().tolist(), *np.argwhere(faults[:-1]).tolist()]
    if not seeds:
        needy = np.argsort(-net.occupied, kind="stable")[net.tally[THRICE] :]
        seeds = needy[: max(0, brief.thrice - net.tally[THRICE]) : brief.size, None].tolist()
    if not seeds:
        times = Counter(pair for tree in draft.trees() for pair in tree.pairs)
        short = share_of(net.tally[DISTINCT], brief.standard.repeated_percent) - net.tally[REPEATED]
        seeds = [list(p) for p, count in times.items() if count == 1][: short : brief.size - 1]
    observed = set[tuple[int, int]]()
    for seed in seeds:
        if ordered(*seed) not in observed if len(seed) == 2 else seed[0] not in touched:
            yield (tree := grown(brief, seed))
            touched.update(tree.stations)
            observed.update(tree.pairs)
