"""Benchmark files of capacitated clustering (.ccp) and generalised assignment (.gap)."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hybridsched.readers.files import read_text
from hybridsched.readers.parts import AnyPath
from hybridsched.survey.assignment_problem import AssignmentProblem
from hybridsched.survey.errors import error_at, quoted
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_PAIRS
from hybridsched.survey.travel import Floats

SUFFIXES = (".ccp", ".gap")
_MAX_COORDINATE = MAX_MOVE_COST // 4  # No distance can then pass the limit on costs.


def is_assignment_file(path: AnyPath) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def read_assignment(path: AnyPath) -> AssignmentProblem:
    """Read a .ccp or a .gap file, in the layouts of the OR-Library.

    Args:
        path: A .ccp file has a number and the best known cost, which are not used; then n, p and
            the capacity; then n rows of number, x, y and demand. Its costs are Euclidean distances,
            each cut to a whole number. A .gap file has m and n, then m × n costs, m × n loads and
            m capacities.

    Raises:
        InputError: The file cannot be used.
    """
    if not is_assignment_file(path := Path(path)):
        raise error_at(str(path), "this is not a .ccp or a .gap file.")
    numbers = _Numbers(path)
    problem = _clustering(numbers) if path.suffix.lower() == ".ccp" else _assignment(numbers)
    numbers.require_end()
    return problem


class _Numbers:
    """The numbers of a file, in order. Line breaks matter only to error messages."""

    def __init__(self, path: Path) -> None:
        self.path, self._line = path, 0
        self._words = self._split(read_text(path))

    def _split(self, text: str) -> Iterator[str]:
        for self._line, line in enumerate(text.splitlines(), 1):
            yield from line.split()

    @property
    def place(self) -> str:
        return f"{self.path}, line {self._line}"

    def take(
        self,
        what: str,
        count: int,
        least: float = 0,
        most: float = MAX_MOVE_COST,
        whole: bool = True,
    ) -> Floats:
        values = []
        for word in itertools.islice(self._words, count):
            try:
                value = float(word.replace("_", "?"))  # Python would read 1_0 as 10.
            except ValueError:
                value = math.nan
            if not least <= value <= most or (whole and value % 1):
                wanted = f"a {'whole ' * whole}number from {least:,} to {most:,}"
                raise error_at(self.place, f"{quoted(word)}, for {what}, is not {wanted}.")
            values.append(value)
        if len(values) < count:
            done = f"after {len(values):,} of the {count:,} numbers for" if values else "before"
            raise error_at(str(self.path), f"the file ends {done} {what}. Is it cut off?")
        return np.array(values)

    def one(self, what: str, least: int = 0, most: int = MAX_MOVE_COST) -> int:
        return int(self.take(what, 1, least, most)[0])

    def require_end(self) -> None:
        if (word := next(self._words, None)) is not None:
            cause = (
                f"{quoted(word)} comes after the problem's last number. A file holds one problem"
            )
            raise error_at(self.place, f"{cause}, so check the sizes at its start.")


def _clustering(numbers: _Numbers) -> AssignmentProblem:
    numbers.take("the problem's number and its best known cost", 2, most=2**53, whole=False)
    count = numbers.one("the number of points", 1, math.isqrt(MAX_PAIRS))
    clusters, capacity = numbers.one("the number of bases", 1, count), numbers.one("the capacity")
    points, demands = np.zeros((count, 2)), np.zeros(count)
    for row in range(count):
        point = f"point {row + 1}"
        if (number := numbers.one(f"the number of {point}")) != row + 1:
            raise error_at(numbers.place, f"{point} is expected here, but the number is {number}.")
        limit = _MAX_COORDINATE
        points[row] = numbers.take(f"the coordinates of {point}", 2, -limit, limit, whole=False)
        demands[row] = numbers.one(f"the demand of {point}")
    # A distance that is whole, as from (0, 0.1) to (0, 4.1), must not be cut by rounding error.
    distances = np.floor(np.linalg.norm(points[:, None] - points, axis=2) * (1 + 1e-15) + 1e-12)
    return AssignmentProblem(
        distances, demands, capacity, clusters=clusters, name=numbers.path.stem
    )


def _assignment(numbers: _Numbers) -> AssignmentProblem:
    agents, jobs = numbers.one("the number of agents", 1), numbers.one("the number of jobs", 1)
    if agents * jobs > MAX_PAIRS:
        size = f"{agents:,} agents and {jobs:,} jobs make more than {MAX_PAIRS:,} pairs"
        raise error_at(numbers.place, f"{size}, which is the limit.")
    costs = numbers.take("the costs", agents * jobs).reshape(agents, jobs)
    loads = numbers.take("the loads", agents * jobs).reshape(agents, jobs)
    capacities = numbers.take("the capacities", agents)
    return AssignmentProblem(costs, loads, capacities, name=numbers.path.stem)
