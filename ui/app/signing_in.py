"""The login form, and the cookie that keeps an operator signed in across a reload."""

import os
import secrets
import threading
import time
from dataclasses import dataclass

import streamlit as st

from ui.app import show
from ui.app.logins import LOGIN_REQUIRED, is_right_password, load_logins

_COOKIE = "frictionbench_session"
_LIFETIME = 16 * 3600  # s: a long shift
_PAUSE_AFTER_FAILURE = 1.0  # s


@dataclass(frozen=True)
class _Session:
    name: str
    salt: str  # changes with the password, which ends the session
    expires: float


_sessions: dict[str, _Session] = {}
_one_attempt_at_a_time = threading.Lock()


def signed_in_name() -> str | None:
    session = _sessions.get(st.session_state.get(_COOKIE) or str(st.context.cookies.get(_COOKIE)))
    if session is None or time.time() > session.expires:
        return None
    login = load_logins().get(session.name)
    return session.name if login and login.salt == session.salt else None


def is_admitted() -> bool:
    return not os.environ.get(LOGIN_REQUIRED) or signed_in_name() is not None


def remember_session() -> None:
    if token := st.session_state.get(_COOKIE):
        secure = "; Secure" if str(st.context.url).startswith("https:") else ""
        cookie = f"{_COOKIE}={token}; path=/; SameSite=Strict{secure}"
        st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)


def sign_out() -> None:
    for token in (st.session_state.pop(_COOKIE, ""), str(st.context.cookies.get(_COOKIE))):
        _sessions.pop(token, None)


def show_login_form() -> None:
    with st.columns([1, 1, 1])[1], st.form("login"):
        show.heading("Sign in to frictionbench")
        name = st.text_input("Name", autocomplete="username").strip()
        password = st.text_input("Password", type="password", autocomplete="current-password")
        if not st.form_submit_button("Sign in", type="primary"):
            return
        with _one_attempt_at_a_time:
            if not is_right_password(name, password):
                time.sleep(_PAUSE_AFTER_FAILURE)
                show.problem("That name and password do not match. Try again, or ask whoever set up the app.")
                return
        token = st.session_state[_COOKIE] = secrets.token_urlsafe(32)
        _sessions[token] = _Session(name, load_logins()[name].salt, time.time() + _LIFETIME)
        st.rerun()
