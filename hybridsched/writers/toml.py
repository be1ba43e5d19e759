"""Writes settings and standards as TOML files."""

import datetime
import json
from collections.abc import Mapping
from pathlib import Path

from hybridsched.readers.standard_toml import STANDARD_KEYS
from hybridsched.runtime.files import replacing
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.standard import Standard


def write_toml(values: Mapping[str, object], path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(toml_text(values), encoding="utf-8")


def toml_text(values: Mapping[str, object], notes: Mapping[str, str] | None = None) -> str:
    """A key's note is written above it, as a comment."""
    comments = {key: f"\n# {note}\n" for key, note in (notes or {}).items()}
    entries = {"format": FORMAT, **values}.items()
    return "".join(f"{comments.get(key, '')}{key} = {_literal(item)}\n" for key, item in entries)


def _literal(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = str(value) if isinstance(value, Path | datetime.date) else value
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


_NOTES = {
    "name": "What this standard is called, and where its rules come from.",
    "occupations": "Each station is in at least this many sessions.",
    "three_times_percent": "This share of the stations is in three or more.",
    "baselines_per_station": "Independent baselines at each station. A repeat counts again.",
    "survives_station_loss": "The loss of one station does not split the network.",
    "longest_loop": "Each baseline is on a loop of at most this many. 0 sets no rule.",
    "repeated_percent": "This share of the different baselines is observed twice or more.",
    "longest_km": "No baseline is longer. 0 sets no limit.",
    "session_minutes": "No session is shorter. 0 leaves the length open.",
    "repeat_gap_minutes": "Independent sessions are this long apart, or on different days.",
    "repeat_days": "Independent sessions are on different days.",
    "repeat_offset_minutes": "Their starts differ by this much in time of day.",
    "repeat_of": 'What needs one independent pair of sessions: "stations" or "baselines".',
    "error_mm": "A baseline's standard deviation in each coordinate is error_mm + error_ppm.",
    "require": 'Baselines to observe (require) or to avoid (forbid), as in [["A", "B"]].',
    "skip": "Stations that need not be occupied, such as a base.",
    "lost": "Marks that are destroyed. They count in no rule, even where they were observed.",
}


def standard_text(standard: Standard) -> str:
    """The standard as TOML, with every key, and with notes for whoever edits it."""
    return toml_text({key: getattr(standard, key) for key in STANDARD_KEYS}, _NOTES)
