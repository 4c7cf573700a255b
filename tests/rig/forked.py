"""The command line in a real process that starts at once: a fork of one that has done its imports."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from importlib import import_module

_HEAVY = (
    "labstore.catalogue.migrations.upgrading",
    "labstore.catalogue.runs",
    "labstore.lab",
    "nidaqmx._grpc_interpreter",
    "procedures.drag",
    "procedures.running.hosting",
    "procedures.running.readiness",
    "pytest",
    "pyvisa_py",
    "rig.ni.device",
    "rig.visa.device",
    "sqlalchemy.dialects.sqlite",
    "ui.cli.display",
    "ui.cli.main",
    "ui.cli.prompts",
)
_REAPING = threading.Lock()  # starting one process looks at all the others, and an exit status is told once


def warm_up():
    from labstore.kinds import FORCE
    from labstore.units import parse

    for module in _HEAVY:
        import_module(module)
    parse("1 lbf", FORCE)
    gc.freeze()


def _main(arguments, environment, folder):
    os.environ.clear()
    os.environ.update(environment)
    for name, descriptor in (("out", 1), ("err", 2)):
        os.dup2(os.open(folder / f"{name}.txt", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # even if the tests were started with nohup
    sys.argv = ["frictionbench", *arguments]
    import_module("ui.cli.main").main()


def fork(folder, *arguments):
    """Its output goes to out.txt and err.txt in the folder."""
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload(["tests.rig.forked_ready"])
    process = context.Process(
        target=_main, args=(list(map(str, arguments)), dict(os.environ), folder), daemon=True
    )
    with _REAPING:
        process.start()
    return process


def exit_status(process):
    """None while it lives."""
    with _REAPING:
        return process.exitcode
