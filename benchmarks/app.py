"""The app in Chromium: what its live view costs, and what it costs the acquisition."""

import os
import shutil
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks import hardware
from benchmarks._emulated import wait_until
from benchmarks.harness import FRICTIONBENCH, Figure
from sample_data import sample
from ui.launch import launch_run

WATCHED = 15.0  # s
NOISE = 1.2  # two measurements of the same view differ by up to this much
# It waits at its prompt in real time, so the view can be watched at any age of the test.
SCRIPT = """
from procedures import Drag, Elapsed, Measure, own_procedure
drag = Drag(load="200 N", speed="200 rpm", until=Elapsed("{} s"))
procedure = own_procedure("Long drag", lambda _: [drag, Measure("mass", "Mass", unit="g")])
"""


def measure(scratch: Path) -> Iterator[Figure]:
    home = scratch / "emulator"  # where the hardware benchmark's runs are to be found
    with patch.dict(os.environ, FRICTIONBENCH_HOME=str(home)), _app_in_browser() as (page, server):
        early, late = (_cost_of_watching(page, server, scratch, age) for age in (30, 9000))
        work = "CPU of the app's server and the run while the live view is open, in the third hour"
        yield Figure(
            work,
            f"{late:.0%} of a core",
            f"{early:.0%} in the first minute",
            "no more",
            late <= NOISE * early,
        )
        page.goto(page.url.partition("?")[0])
        with _making_reports(scratch):
            figures = list(hardware.under_load(scratch))
        yield from (replace(f, work=f"{f.work}, with the app open and reports being made") for f in figures)


@contextmanager
def _app_in_browser() -> Iterator[tuple[Page, int]]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [*FRICTIONBENCH, "ui", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout and server.stdout.readline()
            with sync_playwright() as playwright:
                flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(f"http://127.0.0.1:{port}")
                yield page, server.pid
        finally:
            server.kill()


def _cost_of_watching(page: Page, server: int, scratch: Path, age: int) -> float:
    script = scratch / "long_drag.py"
    script.write_text(SCRIPT.format(age), encoding="utf-8")
    run = launch_run([script, "--rig=sim:chase", "--speed=max"])
    try:
        wait_until(lambda: run.state()["prompt"])
        page.goto(f"{page.url.partition('?')[0]}?run={run.run_id}")
        page.locator(".fb-strips").first.wait_for()
        time.sleep(3)
        processes = [psutil.Process(pid) for pid in (server, run.state()["pid"])]
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        time.sleep(WATCHED)
        return float(sum(sum(process.cpu_times()[:2]) for process in processes) - before) / WATCHED
    finally:
        run.abort()
        run.wait(60)


@contextmanager
def _making_reports(scratch: Path) -> Iterator[None]:
    enough = threading.Event()
    command = [
        *FRICTIONBENCH,
        "report",
        str(sample("j661_organic")),
        "--draft",
        "--out",
        str(scratch / "r.pdf"),
    ]

    def make() -> None:
        while not enough.is_set():
            (scratch / "r.pdf").unlink(missing_ok=True)
            subprocess.run(command, check=True, capture_output=True)

    maker = threading.Thread(target=make)
    maker.start()
    try:
        yield
    finally:
        enough.set()
        maker.join()
