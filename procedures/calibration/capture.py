"""Reading a reference point from the rig itself. No output is touched."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labstore.errors import InputError
from labstore.files import write_whole
from labstore.tomlfile import parse_toml, read_text
from labstore.units import Floats, parse
from procedures.calibration.sheet import role_of_input
from rig.bench import Rig
from rig.device import RigFaultError

LONGEST = 600.0  # s


@dataclass(frozen=True)
class Reading:
    """What an input indicated, uncorrected, in SI."""

    mean: float
    deviation: float | None  # of the samples
    samples: int
    unit: str

    @property
    def text(self) -> str:
        return f"{self.mean:.8g} {self.unit}"


def capture(rig: Rig, input_name: str, duration: float = 2.0) -> Reading:
    """`rig` is as `load_rig` gave it, with no correction and no zeroing."""
    role = role_of_input(rig, input_name)
    if not 0 < duration <= LONGEST:
        raise InputError(f"A point is read for up to {LONGEST:g} s, and for more than none.")
    try:
        with rig:
            samples = _samples(rig, input_name, duration)
    except RigFaultError as error:
        raise InputError(f"{rig.spec.name} could not be read. {error}") from error
    deviation = float(samples.std(ddof=1)) if len(samples) > 1 else None
    return Reading(float(samples.mean()), deviation, len(samples), role.kind.unit)


def _samples(rig: Rig, input_name: str, duration: float) -> Floats:
    rows = {
        s.name: n for s in rig.streams for n, channel in enumerate(s.channels) if channel.name == input_name
    }
    taken: list[Floats] = []
    while rig.sample_time < duration or not taken:  # an input that stays silent trips the check
        blocks = rig.read()
        rig.check(blocks)
        taken += [block.values[rows[block.stream]] for block in blocks if block.stream in rows]
    return np.concatenate(taken)


def capture_into(path: Path, rig: Rig, reference: str, duration: float = 2.0) -> Reading:
    """Add a point to a calibration file, for the input that it names."""
    text = read_text(path)
    input_name = parse_toml(text, path).get("input")
    if not isinstance(input_name, str):
        raise InputError(f'{path}: the key "input" is missing. Add it, as in input = "normal_force".')
    parse(reference, role_of_input(rig, input_name).kind)
    opened = f"{text.rstrip()}\n\n[[points]]\nreference = {json.dumps(reference, ensure_ascii=False)}\n"
    try:
        parse_toml(opened, path)
    except InputError:
        raise InputError(
            f"{path}: no point can be added to points = [...]. Write each as [[points]]."
        ) from None
    reading = capture(rig, input_name, duration)
    write_whole(path, f'{opened}indicated = "{reading.text}"\n'.encode())
    return reading
