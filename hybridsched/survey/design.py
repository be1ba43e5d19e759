"""What `design` returns."""

from dataclasses import dataclass
from typing import Any, Literal

from hybridsched.survey.assessment import Assessment
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result


@dataclass(frozen=True)
class Design:
    """Sessions that meet a standard. Only the library creates it, so it may gain attributes.

    Attributes:
        assessment: The check against the standard, and the predicted precision.
        receivers: The number of receivers that it was designed for.
        lower_bound: No design has fewer sessions than this, kept ones included.
        found_by: Which method found the design, in words.
        bound_by: Which method proved the bound, in words.
        candidate_bound: None, or a higher bound that holds only among the MIP's candidate sessions.
        seconds: The time taken, without compilation.
        interrupted: Whether Ctrl-C or `stop` ended the run.
        timetable: If a working day was given, the best plan that was found for these sessions.
    """

    assessment: Assessment
    receivers: int
    lower_bound: int
    found_by: str
    bound_by: str
    candidate_bound: int | None
    seconds: float
    interrupted: bool
    timetable: Result | None = None

    @property
    def network(self) -> Network:
        """The designed sessions with their baselines, ready for `solve`."""
        return self.assessment.network

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether the number of sessions is proven least. Nothing is proven about the baselines."""
        return "optimal" if len(self.network.sessions) == self.lower_bound else "feasible"

    def to_dict(self) -> dict[str, Any]:
        """The object that `design --json` prints."""
        sessions = len(self.network.sessions)
        own = {key: value for key, value in vars(self).items() if key != "assessment"}
        if (timetable := own.pop("timetable")) is not None:
            own |= {"days": timetable.days, "travel": timetable._travel, "unit": timetable.unit}
        head = {"format": FORMAT, "status": self.status, "sessions": sessions, **own}
        rest = {key: value for key, value in self.assessment.to_dict().items() if key not in head}
        return {**head, **rest, "gap": (sessions - self.lower_bound) / sessions}
