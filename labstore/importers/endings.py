"""The end of a text file, where a footer may follow the table, or the last line be cut short."""

import re

from labstore.importers.text import form_of

_FOOTER_LINES = 60
_MANY = 30


def footer_start(text: bytes) -> int:
    """A place some lines before the end, between two lines that are alike."""
    lines = text[-(2**16) :].split(b"\n")[1:]
    forms = [form_of(line) for line in lines]
    for count in range(_FOOTER_LINES, len(lines) - 1):
        if forms[-count - 1] == forms[-count - 2]:
            return len(text) - len(b"\n".join(lines[-count:]))
    return 0


def without_cut_line(text: bytes, separator: str) -> bytes:
    """A last line with no line end was cut, if its last number has lost digits that all those above have."""
    *above, last = text[-(2**14) :].split(b"\n")[-41:]
    rows = [line.split(separator.strip(" ").encode() or None) for line in (*above[1:], last)]
    if not rows[-1] or last[-1:].isspace():
        return text
    cells = [row[len(rows[-1]) - 1].strip(b' "\r') for row in rows if len(row) >= len(rows[-1])]
    *forms, form = (re.sub(rb"\d", b"0", cell.lstrip(b"-+")).replace(b"-", b"+") for cell in cells)
    forms = [other for other in forms if re.fullmatch(rb"0[0.,eE+]*", other)]
    if len(forms) < 3 or not re.fullmatch(rb"0[0.,eE+]*", form):
        return text
    ends = [len(other.lstrip(b"0")) for other in forms]
    # Numbers may lose their trailing zeros, so it takes many that vary in length to show what is too short.
    lost_decimals = (len(set(ends)) == 1 or len(ends) >= _MANY) and len(form.lstrip(b"0")) < min(ends)
    lost_digits = not form.strip(b"0") and all(other.startswith(form + b"0") for other in forms)
    return text[: -len(last)] if lost_decimals or lost_digits or form[-1:] in b"eE+" else text
