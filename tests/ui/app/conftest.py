import re

import pytest
from playwright.sync_api import sync_playwright

from tests.tools import chromium
from tests.ui.app.browsing import BROWSER_FLAGS, Server, Tab


@pytest.fixture(scope="module")
def browser():
    path = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)


@pytest.fixture
def server(browser, home, tmp_path):
    server = Server(tmp_path / "app.log")
    yield server
    server.close()
    assert not re.search("A page failed|Uncaught app", server.log.read_text()), server.log.read_text()


@pytest.fixture
def tab(browser, server):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        tab = Tab(context, server.url)
        yield tab
        assert tab.outside == []
