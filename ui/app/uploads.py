"""Files that came from the browser, kept for a day. An import makes its own copy."""

import hashlib
import os
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from labstore.files import write_whole
from labstore.home import home

_KEPT = 24 * 3600  # s
_DIGITS = 16  # of the content's hash, which names a file's folder


def _folder() -> Path:
    return home() / "uploads"


def plain_file_name(name: str) -> str:
    """
    >>> plain_file_name("../Lot 4: a.csv")
    '_Lot 4_ a.csv'
    """
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(". ")[-100:] or "file"


def keep(name: str, content: bytes) -> Path:
    for old in _folder().glob("*"):
        with suppress(OSError):  # another tab may be tidying too
            if time.time() - old.stat().st_mtime > _KEPT:
                shutil.rmtree(old)
    path = _folder() / hashlib.sha256(content).hexdigest()[:_DIGITS] / plain_file_name(name)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    return path


def without_folder(message: str) -> str:
    """People know a file by its name, not by where it is kept."""
    folder, separator = re.escape(str(_folder())), re.escape(os.sep)
    return re.sub(f"{folder}{separator}[0-9a-f]{{{_DIGITS}}}{separator}", "", message)
