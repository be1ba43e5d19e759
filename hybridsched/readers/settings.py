"""Flat TOML files, such as the settings that hold a job's options beside its network."""

import tomllib
from pathlib import Path
from typing import Any

from hybridsched.readers.files import read_text
from hybridsched.survey.errors import error_at, quoted
from hybridsched.survey.file_format import FORMAT


def settings_path(network: Path) -> Path:
    """settings.toml in a folder, or survey.settings.toml beside survey.xlsx."""
    return network / "settings.toml" if network.is_dir() else network.with_suffix(".settings.toml")


def read_toml(path: Path) -> dict[str, Any]:
    """The values by key, without `format`. Hyphens in keys become underscores."""
    try:
        given = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        cause = f"this is not valid TOML: {error}. Is some text not in quotes?"
        raise error_at(str(path), cause) from None
    except RecursionError:
        raise error_at(str(path), "the TOML is nested too deeply.") from None
    if (version := given.pop("format", FORMAT)) != FORMAT:
        cause = f"this release reads format {FORMAT}, and the file has {version!r}."
        raise error_at(str(path), cause)
    values: dict[str, Any] = {}
    for key, value in given.items():
        if values.setdefault(key.replace("-", "_"), value) is not value:
            raise error_at(str(path), f"{quoted(key)} is given twice.")
    return values
