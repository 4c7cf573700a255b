"""Where the catalogue is. Importing SQLAlchemy takes most of a second, so this module does without."""

import os
from pathlib import Path

from labstore.errors import InputError
from labstore.home import home

VARIABLE = "FRICTIONBENCH_DATABASE"


class CatalogueError(InputError):
    """The database cannot be used just now."""


def default_file() -> Path:
    return home().absolute() / "catalogue.sqlite"


def chosen_url() -> str | None:
    return os.environ.get(VARIABLE, "").strip() or None


def may_exist() -> bool:
    """False where nothing has been stored yet, so that there is no need to look."""
    return chosen_url() is not None or default_file().exists()
