"""The methods of chapters 3 and 4 of Osman (1991), with the parameters that those chapters add."""

from dataclasses import dataclass
from typing import Any

from hybridsched.heuristics.published.cluster_search import ClusterSearch
from hybridsched.heuristics.published.context import Context
from hybridsched.heuristics.published.osman import OsmanBa, OsmanFba, OsmanSa
from hybridsched.heuristics.published.parameters import Parameters, Value, integer, one_of


def _start() -> Any:
    """Subclasses of the methods for sessions declare this again, to replace their `start`."""
    return one_of("constructed", "random", meaning="The first assignment")


@dataclass(frozen=True)
class Construction(Parameters):
    """Osman's start for clustering, or Martello and Toth's for generalised assignment"""

    def run_on_groups(self, context: Context, search: ClusterSearch) -> None:
        """The start is the result."""

    @classmethod
    def for_generalised_assignment(cls, items: int) -> dict[str, Value]:
        """The values that chapter 4 gives to parameters, where they are not their defaults."""
        return {}


@dataclass(frozen=True)
class Restarts(Construction):
    start: str = _start()
    restarts: int = integer(
        0, "Stop after this many restarts without a gain; 3 in generalised assignment", low=0
    )
    memory: str = one_of(
        "long-term", "none", meaning="Whether a restart avoids the pairs that were common"
    )

    @classmethod
    def for_generalised_assignment(cls, items: int) -> dict[str, Value]:
        return {"restarts": 3}


@dataclass(frozen=True)
class Descent(Restarts):
    """The λ-interchange descent"""

    size: int = integer(1, "λ: the most items that a move takes from each side", high=2)
    selection: str = one_of("first", "best", meaning="Which improving 1-interchange is made")

    def run_on_groups(self, context: Context, search: ClusterSearch) -> None:
        while context.iterations_left() > 0 and search.descent_step(self.selection == "first"):
            pass
        while self.size == 2 and search.two_interchange_cycle():
            pass


@dataclass(frozen=True)
class Annealing(OsmanSa, Restarts):
    """Osman's annealing, with resets of the temperature"""

    start: str = _start()

    @classmethod
    def for_generalised_assignment(cls, items: int) -> dict[str, Value]:
        return {"restarts": 3, "memory": "none"}


@dataclass(frozen=True)
class BestAdmissible(OsmanBa, Restarts):
    """Osman's tabu search, taking the best admissible move"""

    start: str = _start()

    @classmethod
    def for_generalised_assignment(cls, items: int) -> dict[str, Value]:
        tenure = 1 + items // (4 if cls.first_improving else 5)
        return {"restarts": 3, "tenure": tenure, "variation": 0, "stall": 4 * items}


@dataclass(frozen=True)
class FirstBestAdmissible(OsmanFba, BestAdmissible):
    """Osman's tabu search, taking the first admissible gain, or else the best move"""

    start: str = _start()


METHODS: dict[str, type[Construction]] = {
    "construct": Construction,
    "descent": Descent,
    "osman-sa": Annealing,
    "osman-fba": FirstBestAdmissible,
    "osman-ba": BestAdmissible,
}
