"""When a test began, where its file leaves no doubt. Text names no time zone, so its moments have none."""

import re
from datetime import date, datetime, time

from labstore.importers.clocks import DATE, day_number
from labstore.importers.grid import Grid

_YEARS = range(1980, 2200)  # a clock that was never set shows 1904 or 1970
_TIME = r"(?<![\d:+-])(\d{1,2}):([0-5]\d)(?::([0-5]\d))?(?:[.,]\d+)? ?([ap]m)?"
# A bare "Date" may be that of the export, or of a calibration.
_LABEL = r"\W*(?:(?:test )?start(?:ed)?(?: date| time)?|test date|date of test|prüfdatum|messbeginn)\b"


def if_set(moment: datetime | None) -> datetime | None:
    return moment.replace(microsecond=0) if moment and moment.year in _YEARS else None


def moment_in(text: str) -> datetime | None:
    """A date alone gives its midnight. One that reads two ways gives nothing.

    >>> [str(moment_in(text)) for text in ("19/08/2016 9:39 pm", "at 19:54:05 on 2019-04-12", "01/02/2025")]
    ['2016-08-19 21:39:00', '2019-04-12 19:54:05', 'None']
    """
    written = re.search(rf"(?<![\d:])(?:{DATE})(?![\d:])", text, re.IGNORECASE)
    if not written or not re.search(r"\d{4}", written[0]):
        return None
    orders = ["dmy"] if "." in written[0] else ["dmy", "mdy"]
    days = {day for order in orders if (day := day_number(written[0], order)) > 0}
    if len(days) != 1:
        return None
    clock = time()
    if found := re.search(_TIME, text.replace(written[0], " "), re.IGNORECASE):
        hour, half = int(found[1]), (found[4] or "").lower()
        if hour < 24:
            clock = time(hour % 12 + 12 * (half == "pm") if half else hour, int(found[2]), int(found[3] or 0))
    return if_set(datetime.combine(date.fromordinal(int(days.pop())), clock))


def moment_above(grid: Grid, row: int) -> datetime | None:
    """From the title block above a table that starts at `row`."""
    lines = (" ".join(grid.row(above))[:200] for above in range(min(row, 100)))
    labelled = (line for line in lines if re.match(_LABEL, line, re.IGNORECASE))
    return next(filter(None, map(moment_in, labelled)), None)
