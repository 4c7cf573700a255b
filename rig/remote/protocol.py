"""What a run and its clients agree on: the files that announce it, and one line of JSON each way."""

import base64
import json
import os
import socket
from array import array
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from labstore.home import home

Document = dict[str, Any]

LOOPBACK = "127.0.0.1"
LONGEST_REQUEST = 1 << 16  # bytes
LONGEST_REPLY = 1 << 26
LAUNCH_TAG = "FRICTIONBENCH_LAUNCH"  # lets whoever started a run in the background recognise it


def running_folder() -> Path:
    return home() / "running"


def lock_beside(entry: Path) -> Path:
    """The run holds this lock for as long as it lives."""
    return entry.with_suffix(".lock")


def charts_beside(entry: Path) -> Path:
    """An ended run's charts. They are large, and finding a run must not wait for them."""
    return entry.with_suffix(".charts")


def write_entry(path: Path, entry: Document) -> None:
    """Whole or not at all, and for this user's eyes only: it holds the key to the run."""
    scratch = path.with_suffix(".part")
    with os.fdopen(os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(json.dumps(entry).encode())
    scratch.replace(path)


def send(line: socket.socket, document: Document) -> None:
    line.sendall(json.dumps(document, allow_nan=False).encode() + b"\n")


def receive(line: socket.socket, longest: int) -> Document:
    with line.makefile("rb") as stream:
        document = json.loads(stream.readline(longest))
    if not isinstance(document, dict):
        raise ValueError("not a JSON object")
    return document


def packed(columns: Mapping[str, bytes]) -> Document:
    """Columns of doubles. Printing them as decimals would hold the control cycle up."""
    return {name: base64.b64encode(column).decode() for name, column in columns.items()}


def unpacked(columns: Document) -> dict[str, list[float]]:
    return {name: array("d", base64.b64decode(text)).tolist() for name, text in columns.items()}
