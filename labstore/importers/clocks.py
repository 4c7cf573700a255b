"""Clock times and dates in place of seconds."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from labstore.errors import InputError
from labstore.importers.table import Cells, Texts, matching
from labstore.units import Floats

DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}|\d{1,2}\.?[- ][a-z]{3,9}\.?[- ]\d{2,4}|[a-z]{3,9}\.? \d{1,2},? \d{4}"
CLOCK = (
    rf"(?:(?P<date>{DATE})[T ,_]+)?(?P<first>\d+):(?P<second>[0-5]?\d)(?::(?P<third>[0-6]?\d))?"
    r"(?P<fraction>[.,]\d+|:\d{3})?[ \x{202f}\x{a0}]?(?P<half>[ap]\.?m\.?)? ?(?:z|utc|gmt)?"
    r"(?:(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_GERMAN = {"mrz": "mar", "mai": "may", "okt": "oct", "dez": "dec"}
_DAY = 86_400.0

Refusal = Callable[[int, str], InputError]


def holds(cells: Cells, pattern: str) -> bool:
    """Whether most of the filled cells are written so."""
    if not len(cells.words):
        return False
    return bool(2 * cells.by_word(matching(cells.words, pattern), False).sum() > cells.filled.sum())


def read_clock(cells: Cells, dates: Cells | None, unit: str | None, refusal: Refusal) -> Floats:
    """Seconds since the first time. `dates` is a column of its own, where the file has one."""
    # Some programs write midnight as the date alone.
    cells = replace(cells, words=pc.replace_substring_regex(cells.words, f"(?i)^({DATE})$", r"\1 0:00:00"))
    if (odd := cells.filled & ~cells.by_word(matching(cells.words, CLOCK), False)).any():
        row = int(odd.argmax())
        raise refusal(row, f'holds "{cells.text(row)[:60]}" among clock times. Correct the cell or empty it.')
    parts = pc.extract_regex(cells.words, f"(?i)^{CLOCK}$")
    whole, period = _seconds_of_day(parts, unit or "", refusal)
    seconds = cells.by_word(whole, np.nan)
    fraction = cells.by_word(
        _numbers(pc.replace_substring_regex(parts.field("fraction"), r"^\D", "0.")), np.nan
    )
    if not matching(parts.field("date"), "").all():
        dates = Cells(cells.numbers, cells.codes, parts.field("date"))
    if dates is not None:
        seconds = _with_dates(seconds, dates, refusal)
    known = np.flatnonzero(~np.isnan(seconds))
    if dates is None:  # midnight, or the full hour where only minutes and seconds are shown
        seconds[known[1:]] += period * np.cumsum(np.diff(seconds[known]) < -period / 2)
    first = known[0] if len(known) else 0
    elapsed: Floats = np.round((seconds - seconds[first]) + (fraction - fraction[first]), 9)
    return elapsed


def _numbers(texts: Texts) -> Floats:
    filled = pc.if_else(matching(texts, ""), "0", pc.utf8_ltrim(texts, "+"))
    return np.array(filled.cast(pa.float64()))


def _seconds_of_day(parts: Texts, unit: str, refusal: Refusal) -> tuple[Floats, float]:
    """Whole seconds, and the period after which the clock starts again."""
    first, second, third = (_numbers(parts.field(name)) for name in ("first", "second", "third"))
    if all(matching(parts.field(name), "").all() for name in ("third", "date", "half")):
        if re.fullmatch("m+:s+.*|min.*", unit.lower()) or not matching(parts.field("fraction"), "").all():
            return first * 60 + second, 3600.0
        if not re.fullmatch("h+:m+.*|h", unit.lower()):
            raise refusal(
                0,
                "holds times that may be hours and minutes, or minutes and seconds. Say which in the setup "
                'file: time = { column = ..., unit = "hh:mm" } or unit = "mm:ss"',
            )
    elif re.fullmatch("m+:s+:.+", unit.lower()) or (
        unit.lower() == "mm:ss" and not third.any() and first.any()
    ):
        raise refusal(  # a spreadsheet makes 1:30:00 of a typed 1:30
            0,
            f"is headed {unit}, but holds what reads as hours, minutes and seconds. Write its times as "
            'seconds, or confirm that in the setup file: time = { column = ..., unit = "hh:mm:ss" }',
        )
    half = parts.field("half")
    hours = np.where(matching(half, ""), first, first % 12 + 12 * matching(half, "p.*"))
    zone = _numbers(parts.field("zone_hours"))
    ahead = 3600 * zone + np.copysign(60 * _numbers(parts.field("zone_minutes")), zone)
    return hours * 3600 + second * 60 + third - ahead, _DAY


def _with_dates(seconds: Floats, dates: Cells, refusal: Refusal) -> Floats:
    """01/02/03 reads three ways. The way that gives the shortest test with time running forward is taken."""
    coded = dates.words.dictionary_encode()
    readings = []
    for order in ("dmy", "mdy", "ymd"):
        days = np.array([day_number(text, order) for text in coded.dictionary.to_pylist()], dtype=float)
        readings.append(seconds + _DAY * dates.by_word(days[np.asarray(coded.indices)], np.nan))

    def faults(reading: Floats) -> tuple[int, bool, float]:
        steps = np.diff(reading[~np.isnan(reading)])
        return int(np.isnan(reading).sum()), bool((steps < 0).any()), float(np.abs(steps).sum())

    best: Floats = min(readings, key=faults)
    if (odd := np.isnan(best) & ~np.isnan(seconds)).any():
        row = int(odd.argmax())
        raise refusal(row, f'goes with "{dates.text(row)}", which is not a date. Write it as 2025-01-31.')
    return best


def day_number(text: str, order: str) -> float:
    """NaN if it is no date. `order`, such as "dmy", counts where no month's name or leading year shows it."""
    numbers = re.findall(r"\d+", text)
    with suppress(ValueError, OverflowError):
        if name := re.search("[a-z]{3}", text.lower()):
            (day, year), month = map(int, numbers), _MONTHS.index(_GERMAN.get(name[0], name[0])) + 1
        elif numbers and len(numbers[0]) == 4:
            year, month, day = map(int, numbers)
        else:
            day, month, year = (int(dict(zip(order, numbers, strict=True))[part]) for part in "dmy")
        return date(year + 2000 if year < 100 else year, month, day).toordinal()
    return np.nan
