"""The command line in a real process that starts at once: a fork of one that has done its imports."""

import multiprocessing
import os
import sys
from importlib import import_module

_HEAVY = ("procedures.running.hosting", "procedures.drag", "rig.ni.device", "rig.visa.device", "ui.cli.main")


def warm_up():
    from labstore.kinds import FORCE
    from labstore.units import parse

    for module in (*_HEAVY, "nidaqmx._grpc_interpreter", "pyvisa_py", "ui.cli.display", "pytest"):
        import_module(module)
    parse("1 lbf", FORCE)


def _main(arguments, environment, folder):
    os.environ.clear()
    os.environ.update(environment)
    for name, descriptor in (("out", 1), ("err", 2)):
        os.dup2(os.open(folder / f"{name}.txt", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
    sys.argv = ["frictionbench", *arguments]
    import_module("ui.cli.main").main()


def fork(folder, *arguments):
    """Its output goes to out.txt and err.txt in the folder."""
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload(["tests.rig.forked_ready"])
    process = context.Process(
        target=_main, args=(list(map(str, arguments)), dict(os.environ), folder), daemon=True
    )
    process.start()
    return process
