"""What the catalogue keeps of a run's evaluation."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Summary:
    sha256: str  # of the data that was evaluated
    procedure: str
    conformance: str
    headline: str
    results: dict[str, Any]  # strict JSON
