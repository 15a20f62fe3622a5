import csv
import io
from datetime import date

import openpyxl

from pmsapp.core import batch
from pmsapp.core.fields import DATE, ENGINE, SHIP, Field, Kind, Table
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.imports import messages
from pmsapp.saving import cell_messages
from pmsapp.saving.tables import TABLES
from pmsapp.web.views.imports.page import CHANGED_SINCE_CHECK, NO_FILES
from pmsapp.web.views.imports.preview import FIELDS, ORDERS, sheet_key
from pmsapp.web.views.imports.template import template_workbook
from tests.imports.fleet import workbook
from tests.office import at, on
from tests.web.reading import mark_of, saved, send_files, stored, table, upload
from tests.wording import said, says


def test_the_import_page_checks_first_and_stores_one_copy(office, site):
    user = site.user()
    files = {"hours": [at(0), at(100)], "engines": {}, "ships": {}}
    before = office.contents()
    assert upload(user, {"dry_run": "yes"}, **files).has("import-checked")
    assert office.contents() == before

    assert table(saved(upload(user, **files)), "import-counts") == [
        ["ships.csv", "ships", "1", "0", "0", "0"],
        ["engines.csv", "engines", "1", "0", "0", "0"],
        ["hours.csv", "hours", "2", "0", "0", "0"],
    ]
    saved(upload(user, hours=files["hours"]))
    assert stored(office, "reading", "date", "hours", "author", "channel") == [
        (date(2015, 1, 1), 0, "office", "import"),
        (date(2015, 1, 6), 100, "office", "import"),
    ]


def test_the_import_page_names_each_bad_row_and_saves_nothing(office, site):
    office.start()
    user = site.user()
    before = office.contents()
    hours = [at(0), at(100, engine="Mian"), at(200), on("2015-02-30", 300)]
    page = upload(user, ships={"ship": "Borealis"}, hours=hours)
    assert page.status == 422
    errors = table(page, "import-errors")
    assert [error[:3] for error in errors] == [
        ["hours.csv", "3", "engine"],
        ["hours.csv", "5", "date"],
    ]
    assert says(errors[0][3], DID_YOU_MEAN, name="Main")
    assert says(upload(user).text, NO_FILES)
    assert office.contents() == before


def test_the_import_page_asks_for_the_decimal_mark_in_its_own_terms(office, site):
    user, ships = site.user(), "ship;daily_cost\nAurora;12.000\n"
    refused = upload(user, ships=ships)
    assert (refused.status, office.rows("ship")) == (422, [])
    saved(upload(user, {"decimal": "comma"}, ships=ships))
    assert stored(office, "ship", "daily_cost") == [(12000,)]
    (asked,) = said(refused.text, cell_messages.WHICH_DECIMAL_MARK, cell="12.000")
    assert "--" not in asked["decimal"]
    assert str(FIELDS["decimal"].label) in refused.find("import-errors").text


def test_remarks_are_grouped_and_name_columns_as_the_file_does(office, site):
    office.start()
    hours = (
        "Vessel,Engine,Date,R/H\n,Main,2015-01-01,1\n,Main,2015-01-02,2\nAurora,Main,02/05/2015,3"
    )
    user, files = site.user(), {"hours.csv": hours.encode()}
    empty, day = table(send_files(user, files, {"dry_run": "yes"}), "import-errors")
    assert empty[:3] == ["hours.csv", "2\N{EN DASH}3", "Vessel"]
    assert says(empty[3], batch.CELL_EMPTY, name="Vessel")
    orders = ORDERS["day-first"](), ORDERS["month-first"]()
    assert says(day[3], cell_messages.WHICH_DATE_ORDER, orders=orders)
    report = send_files(user, files, {"report": "yes"}).html
    assert len(said(report, batch.CELL_EMPTY, name="Vessel")) == 2
    assert "--dates" not in report


