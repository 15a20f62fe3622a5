"""The spares to order, as a file."""

import io
from dataclasses import dataclass
from datetime import date

import pandas as pd

from pmsapp.core.frames import records
from pmsapp.core.names import for_file_name
from pmsapp.exports.schedule.files import FORMATS
from pmsapp.exports.writer import CSV_ENCODING, new_workbook, write_lines
from pmsapp.stock.spares import Cover

MEDIA_TYPES = {name: FORMATS[name].media_type for name in ("csv", "xlsx")}
_LONGEST_NAME = 60
_TEXT, _WHOLE, _MONEY, _DAY = "@", "#,##0", "#,##0.00", "yyyy-mm-dd"
# By its name in the CSV file: the workbook's title, width and number format.
_COLUMNS = {
    "ship": ("Ship", 20, _TEXT),
    "model": ("Model", 22, _TEXT),
    "part": ("Part", 26, _TEXT),
    "code": ("Code", 16, _TEXT),
    "quantity": ("Quantity", 11, _WHOLE),
    "price": ("Price", 12, _MONEY),
    "cost": ("Cost", 13, _MONEY),
    "currency": ("Currency", 11, _TEXT),
    "first_needed": ("First needed", 14, _DAY),
    "stock_needed": ("Stock needed", 15, _WHOLE),
    "on_hand": ("On hand", 11, _WHOLE),
    "count_date": ("Counted on", 14, _DAY),
    "note": ("Note", 60, _TEXT),
}


@dataclass(frozen=True)
class OrderList:
    order: pd.DataFrame
    """From `Spares.order`."""
    cover: Cover
    ship: str | None
    today: date
    currency: str | None
    simulated: bool

    def file_name(self, format_: str) -> str:
        ship = for_file_name(self.ship or "fleet", _LONGEST_NAME)
        parts = "order", ship, str(self.today), "simulated" * self.simulated
        return f"{'-'.join(filter(None, parts))}.{format_}"

    def render(self, format_: str) -> bytes:
        return self._as_workbook() if format_ == "xlsx" else self._as_csv()

    def _rows(self) -> list[list[object]]:
        lines = self.order.rename(columns={"shortfall": "quantity", "part_cost": "price"})
        lines = lines.assign(currency=self.currency)[list(_COLUMNS)]
        whole = {name: int for name, (*_, pattern) in _COLUMNS.items() if pattern == _WHOLE}
        return [list(line.values()) for line in records(lines.astype(whole))]

    def _as_csv(self) -> bytes:
        text = io.StringIO(newline="")
        write_lines(text, [*_COLUMNS, "simulated"], ([*r, self.simulated] for r in self._rows()))
        return text.getvalue().encode(CSV_ENCODING)

    def _as_workbook(self) -> bytes:
        file, rows = io.BytesIO(), self._rows()
        book = new_workbook(file)
        bold = book.add_format({"bold": True})
        sheet = book.add_worksheet("Order (simulated)" if self.simulated else "Order")
        for column, (title, width, pattern) in enumerate(_COLUMNS.values()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, title, bold)
            style = book.add_format({"num_format": pattern})
            for number, row in enumerate(rows, 1):
                # Plain `write` would take {=...} for an array formula.
                write = sheet.write_string if isinstance(row[column], str) else sheet.write
                write(number, column, row[column], style)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(_COLUMNS) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        about = book.add_worksheet("About")
        about.set_column(0, 0, 110)
        for number, sentence in enumerate(self._about()):
            about.write_string(number, 0, sentence)
        book.close()
        return file.getvalue()

    def _about(self) -> list[str]:
        return [
            f"Spares to order for {self.ship or 'the fleet'}, as of {self.today}.",
            f"With them the stock of each part lasts {self.cover}.",
            "First needed is the day from which the stock on hand is no longer that sure to last.",
            "Parts that were never counted are left out.",
            *["The data is simulated."] * self.simulated,
        ]
