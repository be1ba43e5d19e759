"""`read_plan`: chooses the reader of a plan by the file's extension."""

from pathlib import Path

from hybridsched.readers.networks import AnyPath
from hybridsched.readers.plan_json import read_plan_json
from hybridsched.readers.plan_table import read_plan_table
from hybridsched.readers.table import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from hybridsched.survey.errors import error_at
from hybridsched.survey.plan import Plan


def read_plan(path: AnyPath) -> Plan:
    """A plan from a `.json` result, or from a table or workbook, in the order of its rows."""
    file = Path(path)
    if file.suffix.lower() == ".json":
        return read_plan_json(file)
    if file.suffix.lower() not in TEXT_SUFFIXES + WORKBOOK_SUFFIXES:
        raise error_at(str(path), "a plan is read from a file ending in .csv, .xlsx or .json.")
    return read_plan_table(file)
