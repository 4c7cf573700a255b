"""Freeing a rig that a crash or another program left behind."""

from contextlib import ExitStack

from labstore.errors import InputError
from rig.bench import Rig
from rig.device import RigFaultError
from rig.locks import lock_devices
from rig.shutdown import make_outputs_safe, not_known_to_be_safe


def reset(rig: Rig) -> list[str]:
    """Reset each device, whoever was using it, and put every output at its safe value.

    Returns what failed. A device that cannot be reached does not keep another's outputs from going safe.
    """
    outputs, failures = dict(rig.spec.outputs), []
    rig.driving = True
    with lock_devices(rig.spec), ExitStack() as opened:
        for name, device in rig.devices.items():
            own = [output for output in outputs if outputs[output].device == name]
            opened.callback(rig.close_device, device)
            try:
                device.reset()
                if own:
                    rig.open_device(device)
                    device.arm()
            except (RigFaultError, InputError) as error:
                failures.append(not_known_to_be_safe(own, str(error)) if own else str(error))
                for output in own:
                    del outputs[output]
        return failures + make_outputs_safe(outputs, rig.devices)
