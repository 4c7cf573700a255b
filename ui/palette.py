"""Colours, the same in the PDF and the app. The series' colours stay apart for colour-blind readers."""

INK = "#1b2430"
MUTED = "#5b6675"
RULE = "#d5dae1"
PANEL = "#f3f5f8"
ACCENT = "#14467a"
GOOD = "#1d6b3c"
CAUTION = "#9a5b00"
BAD = "#b3261e"

SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a6a53", INK)


def series_colour(place: int) -> str:
    return SERIES[place % len(SERIES)]
