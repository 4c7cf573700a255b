"""SAE J286 describes the machine and leaves the conditions to the lab. This test uses each of its modes."""

from collections.abc import Iterator, Sequence

from labstore.kinds import ROTATION
from labstore.source import Source
from procedures.findings import Findings
from procedures.no2.evaluation import IDLE_INTERVAL, evaluate_clutch
from procedures.no2.parameters import UNCONFIRMED, ClutchParameters, amounts, listed
from procedures.parameters import amount, choice, count
from procedures.procedure import Plan, Procedure
from procedures.steps.base import Step
from procedures.steps.clutch import Breakaway, Engage, Slip
from procedures.steps.groups import Repeat, Section


class J286Parameters(ClutchParameters):
    engagements = count(10, "Dynamic engagements")
    speed = amount("3500 rpm", "Speed at the start of an engagement")
    pressure = amount("400 kPa", "Pressure on the piston")
    fluid = amount("100 degC", "Fluid temperature")
    cycle = amount("15 s", "Time from one engagement to the next")
    breakaway = choice(("yes", "no"), "A breakaway after the engagements")
    breakaway_speed = amount("4.37 rpm", "Speed of the breakaway", UNCONFIRMED)
    slip_speeds = amounts("5 rpm, 20 rpm, 50 rpm, 100 rpm, 200 rpm", "Speeds of continuous slip", ROTATION)
    slip_time = amount("3 s", "Time of continuous slip at each speed")


def _sections(p: J286Parameters) -> Iterator[Step]:
    held = {"pressure": p.pressure, "fluid": p.fluid}
    engage = Engage(speed=p.speed, every=p.cycle, **held, tolerances=p.tolerances)
    yield Section("dynamic", Repeat(p.engagements, engage))
    if p.breakaway == "yes":
        yield Section("breakaway", Breakaway(speed=p.breakaway_speed, **held, tolerances=p.tolerances))
    if speeds := listed(p.slip_speeds):
        slips = (Slip(speed=speed, on=p.slip_time, **held, tolerances=p.tolerances) for speed in speeds)
        yield Section("continuous_slip", *slips)


def schedule(p: J286Parameters) -> Sequence[Step]:
    return list(_sections(p))


def evaluate_j286(source: Source, plan: Plan[J286Parameters]) -> Findings:
    return evaluate_clutch(source, plan.parameters, plan.expected if plan.was_meant_for(source) else ())


J286 = Procedure(
    name="j286",
    title="Wet-clutch test, J286-style",
    parameters=J286Parameters,
    schedule=schedule,
    evaluate=evaluate_j286,
    standing=(
        "SAE J286 describes the machine, and the conditions are the lab's own. Its sampling rate is "
        "confirmed. The definitions of µ have not been checked against a copy of a standard."
    ),
    idle_interval=IDLE_INTERVAL,
)
