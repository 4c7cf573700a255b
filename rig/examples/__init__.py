"""Commented rig files to start from. Each is named after the simulated machine that it can rehearse on."""

from pathlib import Path

from labstore.errors import InputError, suggestion

EXAMPLES = tuple(sorted(path.stem for path in Path(__file__).parent.glob("*.toml")))


def example(machine: str) -> str:
    if machine not in EXAMPLES:
        raise InputError(f'There is no example rig file for "{machine}". {suggestion(machine, EXAMPLES)}')
    return (Path(__file__).parent / f"{machine}.toml").read_text(encoding="utf-8")
