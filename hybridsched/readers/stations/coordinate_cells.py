"""Recognises coordinates among a row's cells by their form, without reading them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

NUMBER = re.compile(r"[-+−NSEW ]*\.?\d")  # The start of a length or an angle.
FRACTION = re.compile(r"[-+−NSEW ]*\d[\d ']*([.,]\d|[°º:d]|[ -]\d+[ -]\d)")  # Or its minutes.
_LONG_NUMBER = re.compile(rf"{FRACTION.pattern}|[-+−]?\d{{5}}|[NSEW] ?\d+ |[\d ]+[NSEW]$")
_HEIGHT = re.compile(r"-?\d{1,4}([.,]\d{0,3})?")
_SPREAD_ANGLE = re.compile(r"[-+NSEW]?\d{1,3}\W?( -?\d\d?\W?)? -?\d\d?([.,]\d+)?\W?[NSEW]?")


class PairForm(NamedTuple):
    """How two coordinates stand in a row."""

    gap: int  # How many cells after the first the second begins.
    span: int  # The cells of each: more than one for degrees, minutes and seconds.

    def at(self, cells: Sequence[str], start: int) -> list[str]:
        """The two coordinates that begin at this cell, or nothing if they are not numbers."""
        pair = [" ".join(cells[c : c + self.span]) for c in (start, start + self.gap)]
        fits = NUMBER.match if self.span == 1 else _SPREAD_ANGLE.fullmatch
        return pair if all(map(fits, pair)) else []

    def digits(self, pair: Sequence[str]) -> int:
        """Those of the shorter number, or 0 unless both are as precise as surveyed coordinates."""
        if self.span == 1:
            is_precise = all(map(_LONG_NUMBER.match, pair))
        else:
            is_precise = any(re.search(r"\d[.,]\d", angle) for angle in pair)
        return min(sum(map(str.isdigit, cell)) for cell in pair) if pair and is_precise else 0

    def is_unmistakable(self, pair: Sequence[str]) -> bool:
        """Whether both numbers are too long for a part of a name, and the second for a height."""
        return self.digits(pair) >= 6 and not _HEIGHT.fullmatch(pair[1])

    def best_start(self, cells: Sequence[str], starts: range, earliest: int) -> int | None:
        """The first of the longest pairs. After `earliest`, none follows a fraction."""
        lengths = {
            start: self.digits(self.at(cells, start))
            for start in starts
            if start <= earliest or not any(map(FRACTION.match, cells[start - 1 : start]))
        }
        best = max(lengths, key=lambda start: lengths[start])
        return best if lengths[best] else None


def rough_value(cell: str) -> float:
    """The first number in a cell, without its sign or its fraction."""
    return float(re.findall(r"\d+", cell)[0][:15])
