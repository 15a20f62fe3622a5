"""Workbooks of each kind, written by libraries that the reader does not use."""

import io
import zipfile
from dataclasses import dataclass
from datetime import date, timedelta

import openpyxl
import xlwt
from odf import opendocument, table, text
from openpyxl.utils.datetime import CALENDAR_MAC_1904


@dataclass(frozen=True)
class Formula:
    """One that has not been worked out."""

    text: str


@dataclass(frozen=True)
class Down:
    """Merged with the cell below."""

    value: object


def _saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cells(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                yield row, column, getattr(cell, "value", cell), isinstance(cell, Down)


def xlsx(sheets, mac=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, value, down in _cells(rows):
            value = f"={value.text}" if isinstance(value, Formula) else value
            cell = sheet.cell(row + 1, column + 1, value)
            if down:
                sheet.merge_cells(f"{cell.coordinate}:{cell.column_letter}{row + 2}")
    return _saved(book)


def xls(sheets, mac=False):
    book = xlwt.Workbook()
    book.dates_1904 = mac
    plain, day, duration = (
        xlwt.easyxf(num_format_str=shown) for shown in ("General", "DD/MM/YYYY", "[h]:mm")
    )
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value, down in _cells(rows):
            if down:
                sheet.write_merge(row, row + 1, column, column, value)
            elif value == "#DIV/0!":
                sheet.row(row).set_cell_error(column, value)
            elif isinstance(value, timedelta):
                sheet.write(row, column, value / timedelta(days=1), duration)
            else:
                sheet.write(row, column, value, day if isinstance(value, date) else plain)
    return _saved(book)


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for cells in rows:
            line = table.TableRow()
            for cell in cells or [None]:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book)


def _ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, Formula):
        return table.TableCell(formula=f"of:={value.text}")
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return table.TableCell(valuetype="time", timevalue=f"PT{hours:02}H{minutes:02}M00S")
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string", numberrowsspanned=1 + isinstance(value, Down))
    cell.addElement(text.P(text=getattr(value, "value", value)))
    if value == "#DIV/0!":
        # As LibreOffice marks it.
        marking = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
        cell.setAttrNS(marking, "value-type", "error")
        cell.setAttribute("stringvalue", "")
    return cell


def edited(data, member, old, new):
    """A zipped workbook with some bytes of one member replaced."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as before,
        zipfile.ZipFile(stream, "w") as after,
    ):
        assert old in before.read(member)
        for name in before.namelist():
            content = before.read(name)
            after.writestr(name, content.replace(old, new) if name == member else content)
    return stream.getvalue()


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
