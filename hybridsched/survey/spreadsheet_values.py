"""The dates and numbers that a cell may stand for, once a spreadsheet has formatted it."""

import datetime
import re
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

_EPOCH = datetime.date(1899, 12, 30)
# The first letters of each month in English, and where they differ, in German, French, Spanish,
# Portuguese, Italian and Dutch.
_MONTHS = (
    *("jan ene gen", "feb fev", "mar mrz mrt", "apr avr abr", "may mai mag mei", "jun juin giu"),
    *("jul juil lug", "aug aou ago", "sep set", "oct okt out ott", "nov", "dec dez dic"),
)
_WEEKDAY = r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b"
_FIELD_ORDERS = ("ymd", "dmy", "mdy", "dm", "md", "my")


class PartialDate(NamedTuple):
    year: int | None
    month: int
    day: int


def date_readings(text: str) -> dict[str, PartialDate]:
    """The dates that a text could mean, by the order of its fields, such as "dmy"."""
    if re.fullmatch("[2-7][0-9]{4}", text):  # A date without a format is a count of days.
        date = _EPOCH + datetime.timedelta(int(text))
        return {"serial": PartialDate(date.year, date.month, date.day)}
    plain = re.sub("[\u0300-\u036f]", "", normalize("NFKD", text.casefold()))
    plain = re.sub(rf"{_WEEKDAY}|[ t](0?0|12):00(:00)?( am)?$|[年月日]", " ", plain)
    fields = re.findall(r"[0-9]+|[^0-9\s.,/-]+", plain)
    orders = (order for order in _FIELD_ORDERS if len(order) == len(fields))
    dates = {order: _date(dict(zip(order, fields, strict=True))) for order in orders}
    if "ymd" in dates and len(fields[0]) == 4:  # This is no evidence of the order in 27/03/01.
        dates["iso"] = dates.pop("ymd")
    elif "ymd" in dates and not fields[1].isdecimal():
        del dates["ymd"]  # No spreadsheet writes 1 March 2027 as 27-Mar-01.
    return {order: date for order, date in dates.items() if date is not None}


def _date(fields: dict[str, str]) -> PartialDate | None:
    year, month, day = fields.get("y"), _month(fields["m"]), fields.get("d", "1")
    if not re.fullmatch("[0-9]{1,2}", day):
        return None
    if year is not None and not re.fullmatch("(19|2[0-9])?[0-9]{2}", year):
        return None
    full_year = None if year is None else int(year) if len(year) == 4 else 2000 + int(year)
    try:
        datetime.date(full_year or 2000, month, int(day))
    except ValueError:
        return None
    return PartialDate(full_year, month, int(day))


def _month(field: str) -> int:
    """The month's number, or 0."""
    if re.fullmatch("[0-9]{1,2}", field):
        return int(field)
    months = (n for n, names in enumerate(_MONTHS, 1) if field.startswith(tuple(names.split())))
    return next(months, 0)


def number_readings(text: str) -> set[Decimal]:
    """The numbers that a text could mean, with a decimal point or a decimal comma."""
    readings = set()
    if re.fullmatch(r"[-+]?([0-9]{1,40}([.,][0-9]{0,40})?|[.,][0-9]+)([eE][-+]?[0-9]{1,3})?", text):
        readings.add(Decimal(text.replace(",", ".")))
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}([ ,.'\xa0][0-9]{3}){1,9}", text):
        readings.add(Decimal(re.sub(r"[^-0-9]", "", text)))
    return readings
