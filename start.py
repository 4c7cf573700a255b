#!/usr/bin/env python3
"""Run frictionbench from this checkout, in an environment of its own that is made on first use.

python3 start.py demo      any frictionbench command
python3 start.py test      the tests; further arguments go to pytest
python3 start.py lint      the checks of style, types and layers
python3 start.py package   build the wheel and the sdist, install the wheel elsewhere and try it
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if sys.platform == "win32" else "python"))
EXTRAS = {"test": "[test]", "lint": "[dev]", "package": "[dev]"}
LINTERS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("mypy",),
    ("mypy", "--platform", "win32", "--cache-dir", ".mypy_cache/win32"),
    ("lint-imports",),
)


def install(extras: str) -> None:
    """Install the pinned versions, unless these very ones are there. Progress stays off standard output."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(pins + f'{ROOT}{extras}'.encode()).hexdigest()[:16]}"
    if stamp.exists() and Path(PYTHON).exists():
        return
    print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if (
        not Path(PYTHON).exists()
        or subprocess.run([*pip, "--version"], capture_output=True, check=False).returncode
    ):
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=sys.platform != "win32")
    command = [*pip, "install", "--constraint", "constraints.txt", "--editable", f".{extras}"]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("The installation failed, for the reason above. Mend that and run this again.")
    packages = [str(file.parent) for file in ROOT.glob("*/__init__.py")]
    subprocess.run([PYTHON, "-m", "compileall", "-qq", *packages], check=False)  # as pip does for a wheel
    stamp.touch()


def hand_over(command: "list[str]", folder: "Path | None" = None) -> int:
    """The command itself must get every signal, because it may have a machine to make safe."""
    os.chdir(folder or ".")
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # a Windows console sends Ctrl-C to both processes
    return subprocess.run(command, check=False).returncode


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file must get this far on an old Python
        sys.exit(f"frictionbench needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    first = arguments[0] if arguments else ""
    install(EXTRAS.get(first, ""))
    if first == "test":
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already fill every core
        pytest = [PYTHON, "-m", "pytest", "--numprocesses", "auto", "--dist", "worksteal"]
        return hand_over([*pytest, *arguments[1:]], ROOT)
    if first == "package":
        return hand_over([PYTHON, str(ROOT / ".ci" / "check_package.py")])
    if first == "lint":
        runs = [
            subprocess.run([str(SCRIPTS / tool), *rest], cwd=ROOT, check=False) for tool, *rest in LINTERS
        ]
        return int(any(run.returncode for run in runs))
    return hand_over([PYTHON, "-P", "-m", "ui", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
