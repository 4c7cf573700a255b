"""Run the named benchmarks, or all of them, and print their figures as a Markdown table."""

import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Figure


def main(wanted: list[str]) -> int:
    modules = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
    names = [name for name in modules if name not in ("harness", "__main__") and not name.startswith("_")]
    if unknown := set(wanted) - set(names):
        print(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(names)}.", file=sys.stderr)
        return 2
    print("| Work | Measured | Reference | Target | |\n|---|---|---|---|---|")
    all_hold = True
    for name in wanted or names:
        with tempfile.TemporaryDirectory() as scratch:
            figures: list[Figure] = list(import_module(f"benchmarks.{name}").measure(Path(scratch)))
        for f in figures:
            print(
                f"| {f.work} | {f.measured} | {f.reference} | {f.target} | {'met' if f.holds else 'MISSED'} |"
            )
            all_hold &= f.holds
        sys.stdout.flush()
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
