"""A network's division: the problem that it poses, and the answer in the network's own names."""

from dataclasses import replace

import numpy as np

from hybridsched.core.arrays import Floats
from hybridsched.core.presolve import require_feasible
from hybridsched.core.problem import Problem
from hybridsched.core.sharing import Sharing
from hybridsched.runtime.incumbent import TRIVIAL_BOUND
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.division import Division
from hybridsched.survey.errors import InputError, warn, warn_of_no_effect
from hybridsched.survey.network import Network
from hybridsched.survey.party_options import parties_of, require_able_party, warn_of_overruled
from hybridsched.survey.rules import Rules, receiver_count

_MAX_PAIRS = 1_000_000  # Of a possible base and a session, in the search.
_PAIRS_PER_SECOND = 4e7  # In the bound over all stations.
_MAX_BOUNDED_PAIRS = 4e8


class NetworkDivision:
    """`assignment` is what the methods of `divide` solve."""

    def __init__(
        self,
        network: Network,
        receivers: int | None,
        base: str | None,
        days: DayOptions,
        one_per_session: bool,
    ) -> None:
        """Osman's methods need one possible base for each session. Raises InputError."""
        self._network, self._rules = network, _rules(network, receivers, base, days)
        self._problem = Problem.of(network, self._rules)
        require_feasible(self._problem, self._rules.day)
        self._sharing = Sharing(self._problem, _MAX_PAIRS, one_per_session)
        self.assignment = self._sharing.assignment
        if self._sharing.overruns_days:
            cause = "by the estimate of the loads, they have too few days, so each is given more."
            warn("the parties", f"{cause} `solve` finds out whether a timetable exists.")

    @property
    def _has_all_bases(self) -> bool:
        tried, stations = np.unique(self._sharing.bases), self._problem.station_names
        return not self._problem.parties.chooses_bases or len(tried) == len(stations)

    @property
    def seconds_to_bound(self) -> float:
        """The time that `named` needs, which the search must leave."""
        pairs = len(self._problem.station_names) * self._problem.sessions
        return 0 if self._has_all_bases or pairs > _MAX_BOUNDED_PAIRS else pairs / _PAIRS_PER_SECOND

    def named(self, division: Division, multipliers: Floats | None) -> Division:
        """The division of `assignment`, with names and in the network's unit."""
        problem, sharing, groups = self._problem, self._sharing, []
        for number, (group, party) in enumerate(
            zip(division.groups, problem.parties.names, strict=True)
        ):
            base = sharing.bases[int(group.base) - 1 if group.base else number]
            sessions = tuple(problem.session_names[int(item) - 1] for item in group.sessions)
            named = replace(group, party=party, base=problem.station_names[base], sessions=sessions)
            groups.append(replace(named, cost=self._in_units(group.cost)))
        bound, bound_by = division.lower_bound, division.bound_by
        if not self._has_all_bases:
            bound, bound_by = 0, TRIVIAL_BOUND
            if multipliers is not None and self.seconds_to_bound:
                bound = min(division.lower_bound, self._bound_for_all_bases(multipliers))
                bound_by = "Lagrangian relaxation, with every station as a possible base"
        return replace(
            division,
            groups=tuple(groups),
            status="optimal" if bound == division.cost else "feasible",
            cost=self._in_units(division.cost),
            lower_bound=self._in_units(bound),
            bound_by=bound_by,
            search={**division.search, "start_cost": self._in_units(division.search["start_cost"])},
            _network=self._network,
            _load_unit="minutes" if self._rules.day else "sessions",
        )

    def _in_units(self, cost: float) -> float:
        return float(int(cost) * self._sharing.step)

    def _bound_for_all_bases(self, multipliers: Floats) -> int:
        """The Lagrangian bound of the search's multipliers, over the stations that it left out too.

        For any price of load, a base's profit is at most its capacity at that price, plus the
        profits that are left after paying it. The price is the one that fills the best base.
        """
        sharing, capacity = self._sharing, self.assignment.capacities[0]
        gains = np.maximum(multipliers - self.assignment.costs, 0)
        ratios = gains[gains.sum(axis=1).argmax()] / sharing.work
        best_first = np.argsort(-ratios)
        price = ratios[best_first[sharing.work[best_first].cumsum() > capacity]].max(initial=0)
        stations, profits = np.arange(len(self._problem.station_names)), []
        for bases in np.array_split(stations, 1 + len(stations) * len(multipliers) // _MAX_PAIRS):
            gains = np.maximum(multipliers - sharing.costs_from(bases), 0)
            priced = price * capacity + np.maximum(gains - price * sharing.work, 0).sum(axis=1)
            profits += np.minimum(gains.sum(axis=1), priced).tolist()
        bound = multipliers.sum() - sum(sorted(profits)[-self.assignment.used :])
        return max(0, int(bound * (1 - 1e-9)))


def _rules(network: Network, receivers: int | None, base: str | None, days: DayOptions) -> Rules:
    """Unlike a plan, a division needs no working day."""
    if network._day_errors:
        raise InputError(*network._day_errors)
    if (count := days.get("parties")) is None and not network.parties:
        raise InputError("give --parties N, or list the parties in parties.csv or a sheet.")
    if network._route_limits is not None:
        raise InputError("a .vrp file sets its own days, so it cannot be divided among parties.")
    warn_of_overruled(network, receivers, base, days | {"day": "any"})
    if days.get("day") is not None:
        return Rules.of(network, receivers, None, base, **days)
    for name in (name for name, value in days.items() if name != "parties" and value):
        warn_of_no_effect(f"--{name.replace('_', '-')}", "without --day, each session counts as 1")
    if base is not None:
        network._require_station(base, "the base", "")
    size = receiver_count(network, receivers, days | {"day": "any"})
    parties = parties_of(network, count, size, base or network.base)
    require_able_party(network, parties)
    if any(party.days is not None for party in parties):
        warn("the parties", "without --day, their days only set the proportions of their shares.")
    return Rules(max(party.receivers or 0 for party in parties), "travel", None, parties=parties)
