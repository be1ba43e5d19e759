"""The PuLP back ends, HiGHS and CBC, and PuLP's writers of LP and MPS files.

PuLP can call a run "Optimal" after a time limit, so bounds come from the solvers themselves.
"""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pulp

from hybridsched.core.arrays import Ints
from hybridsched.models.backends.programme import Circuit, Outcome, Programme, safe_bound
from hybridsched.runtime.budget import Budget


def to_pulp(programme: Programme, integer: bool = True, unit: float = 1) -> tuple[Any, list[Any]]:
    """The PuLP problem and its variables. Every cost is multiplied by `unit`."""
    model, x = pulp.LpProblem("survey", pulp.LpMinimize), []
    for i, (name, largest) in enumerate(zip(programme.names, programme.upper, strict=True)):
        category = "Integer" if integer and i >= programme.implied_integers else "Continuous"
        x.append(model.add_variable(name, 0, largest, category))
    costs = [unit * cost for cost in programme.costs]
    model += pulp.LpAffineExpression(list(zip(x, costs, strict=True)))
    for columns, weights, lower, upper in programme.rows:
        if not columns:
            continue
        total = pulp.LpAffineExpression([(x[c], w) for c, w in zip(columns, weights, strict=True)])
        if lower == upper:
            model += total == lower
            continue
        if np.isfinite(lower):
            model += total >= lower
        if np.isfinite(upper):
            model += total <= upper
    return model, x


class _PulpSolver:
    supports_circuit = False

    def solve(
        self, programme: Programme, hint: Ints, budget: Budget, circuit: Circuit | None = None
    ) -> Outcome:
        model, x = to_pulp(programme)
        for variable, value in zip(x, hint.tolist(), strict=True):
            variable.setInitialValue(value)
        return self._run(model, x, budget, integer=True)

    def solve_relaxation(self, programme: Programme, budget: Budget) -> Outcome:
        return self._run(*to_pulp(programme, integer=False), budget, integer=False)

    def _run(self, model: Any, x: list[Any], budget: Budget, integer: bool) -> Outcome:
        raise NotImplementedError


@dataclass
class Highs(_PulpSolver):
    seed: int
    name: str = "HiGHS"

    def _run(self, model: Any, x: list[Any], budget: Budget, integer: bool) -> Outcome:
        # PuLP's own `solve` has no warm start for HiGHS, so this repeats its steps with one.
        nodes = int(min(budget.steps(100), highspy.kHighsIInf))
        options = {"random_seed": self.seed % 2**31, "mip_max_nodes": nodes}
        adapter = pulp.HiGHS(msg=False, gapRel=0, threads=1, **options)
        adapter.createAndConfigureSolver(model)
        adapter.buildSolverModel(model)
        highs, columns = model.solverModel, np.array([variable.index for variable in x])
        if integer:
            highs.setSolution(len(x), columns, np.array([float(v.varValue) for v in x]))
        highs.setOptionValue("time_limit", budget.seconds_left)
        highs.HandleUserInterrupt = True
        with budget.interrupting(highs.cancelSolve):
            highs.run()
        info = highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value)[columns] if found else None
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return Outcome(values, safe_bound(info.objective_function_value), True)
        return Outcome(values, safe_bound(info.mip_dual_bound if integer else 0), False)


@dataclass
class Cbc(_PulpSolver):
    seed: int
    name: str = "CBC"

    def _run(self, model: Any, x: list[Any], budget: Budget, integer: bool) -> Outcome:
        # PuLP's own `solve` cannot be interrupted, so CBC is started here.
        adapter = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, msg=False)
        with tempfile.TemporaryDirectory() as folder:
            given, start, answer = (str(Path(folder, name)) for name in ("a.mps", "a.mst", "a.sol"))
            *naming, _ = model.writeMPS(given, rename=True)
            command = [adapter.path, given, "-timeMode", "elapsed"]
            command += ["-sec", str(max(0.05, min(budget.seconds_left - 0.2, 1e8)))]
            if integer:
                adapter.writesol(start, model, *naming)
                nodes = int(min(budget.steps(100), 2**30))
                command += ["-mips", start, "-maxNodes", str(nodes), "-ratio", "0"]
                command += ["-randomCbcSeed", str(1 + self.seed % 2**30)]
            command += ["-solve" if integer else "-initialSolve", "-solution", answer]
            with (
                subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as cbc,
                budget.interrupting(cbc.kill),
            ):
                log = cbc.communicate()[0].decode(errors="replace")
            if cbc.returncode or not Path(answer).exists():
                return Outcome(None, 0, False)
            status = Path(answer).read_text(encoding="utf-8").partition("\n")[0]
            by_name = adapter.readsol_MPS(answer, model, *naming)[1]
        values = np.array([by_name[variable.name] for variable in x], dtype=np.float64)
        if status.startswith("Optimal"):
            return Outcome(values, safe_bound(float(status.split()[-1])), True)
        proven = re.search(r"^Lower bound:\s+(-?[\d.]+)\s*$", log, re.MULTILINE)
        found = integer and status.startswith("Stopped") and "no integer solution" not in status
        # CBC prints its bound to three decimals.
        bound = safe_bound(float(proven[1]) - 1e-3) if proven else 0
        return Outcome(values if found else None, bound, False)
