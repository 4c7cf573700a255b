"""Signing a report with the lab's certificate, and reading a signature. Neither uses the network."""

import logging
import os
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from labstore.errors import InputError, how_to_install

PASSWORD = "FRICTIONBENCH_CERTIFICATE_PASSWORD"
INSTALL = f"Signatures need an extra. {how_to_install('signing')}"


@dataclass(frozen=True)
class Signature:
    intact: bool  # it is valid, and covers the whole file
    signer: str = ""
    fingerprint: str = ""  # SHA-256 of the certificate
    trusted: bool = False  # the certificate is, or was issued by, the one that the reader trusts


def can_sign() -> bool:
    return find_spec("pyhanko") is not None


def _require_extra() -> None:
    if not can_sign():
        raise InputError(INSTALL)
    for name in ("pyhanko", "pyhanko_certvalidator"):  # they log a traceback for what they also return
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "DSA is deprecated")  # pyHanko imports it, whatever the key


class Signer:
    """Made before a number is reached for, so that a bad certificate is told at once."""

    def __init__(self, certificate: Path) -> None:
        _require_extra()
        from pyhanko.sign.signers import SimpleSigner

        if not certificate.is_file():
            raise InputError(f"{certificate}: no such file. Mend certificate in lab.toml, or take it out.")
        password = os.environ.get(PASSWORD)
        try:
            signer = SimpleSigner.load_pkcs12_data(
                certificate.read_bytes(), other_certs=(), passphrase=password.encode() if password else None
            )
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(
                f"{certificate}: cannot be opened. It must be a PKCS #12 file (.p12 or .pfx) that holds "
                f"a key and its certificate, with its password in {PASSWORD}."
            ) from error
        first, last = signer.signing_cert.not_valid_before, signer.signing_cert.not_valid_after
        if not first <= datetime.now(UTC) <= last:
            raise InputError(
                f"{certificate}: it is valid only from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Renew it."
            )
        self._signer = signer

    def sign(self, pdf: bytes, number: str) -> bytes:
        from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
        from pyhanko.sign.fields import SigSeedSubFilter
        from pyhanko.sign.signers import PdfSignatureMetadata, sign_pdf

        about = PdfSignatureMetadata(
            "Laboratory", reason=f"Issue of {number}", subfilter=SigSeedSubFilter.PADES
        )
        output = BytesIO()
        sign_pdf(IncrementalPdfFileWriter(BytesIO(pdf)), about, self._signer, output=output)
        return output.getvalue()


def read_signature(pdf: bytes, trusted: Path | None = None) -> Signature:
    """The certificate is judged as of the time that the signer gave. Revocation is not looked up."""
    _require_extra()
    from pyhanko.keys import load_certs_from_pemder_data
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko.sign.validation.settings import KeyUsageConstraints
    from pyhanko.sign.validation.status import SignatureCoverageLevel
    from pyhanko_certvalidator import ValidationContext

    try:
        roots = list(load_certs_from_pemder_data(trusted.read_bytes())) if trusted else []
        names = [root.subject.human_friendly for root in roots]  # it is parsed only when it is used
    except (ValueError, TypeError) as error:
        raise InputError(f"{trusted}: not a certificate. Give one in PEM or DER form.") from error
    try:
        (embedded,) = PdfFileReader(BytesIO(pdf)).embedded_signatures
        context = ValidationContext(roots, allow_fetching=False, moment=embedded.self_reported_timestamp)
        status = validate_pdf_signature(embedded, context, key_usage_settings=KeyUsageConstraints(set()))
        certificate = status.signing_cert
        return Signature(
            status.intact and status.valid and status.coverage is SignatureCoverageLevel.ENTIRE_FILE,
            certificate.subject.human_friendly,
            certificate.sha256.hex(),
            bool(names) and status.trusted,
        )
    except Exception:  # a damaged signature fails in many unrelated ways
        return Signature(intact=False)
