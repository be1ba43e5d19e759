"""Plans the sessions of a GNSS control survey for the least driving, with a proof or a gap.

    result = hybridsched.solve(hybridsched.read("four-stations"), time_limit=10)

The names in `__all__` are the public API. Every submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hybridsched.api import assess, design
    from hybridsched.instances.generator import generate
    from hybridsched.readers.almanacs import read_almanac
    from hybridsched.readers.assignment_files import read_assignment
    from hybridsched.readers.networks import read
    from hybridsched.readers.osrm import road_table
    from hybridsched.readers.plans.plan_file import read_plan
    from hybridsched.readers.standard_toml import read_standard
    from hybridsched.readers.station_lists import read_stations
    from hybridsched.solver.division.divide import divide
    from hybridsched.solver.full_models import lower_bound, write_model
    from hybridsched.solver.replan import replan
    from hybridsched.solver.solve import solve
    from hybridsched.studies.compare import compare
    from hybridsched.studies.comparison import Comparison
    from hybridsched.survey.assessment import Assessment
    from hybridsched.survey.assignment_problem import AssignmentProblem
    from hybridsched.survey.availability import Availability, CalendarDay
    from hybridsched.survey.design import Design
    from hybridsched.survey.division import Division, Group
    from hybridsched.survey.errors import InputError, InputWarning, NoPlanError
    from hybridsched.survey.network import Network
    from hybridsched.survey.party import Party, PartyWork
    from hybridsched.survey.plan import Plan, Step
    from hybridsched.survey.plan_checker import Verdict, check
    from hybridsched.survey.result import Progress, Result
    from hybridsched.survey.session import Session
    from hybridsched.survey.sky.almanac import Almanac
    from hybridsched.survey.sky.forecast import SkyForecast, SkySample, sky
    from hybridsched.survey.sky.horizon import Horizon
    from hybridsched.survey.standard import Standard
    from hybridsched.survey.station import LocalStation, Station
    from hybridsched.survey.travel import TravelTable
    from hybridsched.writers.registry import write

__all__ = [
    "Almanac",
    "Assessment",
    "AssignmentProblem",
    "Availability",
    "CalendarDay",
    "Comparison",
    "Design",
    "Division",
    "Group",
    "Horizon",
    "InputError",
    "InputWarning",
    "LocalStation",
    "Network",
    "NoPlanError",
    "Party",
    "PartyWork",
    "Plan",
    "Progress",
    "Result",
    "Session",
    "SkyForecast",
    "SkySample",
    "Standard",
    "Station",
    "Step",
    "TravelTable",
    "Verdict",
    "assess",
    "check",
    "compare",
    "design",
    "divide",
    "generate",
    "lower_bound",
    "read",
    "read_almanac",
    "read_assignment",
    "read_plan",
    "read_standard",
    "read_stations",
    "replan",
    "road_table",
    "sky",
    "solve",
    "write",
    "write_model",
]

# The solvers take a second to import, so each name is loaded when it is first used.
_MODULES = {
    "api": ("assess", "design"),
    "instances.generator": ("generate",),
    "readers.almanacs": ("read_almanac",),
    "readers.assignment_files": ("read_assignment",),
    "readers.networks": ("read",),
    "readers.station_lists": ("read_stations",),
    "readers.osrm": ("road_table",),
    "readers.plans.plan_file": ("read_plan",),
    "readers.standard_toml": ("read_standard",),
    "solver.division.divide": ("divide",),
    "solver.full_models": ("lower_bound", "write_model"),
    "solver.replan": ("replan",),
    "solver.solve": ("solve",),
    "studies.compare": ("compare",),
    "studies.comparison": ("Comparison",),
    "survey.assessment": ("Assessment",),
    "survey.assignment_problem": ("AssignmentProblem",),
    "survey.availability": ("Availability", "CalendarDay"),
    "survey.plan_checker": ("Verdict", "check"),
    "survey.design": ("Design",),
    "survey.division": ("Division", "Group"),
    "survey.errors": ("InputError", "InputWarning", "NoPlanError"),
    "survey.network": ("Network",),
    "survey.party": ("Party", "PartyWork"),
    "survey.plan": ("Plan", "Step"),
    "survey.result": ("Progress", "Result"),
    "survey.session": ("Session",),
    "survey.sky.almanac": ("Almanac",),
    "survey.sky.forecast": ("SkyForecast", "SkySample", "sky"),
    "survey.sky.horizon": ("Horizon",),
    "survey.standard": ("Standard",),
    "survey.station": ("LocalStation", "Station"),
    "survey.travel": ("TravelTable",),
    "writers.registry": ("write",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(_import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
