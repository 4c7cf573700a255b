"""The app as a real server, and a real browser on it."""

import socket
import subprocess
from urllib.parse import urlsplit

from playwright.sync_api import expect

from rig.remote.client import find_runs
from tests.commands import spawn

PATIENCE = 120_000  # ms; it only keeps a broken test from hanging
expect.set_options(timeout=PATIENCE)

# The browser can reach nothing but loopback.
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    def __init__(self, log):
        self.port, self.log = free_port(), log
        self.url = f"http://127.0.0.1:{self.port}"
        self.start()

    def start(self):
        with self.log.open("a") as errors:
            self.process = spawn(
                "ui", "--port", self.port, "--no-browser", stdout=subprocess.PIPE, stderr=errors
            )
        assert self.url in self.process.stdout.readline(), self.log.read_text()

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def close(self):
        self.kill()
        for run in find_runs():
            run.abort()
            run.wait(60)


class Tab:
    """A page at 1366 × 768. Any request beyond loopback is noted."""

    def __init__(self, context, url):
        self.page, self.url, self.outside = context.new_page(), url, []
        self.page.set_default_timeout(PATIENCE)
        self.page.on("request", self._note)

    def _note(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.outside.append(request.url)

    def lag(self, seconds):
        """What the browser sends reaches the app late, as over a slow network or on a busy computer."""
        self.page.add_init_script(
            "const send = WebSocket.prototype.send;"
            "WebSocket.prototype.send = function (data) {"
            f"setTimeout(send.bind(this, data.slice()), {1000 * seconds}) }}"
        )
        return self

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        return self

    def settle(self):
        self.page.wait_for_timeout(250)
        self._wait_for_the_script()

    def _wait_for_the_script(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def click(self, name):
        expect(self.button(name)).to_be_visible()
        self._wait_for_the_script()  # a click on a page that is still being replaced can be lost
        self.button(name).click()

    def switch_to(self, name):
        self.page.get_by_role("tab", name=name).first.click()
        self.settle()

    def fill(self, label, text):
        field = self.page.get_by_role("textbox", name=label).first
        field.fill(text)
        field.blur()
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def upload(self, path):
        self.page.locator("input[type=file]").set_input_files(path)

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path()
