"""The real server, and a real browser in front of it."""

import http.client
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)


@pytest.fixture(scope="module")
def site(demo):
    command = [sys.executable, "-m", "pmsapp", "--db", demo.location, "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
        finally:
            server.terminate()


def test_the_server_answers_only_to_its_own_name(site):
    for host, status in (("localhost", 200), ("rebound.invalid", 400)):
        connection = http.client.HTTPConnection(urlsplit(site).netloc)
        connection.request("GET", "/healthz", headers={"Host": host})
        assert connection.getresponse().status == status
        connection.close()


@pytest.mark.skipif(not CHROMIUM, reason="no chromium or google-chrome on PATH")
def test_a_superintendent_clicks_from_due_work_to_advice_and_losses(site):
    faults = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        expect.set_options(timeout=30_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on(
            "request", lambda request: request.url.startswith(site) or faults.append(request.url)
        )
        page.goto(site)
        expect(page.get_by_text("Simulated data")).to_be_visible()
        expect(page.locator("tbody tr").first).to_contain_text("overdue")

        page.get_by_label("Ship").select_option("Quarnholm Crag")
        page.get_by_role("button", name="Show").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Quarnholm Crag")
        page.get_by_role("link", name="Schedules").click()
        valve = page.get_by_role("row").filter(has_text="Overhaul exhaust valve")
        expect(valve).to_contain_text("1,002")

        page.get_by_role("link", name="Losses").click()
        page.get_by_label("Next").fill("2,5")
        page.get_by_role("button", name="Show").click()
        expect(page).to_have_url(re.compile("amount=2%2C5"))
        expect(page.locator("tfoot")).to_contain_text("Total")

        page.set_viewport_size({"width": 390, "height": 800})
        for name in ("due", "schedules", "losses"):
            page.goto(site + name)
            assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert faults == []
