"""Connections and transactions. Writers take turns, on both databases, so that none can race another.

SQLite keeps its rollback journal. A write-ahead log would put part of the catalogue in a second file, which a
person who copies the first leaves behind, and it cannot work where a data folder is on a network after all.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlmodel import Session

from labstore.catalogue.address import VARIABLE, CatalogueError, chosen_url, default_file
from labstore.errors import how_to_install

SCHEMA = "0001"  # the newest migration. Knowing it here spares every command the import of Alembic.

_PATIENCE = 60  # s for another writer to finish
_WRITERS_LOCK = 0x66726963  # any number that no other program in the database uses
_POSTGRES_DEFAULTS = {
    "client_encoding": "utf8",  # or psycopg gives bytes for the text of an SQL_ASCII database
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "3",
    "tcp_user_timeout": "20000",  # it has no effect on Windows
    "application_name": "frictionbench",
}
_FORMS = "Write it as postgresql://user:password@host/database, or as sqlite:///path/to/file."

# By SQLite's primary result code, or PostgreSQL's SQLSTATE.
_MENDS: dict[int | str, str] = {
    sqlite3.SQLITE_BUSY: "Another program is using it. Close that, or try again",
    sqlite3.SQLITE_FULL: "Make room on its disk",
    sqlite3.SQLITE_CORRUPT: "Move the file aside, and restore a backup",
    sqlite3.SQLITE_NOTADB: "Move the file aside, and restore a backup",
    "22P05": "Create the database with ENCODING 'UTF8', and restore a backup into it",
    "42501": "Make this user the database's owner",
    "55P03": "Another bench is writing to it. Try again",
}


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def current_url() -> URL:
    chosen = chosen_url()
    if chosen is None:
        return sqlite_url(default_file())
    try:
        url = make_url(chosen)
    except (ArgumentError, ValueError):
        # Without its cause, which may hold a password.
        raise CatalogueError(f"{VARIABLE} is not a database URL. {_FORMS}") from None
    if "@" in (url.host or ""):  # the rest of the password, which every message would then show
        raise CatalogueError(f"{VARIABLE} holds more than one @. In a password, write it as %40.")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise CatalogueError(f"{VARIABLE} names neither PostgreSQL nor an SQLite file. {_FORMS}")
    return sqlite_url(Path(url.database or "").expanduser().absolute())


def shown(url: URL) -> str:
    """Where a database is, without its password."""
    if file := _file_of(url):
        return str(file)
    return URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()


@contextmanager
def reading(url: URL | None = None) -> Iterator[Session]:
    """A session that sees one state of the catalogue. Its rows stay usable after the block."""
    with _session(url or current_url(), to_write=False) as session:
        yield session


@contextmanager
def writing(url: URL | None = None) -> Iterator[Session]:
    """All of the block is stored, or none. Every other writer waits meanwhile, so keep it short."""
    with _session(url or current_url(), to_write=True) as session:
        yield session


def peek(query: str, **values: Any) -> Any:
    """One value, or None, from a catalogue of any version. It creates and migrates nothing."""
    url = current_url()
    if (file := _file_of(url)) and not file.exists():
        return None
    with _connected(url) as connection, _transaction(connection, to_write=False):
        return connection.scalar(text(query), values) if _version(connection) else None


@contextmanager
def _session(url: URL, *, to_write: bool) -> Iterator[Session]:
    with _connected(url) as connection:
        _bring_up_to_date(connection, url)
        with (
            _transaction(connection, to_write=to_write),
            Session(connection, expire_on_commit=False) as session,
        ):
            yield session
            session.flush()


@contextmanager
def _connected(url: URL) -> Iterator[Connection]:
    try:
        if file := _file_of(url):
            file.parent.mkdir(parents=True, exist_ok=True)
        with _engine(url).connect() as connection:
            yield connection
    except DBAPIError as error:
        cause = str(error.orig).strip().partition("\n")[0].rstrip(".")
        raise CatalogueError(
            f"The catalogue at {shown(url)} cannot be used: {cause}. {_mend_for(error.orig)}."
        ) from error


def _mend_for(error: BaseException | None) -> str:
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        return _MENDS.get(code, "Check its disk, and that you may write to the file and its folder")
    return _MENDS.get(getattr(error, "sqlstate", ""), f"Check the server and {VARIABLE}")


@contextmanager
def _transaction(connection: Connection, *, to_write: bool) -> Iterator[None]:
    with connection.begin():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE" if to_write else "BEGIN")
        elif to_write:
            # Whatever the server's default, a writer must see what was stored while it waited for the lock.
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            # A bench that freezes with the lock in hand loses it, and the others go on.
            connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = '{_PATIENCE // 2}s'")
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_PATIENCE}s'")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def _bring_up_to_date(connection: Connection, url: URL) -> None:
    with _transaction(connection, to_write=False):
        version = _version(connection)
    if version == SCHEMA:
        return
    if version and version > SCHEMA:
        raise CatalogueError(
            f"The catalogue at {shown(url)} has schema {version}, and this release knows up to {SCHEMA}. "
            "Upgrade frictionbench on this bench."
        )
    from labstore.catalogue.migrations.upgrading import upgrade

    with _transaction(connection, to_write=True):  # a process that comes second finds nothing left to do
        upgrade(connection)


def _version(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    version: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return version


def _file_of(url: URL) -> Path | None:
    return Path(url.database or "") if url.drivername == "sqlite" else None


@lru_cache(maxsize=4)
def _engine(url: URL) -> Engine:
    """With no pool: a connection that is kept over a three-hour test is likely to be dead by the end."""
    if _file_of(url):
        # Python's driver would begin transactions late, and none for a change of schema.
        arguments = {"timeout": _PATIENCE, "isolation_level": None}
        engine = create_engine(url, poolclass=NullPool, connect_args=arguments)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    try:
        return create_engine(url, poolclass=NullPool)
    except ImportError as error:
        raise CatalogueError(f"PostgreSQL needs an extra. {how_to_install('postgres')}") from error


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # With less, a power cut just after a commit can undo it, and a report's number would be given twice.
    connection.execute("PRAGMA synchronous = EXTRA")
    # SQLite's own knows only A to Z.
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)
