"""A result as JSON, and the plan inside one."""

from pathlib import Path

from hybridsched.formats.document import dump_document, read_document
from hybridsched.hybrid.result import Result
from hybridsched.survey.plan import Plan, Step


def write_result_json(result: Result, path: Path) -> None:
    path.write_text(dump_document(result.to_dict()), encoding="utf-8")


def read_plan_json(path: Path) -> Plan:
    steps = []
    for entry in read_document(path)["schedule"].items():
        receivers = entry["receivers"]
        names = receivers.keys()
        steps.append(Step(entry["session"].text(), {n: receivers[n].text() for n in names}))
    return Plan(steps)
