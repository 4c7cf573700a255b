"""Connections and transactions. Writers take turns, on both databases, so that none can race another."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlmodel import Session

from labstore.catalogue.address import VARIABLE, CatalogueError, chosen_url, default_file

SCHEMA = "0001"  # the newest migration. Knowing it here spares every command the import of Alembic.

_PATIENCE = 60  # s for another writer to finish
_WRITERS_LOCK = 0x66726963  # any number that no other program in the database uses
_POSTGRES_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "3",
    "tcp_user_timeout": "20000",
    "application_name": "frictionbench",
}
_FORMS = "Write it as postgresql://user:password@host/database, or as sqlite:///path/to/file."


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def current_url() -> URL:
    chosen = chosen_url()
    if chosen is None:
        return sqlite_url(default_file())
    try:
        url = make_url(chosen)
    except (ArgumentError, ValueError):
        raise CatalogueError(
            f"{VARIABLE} is not a database URL. {_FORMS}"
        ) from None  # it may hold a password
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
        mend = "Check the file, or restore a backup" if _file_of(url) else f"Check the server and {VARIABLE}"
        raise CatalogueError(f"The catalogue at {shown(url)} cannot be used: {cause}. {mend}.") from error


@contextmanager
def _transaction(connection: Connection, *, to_write: bool) -> Iterator[None]:
    with connection.begin():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE" if to_write else "BEGIN")
        elif to_write:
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
        event.listen(engine, "connect", lambda raw, _: raw.execute("PRAGMA foreign_keys = ON"))
        return engine
    try:
        return create_engine(url, poolclass=NullPool)
    except ImportError as error:
        raise CatalogueError(
            'PostgreSQL needs an extra. Install it with: pip install "frictionbench[postgres]"'
        ) from error
