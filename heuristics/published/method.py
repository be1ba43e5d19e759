"""What every published method is: its parameters, and a `run`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from hybridsched.heuristics.published.order_search import Context, Search
from hybridsched.heuristics.published.parameters import Settings, one_of


@dataclass(frozen=True)
class Published(Settings, ABC):
    start: str = one_of("listed", "random", meaning="The first order, without --start-from")

    @abstractmethod
    def run(self, context: Context, search: Search) -> None:
        """Search on from the start. There are at least two sessions."""
