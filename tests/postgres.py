"""A real PostgreSQL of the tests' own, on loopback."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.tools import lacking, postgres_folder

PASSWORD = "not-to-be-shown"


class Server:
    def __init__(self):
        try:
            import psycopg
        except ImportError:
            lacking("psycopg is not installed")
        self._connect = psycopg.connect
        self._programs = postgres_folder()
        self._names = (f"lab{number}" for number in itertools.count())
        # The server refuses to run as root, and another user cannot enter pytest's folders.
        self._folder = Path(tempfile.mkdtemp(prefix="frictionbench-postgres-"))
        self._account = {}
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            shutil.chown(self._folder, "nobody")
            self._account = {"user": "nobody"}
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self._run("initdb", "--username=lab", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C")
        with (self._folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {self.port}\n")
            settings.write("unix_socket_directories = ''\nfsync = off\n")
        self.running = False

    def start(self):
        if not self.running:
            self._run("pg_ctl", "start", "--wait", "--timeout=120", "--log=server.log")
        self.running = True

    def stop(self):
        """As in a crash: every connection is cut."""
        if self.running:
            self._run("pg_ctl", "stop", "--wait", "--timeout=120", "--mode=immediate")
        self.running = False

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    def new_database(self, options=""):
        """The URL of an empty one."""
        self.start()
        name = next(self._names)
        with self._connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self._url(name)

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _url(self, name):
        return f"postgresql://lab:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments, "--pgdata=data"]
        subprocess.run(command, cwd=self._folder, stdout=subprocess.DEVNULL, check=True, **self._account)
