"""A standard as a TOML file: one that is shipped, or a user's own."""

import os
from dataclasses import fields, replace
from pathlib import Path

from hybridsched.readers.settings import read_toml
from hybridsched.survey.errors import InputError, collecting_errors, error_at, quoted, suggestion
from hybridsched.survey.standard import Standard

StandardLike = Standard | str | os.PathLike[str]
SHIPPED = "minimal", "double", "independent", "icsm-3a", "icsm-2a", "icsm-a", "icsm-b", "icsm-c"
STANDARD_KEYS = [field.name for field in fields(Standard) if not field.name.startswith("_")]
_RULES = [key for key in STANDARD_KEYS if key not in ("name", "source", "error_mm", "error_ppm")]


def read_standard(standard: StandardLike) -> Standard:
    """Read a standard.

    Args:
        standard: The name of a shipped standard, a TOML file, or a `Standard` to return as it is.

    Raises:
        InputError: The name is unknown, or the file is not a valid standard.
    """
    if isinstance(standard, Standard):
        return standard
    if isinstance(standard, str) and standard.lower() in SHIPPED:
        return _read_file(Path(__file__).with_name("standards") / f"{standard.lower()}.toml")
    path = Path(standard)
    # Path.is_file would raise an error for a name that is too long.
    if path.suffix.lower() != ".toml" and not os.path.isfile(path):  # noqa: PTH113
        choices = f"choose from {', '.join(SHIPPED)}, or give a .toml file."
        raise InputError(f"unknown standard {quoted(standard)}; {choices}")
    own = _read_file(path)
    return replace(own, name=f"{own.name} (edited)") if _is_edited_copy(own) else own


def _is_edited_copy(own: Standard) -> bool:
    """A report must not say that a network meets icsm-a once a rule of icsm-a has been changed."""
    if own.name.lower() not in SHIPPED:
        return False
    shipped = read_standard(own.name)
    rules_in_force = [key for key in _RULES if getattr(shipped, key)]
    return any(getattr(own, key) != getattr(shipped, key) for key in rules_in_force)


def _read_file(path: Path) -> Standard:
    values = read_toml(path)
    if not values:
        cause = "there are no rules in it. `hybridsched standards double` prints some."
        raise error_at(str(path), cause)
    with collecting_errors() as errors:
        for key, value in values.items():
            if key in STANDARD_KEYS:
                with errors:  # No rule limits another, so each can be checked alone.
                    Standard(**{key: value}, _place=str(path))
            else:
                hint = suggestion(key, STANDARD_KEYS)
                hint = hint or " `hybridsched standards double` prints them all."
                errors.add(error_at(str(path), f"{quoted(key)} is not a rule of a standard.{hint}"))
    values.setdefault("name", path.stem)
    return Standard(**values, _place=str(path))
