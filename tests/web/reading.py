"""What tests read off a page, and the uploads that a form alone cannot make."""

import html
import io
import re

from tests.office import as_csv


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def table(page, mark):
    """The body of the table with this `data-test`, as rows of cell texts. None there: no rows."""
    rows = [row for found in page.all(mark)[:1] for row in found.select("tbody > tr")]
    return [[cell.text for cell in row.select("td, th")] for row in rows]


def faults(page, status=422):
    """The message under each marked field of a refused form."""
    assert page.status == status, page.text
    found = re.findall(r'<div class="fault" id="e-([^"]*)">(.*?)</div>', page.html, re.S)
    return {name: plain(text) for name, text in found}


def saved(page):
    assert page.status == 200, page.text
    assert "alert-success" in page.html, page.text
    return page


def stored(office, name, *columns):
    return [tuple(getattr(row, column) for column in columns) for row in office.rows(name)]


def send_files(user, files, fields):
    """To the import page: the bytes of each file, by its name."""
    form = user.get("/import").form()
    uploads = [(io.BytesIO(content), name) for name, content in files.items()]
    return user.post(
        form.action, form.values.to_dict() | {"dry_run": ""} | fields | {"files": uploads}
    )


def mark_of(page):
    """What the button that confirms an import sends, if the page has it."""
    found = re.search(r'name="confirm" value="(\w+)"', page.html)
    return found and found[1]


def upload(user, fields=None, **tables):
    """Check and, unless that fails or `dry_run` is among the fields, confirm."""
    files = {f"{name}.csv": as_csv(name, content).encode() for name, content in tables.items()}
    fields = fields or {}
    checked = send_files(user, files, fields | {"dry_run": "yes"})
    if "dry_run" in fields or not mark_of(checked):
        return checked
    return send_files(user, files, fields | {"confirm": mark_of(checked)})
