"""What `design` returns."""

from dataclasses import dataclass
from typing import Any, Literal

from hybridsched.survey.assessment import Assessment
from hybridsched.survey.network import Network


@dataclass(frozen=True)
class Design:
    """Sessions that meet a standard. No design has fewer than `lower_bound`, kept ones included.

    `candidate_bound` is set where a MIP proved more, but only among some of the possible sessions.
    """

    assessment: Assessment
    receivers: int
    lower_bound: int
    found_by: str
    bound_by: str
    candidate_bound: int | None
    seconds: float
    interrupted: bool

    @property
    def network(self) -> Network:
        return self.assessment.network

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Optimal in the number of sessions. Their lengths and strength are only searched for."""
        return "optimal" if len(self.network.sessions) == self.lower_bound else "feasible"

    def to_dict(self) -> dict[str, Any]:
        """The object that `design --json` prints."""
        sessions = len(self.network.sessions)
        own = {key: value for key, value in vars(self).items() if key != "assessment"}
        figures = {"status": self.status, "gap": (sessions - self.lower_bound) / sessions}
        return (
            {"format": 1, "status": "", "sessions": 0} | own | self.assessment.to_dict() | figures
        )
