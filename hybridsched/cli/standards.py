"""`hybridsched standards`, and the standard that a command's options make."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from hybridsched.cli.option_groups import Options
from hybridsched.survey.errors import InputError, quoted
from hybridsched.survey.standard import Baseline, Standard

if TYPE_CHECKING:
    from hybridsched.survey.network import LocalStation, Station


def standards(
    name: Annotated[str | None, Argument(metavar="NAME", help="The one to print.")] = None,
) -> None:
    """List the standards for `design`, or print one as a file to edit."""
    from hybridsched.readers.standard_toml import SHIPPED, read_standard
    from hybridsched.writers.text import columns
    from hybridsched.writers.toml import standard_text

    if name is not None:
        sys.stdout.buffer.write(standard_text(read_standard(name)).encode())  # TOML is UTF-8.
        return
    print(columns([[own.name, own.source] for own in map(read_standard, SHIPPED)]))
    print("\nTo make your own: hybridsched standards double > own.toml")


def standard_from_options(
    given: Options, stations: Sequence["Station | LocalStation"], usual: Standard | None
) -> Standard:
    """The named standard or else the usual one, with what the other options add or replace."""
    from hybridsched.readers.standard_toml import read_standard

    standard, known = (
        read_standard(given["standard"] or usual or "double"),
        {s.name for s in stations},
    )
    numbers = {k: given[k] for k in ("longest_km", "error_mm", "error_ppm") if given[k] is not None}
    require, forbid = (
        [_pair(text, known) for text in given[k] or ()] for k in ("require", "forbid")
    )
    if not (numbers or require or forbid or given["skip"]):
        return standard
    return replace(
        standard,
        **numbers,
        require=[*standard.require, *require],
        forbid=[*standard.forbid, *forbid],
        skip=[*standard.skip, *(given["skip"] or ())],
        _place="",
    )


def _pair(text: str, known: Collection[str]) -> Baseline:
    """Names may hold commas too, so the right one is that with a station on each side."""
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, c in enumerate(text) if c == ","]
    if not splits:
        raise InputError(f"{quoted(text)}: give a baseline as two stations with a comma between.")
    return max(splits, key=lambda pair: sum(end in known for end in pair))
