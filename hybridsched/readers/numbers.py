"""Numbers and angles as people write them."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from hybridsched.survey.errors import error_at, quoted

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(rf"{_PART}(?: {_PART})?(?: {_PART})?")


class Exact(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""

    __slots__ = ()


def _plain(text: str) -> str:
    return re.sub("[−‒–—]", "-", normalize("NFKC", text)).strip()


def decimal_mark(cells: Iterable[str]) -> str | None:
    """`point` or `comma` if these cells show which is meant, and only one of them."""
    marks = {_own_mark(cell) for cell in cells if not isinstance(cell, Exact)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _own_mark(text: str) -> str | None:
    digits = re.sub(r"[\s']", "", text)
    if not re.fullmatch(r"[-+]?[\d.,]*[.,][\d]*", digits):
        return None
    last = max(".,", key=digits.rfind)
    if _GROUPED[last].fullmatch(digits):  # 1,234 could be either; 1,234,567 could not.
        return None if digits.count(last) == 1 else "point" if last == "," else "comma"
    return "comma" if last == "," else "point"


def number(text: str, what: str, place: str, mark: str | None = None) -> float:
    """A cell as a number. `what` names it in an error, and `mark` settles 1,234 and 1.234."""
    if not text:
        raise error_at(place, f"{what} is missing.")
    digits = text
    if not (isinstance(text, Exact) or (text.isdigit() and text.isascii())):
        digits = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", _plain(text))
        mark = _own_mark(digits) or mark
        if mark is None and _GROUPED[","].fullmatch(digits):
            cause = "which could be read two ways. Give --decimal comma or --decimal point."
            raise error_at(place, f"{what} is {quoted(text)}, {cause}")
        decimal, group = ",." if mark == "comma" else ".,"
        whole, point, fraction = digits.partition(decimal)
        if _GROUPED[group].fullmatch(whole):
            whole = whole.replace(group, "")
        digits = whole + "." * len(point) + fraction
    try:
        return float(digits.replace("_", "?"))  # Python alone reads 1_0 as 10.
    except ValueError:
        raise error_at(place, f"{what} is {quoted(text)}, which is not a number.") from None


def angle(text: str, axis: str, what: str, place: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere."""
    try:
        return float(text.replace("_", "?"))
    except ValueError:
        pass
    if not text:
        raise error_at(place, f"{what} is missing.")
    rest = _plain(re.sub("[º˚⁰]", "°", text)).replace(",", ".")
    # In 36d03m31s the s is for seconds, not south.
    rest = re.sub(r"(?i)(?<=\d)\s*(?:m|min)\s*([\d.]+)\s*(?:sec|s)", r" \1 ", rest)
    rest = re.sub(r"(?i)(north|south|east|west)", lambda word: word[0][0], rest).upper()
    rest = re.sub(r"DEG|MIN|[°D:M'\"`´‘’“”′″\u0301]|(?<=\d)-", " ", rest)
    letters = re.findall("[NSEWO]", rest)
    rest = " ".join(re.sub("[NSEWO]", " ", rest).split())
    negative, parts = rest.startswith("-"), _ANGLE.fullmatch(rest.lstrip("+- "))
    if parts is None or len(letters) > 1:
        raise error_at(place, f"{what} is {quoted(text)}, which is not an angle.")
    if letters and (letters[0] not in _HEMISPHERES[axis] or (negative and letters[0] in "NE")):
        hemispheres = " or ".join(_HEMISPHERES[axis])
        raise error_at(place, f"{what} is {quoted(text)}; a {axis} has a sign, or {hemispheres}.")
    given = [part for part in parts.groups() if part]
    if len(given) == 1 and letters:
        given = _unpacked(given[0])
    if any(float(part) > 60 for part in given[1:]) or any("." in part for part in given[:-1]):
        raise error_at(place, f"{what} is {quoted(text)}; its minutes or seconds are out of range.")
    degrees = sum(float(part) / 60.0**level for level, part in enumerate(given))
    return -degrees if negative or letters in (["S"], ["W"]) else degrees


def _unpacked(digits: str) -> list[str]:
    """DDMM.mm and DDMMSS.ss, which have too many digits to be degrees."""
    packed = re.fullmatch(r"(\d{2,3})(\d\d)?(\d\d(?:\.\d+)?)", digits)
    return [part for part in packed.groups() if part] if packed else [digits]
