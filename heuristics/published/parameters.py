"""A method's parameters: declared once, with their meaning and range, and parsed from text."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from hybridsched.survey.errors import InputError, quoted, suggestion

Value = int | float | str


def integer(default: int | None, meaning: str, low: int = 1, high: int = 10**15) -> Any:
    metadata = {"meaning": meaning, "kind": int, "low": low, "high": high}
    return field(default=default, metadata=metadata)


def real(default: float | None, meaning: str, low: float = 0, high: float = 1e15) -> Any:
    metadata = {"meaning": meaning, "kind": float, "low": low, "high": high}
    return field(default=default, metadata=metadata)


def one_of(*choices: str, meaning: str) -> Any:
    """The first choice is the default."""
    return field(default=choices[0], metadata={"meaning": meaning, "choices": choices})


@dataclass(frozen=True)
class Parameters:
    """A default of None is worked out from the network, as the parameter's meaning says."""

    @classmethod
    def names(cls) -> list[str]:
        return [parameter.name for parameter in fields(cls)]

    @classmethod
    def parse(cls, method: str, given: Mapping[str, Value]) -> Self:
        declared = {parameter.name: parameter.metadata for parameter in fields(cls)}
        for name in given:
            if name not in declared:
                known = f"it has {', '.join(declared) or 'none'}.{suggestion(name, declared)}"
                raise InputError(f"{method} has no parameter {quoted(name)}; {known}")
        values = {n: _parse_value(f"{method}'s {n}", given[n], declared[n]) for n in given}
        return cls(**values)


def _parse_value(what: str, given: Value, rule: Mapping[str, Any]) -> Value:
    if "choices" in rule:
        if given not in rule["choices"]:
            raise InputError(f"{what} must be {' or '.join(rule['choices'])}, not {quoted(given)}.")
        return given
    try:
        number = float(given)
    except (TypeError, ValueError):
        number = math.nan
    if not rule["low"] <= number <= rule["high"] or (rule["kind"] is int and number % 1):
        kind = "a whole number" if rule["kind"] is int else "a number"
        limits = f"from {rule['low']:g} to {rule['high']:g}"
        raise InputError(f"{what} must be {kind} {limits}, not {quoted(given)}.")
    return int(number) if rule["kind"] is int else number
