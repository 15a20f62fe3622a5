"""The base of every PDF, as an independent reader sees it."""

import re
import shutil
import subprocess
from datetime import date

import pytest

from pmsapp.exports.labels import PAGE, SIMULATED
from pmsapp.exports.papers.document import Band, Cell, Column, Document
from tests.wording import says

needs_reader = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
pytestmark = needs_reader


def pages_of(pdf):
    """Each page's text in the order of drawing, which is cell by cell."""
    read = subprocess.run(["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True)
    assert (read.returncode, read.stderr) == (0, b"")
    return [" ".join(page.split()) for page in read.stdout.decode().split("\f")[:-1]]


def text_of(pdf):
    return " ".join(pages_of(pdf))


def document(subject="Aurora", simulated=False):
    return Document("Record", subject, date(2026, 6, 1), simulated=simulated)


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("Академік Єрмак, Ægir", "Академік Єрмак, Ægir"),
        ('<img src="none.png"/> &amp; <b>bold', '<img src="none.png"/> &amp; <b>bold'),
        ("海\x07", "[U+6D77][U+0007]"),
    ],
)
def test_text_is_printed_as_typed_and_a_missing_character_by_its_number(typed, printed):
    paper = document(typed)
    for add in (paper.heading, paper.text, lambda text: paper.points([text])):
        add(typed)
    paper.table([Column(typed)], [Band(typed), [Cell(typed, note=typed)]])
    assert text_of(paper.pdf()).count(printed) == 8


def test_every_page_has_the_heads_its_number_and_the_mark_of_simulated_data():
    paper = document(simulated=True)
    paper.table([Column("Heading")], [Band("Main"), *([f"row{n}"] for n in range(300))])
    pages = pages_of(paper.pdf())
    assert len(pages) > 3
    for number, page in enumerate(pages, 1):
        for text in ("Heading Main", "Aurora", str(SIMULATED()), "2026-06-01"):
            assert text in page
        assert says(page, PAGE, page=number, pages=len(pages))
    assert re.findall(r"row(\d+)", " ".join(pages)) == [str(n) for n in range(300)]
    assert not says(text_of(document().pdf()), SIMULATED)


def test_a_cell_longer_than_a_page_loses_nothing():
    paper = document()
    paper.table([Column("A"), Column("B")], [["ж" * 20_000, "щи " * 6000], ["last", ""]])
    text = text_of(paper.pdf())
    assert (text.count("ж"), text.count("щи"), text.count("last")) == (20_000, 6000, 1)
