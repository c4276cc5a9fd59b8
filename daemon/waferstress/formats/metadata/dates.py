"""Dates and times as tools and people write them. An order of day and month is never guessed."""

import re
import time
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from waferstress.formats.advice import option_advice

_MONTHS = "jan,feb fév,mar mär mrz,apr avr,may mai,jun juin,jul juil,aug aoû,sep,oct okt,nov,dec dez déc"
_MONTH_OF = {start: month for month, starts in enumerate(_MONTHS.split(","), 1) for start in starts.split()}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "jst": 9, "kst": 9}
_ZONE_HOURS |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?(?:\s*uhr)?"
    r"\s*(?P<zone>[a-z]{1,4}(?![a-z]))?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?!\d))?"
)
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|t)\b|\b(?:at|of)\b")
# Spreadsheets count days from here, which shows once a cell has lost its date format.
_DAY_ZERO = datetime(1899, 12, 30)
_UNREADABLE = "is not a date and time that can be read; write it like 2026-03-02 14:15"


def parse_moment(text: str, order: str | None) -> datetime:
    """Read a date and time, in the PC's own zone where it names none. Raises ValueError with a sentence's end."""
    try:
        moment = _moment(" ".join(text.casefold().split()), order)
        if 1971 <= moment.year < 2200:
            return moment if moment.tzinfo else moment.astimezone()
    except _AmbiguousError:
        raise
    except (ValueError, OverflowError):
        pass
    raise ValueError(_UNREADABLE + (f", or mend date_order, which is {order}" if order else ""))


def has_clock(text: str) -> bool:
    return _CLOCK.search(text) is not None


class _AmbiguousError(ValueError):
    pass


def _moment(text: str, order: str | None) -> datetime:
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):
        return _DAY_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if re.fullmatch(r"1\d{9}(?:\.\d+)?", text):
        return datetime.fromtimestamp(float(text), UTC)
    if compact := re.fullmatch(r"(\d{8})(?:[t_ -]?(\d{4}(?:\d\d)?(?:z|[-+]\d{4})?))?", text):
        return datetime.fromisoformat(f"{compact[1]}T{(compact[2] or '0000').upper()}")
    clock = _CLOCK.search(text)
    day = _day(text if clock is None else f"{text[: clock.start()]} {text[clock.end() :]}", order)
    if clock is None:
        return datetime(day.year, day.month, day.day)
    hour, second = int(clock["hour"]), float((clock["second"] or "0").replace(",", "."))
    if second >= 61 or (clock["half"] and hour > 12):
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    start = datetime(day.year, day.month, day.day, hour, int(clock["minute"]), tzinfo=_zone(clock))
    return start + timedelta(seconds=second)


def _zone(clock: re.Match[str]) -> tzinfo | None:
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        return timezone(-offset if clock["sign"] == "-" else offset)
    if clock["zone"] in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[clock["zone"]]))
    if clock["zone"] and clock["zone"].upper() not in time.tzname:
        raise ValueError
    return None


def _day(text: str, order: str | None) -> date:
    parts = re.findall(r"\d+|[^\W\d_年月日]+", _WEEKDAY.sub(" ", text))
    if len(parts) == 1 and len(parts[0]) in (5, 8) and parts[0].isdigit():
        return _moment(parts[0], order).date()
    if len(parts) != 3:
        raise ValueError
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders = ["ymd"]
    elif parts[0].isalpha():
        orders = ["mdy"]
    elif parts[1].isalpha():
        orders = ["ymd" if order == "ymd" and len(parts[2]) == 2 else "dmy"]
    elif order:
        orders = [order]
    else:
        # Wherever dates are written with dots, the day comes first.
        orders = ["dmy"] if re.search(r"\d\. ?\d+\. ?\d", text) else ["dmy", "mdy", "ymd"]
    days = {day for each in orders if (day := _in_order(dict(zip(each, parts, strict=True))))}
    if len(days) > 1:
        choices = " or ".join(f"{day.day} {day:%B %Y}" for day in sorted(days))
        raise _AmbiguousError(
            f"is an ambiguous date: {choices}; name the order with {option_advice('date_order', 'dmy')}"
        )
    if not days:
        raise ValueError
    return days.pop()


def _in_order(parts: dict[str, str]) -> date | None:
    month = _MONTH_OF.get(parts["m"][:4]) or _MONTH_OF.get(parts["m"][:3]) or parts["m"]
    try:
        year = int(parts["y"]) + {2: 2000 if int(parts["y"]) < 70 else 1900, 4: 0}[len(parts["y"])]
        return date(year, int(month), int(parts["d"]))
    except (ValueError, KeyError):
        return None
