"""Knowing a file by its content, whatever its ending."""

import re
from collections.abc import Callable
from pathlib import Path

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.delimited import read_delimited
from labstore.importers.lvm import SIGNATURE, read_lvm
from labstore.importers.table import RawFile
from labstore.importers.text import encoding_of
from labstore.setupfile import Setup

_HEAD_BYTES = 2**17
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx without one",
    b"\x1f\x8b": "a gzip archive. Unpack it",
    b"%PDF": "a PDF. Export the log from the machine as text",
    b"TDSh": "the index of a TDMS file. Name the .tdms file itself",
    b"MATLAB": "a MATLAB file. Save the table as CSV or Parquet",
    b"\x89HDF": "an HDF5 file. Save the table as CSV or Parquet",
}


def read_file(path: Path, setup: Setup) -> RawFile:
    if not path.is_file():
        raise InputError(f"{path}: not a file. Save the data to a file, and name that.")
    limits.check_size(path, path.stat().st_size, limits.FILE_BYTES, "the file takes")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for signature, what in _NOT_READ.items():
        if head.startswith(signature):
            raise InputError(f"{path}: this is {what}.")
    expected = [choice.column for choice in setup.channels.values() if isinstance(choice.column, str)]
    found = _read_binary(path, head, setup, expected) or _read_text(path, head, setup, expected)
    if not found.tables:
        raise InputError(f"{path}: the file holds no samples. Export the log from the machine again.")
    return found


def _read_binary(path: Path, head: bytes, setup: Setup, expected: list[str]) -> RawFile | None:
    """Each library is loaded only for its own format."""
    if head.startswith(b"PK\x03\x04"):
        from labstore.importers.workbook import read_workbook

        return _guarded(path, "workbook", lambda: read_workbook(path, setup.file, expected))
    if head.startswith(b"TDSm"):
        from labstore.importers.tdms import read_tdms

        return _guarded(path, "TDMS file", lambda: read_tdms(path))
    if re.match(rb"(MDF     |UnFinMF )\d\.\d", head):
        from labstore.importers.mdf import read_mdf

        return _guarded(path, "MDF file", lambda: read_mdf(path))
    if head.startswith(b"PAR1\x15") or re.match(rb'\s*\{\s*"', head):
        from labstore.importers.columnar import read_json, read_parquet

        is_parquet = head.startswith(b"PAR1")
        reader, name = (read_parquet, "Parquet file") if is_parquet else (read_json, "JSON file")
        return _guarded(path, name, lambda: reader(path))
    return None


def _guarded(path: Path, name: str, read: Callable[[], RawFile]) -> RawFile:
    try:
        return read()
    except InputError:
        raise
    except Exception as error:  # on a damaged file, these libraries raise anything
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"{path}: this {name} is damaged or cut short ({cause}). Copy or export it again."
        ) from error


def _read_text(path: Path, head: bytes, setup: Setup, expected: list[str]) -> RawFile:
    encoding = setup.file.encoding or encoding_of(head, expected)
    text = head[:4096].decode(encoding, errors="replace").lstrip("\ufeff")
    if text.startswith(SIGNATURE):
        return read_lvm(path, encoding)
    if re.match(r"\s*<(\?xml|html|!doctype|table)", text, re.IGNORECASE):
        raise InputError(f"{path}: this is XML or a web page. Open it in Excel and save it as .xlsx or CSV.")
    if len(re.findall("[\x01-\x08\x0e-\x19]", text)) > max(len(text) / 50, 3):
        raise InputError(
            f"{path}: not a known format. Export the log as text, Excel, TDMS, LVM, MDF or Parquet."
        )
    return read_delimited(path, setup.file, encoding)
