"""Numbers and angles as people write them. In an error, `what` names the value at `place`."""

import contextlib
import re
from collections.abc import Iterable
from unicodedata import normalize

from hybridsched.survey.errors import error_at, quoted

# A whole number whose thousands are grouped by this character.
_GROUPED_BY = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_DECIMAL = r"(\d+(?:\.\d+)?)"
_DMS = re.compile(rf"{_DECIMAL}(?: {_DECIMAL})?(?: {_DECIMAL})?")
_PACKED_DMS = re.compile(r"(\d{2,3})(\d\d)?(\d\d(?:\.\d+)?)")  # DDMM.mm or DDMMSS.ss


class NumericCell(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""

    __slots__ = ()


def infer_decimal_mark(cells: Iterable[str]) -> str | None:
    """`point` or `comma`, if some of these cells show which is meant and none disagrees."""
    marks = {_evident_mark(cell) for cell in cells if not isinstance(cell, NumericCell)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _evident_mark(text: str) -> str | None:
    digits = re.sub(r"[\s']", "", text)
    if not re.fullmatch(r"[-+]?[\d.,]*[.,][\d]*", digits):
        return None
    last = max(".,", key=digits.rfind)
    if not _GROUPED_BY[last].fullmatch(digits):
        return "comma" if last == "," else "point"
    if digits.count(last) == 1:  # 1,234 could be either, but 1,234,567 could not.
        return None
    return "point" if last == "," else "comma"


def parse_number(text: str, what: str, place: str, decimal_mark: str | None = None) -> float:
    """`decimal_mark` settles only what the text leaves open, as in 1,234 and 1.234."""
    if not text:
        raise error_at(place, f"{what} is missing.")
    digits = text
    if not (isinstance(text, NumericCell) or (text.isdigit() and text.isascii())):
        digits = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", _normalise(text))  # 1 234 and 1'234
        decimal_mark = _evident_mark(digits) or decimal_mark
        if decimal_mark is None and _GROUPED_BY[","].fullmatch(digits):
            cause = "which could be read two ways. Give --decimal comma or --decimal point."
            raise error_at(place, f"{what} is {quoted(text)}, {cause}")
        decimal, grouping = (",", ".") if decimal_mark == "comma" else (".", ",")
        whole, point, fraction = digits.partition(decimal)
        if _GROUPED_BY[grouping].fullmatch(whole):
            whole = whole.replace(grouping, "")
        digits = f"{whole}.{fraction}" if point else whole
    try:
        return float(digits.replace("_", "?"))  # Python would read 1_0 as 10.
    except ValueError:
        raise error_at(place, f"{what} is {quoted(text)}, which is not a number.") from None


def parse_angle(text: str, axis: str, what: str, place: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds (DMS), with a sign or a hemisphere."""
    with contextlib.suppress(ValueError):
        return float(text.replace("_", "?"))
    if not text:
        raise error_at(place, f"{what} is missing.")
    numbers, letters = _split_angle(text)
    is_negative, dms = numbers.startswith("-"), _DMS.fullmatch(numbers.lstrip("+- "))
    if dms is None or len(letters) > 1:
        raise error_at(place, f"{what} is {quoted(text)}, which is not an angle.")
    if letters and (letters not in _HEMISPHERES[axis] or (is_negative and letters in "NE")):
        hemispheres = " or ".join(_HEMISPHERES[axis])
        raise error_at(place, f"{what} is {quoted(text)}; a {axis} has a sign, or {hemispheres}.")
    if letters:  # 374800S has too many digits to be degrees.
        dms = _PACKED_DMS.fullmatch(dms[0]) or dms
    parts = [part for part in dms.groups() if part]
    if any(float(part) > 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        raise error_at(place, f"{what} is {quoted(text)}; its minutes or seconds are out of range.")
    degrees = sum(float(part) / 60.0**level for level, part in enumerate(parts))
    return -degrees if is_negative or letters in ("S", "W") else degrees


def _split_angle(text: str) -> tuple[str, str]:
    """The sign and numbers with single spaces between them, and the letters for hemispheres."""
    text = _normalise(re.sub("[º˚⁰]", "°", text)).replace(",", ".")
    # In 36d03m31s the s is for seconds, not south.
    text = re.sub(r"(?i)(?<=\d)\s*(?:m|min)\s*([\d.]+)\s*(?:sec|s)", r" \1 ", text)
    text = re.sub(r"(?i)(north|south|east|west)", lambda word: word[0][0], text).upper()
    text = re.sub(r"DEG|MIN|[°D:M'\"`´‘’“”′″\u0301]|(?<=\d)-", " ", text)
    # O is east in German and west in Spanish. It is picked out only so that it can be refused.
    return " ".join(re.sub("[NSEWO]", " ", text).split()), "".join(re.findall("[NSEWO]", text))


def _normalise(text: str) -> str:
    return re.sub("[−‒–—]", "-", normalize("NFKC", text)).strip()
