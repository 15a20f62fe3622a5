"""The spares to order, as a file."""

import io
from dataclasses import dataclass
from datetime import date

from pmsapp.core.frames import records
from pmsapp.core.names import for_file_name
from pmsapp.core.rows import Frame
from pmsapp.exports.schedule.files import FORMATS
from pmsapp.exports.writer import CSV_ENCODING, new_workbook, write_lines
from pmsapp.i18n.message import Message, Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.reader import PLAIN, worded_for
from pmsapp.stock.spares import Cover, OrderLine

FOR_SHIP = Text("order.for_ship", "These are the spares to order for {ship}, as of {today}.")
FOR_FLEET = Text("order.for_fleet", "These are the spares to order for the fleet, as of {today}.")
SIMULATED = Text("order.simulated", "The data is simulated.")
SHEET = Text("order.sheet", "Order")
SIMULATED_SHEET = Text("order.simulated_sheet", "Order (simulated)")

MEDIA_TYPES = {name: FORMATS[name].media_type for name in ("csv", "xlsx")}
_LONGEST_NAME = 60
_TEXT, _WHOLE, _MONEY, _DAY = "@", "#,##0", "#,##0.00", "yyyy-mm-dd"
# By its name in the CSV file: the workbook's title, width and number format.
_COLUMNS = {
    "ship": (phrase("Ship"), 20, _TEXT),
    "model": (phrase("Model"), 22, _TEXT),
    "part": (phrase("Part"), 26, _TEXT),
    "code": (phrase("Code"), 16, _TEXT),
    "quantity": (phrase("Quantity"), 11, _WHOLE),
    "price": (phrase("Price"), 12, _MONEY),
    "cost": (phrase("Cost"), 13, _MONEY),
    "currency": (phrase("Currency"), 11, _TEXT),
    "first_needed": (phrase("First needed"), 14, _DAY),
    "stock_needed": (phrase("Stock needed"), 15, _WHOLE),
    "on_hand": (phrase("On hand"), 11, _WHOLE),
    "count_date": (phrase("Counted on"), 14, _DAY),
    "note": (phrase("Note"), 60, _TEXT),
}


@dataclass(frozen=True)
class OrderList:
    order: Frame[OrderLine]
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
        lines = lines.assign(note=lines["note"].map(lambda note: str(note) if note else None))
        whole = {
            name: int for name, (_title, _width, pattern) in _COLUMNS.items() if pattern == _WHOLE
        }
        return [list(line.values()) for line in records(lines.astype(whole))]

    @worded_for(PLAIN)
    def _as_csv(self) -> bytes:
        text = io.StringIO(newline="")
        write_lines(text, [*_COLUMNS, "simulated"], ([*r, self.simulated] for r in self._rows()))
        return text.getvalue().encode(CSV_ENCODING)

    def _as_workbook(self) -> bytes:
        file, rows = io.BytesIO(), self._rows()
        book = new_workbook(file)
        bold = book.add_format({"bold": True})
        sheet = book.add_worksheet(str(SIMULATED_SHEET() if self.simulated else SHEET()))
        for column, (title, width, pattern) in enumerate(_COLUMNS.values()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, str(title), bold)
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
        about = book.add_worksheet(_("About"))
        about.set_column(0, 0, 110)
        for number, sentence in enumerate(self._about()):
            about.write_string(number, 0, str(sentence))
        book.close()
        return file.getvalue()

    def _about(self) -> list[Message]:
        heading = FOR_SHIP if self.ship else FOR_FLEET
        about = [
            heading(ship=self.ship, today=self.today),
            self.cover.description,
            phrase(
                "“First needed” is the day from which the stock on hand may not last with that "
                "confidence."
            ),
            phrase("Parts that were never counted are left out."),
        ]
        return [*about, SIMULATED()] if self.simulated else about
