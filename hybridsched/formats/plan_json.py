"""The plan inside a JSON result."""

from pathlib import Path

from hybridsched.formats.document import read_document
from hybridsched.survey.plan import Plan, Step


def read_plan_json(path: Path) -> Plan:
    steps = []
    for entry in read_document(path)["schedule"].items():
        receivers = entry["receivers"]
        names = receivers.keys()
        steps.append(Step(entry["session"].text(), {n: receivers[n].text() for n in names}))
    return Plan(steps)
