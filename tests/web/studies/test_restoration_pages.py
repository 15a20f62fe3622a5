from pmsapp.studies import messages
from tests.studies.test_restoration import tables
from tests.web.reading import table
from tests.web.studies.reading import figures
from tests.wording import says


def test_the_page_says_it_in_words_and_lists_the_tree(office, site):
    office.start(**tables())
    page = site.user("viewer").get("/restoration").follow("Aurora, Main")
    assert figures(page, "completeness") == ["65%"]
    assert figures(page, "availability") == ["35", "96.62%"]
    assert "Head" in page.find("best-part").text
    assert figures(page, "best-part") == ["98.43%"]
    names = [row[0].split()[0] for row in table(page, "restoration-parts")]
    assert names == ["Cylinder", "Head", "Valve", "Spindle", "Pump"]
    assert [row[-1] for row in table(page, "inspection-stages")][:3] == ["380", "910", "2,000"]


def test_the_list_says_what_an_availability_leaves_out(office, site):
    office.start(**tables({"part": "Chain"}))
    (row,) = table(site.user("viewer").get("/restoration"), "restoration")
    assert says(row[0], messages.NO_FAILURE_RATE_OF, parts="Chain")
    assert "96.62%" in row
