"""Reading the logbook's pages."""


def listed(page):
    """The rows of the page's one table, as cell texts."""
    return [[cell.text for cell in row.select("td, th")] for row in page.select("main tbody > tr")]


def facts(page):
    """What an entry's page shows, by field."""
    return {fact.get("data-field"): fact.text for fact in page.select("[data-field]")}
