"""A durability test in the shape of JASO M348: thousands of like engagements, with static tests between."""

from collections.abc import Sequence

from labstore.source import Source
from procedures.findings import Findings
from procedures.no2.evaluation import IDLE_INTERVAL, evaluate_clutch
from procedures.no2.parameters import UNCONFIRMED, ClutchParameters, measure_thickness
from procedures.parameters import amount, count
from procedures.procedure import Plan, Procedure
from procedures.steps.base import Step
from procedures.steps.clutch import Breakaway, Engage
from procedures.steps.groups import Repeat, Section


class M348Parameters(ClutchParameters):
    engagements = count(5000, "Dynamic engagements", UNCONFIRMED)
    speed = amount("3600 rpm", "Speed at the start of an engagement", UNCONFIRMED)
    inertia = amount("0.343 kg*m^2", "Inertia of the flywheel", UNCONFIRMED)
    lining_pressure = amount("785 kPa", "Mean pressure on the lining", UNCONFIRMED)
    fluid = amount("100 degC", "Fluid temperature", UNCONFIRMED)
    cycle = amount("30 s", "Time from one engagement to the next", UNCONFIRMED)
    static_speed = amount("0.7 rpm", "Speed of the static test", UNCONFIRMED)
    static_every = count(500, "Engagements before each static test")
    static_time = amount("6 s", "Time for which the static test drives the shaft")


def schedule(p: M348Parameters) -> Sequence[Step]:
    held = {"lining_pressure": p.lining_pressure, "fluid": p.fluid}
    engage = Engage(speed=p.speed, every=p.cycle, inertia=p.inertia, **held, tolerances=p.tolerances)
    static = Breakaway(speed=p.static_speed, on=p.static_time, **held, tolerances=p.tolerances)
    blocks, rest = divmod(p.engagements, p.static_every)
    steps: list[Step] = [Repeat(blocks, Repeat(p.static_every, engage), static)] if blocks else []
    steps += [Repeat(rest, engage), static] if rest else []
    return [measure_thickness("initial"), Section("durability", *steps), measure_thickness("final")]


def evaluate_m348(source: Source, plan: Plan[M348Parameters]) -> Findings:
    return evaluate_clutch(source, plan.parameters, plan.expected)


M348 = Procedure(
    name="m348",
    title="Wet-clutch durability test, M348-style",
    parameters=M348Parameters,
    schedule=schedule,
    evaluate=evaluate_m348,
    standing="The conditions and the definitions of µ have not been checked against a copy of JASO M348.",
    idle_interval=IDLE_INTERVAL,
)
