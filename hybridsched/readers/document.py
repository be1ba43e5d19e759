"""JSON files, as nodes that know their place, so that an error can say what was expected where."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from hybridsched.readers.file_kinds import JSON, TEXT, read_and_identify, wrong_kind
from hybridsched.readers.files import decode_text
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at, quoted, suggestion
from hybridsched.survey.file_format import FORMAT


@dataclass(slots=True)
class JsonNode:
    """A node is always true. A member that is null counts as missing."""

    data: Any
    source: str
    key_path: str = ""  # Such as `.sessions[0].stations`.

    @property
    def place(self) -> str:
        return f"{self.source}, {self.key_path.lstrip('.')}" if self.key_path else self.source

    def __getitem__(self, key: str) -> "JsonNode":
        if (member := self.get(key)) is None:
            raise error_at(self.place, f"{quoted(key)} is missing.")
        return member

    def get(self, key: str) -> "JsonNode | None":
        data = self.as_dict().get(key)
        return None if data is None else JsonNode(data, self.source, f"{self.key_path}.{key}")

    def refuse_other_keys(self, *keys: str) -> None:
        """Otherwise a misspelt key would be ignored, and its value lost."""
        for key in self.as_dict():
            if key not in keys:
                cause = f"{quoted(key)} is not a known key."
                raise error_at(self.place, cause + suggestion(key, keys))

    def as_dict(self) -> dict[str, Any]:
        return cast(dict[str, Any], self._expect(dict, "an object"))

    def members(self) -> Iterator[tuple[str, "JsonNode"]]:
        return ((key, self[key]) for key in self.as_dict())

    def items(self) -> list["JsonNode"]:
        items = enumerate(self._expect(list, "a list"))
        return [JsonNode(item, self.source, f"{self.key_path}[{i}]") for i, item in items]

    def texts(self) -> list[str]:
        return [item.text() for item in self.items()]

    def text(self) -> str:
        text = str(self._expect(str, "text in quotes"))
        if not text.isascii() and text.encode(errors="replace").decode() != text:
            raise error_at(self.place, f"{text!a} holds half of a Unicode character.")
        return text

    def number(self) -> float:
        return float(self._expect(float, "a number"))

    def boolean(self) -> bool:
        return bool(self._expect(bool, "true or false"))

    def _expect(self, kind: type, expected: str) -> Any:
        if not isinstance(self.data, kind):
            found = {"dict": "an object", "list": "a list"}.get(type(self.data).__name__)
            found = found or json.dumps(self.data)[:60].removesuffix(".0")
            raise error_at(self.place, f"expected {expected}, but found {found}.")
        return self.data


def read_json(path: Path, reading: Reading | None = None) -> JsonNode:
    """Any JSON file. All its numbers become floats."""
    data, kind = read_and_identify(path)
    if kind not in (JSON, TEXT):
        raise wrong_kind(path, kind)
    return parse_json(data, path, reading or Reading())


def parse_json(data: bytes, path: Path, reading: Reading) -> JsonNode:
    """`read_json` for a file that has been read already."""

    def refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise error_at(str(path), f"the key {quoted(key)} is given twice in one object.")
            members[key] = value
        return members

    text = decode_text(data, str(path), reading)
    try:
        document = json.loads(text, parse_int=float, object_pairs_hook=refuse_repeats)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise error_at(place, f"this is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise error_at(str(path), "the JSON is nested too deeply.") from None
    return JsonNode(document, str(path))


def read_document(path: Path) -> JsonNode:
    """One of this program's JSON files, in a format that this release knows."""
    document = read_json(path)
    if (version := document["format"].number()) != FORMAT:
        cause = f"this release reads format {FORMAT}, and the file has {version:g}."
        raise error_at(str(path), cause)
    return document
