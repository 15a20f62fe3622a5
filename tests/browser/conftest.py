"""Chromium in front of the real server. Both are shared, and end with this folder's tests."""

import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import running
from tests.browser.tab import PATIENCE_MS, WIDE, Tab

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
# No page lives long enough to repay the optimising compilers.
_NO_OPTIMISING = "--js-flags=--no-maglev --no-turbofan"


@pytest.fixture(scope="package")
def chromium():
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if not program:
        pytest.skip(
            f"The browser tests need one of {', '.join(_PROGRAMS)} on PATH. "
            "Install Chromium, on Debian with: apt-get install chromium"
        )
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        # The same engine without the browser's own windows, which take as long as the pages.
        shell = shutil.which("chromium-headless-shell")
        browser = playwright.chromium.launch(
            executable_path=shell or program, args=[_NO_OPTIMISING]
        )
        yield browser
        browser.close()


@pytest.fixture
def empty_server(tmp_path):
    with running("serve", tmp_path) as server:
        yield server


@pytest.fixture(scope="package")
def demo_server(chromium, tmp_path_factory):
    """Not the suite's demo fleet: these tests write, and the server goes by the real date.

    It asks for the browser so as not to be built where there is none.
    """
    with running("demo", tmp_path_factory.mktemp("served")) as server:
        yield server


@pytest.fixture
def new_tab(chromium):
    """Opens tabs with no cookies. What went wrong in them, or in their server, fails the test."""
    with ExitStack() as stack:

        def open_tab(server, **options):
            # Otherwise Bootstrap scrolls smoothly, and each click waits for the page to settle.
            context = chromium.new_context(
                base_url=server.url, viewport=WIDE, reduced_motion="reduce", **options
            )
            stack.enter_context(context)
            tab = Tab(context, server)
            stack.callback(server.check_log)
            stack.callback(tab.check)
            return tab

        yield open_tab


@pytest.fixture
def tab(new_tab, demo_server):
    return new_tab(demo_server)


@pytest.fixture
def open_profile(chromium, tmp_path):
    """Starts a Chromium that is not incognito. Started again, it has what it stored before."""
    program = next(filter(None, map(shutil.which, _PROGRAMS)))
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            chromium.browser_type.launch_persistent_context(
                tmp_path / "profile", executable_path=program, **options
            )
        )
