"""Short runs and calibrations of the simulated Chase machine."""

from datetime import timedelta

from procedures.calibration.in_force import today
from procedures.calibration.sheet import enter, fit_sheet
from procedures.running.request import RunRequest
from procedures.running.runner import Runner
from rig.loading import load_rig

RIG = "sim:chase"


def prepared_run(folder=None, rig=RIG, **request):
    return RunRequest("drag", str(rig), {"duration": "5 s"}, **request).prepare(folder)


def carry_out(prepared):
    prepared.begin()
    Runner(prepared.plan, prepared.rig).run(prepared.folder, **prepared.description)
    return prepared


def run(folder=None, **request):
    prepared = carry_out(prepared_run(folder, **request))
    assert prepared.conclude() == []
    return prepared


def sheet(gain=1.1, made=-100, due=265, **changes):
    """Of a friction load cell that reads low by `gain`. The dates are in days from today."""
    return {
        "input": "friction_force",
        "sensor": "LC-1",
        "certificate": "C-77",
        "calibrated_on": today() + timedelta(made),
        "due_on": today() + timedelta(due),
        "relative_uncertainty": "0.2 %",
        "points": [{"reference": f"{gain * n} N", "indicated": f"{n} N"} for n in (0, 200, 400, 600)],
        **changes,
    }


def calibrate(rig=RIG, **changes):
    return enter(fit_sheet(sheet(**changes), load_rig(str(rig))))
