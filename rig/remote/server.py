"""A run's end of the control channel."""

import hmac
import os
import secrets
import socketserver
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from filelock import FileLock

from labstore.errors import InputError
from rig.remote import protocol
from rig.remote.protocol import Document

KEPT_FOR = 7 * 86400  # s that the entry of an ended run is kept
_PATIENCE = 5.0  # s for a client to speak


class Channel:
    """A context manager. While it is open, `respond` answers every request that carries the run's key."""

    def __init__(self, run_id: str, state: Document, respond: Callable[[Document], Document]) -> None:
        self._path = protocol.running_folder() / f"{run_id}.json"
        self._respond = respond
        self._key = secrets.token_hex(32)
        self._entry = {"state": state, "launch": os.environ.get(protocol.LAUNCH_TAG), "began": time.time()}

    def __enter__(self) -> "Channel":
        self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with ExitStack() as opened:
            opened.enter_context(FileLock(protocol.lock_beside(self._path), timeout=1, thread_local=False))
            server = opened.enter_context(self._server())
            threading.Thread(target=server.serve_forever, args=(0.05,), name="channel", daemon=True).start()
            opened.callback(server.shutdown)
            protocol.write_entry(
                self._path, self._entry | {"port": server.server_address[1], "key": self._key}
            )
            self._opened = opened.pop_all()
        _forget_old_runs()
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def leave(self, state: Document, charts: Document) -> None:
        """What clients are told once the process has gone."""
        with suppress(OSError):
            protocol.write_entry(protocol.charts_beside(self._path), charts)
        for _ in range(5):
            with suppress(OSError):  # on Windows, a reader blocks the replacement for a moment
                return protocol.write_entry(self._path, self._entry | {"state": state})
            time.sleep(0.02)
        return None

    def _server(self) -> socketserver.ThreadingTCPServer:
        reply_to = self._reply_to

        class Exchange(socketserver.BaseRequestHandler):
            def handle(self) -> None:
                with suppress(OSError, ValueError, RecursionError):
                    self.request.settimeout(_PATIENCE)
                    protocol.send(
                        self.request, reply_to(protocol.receive(self.request, protocol.LONGEST_REQUEST))
                    )

        server = socketserver.ThreadingTCPServer((protocol.LOOPBACK, 0), Exchange)
        server.daemon_threads = True
        return server

    def _reply_to(self, request: Document) -> Document:
        if not hmac.compare_digest(str(request.get("key")).encode(errors="replace"), self._key.encode()):
            return {"refused": "The key is wrong."}
        try:
            return {"reply": self._respond(request)}
        except InputError as error:
            return {"refused": str(error)}


def _forget_old_runs() -> None:
    for path in protocol.running_folder().glob("*.*"):
        with suppress(OSError):  # a timeout is one too: that run is still going
            if time.time() - path.stat().st_mtime > KEPT_FOR and path.suffix != ".lock":
                with FileLock(protocol.lock_beside(path), timeout=0):
                    path.unlink()
                protocol.lock_beside(path).unlink(missing_ok=True)
