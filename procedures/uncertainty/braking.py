"""Budgets where mu comes from a torque and an actuating force, through the model of a brake or a clutch."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.models.brakes import brake_from
from analysis.uncertainty import Budget, Term, expanded_each, scatter_about_curves, systematic
from labstore.roles import Role
from labstore.setupfile import Setup
from labstore.source import Source
from labstore.units import Floats
from procedures.findings import Findings
from procedures.result_keys import ResultKey, numeric_keys
from procedures.uncertainty.instruments import Instruments, NotEvaluatedError
from procedures.uncertainty.result import Uncertainty, is_mu

_FORCE_KEYS = (".normal_force_N", ".mean_pressure_Pa")
_ALIKE = 0.05  # applications repeat each other if force and speed agree to this share
_SCATTER = "The scatter of an application is that about the line through the repeats before and after it."
_NO_SCATTER = "Too few applications repeat each other to show a scatter, so U covers the instruments alone."


@dataclass(frozen=True, eq=False)
class _Column:
    """One mu of every row of a list."""

    rows: Sequence[Mapping[str, Any]]
    mu: Floats
    force: Floats
    effects: Mapping[str, Floats]
    scatter: Term | None

    def budget(self, value: float, chosen: NDArray[np.intp]) -> Budget:
        """Of the mean of the chosen rows."""
        terms = [systematic(name, effect[chosen]) for name, effect in self.effects.items()]
        if self.scatter:
            terms.append(replace(self.scatter, effect=self.scatter.effect / math.sqrt(len(chosen))))
        return Budget(value, terms)


def braking_uncertainty(source: Source, findings: Findings, instruments: Instruments) -> Uncertainty:
    results, logged = findings.results, {use.role for use in findings.data.columns}
    effects_of = partial(_effects, source.setup, logged, instruments)
    numeric = {key.path: key for key in numeric_keys(results)}
    # A study's mu, such as a fitted one, stands in a table with no force and has its own margins.
    measured = {"", *(path.rpartition(".")[0] for path in numeric if path.endswith(_FORCE_KEYS))}
    keys = [
        key
        for path, key in numeric.items()
        if is_mu(path) and path.rpartition(".")[0] in measured and key.is_known_in(results)
    ]
    columns: dict[str, _Column] = {}
    conditions: dict[str, tuple[Floats, NDArray[np.intp]]] = {}
    for key in sorted(keys, key=lambda key: -len(key.rows_in(results) or ())):
        if rows := key.rows_in(results):
            table, mu = key.path.rpartition(".")[0], key.values_in(results)
            if table not in conditions:
                conditions[table] = _conditions(table, results, source.setup)
            force, changes = conditions[table]
            scatter = scatter_about_curves([run[np.isfinite(run)] for run in np.split(mu, changes)])
            # A short list, such as that of the sections, takes the scatter of the applications.
            scatter = scatter or next((column.scatter for column in columns.values()), None)
            columns[key.path] = _Column(rows, mu, force, effects_of(mu, force), scatter)
    if not columns:
        return Uncertainty()
    budgets = {}
    for key in (key for key in keys if key.rows_in(results) is None):
        value = float(key.values_in(results)[0])
        budget = _traced(key.path, value, list(columns.values()))
        if budget is None:
            main = next(iter(columns.values()))
            lightest = np.fmin.reduce(main.force, keepdims=True)
            worst = replace(main, effects=effects_of(np.array([value]), lightest))
            budget = worst.budget(value, np.array([0]))
        if math.isfinite(budget.standard):
            budgets[key.path] = budget
    return Uncertainty(
        budgets,
        {path: expanded_each(list(c.effects.values()), c.scatter) for path, c in columns.items()},
        scatter=_SCATTER if next(iter(columns.values())).scatter else _NO_SCATTER,
    )


def _conditions(table: str, results: Mapping[str, Any], setup: Setup) -> tuple[Floats, NDArray[np.intp]]:
    """Each row's actuating force, and the rows that do not repeat the one before."""

    def first_known(*names: str) -> Floats:
        found = (ResultKey(f"{table}.{name}").values_in(results) for name in names)
        return next((values for values in found if np.isfinite(values).any()), np.full(len(rows), np.nan))

    rows = ResultKey(f"{table}.section").rows_in(results) or ()
    force = first_known("normal_force_N")
    if setup.actuator and not np.isfinite(force).any():
        force = (first_known("mean_pressure_Pa") - setup.actuator.threshold_pressure) * setup.actuator.area
    sections = np.array([str(row.get("section")) for row in rows])
    changed = sections[1:] != sections[:-1]
    for values in (force, first_known("initial_speed_rpm", "speed_rpm")):
        changed |= np.abs(np.diff(values)) > _ALIKE * np.abs(values[1:])
    return force, np.flatnonzero(changed) + 1


def _effects(
    setup: Setup, logged: set[Role], instruments: Instruments, mu: Floats, force: Floats
) -> dict[str, Floats]:
    if Role.MU in logged:
        return {"mu": instruments["mu"].standard(mu)}
    if not setup.brake or not logged & {Role.TORQUE, Role.FRICTION_FORCE}:
        raise NotEvaluatedError("the torque was not measured")
    brake, actuator = brake_from(setup.brake, "setup file"), setup.actuator
    # A friction force becomes a torque by the same radius that then divides it, so the radius drops out.
    resisting = ["torque", "radius"] if Role.TORQUE in logged else ["friction_force"]
    by_pressure = actuator is not None and Role.NORMAL_FORCE not in logged
    instruments.require(*resisting, *(["pressure", "piston_area"] if by_pressure else ["normal_force"]))
    with np.errstate(divide="ignore", invalid="ignore"):
        torque, radius = brake.torque(mu, force), brake.friction_radius
        shares: dict[str, Floats] = {}
        if Role.TORQUE in logged:
            shares["torque"] = instruments["torque"].standard(torque) / torque
            shares["radius"] = -instruments["radius"].standard(radius) / radius
        else:
            shares["friction_force"] = (
                instruments["friction_force"].standard(torque / radius) * radius / torque
            )
        if by_pressure and actuator:
            working, threshold = force / actuator.area, actuator.threshold_pressure
            shares["pressure"] = -instruments["pressure"].standard(working + threshold) / working
            one_piston = actuator.area / actuator.pistons
            shares["piston_area"] = -instruments["piston_area"].standard(one_piston) / one_piston
            if "threshold_pressure" in instruments:
                shares["threshold_pressure"] = instruments["threshold_pressure"].standard(threshold) / working
        else:
            shares["normal_force"] = -instruments["normal_force"].standard(force) / force
        leverage = mu / brake.sensitivity(mu)  # a self-energising brake's torque moves more than its mu
    return {name: leverage * share for name, share in shares.items()}


def _traced(path: str, value: float, columns: Sequence[_Column]) -> Budget | None:
    """The budget of a result that is the mean of a column, of the sections that define it, or one row's."""
    for column in columns:
        known = np.flatnonzero(np.isfinite(column.mu))
        candidates = [known, known[column.mu[known] == value][:1]]
        if path == "nominal_mu":
            from procedures.dyno.j2522_schedule import CHARACTERISTIC

            candidates.append(
                known[[column.rows[n].get("section") in CHARACTERISTIC for n in known.tolist()]]
            )
        for chosen in candidates:
            if len(chosen) and math.isclose(column.mu[chosen].mean(), value, rel_tol=1e-12):
                return column.budget(value, chosen)
    return None
