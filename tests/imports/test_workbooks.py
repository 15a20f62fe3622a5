"""What only xlsx, xls and ods files have."""

import io
import random
from datetime import date, timedelta

import pytest
import xlsxwriter

from pmsapp.imports.formats import messages as file_messages
from pmsapp.saving import cell_messages
from tests.imports.books import WRITERS, Down, Formula, edited, ods, xls, xlsx
from tests.imports.remarks import remark

each_kind = pytest.mark.parametrize("kind", WRITERS)
DAY = date(2025, 11, 3)
HEADER = ["ship", "engine", "part", "date", "hours", "stop_hours", "at_sea", "serial", "cause"]
SHEET = "xl/worksheets/sheet1.xml"


def failure(**cells):
    row = {"ship": "Aurora", "engine": "Main", "part": "Клапан", "date": DAY} | cells
    return [row.get(name) for name in HEADER]


def failures(*rows):
    return {"failures": [HEADER, *rows]}


@each_kind
def test_stored_dates_durations_and_truths_are_read_as_shown(read, kind):
    first = {"hours": timedelta(hours=744.5), "stop_hours": timedelta(hours=1.5), "at_sea": False}
    second = {"hours": 1234.567, "stop_hours": timedelta(hours=24), "at_sea": True}
    rows = [failure(**first, ship=Down("Aurora"), serial=42), failure(**second, ship=None)]
    sheets = {"failures": [[None, "Defect list"], [], *([None, *row] for row in [HEADER, *rows])]}
    # The content tells the kind, whatever the name says.
    assert [list(row.values()) for row in read({"x.xls": WRITERS[kind](sheets)}).rows()] == [
        ["Aurora", "Main", "Клапан", DAY, 744.5, False, 1.5, None, "42"],
        ["Aurora", "Main", "Клапан", DAY, 1234.567, True, 24, None, None],
    ]


@pytest.mark.parametrize("write", [xlsx, xls])
def test_days_may_be_counted_from_1904(read, write):
    rows = failure(hours=timedelta(hours=744.5)), failure(date=44502)
    result = read({"x.xlsx": write(failures(*rows), mac=True)})
    assert result.column("date") == [DAY, DAY]
    assert result.column("hours") == [744.5, None]


@each_kind
def test_a_cell_of_the_wrong_sort_is_refused_by_its_row(read, kind):
    rows = [failure(hours=cell) for cell in (1, "#DIV/0!", True, DAY)]
    errors = read({"x.xlsx": WRITERS[kind](failures(*rows, failure(serial="#DIV/0!")))}).errors
    assert remark(cell_messages.FORMULA_FAILED, (3, "hours"), cell="#DIV/0!") in errors
    assert remark(cell_messages.NOT_A_NUMBER, (4, "hours"), cell="TRUE") in errors
    assert remark(cell_messages.DATE_FOR_NUMBER, (5, "hours"), cell="2025-11-03") in errors
    assert remark(cell_messages.FORMULA_FAILED, (6, "serial"), cell="#DIV/0!") in errors


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_without_its_value_is_refused(read, write):
    row = failure(hours=Formula("2*3"), cause=Formula("A2"))
    errors = read({"x.xlsx": write(failures(row))}).errors
    assert errors.count(remark(cell_messages.FORMULA_WITHOUT_VALUE)) == 2


def test_a_formula_gives_its_saved_value_but_not_a_placeholder(read):
    def saved(value):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
            sheet = book.add_worksheet("ships")
            sheet.write_column(0, 0, ["ship", "Aurora"])
            sheet.write(0, 1, "daily_cost")
            sheet.write_formula(1, 1, "=2*3", None, value)
        return stream.getvalue()

    assert read({"x.xlsx": saved(6)}).column("daily_cost") == [6]
    assert remark(cell_messages.FORMULA_WITHOUT_VALUE) in read({"x.xlsx": saved(0)}).errors
    calculated = edited(saved(0), "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    assert read({"x.xlsx": calculated}).column("daily_cost") == [0]


@pytest.mark.parametrize(("write", "nul"), [(xlsx, "_x0000_"), (xls, "\0")], ids=["xlsx", "xls"])
def test_text_loses_its_nul_characters(read, write, nul):
    rows = [failure(cause=cause) for cause in (f"a{nul}b", f"a{nul}c {nul}", nul)]
    assert read({"x.xlsx": write(failures(*rows))}).column("cause") == ["ab", "ac", None]


@each_kind
def test_a_damaged_workbook_is_refused_without_a_traceback(read, kind):
    data, chance = WRITERS[kind](failures(failure())), random.Random(1)
    for length in (8, 600, len(data) // 2):
        assert remark(file_messages.DAMAGED) in read({"x.xlsx": data[:length]}).errors
    for _ in range(5):
        start = chance.randrange(8, len(data) - 8)
        read({"x.xlsx": data[:start] + chance.randbytes(8) + data[start + 8 :]})


def test_a_changed_letter_in_a_zipped_workbook_is_noticed(read):
    stored = edited(xlsx(failures(failure())), SHEET, b"<row", b"<row")
    assert (
        remark(file_messages.DAMAGED)
        in read({"x.xlsx": stored.replace(b"Aurora", b"Aurura")}).errors
    )


def test_a_password_is_named(read):
    manifest, end = "META-INF/manifest.xml", b"</manifest:manifest>"
    locked = edited(ods(failures()), manifest, end, b"<manifest:encryption-data/>" + end)
    assert remark(file_messages.HAS_PASSWORD) in read({"x.ods": locked}).errors
    plain = xls(failures())
    # The record that states the code page becomes the one that states a password.
    locked = plain.replace(b"\x42\0\2\0\xb0\4", b"\x2f\0\2\0\0\0")
    assert remark(file_messages.HAS_PASSWORD) in read({"x.xls": locked}).errors
    stream, wrapper = (name.encode("utf-16-le") for name in ("Workbook", "EncryptedPackage"))
    locked = plain.replace(stream.ljust(len(wrapper), b"\0"), wrapper)
    locked = locked.replace(wrapper + bytes(32) + b"\x12", wrapper + bytes(32) + b"\x22")
    assert remark(file_messages.HAS_PASSWORD) in read({"x.xlsx": locked}).errors
