"""The base class of the published methods. Each is a dataclass of parameters, with a `run`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from hybridsched.heuristics.published.order_search import MethodContext, OrderSearch
from hybridsched.heuristics.published.parameters import Parameters, one_of


@dataclass(frozen=True)
class PublishedMethod(Parameters, ABC):
    """`hybridsched methods` prints the docstring of each subclass as its description."""

    start: str = one_of("listed", "random", meaning="The first order, without --start-from")

    @abstractmethod
    def run(self, context: MethodContext, search: OrderSearch) -> None:
        """Continue from the start that `search` holds. There are at least two sessions."""
