"""Doing something once, however often its button is clicked.

A second click interrupts the page and runs it again on another thread, while the first is still at work.
"""

import secrets
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

Result = TypeVar("Result")

_KEPT = 20
_results: dict[tuple[str, object], Any] = {}
_locks: dict[str, threading.Lock] = {}


def _key(action: str, subject: object) -> tuple[str, object]:
    return st.session_state.setdefault(f"once {action}", secrets.token_hex(8)), subject


def once(action: str, subject: object, do: Callable[[], Result]) -> Result:
    """Until `allow_again`, this tab's same action on the same subject gives the first result."""
    key = _key(action, subject)
    with _locks.setdefault(action, threading.Lock()):
        if key not in _results:
            _results[key] = do()
            for old in list(_results)[:-_KEPT]:
                _results.pop(old, None)
        result: Result = _results[key]
        return result


def result_of(action: str, subject: object) -> Any:
    return _results.get(_key(action, subject))


def allow_again(action: str) -> None:
    st.session_state.pop(f"once {action}", None)
