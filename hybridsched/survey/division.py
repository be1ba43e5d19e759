"""What `divide` returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.network import Network
from hybridsched.survey.result import Sample, relative_gap


@dataclass(frozen=True)
class Group:
    """One party's share of the work. Only the library creates it, so it may gain attributes.

    Attributes:
        party: Its name, or its number from 1.
        base: Where it works from. It is None in generalised assignment.
        sessions: The names of its sessions, points or jobs.
        load: Their total load. For a network, it is in minutes or, without days, in sessions.
        capacity: The most load that it could take.
        cost: Their total cost.
    """

    party: str
    base: str | None
    sessions: tuple[str, ...]
    load: float
    capacity: float
    cost: float


@dataclass(frozen=True)
class Division:
    """The work, shared out. Only the library creates it, so it may gain attributes.

    Attributes:
        groups: One for each party. A party may have no work.
        status: "optimal" if no division costs less, and otherwise "feasible".
        cost: The sum of the groups' costs.
        lower_bound: No division costs less than this.
        found_by: The method that found it.
        bound_by: The method that proved the bound.
        seconds: The time taken, without one-time compilation.
        interrupted: Whether the search was stopped by Ctrl-C or by `stop`.
        search: Figures of the search, as in `Result.search`.
    """

    groups: tuple[Group, ...]
    status: Literal["optimal", "feasible"]
    cost: float
    lower_bound: float
    found_by: str
    bound_by: str
    seconds: float
    interrupted: bool
    search: Mapping[str, float] = field(repr=False)
    _trace: tuple[Sample, ...] = field(repr=False, compare=False)
    _network: Network | None = field(default=None, repr=False, compare=False)
    _load_unit: str = field(default="", repr=False)

    @property
    def gap(self) -> float:
        """The share of the cost that a better division could save, at most."""
        return relative_gap(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that `divide --json` prints."""
        keys = "status", "cost", "lower_bound", "gap", "seconds", "found_by", "bound_by"
        return {
            "format": FORMAT,
            **{key: getattr(self, key) for key in (*keys, "interrupted")},
            **({"unit": self._network.unit} if self._network else {}),
            "search": dict(self.search),
            "groups": [asdict(group) | {"sessions": [*group.sessions]} for group in self.groups],
        }