def test_only_what_was_shown_is_confirmed(office, site):
    office.load(ships={})
    user, files = site.user(), {"ships.csv": b"ship,Upkeep\nAurora,5000\n"}
    mapped = {f"column-{sheet_key('ships.csv', None)}-Upkeep": "daily_cost"}
    checked = send_files(user, files, mapped | {"dry_run": "yes"})
    assert "5,000" in table(checked, "import-changed")[0][1]
    confirm = mapped | {"confirm": mark_of(checked)}

    assert send_files(user, {"ships.csv": b"ship,Upkeep\nAurora,6000\n"}, confirm).status == 409
    office.load(ships={"daily_cost": 4000})
    again = send_files(user, files, confirm)
    assert again.status == 409
    assert says(again.text, CHANGED_SINCE_CHECK)
    assert stored(office, "ship", "daily_cost") == [(4000,)]
    saved(send_files(user, files, mapped | {"confirm": mark_of(again)}))
    assert stored(office, "ship", "daily_cost") == [(5000,)]


def test_markup_and_formulas_in_a_file_stay_text(office, site):
    user, tag = site.user(), "<img src=x>"
    sheet = f'Vessel: {tag}\nEngine,Component,Job,Interval,"{tag},+1\n{tag},{tag},{tag},500,{tag},1'
    files = {f"{tag}.xlsx": workbook({tag: sheet})}
    for fields, status in ({}, 200), ({f"table-{sheet_key(f'{tag}.xlsx', tag)}": "work"}, 422):
        page = send_files(user, files, fields | {"dry_run": "yes"})
        assert page.status == status
        assert f"{tag}.xlsx [{tag}]" in page.text
        assert "<img src=x" not in page.html
    report = send_files(user, files, {"report": "yes"})
    remarks = [*csv.DictReader(io.StringIO(report.html.removeprefix("\ufeff")))]
    assert ("warning", "2", "'+1") in [(r["kind"], r["row"], r["column"]) for r in remarks]
    assert office.rows("ship") == []


def test_the_template_imports_its_examples_only_once_they_are_copied_in(office, site):
    user = site.user()
    blank = user.client.get("/import/template.xlsx").data
    assert says(send_files(user, {"t.xlsx": blank}, {"dry_run": "yes"}).text, messages.NO_ROWS)

    book, filled = openpyxl.load_workbook(io.BytesIO(blank)), io.BytesIO()
    rows, blocks = book["Examples"].values, {}
    for name, *_ in rows:
        titles, blocks[name] = next(rows), []
        while any(row := next(rows, ())):
            blocks[name].append(dict(zip(titles, row, strict=True)))
    _, by_engine = blocks.popitem()
    for name, lines in blocks.items():
        for row, line in enumerate(lines, start=2):
            for title in book[name][1]:
                book[name].cell(row, title.column, line.get(title.value))
    book.save(filled)
    across = [by_engine[0], *(line.values() for line in by_engine)]
    text = "\n".join(",".join(str(cell) for cell in line if cell) for line in across)

    page = saved(send_files(user, {"t.xlsx": filled.getvalue(), "hours.csv": text.encode()}, {}))
    assert table(page, "import-warnings") == []
    sources = {row[0] for row in table(page, "import-counts")}
    assert sources == {"hours.csv", *(f"t.xlsx [{name}]" for name in blocks)}
    assert (len(office.rows("reading")), len(office.rows("work"))) == (6, 5)


def test_a_new_table_is_in_the_template_with_its_notes_and_an_example(monkeypatch):
    litres = Field("litres", Kind.NUMBER, required=True, label=DATE.label, hint=NO_FILES())
    monkeypatch.setitem(TABLES, "oil", Table("oil", (SHIP, ENGINE, DATE, litres)))
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    assert [*book["oil"].values] == [("ship", "engine", "date", "litres")]
    (notes,) = [row for row in book["Notes"].values if row[0] == "litres"]
    assert (notes[1], notes[3]) == (str(litres.label), str(litres.hint))
    rows = [*book["Examples"].values]
    start = [row[0] for row in rows].index("oil")
    assert rows[start + 1][:4] == ("ship", "engine", "date", "litres")
    assert all(rows[start + 2][:4])
