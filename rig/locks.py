"""One process to a device, by locks that the operating system frees when their holder dies."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_state_path

from labstore.errors import InputError
from rig.spec import RigSpec


class RigInUseError(InputError):
    pass


def lock_file(spec: RigSpec, device: str) -> Path | None:
    """Named by address and kept outside the data folder, so no copy of a rig file can get round it."""
    address = f"emulator {spec.emulated[device]}" if spec.emulated else spec.devices[device].address
    if address is None:
        return None
    name = hashlib.sha256(address.casefold().encode()).hexdigest()[:16]
    return user_state_path("frictionbench", appauthor=False) / "locks" / f"{name}.lock"


@contextmanager
def lock_devices(spec: RigSpec) -> Iterator[None]:
    with ExitStack() as held:
        for device in spec.devices:
            if path := lock_file(spec, device):
                path.parent.mkdir(parents=True, exist_ok=True)
                try:
                    held.enter_context(FileLock(path, timeout=0.2, thread_local=False))
                except Timeout:
                    raise RigInUseError(
                        f'{spec.name} is in use: another run or check holds its device "{device}". '
                        'See "frictionbench status", and end a run with "frictionbench stop".'
                    ) from None
        yield
