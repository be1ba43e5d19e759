"""Rewrites a CP-SAT model as a MIP, with a big-M term for each condition of a constraint."""

import math
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ortools.sat import cp_model_pb2
from ortools.sat.python.cp_model import CpModel

from hybridsched.models.backends.programme import Programme

Terms = Mapping[int, int]  # By column, its weight.


def linearise(model: CpModel, continuous: Sequence[int], unit: float) -> Programme:
    """The variables with these indices become continuous, and are divided by `unit`.

    No constraint may add those to others. A circuit keeps only its degree constraints, so the rest
    of the model must rule out subtours.
    """
    with tempfile.TemporaryDirectory() as folder:  # Each version of OR-Tools holds it differently.
        model.export_to_file(str(path := Path(folder, "model.pb")))
        proto = cp_model_pb2.CpModelProto.FromString(path.read_bytes())
    rewriter = _Rewriter(proto, continuous, unit)
    for constraint in proto.constraints:
        rewriter.add(constraint)
    return rewriter.programme


class _Rewriter:
    """As in CP-SAT, the literal ~i is the negation of the binary i. Here i is a column."""

    def __init__(self, proto: Any, continuous: Sequence[int], unit: float) -> None:
        self.programme, self._unit = Programme(implied_integers=len(continuous)), unit
        order = [*continuous, *sorted(set(range(len(proto.variables))) - set(continuous))]
        self._column = {index: column for column, index in enumerate(order)}
        self._column |= {~index: ~column for index, column in self._column.items()}
        costs = self._terms(proto.objective)
        for column, variable in enumerate(proto.variables[index] for index in order):
            upper = math.ceil(variable.domain[-1] / (unit if column < len(continuous) else 1))
            self.programme.add_variables([variable.name or f"x_{column}"], costs[column], upper)
        for column, index in enumerate(order):
            self._add_domain({column: 1}, proto.variables[index].domain, [])

    def add(self, constraint: Any) -> None:
        kind = constraint.WhichOneof("constraint")
        body = getattr(constraint, kind)
        conditions = [self._column[literal] for literal in constraint.enforcement_literal]
        literals = [self._column[literal] for literal in getattr(body, "literals", ())]
        if kind == "linear":
            self._add_domain(self._terms(body), body.domain, conditions)
        elif kind == "lin_max":
            self._add_maximum(body)
        elif kind in ("circuit", "routes"):
            for ends in body.tails, body.heads:
                for node in sorted(set(ends))[kind == "routes" :]:  # Any number leave the depot.
                    own = (arc for arc, end in zip(literals, ends, strict=True) if end == node)
                    self._add_count(own, 1, 1, [])
        else:
            least = {"bool_or": 1, "exactly_one": 1, "at_most_one": 0, "bool_and": len(literals)}
            most = 1 if kind.endswith("_one") else math.inf
            self._add_count(literals, least[kind], most, conditions)

    def _terms(self, expression: Any) -> Counter[int]:
        terms = Counter[int]()
        for index, weight in zip(expression.vars, expression.coeffs, strict=True):
            terms[self._column[index]] += weight
        return terms

    def _choices(self, count: int, conditions: list[int]) -> list[int]:
        """New binaries, of which one is true if all the conditions are."""
        first = len(self.programme.names)
        self.programme.add_variables([f"x_{first + n}" for n in range(count)])
        self._add_count(choices := [*range(first, first + count)], 1, math.inf, conditions)
        return choices

    def _add_maximum(self, body: Any) -> None:
        for expression, is_greatest in zip(
            body.exprs, self._choices(len(body.exprs), []), strict=True
        ):
            excess, limit = self._terms(body.target), expression.offset - body.target.offset
            excess.subtract(self._terms(expression))
            self._add_range(excess, limit, math.inf, [])
            self._add_range(excess, -math.inf, limit, [is_greatest])

    def _add_domain(self, terms: Terms, domain: Sequence[int], conditions: list[int]) -> None:
        """The sum lies in one of the intervals whose ends the domain lists."""
        is_continuous = {column < self.programme.implied_integers for column in terms}
        assert len(is_continuous) < 2
        ends = [end / self._unit if any(is_continuous) else end for end in domain]
        if len(ends) == 2:
            self._add_range(terms, ends[0], ends[1], conditions)
            return
        for n, is_inside in enumerate(self._choices(len(ends) // 2, conditions)):
            self._add_range(terms, ends[2 * n], ends[2 * n + 1], [is_inside])

    def _add_count(
        self, literals: Iterable[int], least: int, most: float, conditions: list[int]
    ) -> None:
        terms, constant = _sum_of(literals)
        self._add_range(terms, least - constant, most - constant, conditions)

    def _add_range(self, terms: Terms, lower: float, upper: float, conditions: list[int]) -> None:
        unmet, constant = _sum_of(~literal for literal in conditions)
        for sign, limit in (1, lower), (-1, -upper):
            row = Counter({column: sign * weight for column, weight in terms.items()})
            least = sum(min(0, weight) * self.programme.upper[c] for c, weight in row.items())
            if limit > least:
                big_m = math.ceil(limit - least)
                row.update({column: big_m * weight for column, weight in unmet.items()})
                # The weight of 0 keeps a constraint without variables, which none can satisfy.
                columns, weights = zip(*(row or {0: 0}).items(), strict=True)
                self.programme.add_row(columns, weights, lower=limit - big_m * constant)


def _sum_of(literals: Iterable[int]) -> tuple[Terms, int]:
    """The number of true literals, as terms and a constant."""
    terms, constant = Counter[int](), 0
    for literal in literals:
        terms[max(literal, ~literal)] += 1 if literal >= 0 else -1
        constant += literal < 0
    return terms, constant
