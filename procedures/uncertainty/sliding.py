"""Budgets where mu is a friction force over a load."""

import numpy as np

from analysis.events import loaded_threshold
from analysis.uncertainty import Budget, scatter_of_mean, systematic
from labstore.roles import Role
from labstore.source import Source
from labstore.units import Floats
from procedures.findings import Findings
from procedures.uncertainty.instruments import Instruments, NotEvaluatedError
from procedures.uncertainty.result import Uncertainty


def force_effects(
    source: Source, findings: Findings, instruments: Instruments, mu: Floats, load: Floats | None, *also: str
) -> dict[str, Floats]:
    """What one standard uncertainty of each input does to each mu. `also` names other needed inputs."""
    logged = {use.role for use in findings.data.columns}
    radius = source.setup.sliding_radius
    if Role.TORQUE in logged and radius and load is not None:
        instruments.require("torque", "radius", "normal_force", *also)
        return {
            "torque": instruments["torque"].standard(mu * load * radius) / (load * radius),
            "radius": -mu * instruments["radius"].standard(radius) / radius,
            "normal_force": -mu * instruments["normal_force"].standard(load) / load,
        }
    if Role.MU in logged and "mu" in instruments:
        instruments.require(*also)
        return {"mu": instruments["mu"].standard(mu)}
    instruments.require("friction_force", "normal_force", *also)
    friction, normal = instruments["friction_force"], instruments["normal_force"]
    if load is None:
        if friction.absolute or normal.absolute:
            raise NotEvaluatedError(
                "the load is not known, so an uncertainty in units of force cannot be used"
            )
        load = np.ones(len(mu))
    return {
        "friction_force": friction.standard(mu * load) / load,
        "normal_force": -mu * normal.standard(load) / load,
    }


def sliding_uncertainty(source: Source, findings: Findings, instruments: Instruments) -> Uncertainty:
    signals, results = findings.data.signals, findings.results
    time, load = signals.time, signals.get(Role.NORMAL_FORCE)
    if load is None:
        mu = signals[Role.MU]
    else:
        loaded = load > loaded_threshold(load)
        time, load, mu = time[loaded], load[loaded], signals[Role.FRICTION_FORCE][loaded] / load[loaded]
    mu = mu * np.copysign(1.0, mu.mean())
    effects = force_effects(source, findings, instruments, mu, load)
    settled = int(np.searchsorted(time - time[0], results.get("run_in_s") or 0.0))
    budgets = {}
    for key, first in (("steady_mu", settled), ("mean_mu", 0)):
        if results.get(key) is not None:
            scatter = scatter_of_mean(mu[first:])
            if scatter is None:
                raise NotEvaluatedError("one sample shows no scatter")
            terms = [systematic(name, effect[first:]) for name, effect in effects.items()]
            budgets[key] = Budget(results[key], [*terms, scatter])
    return Uncertainty(budgets, scatter="The scatter is that of the means of ten equal parts of the record.")
