"""Numbers and angles as people write them. In an error, `what` names the value at `place`."""

import contextlib
import re
from collections.abc import Iterable
from unicodedata import normalize

from hybridsched.survey.errors import error_at, quoted

# A whole number whose thousands are grouped by this character.
_GROUPED_BY = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_DMS = re.compile(r"[-+]?\d+(\.\d+)?( -?\d+(\.\d+)?){0,2}")
_RUN_TOGETHER = re.compile(r"(\d{2,3})(\d\d)?(\d\d(?:\.\d+)?)")  # DDMM.mm or DDMMSS.ss


class NumericCell(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""

    __slots__ = ()


def infer_decimal_mark(cells: Iterable[str]) -> str | None:
    """`point` or `comma`, if some of these cells show which is meant and none disagrees."""
    marks = {_evident_mark(cell) for cell in cells if not isinstance(cell, NumericCell)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _evident_mark(text: str) -> str | None:
    digits = re.sub(r"[\s']", "", text).removesuffix("-")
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
        digits = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", sign_first(text))  # 1 234 and 1'234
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


def parse_angle(text: str, axis: str, what: str, place: str, packed: bool = False) -> float:
    """Decimal degrees, or degrees, minutes and seconds (DMS), with a sign or a hemisphere.

    If it is `packed`, a single number is DD.MMSS, as on a calculator, or DDMMSS.
    """
    if not packed and not re.fullmatch(r"\d+E\d\d", text):  # 5E01 is 5° 01′ east, and not 50.
        with contextlib.suppress(ValueError):
            return float(text.replace("_", "?"))
    if not text:
        raise error_at(place, f"{what} is missing.")
    numbers, letters = _split_angle(text)
    # A spreadsheet cannot hold −0, so the minutes or the seconds may carry the sign.
    before_sign, is_negative, _ = numbers.partition("-")
    if not _DMS.fullmatch(numbers) or len(letters) > 1 or (is_negative and before_sign.strip("0 ")):
        raise error_at(place, f"{what} is {quoted(text)}, which is not an angle.")
    if letters and (letters not in _HEMISPHERES[axis] or (is_negative and letters in "NE")):
        hemispheres = " or ".join(_HEMISPHERES[axis])
        raise error_at(place, f"{what} is {quoted(text)}; a {axis} has a sign, or {hemispheres}.")
    parts = [part.lstrip("+-") for part in numbers.split()]
    if packed and len(parts) == 1:
        parts = _unpack(parts[0])
    elif letters and (digits := _RUN_TOGETHER.fullmatch(" ".join(parts))):
        parts = [part for part in digits.groups() if part]  # 374800S is too long to be degrees.
    if any(float(part) > 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        raise error_at(place, f"{what} is {quoted(text)}; its minutes or seconds are out of range.")
    degrees = sum(float(part) / 60.0**level for level, part in enumerate(parts))
    return -degrees if is_negative or letters in ("S", "W") else degrees


def _unpack(number: str) -> list[str]:
    """The degrees, minutes and seconds of DD.MMSSss or DDMMSS.ss."""
    whole, _, fraction = number.partition(".")
    if len(whole) > 4:
        return [whole[:-4], whole[-4:-2], f"{whole[-2:]}.{fraction}0"]
    fraction = fraction.ljust(5, "0")
    return [whole, fraction[:2], f"{fraction[2:4]}.{fraction[4:]}"]


def _split_angle(text: str) -> tuple[str, str]:
    """The signed numbers with single spaces between them, and the letters for hemispheres."""
    text = sign_first(re.sub("[º˚⁰]", "°", text)).replace(",", ".")
    # In 36d03m31s the s is for seconds, not south.
    text = re.sub(r"(?i)(?<=\d)\s*(?:m|min)\s*([\d.]+)\s*(?:sec|s)", r" \1 ", text)
    text = re.sub(r"(?i)(north|south|east|west)", lambda word: word[0][0], text).upper()
    # A hyphen between two numbers separates them. Any other is a sign.
    text = re.sub(r"(?<=\d)(?:-| - )(?= ?[\dNSEW])", " ", text)
    text = re.sub(r"DEG|MIN|[°D:M'\"`´‘’“”′″\u0301]", " ", text)
    # O is east in German and west in Spanish. It is picked out only so that it can be refused.
    numbers = " ".join(re.sub("[NSEWO]", " ", text).split())
    return re.sub(r"^([-+]) ", r"\1", numbers), "".join(re.findall("[NSEWO]", text))


def sign_first(text: str) -> str:
    """The text in plain characters, with a trailing minus, as in 36.12-, moved to the front."""
    text = re.sub("[−‒–—]", "-", normalize("NFKC", text)).strip()
    return f"-{text[:-1].rstrip()}" if text.endswith("-") else text
