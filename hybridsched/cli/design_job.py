"""What `design` carries into its folder besides the sessions: its other tables, and settings."""

from collections.abc import Sequence
from pathlib import Path

from hybridsched.cli.console import say
from hybridsched.cli.option_groups import REPEATS, Options
from hybridsched.cli.settings import relative_to
from hybridsched.readers.document import read_json
from hybridsched.readers.network_json import read_network_json
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import find_parts, locate
from hybridsched.readers.settings import read_toml, settings_path
from hybridsched.readers.tables.table_files import row_sources
from hybridsched.readers.travel_table import read_travel_table
from hybridsched.runtime.files import spare_copy
from hybridsched.survey.day_options import repeat_rule
from hybridsched.survey.design import Design
from hybridsched.survey.errors import quoted_list, warn
from hybridsched.survey.travel import TravelTable
from hybridsched.writers import design_folder
from hybridsched.writers.design_folder import TIMETABLE_FILE
from hybridsched.writers.network_tables import (
    CALENDAR_FILE,
    HORIZON_FILE,
    TRAVEL_FILE,
    optional_tables,
)
from hybridsched.writers.toml import write_toml


def read_travel(
    source: str, given: Path | None, needed: Sequence[str], reading: Reading
) -> TravelTable | None:
    """The table that was given, or else the source's own, if that has the `needed` stations."""
    if given is not None:
        return read_travel_table(row_sources(given, reading, "travel"), reading)
    root, table = locate(source), None
    if root.suffix.lower() == ".json" and root.is_file() and read_json(root).get("sessions"):
        travel = read_network_json(root)._travel
        table = travel if isinstance(travel, TravelTable) else None
    elif own := find_parts(root, reading).get("travel"):
        table = read_travel_table(row_sources(own, reading, "travel"), reading)
    if table is None:
        reading.warn_of_unused(["fill_gaps"], source, "there is no travel table")
    elif missing := [name for name in needed if name not in table._index]:
        cause = f"its travel table lacks {quoted_list(missing)}, so it is neither used nor copied."
        warn(source, f"{cause} `hybridsched travel` makes a new one.")
        return None
    return table


def write_job(
    design: Design,
    out: Path,
    force: bool,
    source: Path,
    travel: Path | None,
    horizon: Path | None,
    rules: Options,
) -> None:
    """Write the folder. The paths after `force` are the inputs, and `rules` the typed options."""
    is_in_place = source.resolve() == out.resolve()
    is_own_travel = travel.resolve() == (out / TRAVEL_FILE).resolve() if travel else is_in_place
    own = [TRAVEL_FILE] * is_own_travel + [CALENDAR_FILE] * is_in_place
    own += [HORIZON_FILE] * (
        horizon.resolve() == (out / HORIZON_FILE).resolve() if horizon else is_in_place
    )
    tables = optional_tables(design.network)
    for name in (TRAVEL_FILE, CALENDAR_FILE, HORIZON_FILE):
        if (out / name).is_file() and name not in own and name in tables:
            say(f"The {name} that you had is kept as {spare_copy(out / name)}.")
        elif (out / name).is_file() and name not in own:
            say(f"Warning: the design did not use {out / name}, but `solve` will.")
    if (out / TIMETABLE_FILE).is_file() and design.timetable is None:
        say(f"Warning: {out / TIMETABLE_FILE} belongs to an earlier design.")
    design_folder.write_design(design, out, force, own)
    _save_settings(settings_path(out), design.receivers, rules)


def _save_settings(path: Path, receivers: int, rules: Options) -> None:
    """Save the working day. The repeats are in the standard, which a setting would override."""
    typed = {name: value for name, value in rules.items() if value not in (None, [])}
    if "almanac" in typed:
        typed["almanac"] = relative_to(path.parent, list(typed["almanac"]._files))
    earlier = read_toml(path) if path.is_file() else {}
    values = earlier | typed | {"receivers": receivers} if "day" in typed else dict(earlier)
    for name in REPEATS.keys() & typed.keys():
        values.pop(name, None)
    if values != earlier:
        write_toml(values, path)
        say(f"Saved the options in {path}.")


def solve_command(design: Design, out: Path) -> list[object]:
    """The arguments of the command that plans a design's folder."""
    words: list[object] = ["solve", out]
    if design.timetable is not None:
        words += ["--start-from", out / TIMETABLE_FILE]
    elif repeat_rule(design.assessment.standard, {}) and not settings_path(out).is_file():
        words += ["--day", "08:00-17:00"]
        words += [] if design.assessment.standard.session_minutes else ["--session-minutes", 45]
        is_distance = design.network.unit in ("km", "m", "miles")
        words += ["--speed", 40] if is_distance else []
    return [*words, "--out", "plan.html"]
