"""A record inside a PDF, and a checksum by which the PDF shows damage even with no catalogue at hand.

The checksum is a comment before the last `startxref`, where it moves no object. It is the SHA-256 of the
file without that line. A signature is appended after it, as PDF has it.
"""

import hashlib
import json
import re
from dataclasses import dataclass
from io import BytesIO

from pydantic import ValidationError
from pypdf import PdfReader, PdfWriter
from pypdf.errors import PyPdfError

from labstore.errors import InputError
from ui.reports.issuing.record import FORMAT_VERSION, Record

ATTACHMENT = "results.json"

_MARK = b"%frictionbench-sha256 "
_ENDING = re.compile(re.escape(_MARK) + rb"([0-9a-f]{64})\n(startxref\n\d+\n%%EOF\n)")


class BrokenEnvelopeError(Exception):
    """The PDF is not as it was written. The message says how."""


@dataclass(frozen=True)
class Opened:
    record: Record
    appended: bool  # whether anything follows what the checksum covers


def enclose(pdf: bytes, record: Record) -> bytes:
    writer, output = PdfWriter(clone_from=BytesIO(pdf), keep_initial_header=True), BytesIO()
    # In ASCII, since a file's name may hold what UTF-8 cannot.
    text = json.dumps(record.model_dump(mode="json"), indent=1, allow_nan=False)
    writer.add_attachment(ATTACHMENT, text.encode())
    writer.write(output)
    whole = output.getvalue()
    place = whole.rindex(b"startxref\n")
    return b"%b%b%b\n%b" % (whole[:place], _MARK, hashlib.sha256(whole).hexdigest().encode(), whole[place:])


def open_envelope(pdf: bytes) -> Opened:
    """The PDF is parsed only once its checksum holds."""
    endings = list(_ENDING.finditer(pdf))
    if not endings:
        raise BrokenEnvelopeError(
            "The PDF has no checksum. It was changed, cut short or saved by another program, "
            "or it is not a frictionbench report."
        )
    ending = endings[-1]
    written = pdf[: ending.start()] + ending[2]
    if hashlib.sha256(written).hexdigest().encode() != ending[1]:
        raise BrokenEnvelopeError("The PDF was changed after it was written.")
    try:
        document = json.loads(PdfReader(BytesIO(written)).attachments[ATTACHMENT][0])
        if document["format_version"] > FORMAT_VERSION:
            raise InputError(f"This report is from {document['software']}. Upgrade frictionbench to read it.")
        return Opened(Record.model_validate(document), ending.end() < len(pdf))
    except (PyPdfError, LookupError, TypeError, ValidationError, json.JSONDecodeError) as error:
        raise BrokenEnvelopeError("The PDF was changed: its results cannot be read.") from error
