"""An evaluation for a lab's own programs: the plain values of `analyze --json`, and nothing internal."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from labstore.opening import SetupGiven, open_source
from procedures.document import as_document
from procedures.evaluation import evaluate_source
from procedures.specification import read_specification


@dataclass(frozen=True, kw_only=True)
class Result:
    """Each attribute holds what the key of its name does in `frictionbench analyze --json`."""

    procedure: str
    origin: str
    conformance: str
    verdict: str | None
    results: dict[str, Any] = field(repr=False)
    deviations: list[dict[str, Any]] = field(repr=False)
    warnings: list[str] = field(repr=False)
    uncertainty: dict[str, Any] = field(repr=False)
    specification: dict[str, Any] | None = field(repr=False)
    specimen: dict[str, str | None] = field(repr=False)
    source: dict[str, Any] = field(repr=False)


def evaluate(
    source: str | Path,
    procedure: str | Path | None = None,
    setup: SetupGiven = None,
    spec: str | Path | None = None,
) -> Result:
    """Evaluate a recording, a run's id or a data file, and store nothing.

    A recording knows its procedure; for a file, name it here or in the setup. `setup` is a setup file, or
    its tables as a dict. `spec` is a specification file to judge by. Bad input raises `labstore.InputError`.
    """
    specification = read_specification(Path(spec)) if spec else None
    name = str(procedure) if procedure else None
    document: Any = as_document(evaluate_source(open_source(source, setup), name, specification))
    return Result(**{key.name: document.get(key.name) for key in fields(Result)})
