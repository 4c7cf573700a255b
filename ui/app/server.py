"""Starting Streamlit: on loopback unless there is a login, and with nothing that contacts the outside."""

import errno
import ipaddress
import os
import socket
import ssl
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from starlette.middleware import Middleware

from labstore.errors import InputError
from ui import palette
from ui.app.logins import LOGIN_REQUIRED, load_logins
from ui.app.own_pages import OwnPagesOnly

_SCRIPT = Path(__file__).parent / "entry" / "frictionbench_app.py"
_OPTIONS = {
    "browser.gatherUsageStats": False,
    "client.disableDataExport": True,  # its CSV would let a user's text become a formula
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "logger.enableRich": False,
    "logger.hideWelcomeMessage": True,  # for which it would look this computer's address up outside
    "logger.level": "warning",
    "runner.fastReruns": True,  # lets Stop overtake whatever the page is busy with
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # a full sweep after each refresh would cost a fifth of a core
    "server.baseUrlPath": "",
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.enableXsrfProtection": True,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "server.maxUploadSize": 2048,  # MB
    "theme.base": "light",
    "theme.baseFontSize": 15,
    "theme.baseRadius": "small",
    "theme.borderColor": palette.RULE,
    "theme.primaryColor": palette.ACCENT,
    "theme.secondaryBackgroundColor": palette.PANEL,
    "theme.showWidgetBorder": True,
    "theme.textColor": palette.INK,
}


class Https(NamedTuple):
    certificate: Path
    key: Path


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def server_options(host: str, port: int, https: Https | None) -> dict[str, Any]:
    options = _OPTIONS | {"server.address": host, "server.port": port}
    if is_loopback(host):
        options["server.allowedHosts"] = ["localhost", host]  # or a web page could reach it by DNS rebinding
    elif not load_logins():
        raise InputError(
            f"Serving on {host} would let anyone on the network start the machines, so it needs a login. "
            "Add one with: frictionbench login add NAME"
        )
    if https:
        _require_readable(https)
        options |= {"server.sslCertFile": str(https.certificate), "server.sslKeyFile": str(https.key)}
    return options


def serve(host: str, port: int, https: Https | None, *, open_browser: bool) -> None:
    options = server_options(host, port, https)
    _require_free(host, port)
    # Fixed now, so that removing the last login later shuts everyone out rather than letting everyone in.
    os.environ[LOGIN_REQUIRED] = "1" if load_logins() else ""
    url = address_of(host, port, secure=https is not None)

    @asynccontextmanager
    async def announce(_: st.App) -> AsyncIterator[None]:
        print(f"frictionbench is at {url}. Ctrl-C closes the app; a test in progress goes on.", flush=True)
        if open_browser and is_loopback(host) and _has_screen():
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        yield

    sys.argv = [str(_SCRIPT)]  # Streamlit puts this file's folder on the import path
    with suppress(KeyboardInterrupt):
        st.App(_SCRIPT, lifespan=announce, middleware=[Middleware(OwnPagesOnly)]).run(config=options)


def address_of(host: str, port: int, *, secure: bool) -> str:
    """
    >>> address_of("::1", 8501, secure=True)
    'https://[::1]:8501'
    """
    name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"{'https' if secure else 'http'}://{name}:{port}"


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is in use, perhaps by the app already. Open it, or choose another --port."
        elif error.errno == errno.EACCES:
            message = f"The system keeps port {port} for itself. Choose another --port."
        else:
            message = f"{host} is not an address of this computer. Give --host one that is, or 0.0.0.0."
        raise InputError(message) from error


def _require_readable(https: Https) -> None:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(*https, password="")
    except ssl.SSLError as error:
        raise InputError(
            f"{https.certificate} and {https.key} are not a certificate and its key. "
            "Give both as PEM files, the key without a password."
        ) from error


def _has_screen() -> bool:
    return sys.platform in ("win32", "darwin") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ))
