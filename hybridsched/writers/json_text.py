"""Writes JSON files with one line for each item of a long list."""

import json
from typing import Any


def dump_document(members: dict[str, Any]) -> str:
    """JSON with a line for each item of a list of lists or objects."""

    def dump(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict):
            lines = [
                f"{inner}{json.dumps(key)}: {dump(item, inner)}" for key, item in value.items()
            ]
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n" + ",\n".join(inner + json.dumps(item) for item in value) + f"\n{indent}]"
        return json.dumps(value)

    return dump(members, "") + "\n"
