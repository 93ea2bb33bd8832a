"""A column of dates, as spreadsheets and locales write them."""

import datetime
import re

from likelypath.tables.table import Table
from likelypath.text import fold, quote

# The beginnings of each month's name in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    "jan|jän|ene|gen",
    "feb|f[eé]v",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[uû]|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "d[eé]c|dez|dic",
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b[.,]* ?")
_TIME = re.compile(
    r"(?:t|,? |, at | at )(?:[上下]午 ?)?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?) ?[.日일号]?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)\.?")
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<name>[^\W\d_]{3,10})"
_GAP = r"(?:[-/., ]|\bde\b|\bof\b)*"
_NAMED = (
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_NAME}{_GAP}{_DAY}[-/., ]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}"),
)
_SERIAL = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?")
_SERIAL_START = datetime.date(1899, 12, 30)
_REMEDY = "Write the year first, as in 2024-03-31."


def read_dates(table: Table, column: str) -> list[datetime.date | None]:
    """None for an empty cell. 01/02/2024 is read only if another cell shows which is the day."""
    cells = table.column(column)
    texts = [_TIME.sub("", _WEEKDAY.sub("", fold(cell))) for cell in cells]
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = any(int(match[1]) > 12 for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    dates: list[datetime.date | None] = []
    for index, (cell, text) in enumerate(zip(cells, texts, strict=True)):
        try:
            readings = _readings(text, day_first, month_first) if cell else set()
        except ValueError as error:
            raise table.error(index, column, f"{quote(cell)} is not a date. {_REMEDY}") from error
        if len(readings) > 1:
            one, other = (f"{date.day} {date:%B}" for date in sorted(readings))
            raise table.error(index, column, f"{quote(cell)} could be {one} or {other}. {_REMEDY}")
        dates.append(readings.pop() if readings else None)
    for text, date in zip(texts, dates, strict=True):
        if _SERIAL.fullmatch(text):
            table.notes.append(
                f"Warning: In {table.name}, column {quote(column)}, {quote(text)} is read as a "
                f"spreadsheet's number for {date}, and others like it."
            )
            break
    if matches and all(map(_could_start_with_year, matches)):
        first = matches[0][0]
        table.notes.append(
            f"Warning: In {table.name}, column {quote(column)}, {quote(first)} is read as "
            f"{dates[texts.index(first)]}, and others like it. If the year comes first, give its "
            "four digits."
        )
    return dates


def _could_start_with_year(match: re.Match[str]) -> bool:
    """As 24-03-01 does in China, where it is 1 March 2024."""
    year, month, day = int(match[1]), int(match[3]), int(match[4])
    return year > 12 and month <= 12 and 1 <= day <= 31


def _readings(text: str, day_first: bool, month_first: bool) -> set[datetime.date]:
    """The dates that it could mean, given the orders that its column shows."""
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return {_date(match[1], int(match[2]), int(match[3]))}
    if match := _SERIAL.fullmatch(text):
        return {_SERIAL_START + datetime.timedelta(days=int(match[1]))}
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), match[4]
        # No locale that writes points puts the month first.
        if first > 12 or ((day_first or match[2] == ".") and not month_first):
            return {_date(year, second, first)}
        if second > 12 or (month_first and not day_first):
            return {_date(year, first, second)}
        return {_date(year, second, first), _date(year, first, second)}
    for pattern in _NAMED:
        if match := pattern.fullmatch(text):
            for month, beginnings in enumerate(_MONTHS, 1):
                if re.match(beginnings, match["name"]):
                    return {_date(match["year"], month, int(match["day"]))}
    raise ValueError(text)


def _date(year: str, month: int, day: int) -> datetime.date:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= 69 else 2000
    if number < 1900:
        raise ValueError(year)
    return datetime.date(number, month, day)
