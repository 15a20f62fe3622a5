"""What every page owes its reader: access, a fit on a phone, and charts that can be read."""

import re

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.browser.tab import NARROW, WIDE
from tests.wording import in_english

_AXE_TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "best-practice"]
# Only grave findings count, so the rules that can make no other kind are not run. Only the
# findings cross to Python: the whole result takes longer to send than to make.
_AXE = """async (tags) => {
    const slight = axe.getRules(tags).map(({ ruleId }) => axe.utils.getRule(ruleId))
        .filter(({ impact }) => ["minor", "moderate"].includes(impact));
    const rules = Object.fromEntries(slight.map(({ id }) => [id, { enabled: false }]));
    const { violations } = await axe.run({ runOnly: tags, rules, resultTypes: ["violations"] });
    return violations.flatMap(({ id, nodes }) =>
        nodes.filter(({ impact }) => ["serious", "critical"].includes(impact)).map((node) =>
            `axe ${id} (${node.impact}) at ${node.target}: ${node.failureSummary}`));
}"""
# A chart follows a new width some frames later.
_OVERHANG = """async () => {
    const root = document.documentElement;
    for (let frame = 0; frame < 30 && root.scrollWidth > root.clientWidth; frame++)
        await new Promise(requestAnimationFrame);
    return root.scrollWidth - root.clientWidth;
}"""
# Axes and grid are grey, so colour within the plot can only be data.
_CHART = """(canvas) => {
    const chart = Chart.getChart(canvas);
    const { left, top, width, height } = chart.chartArea;
    const { data } = canvas.getContext("2d").getImageData(left, top, width, height);
    let coloured = 0;
    for (let at = 0; at < data.length; at += 4)
        coloured += data[at + 3] > 127 && Math.abs(data[at] - data[at + 2]) > 40;
    const titles = Object.values(chart.scales).filter(({ type }) => type !== "category")
        .map(({ options: { title } }) => (title.display ? title.text : ""));
    const cells = [...canvas.closest("figure").querySelectorAll("table tbody td + td")];
    const figures = cells.filter((cell) => /[0-9]/.test(cell.textContent)).length;
    return { name: canvas.ariaLabel.split(":")[0], coloured, titles, figures };
}"""
# What is counted is its own unit, and a resource is a share of the ideal.
_UNIT = re.compile(
    r"\b(h|hours|USD|mm|µm)\b|%|in planned renewals|^(Failures|Pieces|Clear passages)( so far)?$"
    r"|\(1 is ideal\)"
)


class Inspection:
    """Gathers the findings of many pages, so that one run shows them all."""

    def __init__(self, page):
        self.page, self.findings = page, []

    def look(self, narrow_too=False):
        """The number of charts. With `narrow_too`, axe also judges the phone's layout."""
        self.page.wait_for_load_state()
        canvases = self.page.locator("canvas").all()
        found = [fault for canvas in canvases for fault in _chart_faults(canvas)]
        _load_axe(self.page)
        found += self.page.evaluate(_AXE, _AXE_TAGS)
        self.page.set_viewport_size(NARROW)
        if overhang := self.page.evaluate(_OVERHANG):
            found.append(f"scrolls sideways by {overhang} px on a phone")
        if narrow_too:
            found += [f"on a phone, {text}" for text in self.page.evaluate(_AXE, _AXE_TAGS)]
        self.page.set_viewport_size(WIDE)
        self.findings += [f"{self.page.url}: {' '.join(text.split())}" for text in found]
        return len(canvases)

    def check(self):
        assert not self.findings, "\n".join(self.findings)


def _load_axe(page):
    """The page's policy rightly refuses an added script, and `evaluate` compiles it each time."""
    if not page.evaluate("'axe' in window"):
        devtools = page.context.new_cdp_session(page)
        devtools.send("Runtime.evaluate", {"expression": AXE_SCRIPT})
        devtools.detach()


def _chart_faults(canvas):
    # Chart.js gives a canvas its size in the same step in which it draws.
    expect(canvas).to_have_attribute("width", re.compile(r"\d"))
    chart = canvas.evaluate(_CHART)
    if chart["coloured"] < 100:
        yield f"the chart '{chart['name']}' is blank"
    if not chart["figures"]:
        yield f"the chart '{chart['name']}' has no table of its data"
    for title in chart["titles"]:
        if not _UNIT.search(in_english(title)):
            yield f"the chart '{chart['name']}' has no unit on its axis '{title}'"


def faults_on_phones(page, widths):
    """For a page made for phones: axe's findings as it stands, and its fit at each width."""
    _load_axe(page)
    found, size = page.evaluate(_AXE, _AXE_TAGS), page.viewport_size
    for width in widths:
        page.set_viewport_size(size | {"width": width})
        if overhang := page.evaluate(_OVERHANG):
            found.append(f"scrolls sideways by {overhang} px at {width} px")
    page.set_viewport_size(size)
    return found
