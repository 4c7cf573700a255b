"""Text files in any encoding and with any line ends, as pieces of UTF-8 that hold whole lines."""

import codecs
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from labstore.errors import InputError
from labstore.importers import limits
from labstore.importers.headings import plain
from labstore.memory import keep_freed_memory

FIRST_PIECE_BYTES = 2**16  # small, as its every cell is looked at to find the table; the next ones grow
PIECE_BYTES = 3 * 2**20
_TAIL_BYTES = 2**13

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "gbk", "cp932", "cp949", "cp950", "cp850")
_STRAY_BYTES = "frictionbench-cp1252"


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_text)


def encoding_of(head: bytes, expected: Sequence[str] = ()) -> str:
    """A code page is not marked. It is Windows-1252, unless another shows more of the `expected` words."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, zeros, others in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[zeros:400:2].count(0) > len(head[:400]) / 4 and head[others:400:2].count(0) < 5:
            return encoding
    text = head.decode("utf-8", errors="replace")[:-1]
    if 2 * text.count("\ufffd") <= len(re.findall("[^\0-\x7f]", text)):
        return "utf-8"

    def found(encoding: str) -> int:
        letters = plain(head[: 2**15].decode(encoding, errors="replace"))
        return sum(plain(word) in letters for word in expected)

    return max(_CODE_PAGES, key=found) if expected else _CODE_PAGES[0]


def pieces(path: Path, encoding: str) -> Iterator[bytes]:
    """Lines end in LF or CR LF; only the last may lack one. A piece ends within a table where it can."""
    keep_freed_memory()
    held = b""
    with path.open("rb") as file:
        for block in _blocks(file, encoding):
            if cut := _cut(held):
                yield held[:cut]
            held = held[cut:] + block
            _check_lines(path, held)
    yield held.rstrip(b"\0\x1a")  # as a power cut and DOS leave


def _blocks(file: BinaryIO, encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)(_STRAY_BYTES if encoding == "utf-8" else "replace")
    is_wide = len("\n\n".encode(encoding)) > 2
    size, after_return = FIRST_PIECE_BYTES, False
    while block := file.read(_block_size(file, size, is_wide)):
        if is_wide or not block.isascii() or decoder.getstate()[0]:
            block = decoder.decode(block).replace("\ufeff", "").encode(errors="replace")
        if after_return:
            block = block.removeprefix(b"\n")
        size, after_return = min(2 * size, PIECE_BYTES), block.endswith(b"\r")
        yield block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if _has_lone_return(block) else block


def _block_size(file: BinaryIO, size: int, is_wide: bool) -> int:
    """About `size`. A block that ends where a piece would is handed on as it is, without being copied."""
    place, tail = file.tell(), min(size, _TAIL_BYTES)
    if os.fstat(file.fileno()).st_size < place + size + tail:
        return size + tail  # all the rest, since a cut last line shows only beside those above it
    if is_wide:
        return size
    file.seek(place + size - tail)
    cut = _cut(file.read(tail))
    file.seek(place)
    return size - tail + cut if cut else size


def _has_lone_return(block: bytes) -> bool:
    if b"\r" not in block:
        return False
    codes = np.frombuffer(block, np.uint8)
    return block.endswith(b"\r") or bool(((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any())


def form_of(line: bytes) -> bytes:
    """What is left without its numbers, which is the same for most rows of a table."""
    return line.translate(None, b"0123456789-. ")


def _cut(text: bytes) -> int:
    """After two lines that are alike but for their digits, so that no heading is parted from its rows."""
    last = end = text.rfind(b"\n") + 1
    later, later_end = None, 0
    for _ in range(200):
        if not end:
            break
        start = text.rfind(b"\n", 0, end - 1) + 1
        form = form_of(text[start:end])
        if form == later and re.search(rb"\d", text[start:end]):
            return later_end
        later, later_end, end = form, end, start
    return last


def _check_lines(path: Path, text: bytes) -> None:
    start = 0
    while len(text) - start > limits.LINE_BYTES:
        if not (end := text.rfind(b"\n", start, start + limits.LINE_BYTES + 1) + 1):
            if not text[start:].strip(b"\0"):
                return
            raise InputError(
                f"{path}: a line is longer than the limit of {limits.LINE_BYTES:,} bytes, so this is hardly "
                "a table. Export the log with one sample on each line."
            )
        start = end
