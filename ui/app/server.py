"""Starting Streamlit: on loopback unless there is a login, and with nothing that contacts the outside."""

import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from labstore.errors import InputError
from ui import palette
from ui.app.logins import load_logins

LOGIN_REQUIRED = "FRICTIONBENCH_LOGIN_REQUIRED"

_OPTIONS = {
    "browser.gatherUsageStats": False,
    "client.disableDataExport": True,  # its CSV would let a user's text become a formula
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.enableRich": False,
    "logger.hideWelcomeMessage": True,
    "runner.fastReruns": True,  # lets Stop overtake whatever the page is busy with
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # a full sweep after each refresh would cost a fifth of a core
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


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def server_options(host: str, port: int, tls: tuple[Path, Path] | None) -> dict[str, Any]:
    options = _OPTIONS | {"server.address": host, "server.port": port}
    if is_loopback(host):
        options["server.allowedHosts"] = ["localhost", host]  # or a web page could reach it by DNS rebinding
    elif not load_logins():
        raise InputError(
            f"Serving on {host} would let anyone on the network start the machines, so it needs a login. "
            "Add one with: frictionbench login add NAME"
        )
    if tls:
        options |= {"server.sslCertFile": str(tls[0]), "server.sslKeyFile": str(tls[1])}
    return options


def serve(host: str, port: int, tls: tuple[Path, Path] | None, *, open_browser: bool) -> None:
    options = server_options(host, port, tls)
    if _is_listening(host, port):
        raise InputError(
            f"Port {port} is in use, perhaps by the app already. Open it, or choose another --port."
        )
    # Fixed now, so that removing the last login later shuts everyone out rather than letting everyone in.
    os.environ[LOGIN_REQUIRED] = "1" if load_logins() else ""

    from streamlit import net_util
    from streamlit.web import bootstrap

    # On a request from a foreign origin, Streamlit would ask an outside service for this machine's address.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    url = f"{'https' if tls else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"
    threading.Thread(target=_announce, args=(host, port, url, open_browser), daemon=True).start()
    flags = {name.replace(".", "_"): value for name, value in options.items()}
    bootstrap.load_config_options(flags)
    bootstrap.run(str(Path(__file__).parent / "entry" / "frictionbench_app.py"), False, [], flags)


def _is_listening(host: str, port: int) -> bool:
    try:
        with socket.create_connection(
            ({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port), timeout=1
        ):
            return True
    except OSError:
        return False


def _announce(host: str, port: int, url: str, open_browser: bool) -> None:
    while not _is_listening(host, port):
        time.sleep(0.1)
    print(f"frictionbench is at {url}. Ctrl-C closes the app; a test in progress goes on.", flush=True)
    has_screen = sys.platform in ("win32", "darwin") or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if open_browser and has_screen and is_loopback(host):
        webbrowser.open(url)
