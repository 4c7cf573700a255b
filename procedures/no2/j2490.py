"""Mu against pressure, speed and temperature, in the shape of SAE J2490. The lab supplies the levels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import PRESSURE, ROTATION, TEMPERATURE
from labstore.source import Source
from labstore.units import parse
from procedures.findings import Findings
from procedures.no2.evaluation import IDLE_INTERVAL, evaluate_clutch
from procedures.no2.parameters import CONFIRMED, UNCONFIRMED, ClutchParameters, listed, measure_thickness
from procedures.parameters import Parameter, Standing, amount, count
from procedures.procedure import Plan, Procedure
from procedures.steps.base import Context, Cycles, Needs, Step, Timing
from procedures.steps.clutch import Breakaway, Engage
from procedures.steps.groups import Repeat, Section

_COLUMNS = {"speed": ROTATION, "pressure": PRESSURE, "temperature": TEMPERATURE}
_NO_LEVELS = (
    "j2490 needs your lab's table of levels, which frictionbench does not know. Give it in a setup file "
    '(--setup), under [parameters]: break_in_levels with rows such as "300 kPa, 100 degC", and levels '
    'with rows such as "1500 rpm, 300 kPa, 100 degC". Part the rows with semicolons or line breaks.'
)


def rows_of(text: str) -> list[list[str]]:
    """
    >>> rows_of("1 bar, 50 degC; 2 bar, 90 degC;")
    [['1 bar', '50 degC'], ['2 bar', '90 degC']]
    """
    return [listed(row) for row in re.split(r"[;\n]", text) if row.strip()]


def _table(description: str, *columns: str) -> Parameter[str]:
    def read(text: str) -> str:
        for number, row in enumerate(rows_of(text), start=1):
            try:
                if len(row) != len(columns):
                    raise InputError(f'"{", ".join(row)}" should be: {", ".join(columns)}.')
                for cell, column in zip(row, columns, strict=True):
                    parse(cell, _COLUMNS[column])
            except InputError as error:
                raise InputError(f"row {number}: {error}") from error
        return text

    return Parameter("", f"{description}: {', '.join(columns)}", Standing.LAB, read)


class J2490Parameters(ClutchParameters):
    break_in_levels = _table("Break-in levels", "pressure", "temperature")
    levels = _table("Levels", "speed", "pressure", "temperature")
    break_in_count = count(4, "Number of break-in levels", CONFIRMED)
    break_in_engagements = count(50, "Engagements at each break-in level", CONFIRMED)
    break_in_speed = amount("3500 rpm", "Speed of the break-in", CONFIRMED)
    level_count = count(16, "Number of levels", CONFIRMED)
    engagements = count(25, "Engagements at each level", CONFIRMED)
    inertia = amount("0.701 kg*m^2", "Inertia of the flywheel", UNCONFIRMED)
    breakaway_speed = amount("4.37 rpm", "Speed of the breakaway", UNCONFIRMED)
    cycle = amount("20 s", "Time from one engagement to the next")


@dataclass(frozen=True)
class _LevelsNotGiven(Step):
    """Lets a log be evaluated without the table, and refuses a run before anything moves."""

    def describe(self) -> Phrase:
        return "The lab's table of levels"

    def timing(self) -> Timing:
        return Timing(0.0, 0.0)

    def needs(self) -> Needs:
        raise InputError(_NO_LEVELS)

    def run(self, context: Context) -> Cycles:
        raise InputError(_NO_LEVELS)


def _sections(p: J2490Parameters) -> Iterator[Step]:
    def engage(speed: str, pressure: str, fluid: str) -> Engage:
        return Engage(
            speed=speed,
            pressure=pressure,
            fluid=fluid,
            every=p.cycle,
            inertia=p.inertia,
            tolerances=p.tolerances,
        )

    for number, row in enumerate(rows_of(p.break_in_levels), start=1):
        yield Section(
            f"break_in_{number}", Repeat(p.break_in_engagements, engage(p.texts["break_in_speed"], *row))
        )
    for number, (speed, pressure, fluid) in enumerate(rows_of(p.levels), start=1):
        breakaway = Breakaway(
            speed=p.breakaway_speed, pressure=pressure, fluid=fluid, tolerances=p.tolerances
        )
        yield Section(f"level_{number}", Repeat(p.engagements, engage(speed, pressure, fluid)), breakaway)


def schedule(p: J2490Parameters) -> Sequence[Step]:
    if not (rows_of(p.levels) or rows_of(p.break_in_levels)):
        return [_LevelsNotGiven()]
    for table, counted in (("break_in_levels", "break_in_count"), ("levels", "level_count")):
        if (given := len(rows_of(p.values[table]))) != p.values[counted]:
            mend = f", or set {counted} to {given}, which is reported as a modification" if given else ""
            raise InputError(
                f"parameter {table}: it has {given} rows, not {p.values[counted]}. Mend the table{mend}."
            )
    return [measure_thickness("initial"), *_sections(p), measure_thickness("final")]


def evaluate_j2490(source: Source, plan: Plan[J2490Parameters]) -> Findings:
    return evaluate_clutch(source, plan.parameters, plan.expected)


J2490 = Procedure(
    name="j2490",
    title="Wet-clutch µPVT test, J2490-style",
    parameters=J2490Parameters,
    schedule=schedule,
    evaluate=evaluate_j2490,
    standing=(
        "The counts of levels and engagements are those of SAE J2490. The table of levels is the lab's own, "
        "and the definitions of µ have not been checked against a copy of the standard."
    ),
    idle_interval=IDLE_INTERVAL,
)
