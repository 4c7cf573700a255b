"""Build the sdist and the wheel, then use frictionbench as installed from the wheel and from git.

Run it with `python3 start.py package`. The git URL gives the last commit, and the wheel the working tree.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import venv
import zipfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 300  # s for any one command of ours
LOOPBACK_ONLY = [
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
NAMESAKES = ("analysis.py", "rig.py", "procedures/__init__.py")
OWN_PROCEDURE = """
from procedures import Drag, Elapsed, own_procedure
drag = Drag(load="400 N", speed="400 rpm", until=Elapsed("30 s"))
procedure = own_procedure("Short drag", lambda _: [drag], evaluation="drag")
"""


def output_of(*command: str | Path, folder: Path = ROOT, timeout: float | None = None) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=timeout, check=False)
    out, errors = (text.decode(errors="replace") for text in (done.stdout, done.stderr))
    require(done.returncode == 0, f"{' '.join(map(str, command))} failed:\n{out}{errors}")
    return out


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"The package is not sound: {otherwise}")


def build(folder: Path) -> Path:
    """The wheel is made from the sdist, so it also shows that the sdist is whole."""
    output_of(sys.executable, "-m", "build", "--outdir", folder)
    (sdist,), (wheel,) = folder.glob("*.tar.gz"), folder.glob("*.whl")
    tracked = set(output_of("git", "ls-files", "-z").split("\0"))
    with tarfile.open(sdist) as archive:
        stray = {name.partition("/")[2] for name in archive.getnames()} - tracked - {"PKG-INFO"}
    require(not stray, f"the sdist holds files that git does not: {sorted(stray)}")

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    packages = settings["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    wanted = {name for name in tracked if name.partition("/")[0] in packages}
    with zipfile.ZipFile(wheel) as contents:
        found = {name for name in contents.namelist() if ".dist-info/" not in name}
    require(found == wanted, f"the wheel lacks {sorted(wanted - found)} and adds {sorted(found - wanted)}")
    print(f"The wheel holds all {len(found)} files of the packages, and the sdist nothing stray.")
    return wheel


def use(program: Path, folder: Path) -> None:
    """In a folder whose own modules have the names of ours."""
    (folder / "procedures").mkdir(parents=True)
    for name in NAMESAKES:
        (folder / name).write_text(f'raise SystemExit("The lab\'s {name} was imported.")', encoding="utf-8")
    (folder / "procedures" / "short.py").write_text(OWN_PROCEDURE, encoding="utf-8")
    os.environ["FRICTIONBENCH_HOME"] = str(folder / "données")

    def frictionbench(*arguments: str) -> str:
        return output_of(program, *arguments, folder=folder, timeout=PATIENCE)

    frictionbench("demo")
    quickly = ("--rig", "sim:chase", "--speed", "max", "--yes", "--json")
    run_id = json.loads(frictionbench("run", "procedures/short.py", *quickly))["run_id"]
    frictionbench("report", run_id, "--out", "Prüfung 1.pdf")
    for name in ("j661-demo.pdf", "Prüfung 1.pdf"):
        require((folder / name).read_bytes().startswith(b"%PDF"), f"{name} is no PDF")
    open_app(program, folder)


def open_app(program: Path, folder: Path) -> None:
    """In a browser, because a mere request for the page would run none of the app's code."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [str(program), "ui", "--port", str(port), "--no-browser"]
    log, url = folder / "app.log", f"http://127.0.0.1:{port}"
    with (
        log.open("wb") as errors,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors) as server,
    ):
        try:
            require(server.stdout and url.encode() in server.stdout.readline(), "the app did not start")
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=LOOPBACK_ONLY
                )
                page = browser.new_page()
                page.set_default_timeout(1000 * PATIENCE)
                page.goto(url)
                expect(page.get_by_role("button", name="Start").first).to_be_visible(timeout=1000 * PATIENCE)
        finally:
            server.kill()
            print(complaints := log.read_text(encoding="utf-8", errors="replace"), end="", file=sys.stderr)
    require("Traceback" not in complaints, "the app met the error above")


def main(scratch: Path) -> None:
    for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "FRICTIONBENCH_DATABASE"):
        os.environ.pop(name, None)
    wheel = build(scratch / "dist")
    venv.create(scratch / "environment", with_pip=True, symlinks=sys.platform != "win32")
    scripts = scratch / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    pip = (scripts / "python", "-m", "pip")
    for origin, requirement in (("the wheel", wheel), ("git", f"git+{ROOT.as_uri()}")):
        output_of(
            *pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", requirement, folder=scratch
        )
        use(scripts / "frictionbench", scratch / f"Prüfstand Nº 2, essai après {origin}")
        print(f"Installed from {origin}: demo, run, report and ui work.")
        output_of(*pip, "uninstall", "--yes", "frictionbench", folder=scratch)  # its dependencies stay


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
