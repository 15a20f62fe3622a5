import io
import struct
import zipfile
import zlib

import pytest

from pmsapp.imports.formats import grid, limits
from pmsapp.imports.formats import messages as file_messages
from tests.imports.books import WRITERS, edited, ods, xlsx
from tests.imports.remarks import remark
from tests.wording import says

ROWS = [["ship", "imo", "series"], ["A", None, "S"], ["B", None, "S"]]
SHIPS = "ship,imo,series\nA,,S\nB,,S\n"


@pytest.mark.parametrize("kind", ["csv", *WRITERS])
def test_each_limit_lets_its_own_value_pass_and_no_more(read, monkeypatch, kind):
    data = WRITERS[kind]({"ships": ROWS}) if kind in WRITERS else SHIPS.encode()
    for name, value, said in [
        ("LARGEST_FILE", len(data), remark(file_messages.FILE_TOO_LARGE, largest=len(data) - 1)),
        ("MOST_ROWS", 3, remark(file_messages.TOO_MANY_ROWS, most=2)),
        ("MOST_COLUMNS", 3, remark(file_messages.TOO_MANY_COLUMNS, most=2)),
        ("MOST_CELLS", 9, remark(file_messages.TOO_MANY_CELLS, most=8)),
    ]:
        monkeypatch.setattr(limits, name, value - 1)
        assert said in read({f"ships.{kind}": data}).errors
        monkeypatch.setattr(limits, name, value)
    assert read({f"ships.{kind}": data}).column("ship") == ["A", "B"]


def test_rows_are_counted_over_all_the_files(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 5)
    errors = read({"ships-1.csv": SHIPS, "ships-2.csv": SHIPS}).errors
    assert remark(file_messages.TOO_MANY_ROWS_TOGETHER, most=5) in errors


def test_a_long_file_is_read_in_runs_without_losing_a_cell_or_its_row(read, monkeypatch):
    monkeypatch.setattr(grid, "_CELLS_AT_ONCE", 3)
    result = read({"ships.csv": "Fleet\n\n\n\n" + SHIPS + "\nC\n"})
    assert [(row["ship"], row["series"]) for row in result.rows()] == [
        *[("A", "S"), ("B", "S"), ("C", None)]
    ]
    assert result.readings[0].batches[0].rows.index.tolist() == [6, 7, 9]


@pytest.fixture
def unopened(monkeypatch):
    """The refusal must come before the library lays the sheet out."""
    monkeypatch.setattr("pmsapp.imports.formats.workbooks.CalamineWorkbook", None)


def bomb(stated):
    """2 GB of spaces in 2 MB: one packed megabyte, repeated."""
    packer = zlib.compressobj(wbits=-15)
    megabyte = packer.compress(b" " * 10**6) + packer.flush(zlib.Z_FULL_FLUSH)
    stream = io.BytesIO(xlsx({"ships": ROWS}))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("xl/more.xml", megabyte * 2000 + packer.flush())
        member = archive.getinfo("xl/more.xml")
        member.compress_type, member.file_size = zipfile.ZIP_DEFLATED, stated
    data = bytearray(stream.getvalue())
    struct.pack_into("<H", data, member.header_offset + 8, zipfile.ZIP_DEFLATED)
    return bytes(data)


@pytest.mark.usefixtures("unopened")
def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(read):
    (error,) = read({"x.xlsx": bomb(2 * 10**9)}).errors
    assert says(error.text, file_messages.UNPACKS_TOO_LARGE, size=2 * 10**9)
    assert remark(file_messages.DAMAGED) in read({"x.xlsx": bomb(1000)}).errors


@pytest.mark.usefixtures("unopened")
@pytest.mark.parametrize(
    ("column", "row", "said"),
    [
        (b"XFD", b"3", remark(file_messages.TOO_MANY_COLUMNS, most=1000)),
        (b"AZ", b"1000000", remark(file_messages.TOO_MANY_CELLS, most=50_000_000)),
        (b"C", b"1048576", remark(file_messages.GAP_TOO_LONG, (1048576,), most=100_000)),
    ],
)
def test_a_stray_cell_far_from_the_table_is_refused(read, column, row, said):
    data, sheet = xlsx({"ships": [*ROWS[:2], ["x"]]}), "xl/worksheets/sheet1.xml"
    data = edited(data, sheet, b'r="3"><c r="A3"', b'r="%b"><c r="%b%b"' % (row, column, row))
    assert said in read({"x.xlsx": data}).errors


@pytest.mark.usefixtures("unopened")
def test_rows_that_an_ods_file_repeats_are_counted(read):
    def repeated(rows):
        start = b"<table:table-row"
        many = start + b' table:number-rows-repeated="1000000"'
        return read({"x.ods": edited(ods({"ships": rows}), "content.xml", start, many)}).errors

    assert remark(file_messages.TOO_MANY_ROWS, most=5_000_000) in repeated(ROWS * 2)
    assert remark(file_messages.GAP_TOO_LONG, most=100_000) in repeated([[], *ROWS])
