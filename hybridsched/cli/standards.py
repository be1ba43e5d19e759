"""`hybridsched standards`, and the standard that the options of `design` and `check` describe."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from hybridsched.cli.option_groups import Options
from hybridsched.survey.errors import InputError, quoted
from hybridsched.survey.standard import Baseline, Standard

if TYPE_CHECKING:
    from hybridsched.survey.station import LocalStation, Station

_NUMBERS = ("longest_km", "error_mm", "error_ppm")


def standards(
    name: Annotated[str | None, Argument(metavar="NAME", help="The standard to print.")] = None,
) -> None:
    """List the standards for `design`, or print one as a file to edit."""
    from hybridsched.readers.standard_toml import SHIPPED, read_standard
    from hybridsched.writers.text import columns
    from hybridsched.writers.toml import standard_text

    if name is not None:
        sys.stdout.buffer.write(standard_text(read_standard(name)).encode())  # TOML is UTF-8.
        return
    print(columns([[each.name, each.source] for each in map(read_standard, SHIPPED)]))
    print("\nTo make your own: hybridsched standards double > own.toml")


def standard_from_options(
    options: Options, stations: Sequence["Station | LocalStation"], default: Standard | None
) -> Standard:
    """The named standard or else the default, with what the other options add or replace."""
    from hybridsched.readers.standard_toml import read_standard

    standard = read_standard(options["standard"] or default or "double")
    names = {station.name for station in stations}
    numbers = {name: options[name] for name in _NUMBERS if options[name] is not None}
    require = [_parse_baseline(text, names) for text in options["require"] or ()]
    forbid = [_parse_baseline(text, names) for text in options["forbid"] or ()]
    if not (numbers or require or forbid or options["skip"]):
        return standard
    return replace(
        standard,
        **numbers,
        require=[*standard.require, *require],
        forbid=[*standard.forbid, *forbid],
        skip=[*standard.skip, *(options["skip"] or ())],
        _place="",
    )


def _parse_baseline(text: str, stations: Collection[str]) -> Baseline:
    """Names may hold commas too, so split at the comma that has a station on each side."""
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, c in enumerate(text) if c == ","]
    if not splits:
        raise InputError(f"{quoted(text)}: give a baseline as two stations with a comma between.")
    return max(splits, key=lambda pair: sum(end in stations for end in pair))
