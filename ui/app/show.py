"""Text on a page. Streamlit reads its own labels and messages as Markdown, so anything that may hold a
user's words is shown through these functions, which escape it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from enum import Enum
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from labstore.errors import InputError
from labstore.exhibits import Fact, Phrase, text_of
from labstore.kinds import LENGTH, MASS, UnitSystem
from labstore.units import Quantity
from ui.app.uploads import without_folder


class Tone(Enum):
    """Each has a sign as well as a colour."""

    GOOD = "✓"
    CAUTION = "!"
    BAD = "✕"
    PLAIN = "i"


def units() -> UnitSystem:
    system: UnitSystem = st.session_state.get("units", UnitSystem.SI)
    return system


def moment(when: datetime) -> str:
    return f"{when.astimezone():%Y-%m-%d %H:%M}"


def measurement(name: str, values: Sequence[float], unit: str) -> str:
    """`values` are in the SI `unit` in which they are stored."""
    kind = next((kind for kind in (LENGTH, MASS) if kind.unit == unit), None)
    texts = (Quantity(value, kind).text(units()) if kind else f"{value:g} {unit}" for value in values)
    return f"{name.replace('_', ' ')}: {', '.join(texts)}"


def escaped(phrase: Phrase | None) -> str:
    return escape(text_of(phrase, units()))


def heading(title: Phrase, remark: Phrase = "") -> None:
    st.html(f'<h2 class="fb-heading">{escaped(title)} <small>{escaped(remark)}</small></h2>')


def subheading(title: Phrase) -> None:
    st.html(f'<h3 class="fb-subheading">{escaped(title)}</h3>')


def text(phrase: Phrase) -> None:
    st.html(f'<p class="fb-text">{escaped(phrase)}</p>')


def caption(phrase: Phrase) -> None:
    st.html(f'<p class="fb-text fb-caption">{escaped(phrase)}</p>')


def banner_html(tone: Tone, word: Phrase, message: Phrase = "") -> str:
    return (
        f'<div class="fb-banner fb-{tone.name.lower()}" role="{"alert" if tone is Tone.BAD else "status"}">'
        f'<span class="fb-sign" aria-hidden="true">{tone.value}</span>'
        f"<span>{f'<b>{escaped(word)}</b> ' if word else ''}{escaped(message)}</span></div>"
    )


def banner(tone: Tone, word: Phrase, message: Phrase = "") -> None:
    st.html(banner_html(tone, word, message))


def problem(message: Phrase) -> None:
    banner(Tone.BAD, "", message)


def success(message: Phrase) -> None:
    banner(Tone.GOOD, "", message)


def hint(message: Phrase) -> None:
    banner(Tone.PLAIN, "", message)


def banners(*each_html: str) -> None:
    """As one element, so that they stand close together."""
    if each_html:
        st.html("".join(each_html))


def cautions(messages: Sequence[Phrase]) -> None:
    banners(*(banner_html(Tone.CAUTION, "", message) for message in messages))


def tiles_html(facts: Sequence[Fact]) -> str:
    cells = "".join(
        f'<div class="fb-tile"><div>{escaped(fact.label)}</div><strong>{escaped(fact.value)}</strong>'
        f"<small>{escaped(fact.remark)}</small></div>"
        for fact in facts
    )
    return f'<div class="fb-tiles">{cells}</div>'


def tiles(facts: Sequence[Fact]) -> None:
    st.html(tiles_html(facts))


def facts(listed: Sequence[Fact]) -> None:
    rows = "".join(
        f"<tr><th>{escaped(fact.label)}</th>"
        f"<td>{escaped(fact.value)} <small>{escaped(fact.remark)}</small></td></tr>"
        for fact in listed
    )
    st.html(f'<table class="fb-facts">{rows}</table>')


def cells(across: int) -> Iterator[DeltaGenerator]:
    """Places for a form's fields, row by row, which is the order in which Tab passes through them."""
    while True:
        yield from st.columns(across, vertical_alignment="bottom")


def label(words: str) -> str:
    r"""For a widget's label or option, which is Markdown.

    >>> print(label("*hot* [lot](x)"))
    \*hot\* \[lot\]\(x\)
    """
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(words.split()))


@contextmanager
def problems() -> Iterator[None]:
    """Show what the user can mend where it arose, and go on with the rest of the page."""
    try:
        yield
    except InputError as error:
        problem(without_folder(str(error)))
    except OSError as error:
        problem(
            f"{error.filename or 'A file'}: {error.strerror or error}. Check the data folder and try again."
        )
