"""`read_plan`: chooses the reader of a plan by the file's extension."""

from pathlib import Path

from hybridsched.readers.parts import AnyPath
from hybridsched.readers.plans.plan_json import read_plan_json
from hybridsched.readers.plans.plan_table import read_plan_table
from hybridsched.readers.tables.table_files import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from hybridsched.survey.errors import error_at
from hybridsched.survey.plan import Plan


def read_plan(path: AnyPath) -> Plan:
    """Read a plan, with its sessions in the order of the file.

    Args:
        path: A `.json` result, or a table or workbook with a column for each receiver.

    Raises:
        InputError: The file cannot be read as a plan.
    """
    file = Path(path)
    if file.suffix.lower() == ".json":
        return read_plan_json(file)
    if file.suffix.lower() not in (suffixes := TEXT_SUFFIXES + WORKBOOK_SUFFIXES):
        cause = f"a plan is read from a file ending in {', '.join(suffixes)} or .json."
        raise error_at(str(path), cause)
    return read_plan_table(file)
