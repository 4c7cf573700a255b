"""The calibrations that a run is to use. The bench keeps a copy of them against an outage."""

import hashlib
import json
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from labstore.catalogue.address import may_exist
from labstore.catalogue.deadline import in_time
from labstore.files import write_whole
from labstore.home import home
from rig.bench import Rig

DUE_SOON = 14  # days

_KEPT = (
    *("sensor", "certificate", "calibrated_on", "due_on", "coefficients"),
    *("relative_uncertainty", "absolute_uncertainty", "coverage_factor"),
)

_NO_PART_OF_THE_READING = ("sensor", "zero", "rate")

Stored = Mapping[str, Mapping[str, Any]]  # by input


@dataclass(frozen=True)
class InForce:
    entries: Sequence[Mapping[str, Any]]  # for the manifest
    warnings: Sequence[str]

    @property
    def corrections(self) -> dict[str, list[float]]:
        return {entry["input"]: entry["coefficients"] for entry in self.entries if entry["coefficients"]}


def today() -> date:
    return datetime.now().astimezone().date()


def wiring_of(rig: Rig, input_name: str) -> dict[str, Any]:
    """The input's table as the rig file has it, so that no new default of ours voids a calibration."""
    table = tomllib.loads(rig.text).get("inputs", {}).get(input_name, {})
    return {key: value for key, value in table.items() if key not in _NO_PART_OF_THE_READING}


def in_force(rig: Rig, on: date | None = None) -> InForce:
    """An entry for each input with a role. Never raises, and never waits long."""
    day = on or today()
    stored, warnings, outage_note = _stored(rig.spec.name)
    entries, uncalibrated = [], []
    for name, spec in rig.spec.inputs.items():
        if not spec.role:
            continue
        entry: dict[str, Any] = {"input": name, "role": spec.role.value, "state": "missing"}
        entry |= dict.fromkeys(_KEPT) | {"sensor": spec.sensor, "note": outage_note}
        found = stored.get(name)
        if found is None:
            uncalibrated.append(name)
        elif found["wiring"] != wiring_of(rig, name) or not _is_fitted(found["sensor"], spec.sensor):
            entry["note"] = f"The input was changed in the rig file after certificate {found['certificate']}."
            warnings.append(
                f"{name} has no calibration. {entry['note']} Calibrate it again, or undo the change."
            )
        else:
            days_left = (date.fromisoformat(found["due_on"]) - day).days
            entry |= {key: found[key] for key in _KEPT} | {"state": "expired" if days_left < 0 else "valid"}
            if days_left <= DUE_SOON:
                tense = "expired: it was due" if days_left < 0 else "is due"
                warnings.append(
                    f"The calibration of {name} ({found['sensor']}) {tense} on {found['due_on']}."
                )
        entries.append(entry)
    if uncalibrated and (stored or not rig.simulated):  # a model has no sensors
        warnings.append(f"No calibration is in force for: {', '.join(uncalibrated)}.")
    return InForce(entries, warnings)


def _is_fitted(calibrated: str, named: str | None) -> bool:
    return named is None or named.split() == calibrated.split()


def refresh_copy(rig_name: str) -> Stored:
    """Read a rig's calibrations from the catalogue, and keep them on this bench."""
    from labstore.catalogue.calibrations import calibrations_in_force

    rows = in_time(lambda: calibrations_in_force(rig_name))
    stored = {row.input: row.model_dump(mode="json", include={*_KEPT, "wiring"}) for row in rows}
    path = _copy_for(rig_name)
    with suppress(OSError):  # without a copy, an outage is told as one with no calibrations
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, json.dumps({"read_on": today().isoformat(), "inputs": stored}).encode())
    return stored


def _stored(rig_name: str) -> tuple[Stored, list[str], str | None]:
    """With warnings for the operator, and a note for the recording."""
    if may_exist():
        try:
            return refresh_copy(rig_name), [], None
        except Exception as error:  # whatever is wrong with the database, the test can go on
            cause = str(error)
    elif _copy_for(rig_name).exists():
        cause = "This bench has used a catalogue before, and now finds none. Is FRICTIONBENCH_DATABASE set?"
    else:
        return {}, [], None
    try:
        copy = json.loads(_copy_for(rig_name).read_bytes())
        stored, note = (
            copy["inputs"],
            f"this bench's copy of the calibrations, from {copy['read_on']}, is used",
        )
    except (OSError, ValueError, KeyError, TypeError):
        stored, note = {}, "this bench has no copy of the calibrations: NO CORRECTION IS APPLIED"
    note = f"The catalogue could not be read, and {note}."
    return stored, [f"{note} {cause}"], note


def _copy_for(rig_name: str) -> Path:
    return home() / "calibration-copies" / f"{hashlib.sha256(rig_name.encode()).hexdigest()[:16]}.json"
