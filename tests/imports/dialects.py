"""One small fleet, saved as some office or other would save it."""

import csv
import io
from datetime import date, timedelta

from pmsapp.core.fields import NUMERIC, Kind
from pmsapp.saving.tables import TABLES
from tests.imports.books import WRITERS

_NAMES = {"cp1251": ("Аврора", "Выпускной клапан"), "cp1252": ("Tromsø", "Auslaßventil")}
_TITLES = {
    "ship": ["Vessel", "Ship name", "M/V"],
    "engine": ["Equipment", "Engine name"],
    "part": ["Component"],
    "hours": ["Running Hours", "R/H", "Hours (h)"],
    "position": ["Cyl", "Cyl. No."],
    "quantity": ["Qty"],
    "part_cost": ["Price (USD)", "Part cost"],
    "stop_hours": ["Downtime"],
}
_DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y"]
_FLAGS = [("no", "yes"), ("N", "Y"), ("false", "true"), ("0", "1")]
_MARKS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (",", "\u00a0"), (".", "'")]


def fleet(page):
    """Its names fit the code page. Each column has a cell that shows how the others are meant."""
    ship, part = _NAMES[page]

    def at(day):
        return date(2023, 1, 25) + timedelta(day), 1000.5 + 20.25 * day

    failed = [(90, 1), (200, 2), (310, 1), (382, 3), (555, 2), (700, 1)]
    return {
        "ships": [["ship"], [ship]],
        "engines": [["ship", "engine", "model"], [ship, "Main engine", "6L20"]],
        "parts": [
            ["model", "part", "quantity", "part_cost", "critical"],
            ["6L20", part, 3, 1250.5, True],
            ["6L20", "Fuel pump", 1, 12000, False],
            ["6L20", "Filter, fine", 1, None, False],
        ],
        "hours": [
            ["ship", "engine", "date", "hours"],
            *([ship, "Main engine", *at(day)] for day in (0, 38, 382, 730)),
        ],
        "failures": [
            ["ship", "engine", "part", "date", "hours", "position", "at_sea", "stop_hours"],
            *([ship, "Main engine", part, *at(day), n, n > 1, 1.5 * n] for day, n in failed),
            [ship, "Main engine", "Fuel pump", at(400)[0], None, 1, True, None],
        ],
    }


class Dialect:
    def __init__(self, chance, page):
        self.chance = chance
        self.kind = chance.choice(["csv", "csv", "tsv", *WRITERS])
        self.encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", page, page])
        self.separator = "\t" if self.kind == "tsv" else chance.choice(",;")
        self.decimal, self.thousands = chance.choice(_MARKS)
        self.dates, self.flags = chance.choice(_DATES), chance.choice(_FLAGS)
        self.durations, self.untidy, stored = (chance.random() < 0.5 for _ in range(3))
        self.stored = stored and self.kind in WRITERS

    def save(self, tables, folder):
        """Returns what to import."""
        folder.mkdir()
        sheets = {self._cased(name): self._sheet(name, *rows) for name, rows in tables.items()}
        if self.kind in WRITERS and self.chance.random() < 0.7:
            (path := folder / f"fleet.{self.kind}").write_bytes(WRITERS[self.kind](sheets))
            return path
        for name, rows in sheets.items():
            (folder / f"{name}.{self.kind}").write_bytes(self._file(rows))
        return folder

    def _file(self, rows):
        if self.kind in WRITERS:
            return WRITERS[self.kind]({"Sheet1": rows})
        text, ending = io.StringIO(), self.chance.choice(["\n", "\r\n"])
        csv.writer(text, delimiter=self.separator, lineterminator=ending).writerows(rows)
        return text.getvalue().encode(self.encoding)

    def _sheet(self, table, header, *rows):
        chance, specs = self.chance, {spec.name: spec for spec in TABLES[table].fields}
        order = chance.sample(range(len(header)), len(header))
        titles = [self._typed(chance.choice([name, *_TITLES.get(name, [])])) for name in header]
        lines = [*chance.choice([[], [["Fleet records"]], [["Form 7, rev. 2"], [], ["Checked"]]])]
        lines.append([titles[place] for place in order])
        for row in rows:
            lines.append([self._cell(specs[header[place]], row[place]) for place in order])
            if self.untidy and chance.random() < 0.3:
                lines.append(chance.choice([[], [None] * len(header)]))
        return lines

    def _cell(self, spec, value):
        if value is None:
            return self.chance.choice([None, "N/A", "n/a", "-"])
        if self.durations and spec.name.endswith("hours"):
            text = f"{int(value)}:{round(value % 1 * 60):02}"
            return timedelta(hours=value) if self.stored else text
        if spec.kind is Kind.NAME:
            return self._typed(value)
        if self.stored:
            return value
        if spec.kind in NUMERIC:
            marks = {ord("."): self.decimal, ord(","): self.thousands}
            return f"{value:,.10g}".translate(marks)
        return self._typed(f"{value:{self.dates}}" if spec.kind is Kind.DATE else self.flags[value])

    def _cased(self, text):
        # In capitals, ß would become SS.
        upper = text.upper() if "ß" not in text else text
        return (
            self.chance.choice([text, upper, text.lower(), text.title()]) if self.untidy else text
        )

    def _typed(self, text):
        return f" {self._cased(text)}  " if self.untidy else text
