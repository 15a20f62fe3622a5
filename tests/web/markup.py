"""Finding things on a page without reading its English.

An element that a test looks for has a `data-test`. One that shows a value in words, such as a
status, has a `data-value`, and reads as that value.
"""

import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]


class Part:
    """An element of a page."""

    def __init__(self, element):
        self.element = element

    @property
    def text(self):
        return " ".join(" ".join(_texts(self.element)).split())

    def get(self, attribute):
        return self.element.get(attribute)

    def select(self, css):
        return [Part(found) for found in self.element.cssselect(css)]

    def all(self, mark):
        # Otherwise a check that something is absent would pass for a mistyped mark.
        assert mark in _known_marks(), f"no template or view has the mark {mark!r}"
        return [Part(found) for found in self.element.xpath(".//*[@data-test=$mark]", mark=mark)]

    def has(self, mark):
        return bool(self.all(mark))

    def find(self, mark):
        found = self.all(mark)
        assert found, f"no {mark!r} in: {self.text}"
        return found[0]

    def __repr__(self):
        return f"<{self.element.tag}> {self.text}"


def _texts(element):
    if not isinstance(element.tag, str):
        return
    if (value := element.get("data-value")) is not None:
        yield value
        return
    yield element.text or ""
    for child in element:
        yield from _texts(child)
        yield child.tail or ""


@cache
def _known_marks():
    files = [*(_ROOT / "templates").rglob("*.html"), *(_ROOT / "pmsapp/web").rglob("*.py")]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    return frozenset(re.findall(r"""(?<=["'])[\w.-]+(?=["'])""", source))
