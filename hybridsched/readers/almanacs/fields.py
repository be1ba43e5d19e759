"""The lines and the numbers of an almanac, each with its place."""

import math
from typing import NamedTuple

from hybridsched.survey.errors import error_at, quoted

CUT_OFF = "Is the file cut off? Download it again."


class Field(NamedTuple):
    text: str
    place: str

    def number(self, what: str, least: float = -math.inf, most: float = math.inf) -> float:
        """It may have a decimal comma, or Fortran's D for the exponent."""
        text = self.text.upper().replace("D", "E").replace(",", ".").replace("_", "?")
        try:
            value = float(text.replace("−", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise error_at(self.place, f"{what} is {quoted(self.text)}, which is not a number.")
        if not least <= value <= most:
            cause = f"{what} is {self.text}, which is not between {least:g} and {most:g}."
            raise error_at(self.place, cause)
        return value

    def whole(self, what: str, least: int, most: int) -> int:
        if not (value := self.number(what, least, most)).is_integer():
            raise error_at(self.place, f"{what} is {self.text}, which is not a whole number.")
        return int(value)


def lines_of(text: str, source: str) -> list[Field]:
    """The lines that are not blank, without the spaces around them."""
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [Field(line, f"{source}, line {number}") for number, line in lines if line]
