"""Plans the sessions of a GNSS control survey for the least driving, with a proof or a gap.

    result = hybridsched.solve(hybridsched.read("four-stations"), time_limit=10)

The names in `__all__` are the public API. Every submodule is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hybridsched.api import assess, design
    from hybridsched.instances.generator import generate
    from hybridsched.readers.networks import read, read_stations
    from hybridsched.readers.osrm import road_table
    from hybridsched.readers.plans import read_plan
    from hybridsched.readers.standard_toml import read_standard
    from hybridsched.solver.orders.full_models import lower_bound, write_model
    from hybridsched.solver.replan import replan
    from hybridsched.solver.solve import solve
    from hybridsched.studies.comparing import compare
    from hybridsched.studies.comparison import Comparison
    from hybridsched.survey.assessment import Assessment
    from hybridsched.survey.checker import Verdict, check
    from hybridsched.survey.design import Design
    from hybridsched.survey.errors import InputError, InputWarning, NoPlanError
    from hybridsched.survey.network import LocalStation, Network, Session, Station
    from hybridsched.survey.plan import Plan, Step
    from hybridsched.survey.result import Progress, Result
    from hybridsched.survey.standard import Standard
    from hybridsched.survey.travel import TravelTable
    from hybridsched.writers.registry import write

__all__ = [
    "Assessment",
    "Comparison",
    "Design",
    "InputError",
    "InputWarning",
    "LocalStation",
    "Network",
    "NoPlanError",
    "Plan",
    "Progress",
    "Result",
    "Session",
    "Standard",
    "Station",
    "Step",
    "TravelTable",
    "Verdict",
    "assess",
    "check",
    "compare",
    "design",
    "generate",
    "lower_bound",
    "read",
    "read_plan",
    "read_standard",
    "read_stations",
    "replan",
    "road_table",
    "solve",
    "write",
    "write_model",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Run a name's import above when it is first used, since the solvers are slow to load."""
        import ast
        import importlib

        if name in __all__:
            for node in ast.walk(ast.parse(__spec__.loader.get_source(__name__))):
                if isinstance(node, ast.ImportFrom) and any(a.name == name for a in node.names):
                    globals()[name] = getattr(importlib.import_module(node.module), name)
                    return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
