"""A design with permanent stations: groups the marks, adds their hubs, and meets what is left.

If every mark can reach a hub, the hubs connect the network, and the groups need only cover the
occupations. Otherwise the marks make a mesh that meets the standard, and hubs are added to that.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from hybridsched.core.arrays import ints
from hybridsched.core.design_problem import DesignProblem, Pair, SessionTree, baselines_in
from hybridsched.heuristics.design.construction import station_tour
from hybridsched.heuristics.design.hubs import HUBS_PER_SESSION, Hubs
from hybridsched.models.design.counting import counting_bound_with_hubs, missing_occupations
from hybridsched.solver.design import request
from hybridsched.survey.design_checker import check_design
from hybridsched.survey.errors import NoPlanError, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_RECEIVERS
from hybridsched.survey.network import straight_lines
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Standard, quoted_baseline, share_of, undirected

_MAX_ROUNDS = 60


class HubDesign:
    """`marks_problem` is for the search to solve. It is None if a tour groups the marks."""

    def __init__(
        self,
        stations: request.StationList,
        problem: DesignProblem,
        kept: Sequence[Session],
        receivers: int,
    ) -> None:
        self._problem, standard, index = problem, problem.standard, problem.distances._index
        self._permanent = {s.name for s in stations if s.permanent and s.name in index}
        hubs = sorted(index[name] for name in self._permanent)
        self._off_air = [index[name] for name in standard.skip if name in self._permanent]
        self._hubs = hubs
        reach = Hubs(problem, hubs, self._off_air)
        self._marks, self._near = reach.marks, {m for m in reach.marks if reach.in_reach[m]}
        self._in_reach = {hub for own in reach.in_reach.values() for hub in own}
        self._kept_of_marks: list[int] = []  # Where the kept sessions of `marks_problem` belong.
        # A session has at most MAX_RECEIVERS stations, its hubs included.
        room = MAX_RECEIVERS - min(len(hubs), max(HUBS_PER_SESSION, receivers), MAX_RECEIVERS // 2)
        self._size = min(receivers, len(self._marks), room)
        request.refuse([*request.conflicts(problem, kept), *self._conflicts()])

        marks = [s for s in stations if s.name in index and not s.permanent]
        self._among_marks = straight_lines(marks, "the station list")
        self.marks_problem = self._problem_of_marks(stations, kept)
        self._tour = self._marks
        if len(marks) > 1:
            unruled = DesignProblem(self._among_marks, Standard(survives_station_loss=False), 2)
            self._tour = ints(self._marks)[station_tour(unruled)].tolist()
        degree = np.bincount(ints(baselines_in(problem.kept[: problem.fixed_count])).ravel(),
                             minlength=problem.station_count)  # fmt: skip
        for tree in problem.kept[problem.fixed_count :]:  # Any of its stations may be its centre.
            degree[list(tree.stations)] += len(tree.stations) - 1
        counts = problem.kept_occupations[self._marks], degree[self._marks]
        new, self.bound_by = counting_bound_with_hubs(*counts, receivers, len(hubs), standard)
        self.bound = len(kept) + new

    def _conflicts(self) -> Iterator[str]:
        problem, observed = self._problem, set(baselines_in(self._problem.kept))
        for pair in problem.required:
            if self._size < 2 and pair not in observed and not set(pair) & set(self._hubs):
                baseline = quoted_baseline(undirected(problem.names(pair)))
                yield f"baseline {baseline} is required, and needs two receivers."
        for mark in self._marks if self._size < 2 else ():
            if mark not in self._near:
                km, hub = min((problem.km([(mark, hub)])[0], hub) for hub in self._hubs)
                name, nearest = map(quoted, problem.names([mark, hub]))
                cause = f"station {name} can have no baseline to a permanent station"
                where = f"The nearest is {nearest}, {km:,g} km away."
                yield f"{cause}, so it needs two receivers. {where}"

    def _problem_of_marks(
        self, stations: request.StationList, kept: Sequence[Session]
    ) -> DesignProblem | None:
        standard = self._problem.standard
        require = [pair for pair in standard.require if self._permanent.isdisjoint(pair)]
        if len(self._near) == len(self._marks):
            if kept or self._size < 2 or standard.occupations < 2:
                return None
            covering = Standard(
                occupations=standard.occupations,
                three_times_percent=standard.three_times_percent,
                survives_station_loss=False,
                longest_loop=0,
                session_minutes=standard.session_minutes,
                require=require,
            )
            return DesignProblem(self._among_marks, covering, self._size)
        far = quoted_list(self._problem.names(m for m in self._marks if m not in self._near))
        cause = f"no permanent station is within reach of {far}"
        warn("the station list", f"{cause}, so the marks are designed as a mesh.")
        # Kept sessions count here only if they have no hub. The rest only add to the design.
        own = [session for session in kept if self._permanent.isdisjoint(session.stations)]
        standard, distances = replace(standard, require=require), self._among_marks
        problem, ordered = request.new_problem(distances, standard, self._size, own)
        try:
            request.require_feasible(problem, ordered)
        except NoPlanError:  # Some marks are linked only by hubs, so the mesh takes those in.
            needed = {*distances.stations, *self._problem.names(self._in_reach)}
            distances = straight_lines(
                [s for s in stations if s.name in needed], "the station list"
            )
            problem, ordered = request.new_problem(distances, standard, self._size, own)
            request.require_feasible(problem, ordered)
        self._kept_of_marks = [kept.index(session) for session in ordered]
        return problem

    def complete(self, found: Sequence[SessionTree]) -> list[SessionTree]:
        """The kept sessions, those `found` for `marks_problem` with their hubs, and any more."""
        hubs, is_mesh = (
            Hubs(self._problem, self._hubs, self._off_air),
            len(self._near) < len(self._marks),
        )
        if is_mesh and len(self._near) < 2 and self._problem.standard.survives_station_loss:
            hubs = Hubs(self._problem, self._hubs, self._hubs)  # One mark would tie in the rest.
        kept, found = hubs.kept_trees(), [self._renumbered(tree) for tree in found]
        for index in self._kept_of_marks:
            kept[index] = found.pop(0)
        new = [
            hubs.new_session(marks, tree.baselines if is_mesh else ())
            for tree in found
            if (marks := [station for station in tree.stations if station not in hubs.hubs])
        ]
        occupied = np.bincount(ints([s for tree in kept + new for s in tree.stations]),
                               minlength=self._problem.station_count)  # fmt: skip
        missing = missing_occupations(occupied[self._tour], self._problem.standard)
        new += map(
            hubs.new_session, self._groups(dict(zip(self._tour, missing.tolist(), strict=True)))
        )
        return self._meet_standard(hubs, kept, new if is_mesh else hubs.raise_degrees(new))

    def _renumbered(self, tree: SessionTree) -> SessionTree:
        """A tree of `marks_problem`, with the numbers that its stations have among all."""
        assert self.marks_problem is not None
        names, index = self.marks_problem.names, self._problem.distances._index
        baselines = self._problem.pairs(request.named_baselines(tree, self.marks_problem))
        return SessionTree(tuple(index[name] for name in names(tree.stations)), tuple(baselines))

    def _groups(self, missing: dict[int, int]) -> Iterator[list[int]]:
        """Cut passes along the tour into sessions. Near marks take any receivers that are spare."""
        passes = range(max(missing.values(), default=0))
        visits = [mark for n in passes for mark in self._tour if missing.get(mark, 0) > n]
        groups: list[list[int]] = []
        first_open = 0
        for mark in visits:
            while first_open < len(groups) and len(groups[first_open]) == self._size:
                first_open += 1
            has_room = (g for g in groups[first_open:] if len(g) < self._size and mark not in g)
            if (group := next(has_room, None)) is None:
                groups.append(group := [])
            group.append(mark)
        near = ints(sorted(self._near))
        for group in groups:
            if len(group) < self._size and len(near):
                count, points = min(len(near), self._size), self._problem.points
                found = np.ravel(KDTree(points[near]).query(points[group[0]], count)[1])
                group = list(dict.fromkeys([*group, *near[found].tolist()]))[: self._size]
            yield group

    def _meet_standard(
        self, hubs: Hubs, kept: list[SessionTree], new: list[SessionTree]
    ) -> list[SessionTree]:
        """Add sessions at the marks that fall short and then, if that fails, repeat baselines."""
        problem, tried, reasons = self._problem, set[int](), list[str]()
        for _ in range(_MAX_ROUNDS):
            trees = kept + new
            short, reasons = self._shortfalls(trees)
            if not reasons:
                return trees
            times = Counter(baselines_in(trees))
            once = [pair for pair, count in times.items() if count == 1 and self._fits(pair)]
            pairs = [pair for pair in problem.required if pair not in times]
            if not pairs and short and short <= tried:
                short |= hubs.without_spokes(trees, short) & self._near
                pairs = [p for p in once if set(p) <= short | hubs.hubs] if short <= tried else []
            elif not short and not pairs:
                lacking = share_of(len(times), problem.standard.repeated_percent)
                pairs = once[: lacking - sum(count > 1 for count in times.values())]
            if pairs:
                new += self._observe(hubs, pairs, trees)
            else:
                tried |= short
                new += map(hubs.new_session, self._groups(dict.fromkeys(short & self._near, 1)))
            if len(kept) + len(new) == len(trees) and not short - self._near:
                break
        raise NoPlanError("unknown", [f"no design was found. {reason}" for reason in reasons])

    def _fits(self, pair: Pair) -> bool:
        """Whether a new session can observe this baseline."""
        marks = sum(end not in self._hubs for end in pair)
        return marks <= self._size and set(pair).isdisjoint(self._off_air)

    def _observe(
        self, hubs: Hubs, pairs: Sequence[Pair], trees: Sequence[SessionTree]
    ) -> Iterator[SessionTree]:
        """Sessions that observe these pairs, by repeating a whole session where there is one."""
        whole = {p: tree for tree in trees[len(self._problem.kept) :] for p in tree.baselines}
        observed = set[Pair]()
        for pair in (pair for pair in pairs if pair not in observed):
            marks, baselines = [end for end in pair if end not in hubs.hubs], [pair]
            if pair in whole:
                marks = [station for station in whole[pair].stations if station not in hubs.hubs]
                baselines = list(whole[pair].baselines)
            elif not marks:  # A baseline between hubs needs a session that has a mark.
                ends = self._problem.points[list(pair)].mean(axis=0)
                by_distance = np.linalg.norm(self._problem.points - ends, axis=1)
                marks = [min(self._near or self._marks, key=by_distance.__getitem__)]
            yield (tree := hubs.new_session(marks, baselines))
            observed.update(tree.baselines)

    def _shortfalls(self, trees: Sequence[SessionTree]) -> tuple[set[int], list[str]]:
        """The marks at which a rule is broken, and a sentence for each such rule."""
        problem, names = self._problem, self._problem.names
        sessions = [
            Session(str(n), names(tree.stations), baselines=request.named_baselines(tree, problem))
            for n, tree in enumerate(trees)
        ]
        used = {*self._marks, *chain.from_iterable(tree.stations for tree in trees)}
        # New baselines are short enough, and new sessions get their lengths later.
        standard = replace(problem.standard, longest_km=0, session_minutes=0)
        findings = check_design(names(sorted(used)), sessions, {}, standard, self._permanent)
        broken = [finding for finding in findings if finding.met is False]
        short = {name for finding in broken for name in finding.short} - self._permanent
        return {problem.distances._index[name] for name in short}, list(map(str, broken))
