"""A standard as a TOML file: one that is shipped, or a user's own."""

import os
from dataclasses import fields, replace
from pathlib import Path

from hybridsched.readers.settings import read_toml, toml_text
from hybridsched.survey.errors import InputError, fault, quoted, suggestion
from hybridsched.survey.standard import Standard

StandardLike = Standard | str | os.PathLike[str]
SHIPPED = "minimal", "double", "icsm-3a", "icsm-2a", "icsm-a", "icsm-b", "icsm-c"
_KEYS = [field.name for field in fields(Standard) if not field.name.startswith("_")]
_RULES = [key for key in _KEYS if key not in ("name", "source", "error_mm", "error_ppm")]
_NOTES = {
    "name": "What this standard is called, and where its rules come from.",
    "occupations": "Each station is in at least so many sessions.",
    "three_times_percent": "This share of the stations is in three or more.",
    "baselines_per_station": "Independent baselines at each station. A repeat counts again.",
    "survives_station_loss": "The loss of one station does not split the network.",
    "longest_loop": "Each baseline is on a loop of at most so many. 0 sets no rule.",
    "repeated_percent": "This share of the different baselines is observed twice or more.",
    "longest_km": "No baseline is longer. 0 sets no limit.",
    "session_minutes": "No session is shorter. 0 leaves the length open.",
    "error_mm": "A baseline's standard deviation in each coordinate is error_mm + error_ppm.",
    "require": 'Baselines that must be observed, and that must not, as in [["A", "B"]].',
    "skip": "Stations that need not be occupied, such as a base.",
}


def read_standard(standard: StandardLike) -> Standard:
    """A shipped standard by its name, or that of a TOML file."""
    if isinstance(standard, Standard):
        return standard
    if isinstance(standard, str) and standard.lower() in SHIPPED:
        return _read(Path(__file__).with_name("standards") / f"{standard.lower()}.toml")
    path = Path(standard)
    if path.suffix.lower() != ".toml" and not os.path.isfile(path):  # noqa: PTH113 (any length)
        choices = f"choose from {', '.join(SHIPPED)}, or give a .toml file."
        raise InputError(f"unknown standard {quoted(standard)}; {choices}")
    own = _read(path)
    return replace(own, name=f"{own.name} (edited)") if _only_borrows_its_name(own) else own


def _only_borrows_its_name(own: Standard) -> bool:
    """A report must not say that a network meets icsm-a once a rule of icsm-a has been changed."""
    if own.name.lower() not in SHIPPED:
        return False
    shipped = read_standard(own.name)
    return any((rule := getattr(shipped, key)) and rule != getattr(own, key) for key in _RULES)


def _read(path: Path) -> Standard:
    values = read_toml(path)
    if not values:
        raise fault(
            str(path), "there are no rules in it. `hybridsched standards double` prints some."
        )
    for key in (key for key in values if key not in _KEYS):
        hint = suggestion(key, _KEYS) or " `hybridsched standards double` prints them all."
        raise fault(str(path), f"{quoted(key)} is not a rule of a standard.{hint}")
    values.setdefault("name", path.stem)
    return Standard(**values, _place=str(path))


def standard_text(standard: Standard) -> str:
    """Every key, each with a note for whoever edits it."""
    return toml_text({key: getattr(standard, key) for key in _KEYS}, _NOTES)
