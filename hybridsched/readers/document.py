"""JSON files, read through a cursor that knows its place and says what it expected there."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybridsched.readers.files import read_text
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import InputError, error_at, quoted, suggestion
from hybridsched.survey.file_format import FORMAT


@dataclass(slots=True)
class Value:
    data: Any
    source: str
    trail: str = ""

    @property
    def place(self) -> str:
        return f"{self.source}, {self.trail.lstrip('.')}" if self.trail else self.source

    def __getitem__(self, key: str) -> "Value":
        found = self.get(key)
        if found is None:
            raise error_at(self.place, f"{quoted(key)} is missing.")
        return found

    def get(self, key: str) -> "Value | None":
        data = self._expect(dict, "an object").get(key)
        return None if data is None else Value(data, self.source, f"{self.trail}.{key}")

    def only(self, *keys: str) -> "Value":
        """This object, once it is known to have no other keys: a misspelt one would be lost."""
        for key in self.keys():
            if key not in keys:
                raise error_at(
                    self.place, f"{quoted(key)} is not a known key.{suggestion(key, keys)}"
                )
        return self

    def keys(self) -> list[str]:
        return list(self._expect(dict, "an object"))

    def items(self) -> list["Value"]:
        items = enumerate(self._expect(list, "a list"))
        return [Value(item, self.source, f"{self.trail}[{i}]") for i, item in items]

    def text(self) -> str:
        text = str(self._expect(str, "text in quotes"))
        if not text.isascii() and text.encode(errors="replace").decode() != text:
            raise error_at(self.place, f"{text!a} holds half of a Unicode character.")
        return text

    def number(self) -> float:
        return float(self._expect(float, "a number"))

    def truth(self) -> bool:
        return bool(self._expect(bool, "true or false"))

    def _expect(self, kind: type, wanted: str) -> Any:
        if not isinstance(self.data, kind):
            found = {"dict": "an object", "list": "a list"}.get(type(self.data).__name__)
            found = found or json.dumps(self.data)[:60].removesuffix(".0")
            raise error_at(self.place, f"expected {wanted}, but found {found}.")
        return self.data


def read_json(path: Path, reading: Reading | None = None) -> Value:
    """Any JSON file. All its numbers are floats."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise error_at(str(path), f"the key {quoted(key)} is given twice in one object.")
            members[key] = value
        return members

    try:
        data = json.loads(
            read_text(path, reading), parse_int=float, object_pairs_hook=without_repeats
        )
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise error_at(place, f"this is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply.") from None
    return Value(data, str(path))


def read_document(path: Path) -> Value:
    """A JSON file of ours, in a format that this release knows."""
    document = read_json(path)
    version = document["format"].number()
    if version != FORMAT:
        raise error_at(
            str(path), f"this release reads format {FORMAT}, and the file has {version:g}."
        )
    return document
