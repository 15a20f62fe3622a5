"""The titles of a planning sheet that only their cells or their neighbours can explain."""

import re
from dataclasses import replace

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import Remark
from pmsapp.core.names import name_key
from pmsapp.imports.choices import SKIP, Choices
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.header import Header, header_of
from pmsapp.imports.layouts import PLANNING
from pmsapp.imports.planning_sheet import messages
from pmsapp.imports.planning_sheet.intervals import is_unit
from pmsapp.register.calendar import IN_DAYS
from pmsapp.saving.sheet import as_text

_DAY_OR_HOURS = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")


def planning_header(grid: Grid, choices: Choices, remarks: Remarks) -> Header:
    header = header_of(grid, PLANNING, choices)
    names = list(header.names)
    for place, label in enumerate(header.labels):
        if name_key(label) in choices.columns:
            continue
        cells = [as_text(cell) for cell in grid.cells[header.last + 1 :, place] if cell != ""]
        if label.casefold() == "unit" and any(map(is_unit, cells)):
            names[place] = "interval_unit"
        if names[place] in (IN_DAYS, "interval_weeks") and "interval" in names and is_unit(label):
            text = messages.INTERVAL_OR_TIME_LEFT(name=names[place])
            remarks.errors.append(Remark(grid.source, int(grid.rows[header.last]), label, text))
            names[place] = SKIP
        undated = names[place] == "last_date" and not re.search("date|дата", label, re.IGNORECASE)
        if undated and "last_hours" not in names:
            for cell in list(filter(_DAY_OR_HOURS.fullmatch, cells))[:1]:
                text = messages.HOURS_OR_DAY_NUMBER(cell=cell)
                remarks.errors.append(Remark(grid.source, int(grid.rows[header.last]), label, text))
    return replace(header, names=names)
