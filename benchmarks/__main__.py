"""Run the named benchmarks, or all of them, and print their figures as a Markdown table."""

import compileall
import os
import pkgutil
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.harness import Figure, print_figures

_FOLDER = Path(__file__).parent
_ACCURACY = ("twin", "emulated_j661")  # last, since they are long and need no quiet machine


def main(wanted: list[str]) -> int:
    modules = (module.name for module in pkgutil.iter_modules([str(_FOLDER)]))
    names = [name for name in modules if name not in ("harness", *_ACCURACY) and not name.startswith("_")]
    names += _ACCURACY
    if unknown := set(wanted) - set(names):
        print(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(names)}.", file=sys.stderr)
        return 2
    os.environ.pop("FRICTIONBENCH_DATABASE", None)  # a lab's catalogue must get none of these runs
    for package in _FOLDER.parent.glob("*/__init__.py"):
        compileall.compile_dir(package.parent, quiet=1)  # as pip has done for the references
    print("| Work | Measured | Reference | Target | |\n|---|---|---|---|---|", flush=True)
    held = [_holds(name) for name in wanted or names]
    return 0 if all(held) else 1


def _holds(name: str) -> bool:
    """Each in a new process, so that none inherits another's heap, threads or settings."""
    began = time.monotonic()
    try:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            return process.submit(print_figures, name).result()
    except Exception as error:
        traceback.print_exc()
        print(Figure(name, f"not measured: {type(error).__name__}", "", "", holds=False).row, flush=True)
        return False
    finally:
        print(f"{name} took {time.monotonic() - began:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
