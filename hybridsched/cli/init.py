"""`hybridsched init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hybridsched
from hybridsched.survey.errors import error_at

_DEFAULT = Path("survey.xlsx")


def init(
    file: Annotated[Path, Argument(metavar="[FILE]", help="The .xlsx file to make.")] = _DEFAULT,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a workbook to fill in, with an example in it."""
    from hybridsched.runtime.files import replacing
    from hybridsched.writers.template import write_template

    if file.suffix.lower() != ".xlsx":
        raise error_at(str(file), "the template is a workbook, so its name must end in .xlsx.")
    if file.exists() and not force:
        raise error_at(str(file), "this file exists. Choose another name, or give --force.")
    with replacing(file) as draft:
        write_template(hybridsched.generate(10, 9, sizes=[3, 3, 2]), draft)
    print(f"Wrote {file}. Put your own survey in it, then run: hybridsched solve {file}")
