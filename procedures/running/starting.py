"""Before the first step, with every output safe: the inputs come in, and the sensors are zeroed."""

from statistics import fmean

from labstore.units import Quantity
from procedures.steps.base import Context, Cycles, StepFailedError, pass_time
from procedures.steps.setpoints import coast_to_rest
from rig.bench import Rig

ZEROING_TIME = 1.0  # s


def zeroed_inputs(rig: Rig) -> dict[str, float]:
    """Each with the largest offset that it accepts."""
    return {name: most for name, channel in rig.spec.inputs.items() if (most := channel.largest_offset)}


def get_ready(context: Context) -> Cycles:
    rig = context.rig
    while len(rig.values) < len(rig.spec.inputs):  # an input that never comes trips as stale
        yield
    if not (wanted := zeroed_inputs(rig)):
        return
    yield from coast_to_rest(rig)  # from the run before
    seen = []
    for _ in pass_time(rig, ZEROING_TIME):
        yield
        seen.append(dict(rig.values))
    offsets = {name: fmean(values[name] for values in seen) for name in wanted}
    for name, offset in offsets.items():
        kind = rig.spec.inputs[name].kind
        if abs(offset) > wanted[name]:
            raise StepFailedError(
                f'The input "{name}" reads {Quantity(offset, kind)} at rest, and zeroing may take away only '
                f"{Quantity(wanted[name], kind)}. Unload its sensor, or check its scale."
            )
        context.note("zero", input=name, offset=offset, unit=kind.unit)
    rig.offsets = offsets
    yield  # so that the first step sees zeroed readings
