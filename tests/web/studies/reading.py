"""What the tests read off the pages of the studies."""

import json
import re


def charts(page):
    """Each chart's series, in the order in which they are drawn."""
    return [json.loads(found.get("data-chart"))["series"] for found in page.select("[data-chart]")]


def figures(page, mark):
    """The figures in the sentence with this mark, as they are shown."""
    return re.findall(r"\d(?:[\d,.-]*\d)?%?", page.find(mark).text)
