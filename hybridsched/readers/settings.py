"""A job's options as a TOML file beside its network."""

import datetime
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hybridsched.readers.document import FORMAT
from hybridsched.readers.files import read_text, replacing
from hybridsched.survey.errors import fault, quoted


def settings_path(network: Path) -> Path:
    """settings.toml in a folder, or survey.settings.toml beside survey.xlsx."""
    return network / "settings.toml" if network.is_dir() else network.with_suffix(".settings.toml")


def read_toml(path: Path) -> dict[str, Any]:
    """A flat TOML file of ours. Its keys are read with hyphens and underscores alike."""
    try:
        given = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise fault(
            str(path), f"this is not valid TOML: {error}. Is some text not in quotes?"
        ) from None
    except RecursionError:
        raise fault(str(path), "the TOML is nested too deeply.") from None
    if (version := given.pop("format", FORMAT)) != FORMAT:
        raise fault(str(path), f"this release reads format {FORMAT}, and the file has {version!r}.")
    values: dict[str, Any] = {}
    for key, value in given.items():
        if values.setdefault(key.replace("-", "_"), value) is not value:
            raise fault(str(path), f"{quoted(key)} is given twice.")
    return values


def write_toml(values: Mapping[str, object], path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(toml_text(values), encoding="utf-8")


def toml_text(values: Mapping[str, object], notes: Mapping[str, str] | None = None) -> str:
    """A key's note stands above it, as a comment."""
    above = {key: f"\n# {note}\n" for key, note in (notes or {}).items()}
    entries = {"format": FORMAT, **values}.items()
    return "".join(f"{above.get(key, '')}{key} = {_literal(value)}\n" for key, value in entries)


def _literal(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = str(value) if isinstance(value, Path | datetime.date) else value
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
